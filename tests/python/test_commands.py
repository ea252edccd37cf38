"""The commands as functions."""

import contextlib
import inspect
import json
import os
import re
import resource
import signal
import subprocess
import sys
import time
import typing
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import driftwalk
from driftwalk.program import PROGRAM, require_libraries

TIMINGS = {"ranks", "sampling_seconds", "samples_per_second", "timing"}


def command_line(line):
    return subprocess.run([sys.executable, "-m", "driftwalk", *line.split()], capture_output=True,
                          text=True)


def numbers_of(summary):
    return {key: value for key, value in summary.items() if key not in TIMINGS}


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_every_command_and_option_is_there_with_its_help():
    commands = re.findall(r"(?m)^  ([a-z]+)  ", command_line("--help").stdout)
    assert {"run", "sweep", "plot"} <= set(commands)
    for command in commands:
        function = getattr(driftwalk, command)
        page = subprocess.run([PROGRAM, command, "--help"], capture_output=True, text=True).stdout
        options = {name.replace("-", "_") for name in re.findall(r"(?m)^  --([a-z-]+)", page)}
        keywords = set(inspect.signature(function).parameters)
        assert keywords - {"source", "ranks", "progress", "others"} == options - {"json"}
        assert all(f"\n{name}: " in re.sub(r"\n +", "\n", function.__doc__)
                   for name in options - {"json"})
    assert all(getattr(driftwalk, name) for name in driftwalk.__all__)
    assert f"driftwalk {driftwalk.__version__}\n" in command_line("--version").stdout


@pytest.mark.skipif(sys.version_info < (3, 10), reason="it cannot evaluate X | Y")
def test_type_hints_name_the_choices():
    hints = typing.get_type_hints(driftwalk.optimize)
    assert hints["objective"] == typing.Optional[typing.Literal["energy", "variance"]]
    assert hints["return"] is driftwalk.Result


@pytest.mark.parametrize("line, options", [
    ("run --omega 1/3 --histograms --chains 24", dict(omega=1 / 3, histograms=True, chains=24)),
    ("scan --alpha 0.9:1.1:3 --beta 0.3:0.5:3 --chains 24",
     dict(alpha=(0.9, 1.1, 3), beta=np.linspace(0.3, 0.5, 3), chains=np.int64(24))),
    ("optimize --particles 3 --chains 24", dict(particles=3, chains=24, ranks=2)),
    ("dmc --time-step 0.1,0.05 --walkers 32", dict(time_step=[0.1, 0.05], walkers=32)),
    ("sweep --vary particles=2:3,spin=2,1 --steps optimize,run",
     dict(vary={"particles": range(2, 4), "spin": [2, 1]}, steps=["optimize", "run"]))],
    ids=lambda value: value.split()[0] if isinstance(value, str) else "")
def test_same_bits_as_the_command_line(line, options):
    seed = 2**64 - 1
    expected = json.loads(command_line(f"{line} --samples 2e4 --seed {seed} --json").stdout)
    result = getattr(driftwalk, line.split()[0])(**options, samples=2e4, seed=seed)
    assert numbers_of(result.summary) == numbers_of(expected)
    assert result.summary == json.loads((result.directory / "summary.json").read_text())
    assert result.ranks == options.get("ranks", 1)


def test_a_result_serves_as_a_path(best):
    assert driftwalk.run(parameters=best, samples=1e3).parameters == best.parameters
    assert driftwalk.analyze(best).energy.mean == pytest.approx(best.energy.mean, rel=1e-12)
    assert driftwalk.check(parameters=best).passed


def test_keywords_win_over_an_input_file():
    Path("in.ini").write_text("omega = 2\nparticles = 3\nbackflow = yes\noutput = it's here\n")
    result = driftwalk.run("in.ini", particles=2, backflow=False, samples=1e3)
    assert [result.system[key] for key in ("omega", "particles", "backflow")] == [[2, 2], 2, False]
    assert result.directory == Path("it's here").absolute()


@pytest.mark.parametrize("ranks", [None, 2])
def test_values_never_meet_a_shell(ranks):
    name = "--a $(touch b); `touch c` 'd\" * : e"
    result = driftwalk.run(samples=1e3, output=name, ranks=ranks)
    assert os.listdir() == [name] and result.directory == Path(name).absolute()
    assert driftwalk.resume(name, samples=1e5, ranks=ranks).summary["samples"] >= 1e5


@pytest.mark.parametrize("ranks", [None, 2])
def test_bad_input_raises_the_programs_message(ranks):
    with pytest.raises(driftwalk.InputError) as caught:
        driftwalk.run(particles=3, spin=2, ranks=ranks)
    assert command_line("run --particles 3 --spin 2").stderr == (
        f"driftwalk: error: {caught.value}\n")
    assert os.listdir() == []


@pytest.mark.parametrize("options, cause", [
    (dict(omgea=1), "did you mean --omega"), (dict(omega=float("nan")), "not finite"),
    (dict(particles=2.5), "--particles"), (dict(particles=True), "--particles"),
    (dict(output=""), "empty"), (dict(ranks=0), "ranks"), (dict(ranks="2 ; ls"), "ranks"),
    (dict(alpha=[0.8, 1, 2]), "evenly spaced"), (dict(histograms="perhaps"), "--histograms")])
def test_bad_values(options, cause):
    with pytest.raises(ValueError, match=cause):
        driftwalk.run(**options)


def test_a_launcher_that_fails_is_quoted(monkeypatch):
    monkeypatch.setenv("DRIFTWALK_MPIRUN_FLAGS", "--no-such-flag")
    with pytest.raises(driftwalk.RunError, match="no-such-flag"):
        driftwalk.run(ranks=2)
    monkeypatch.setenv("DRIFTWALK_LAUNCHER", "no-such-mpirun")
    with pytest.raises(driftwalk.RunError, match="no 'no-such-mpirun'"):
        driftwalk.run(ranks=2)


def test_warnings_point_at_the_caller(monkeypatch):
    driftwalk.run(samples=1e3)
    for name, module in list(sys.modules.items()):
        if name.startswith("driftwalk."):
            monkeypatch.delattr(module, "__package__", raising=False)  # Python means to drop it
    with pytest.warns(driftwalk.DriftwalkWarning, match="--charge has no effect") as caught:
        result = driftwalk.run(charge=2, samples=1e5)
    assert {warning.filename for warning in caught} == {__file__}
    assert [str(warning.message) for warning in caught] == result.warnings


def test_a_time_limit_gives_a_result_that_goes_on():
    with pytest.warns(driftwalk.DriftwalkWarning, match="stopped by the time limit"):
        stopped = driftwalk.run(samples=1e5, max_time=0.001)
    assert not stopped.finished and "interrupted" in repr(stopped)
    with pytest.raises(AttributeError, match="no 'energy' yet"):
        stopped.energy
    assert driftwalk.resume(stopped).finished


@pytest.fixture
def start_python():
    """Starts a Python with a job that cannot reach its goal, and waits for the first samples.

    The automatic `bin` would suit that goal, and no row would ever be full.
    """
    started = []

    def start(ranks, prelude="signal.signal(signal.SIGINT, signal.default_int_handler)"):
        script = f"""
import signal, driftwalk
signal.pthread_sigmask(signal.SIG_SETMASK, [])
{prelude}
try:
    driftwalk.run(target_error=1e-9, max_time=60, chains=16, bin=256, checkpoint_every=0.1,
                  seed=1, output="job", ranks={ranks})
except driftwalk.Interrupted as error:
    print(error.directory)
"""
        started.append(subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE,
                                        text=True, start_new_session=True))
        wait_for(lambda: has_samples("job") or started[-1].poll() is not None)
        return started[-1]

    yield start
    for python in started:
        python.kill()
        python.wait()


def has_samples(directory):
    try:
        return driftwalk.load(directory).samples().size > 0
    except driftwalk.InputError:
        return False


@pytest.mark.parametrize("ranks", [None, 2])
def test_ctrl_c_leaves_a_job_that_can_be_resumed(start_python, ranks):
    python = start_python(ranks)
    os.killpg(python.pid, signal.SIGINT)  # as a terminal does
    directory = python.communicate(timeout=120)[0].strip()
    stopped = driftwalk.load(directory)
    assert stopped.summary["stopped_by"] == ("the file STOP" if ranks else "signal 2")
    resumed = driftwalk.resume(directory, target_error=stopped.energy.error * 0.9, max_time=60)
    assert resumed.finished and resumed.summary["samples"] > stopped.summary["samples"]


def test_ctrl_c_while_the_program_starts_is_not_lost(start_python):
    python = start_python(2, """
import os
signal.signal(signal.SIGINT, signal.default_int_handler)
os.register_at_fork(after_in_parent=lambda: signal.raise_signal(signal.SIGINT))""")
    python.communicate(timeout=120)
    # The launcher is ended at once. Ranks that were quick enough to begin have been stopped.
    if python.returncode == 0:
        assert driftwalk.load("job").summary.get("stopped_by") != "the time limit"
    else:
        assert python.returncode == -signal.SIGINT and os.listdir() == []


def test_a_job_runs_beside_many_open_files():
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    if limits[1] < 2048:
        pytest.skip("no process here may open so many")
    with contextlib.ExitStack() as stack:
        resource.setrlimit(resource.RLIMIT_NOFILE, (2048, limits[1]))
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, limits)
        for _ in range(1100):
            stack.enter_context(open(os.devnull))
        assert driftwalk.run(samples=1e3).finished


def test_a_job_runs_in_any_thread():
    with ThreadPoolExecutor() as pool:
        assert pool.submit(driftwalk.run, samples=1e3).result().finished


def test_a_job_does_not_outlive_its_python(start_python):
    python = start_python(None, "signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])")
    python.kill()
    wait_for(lambda: not Path("job/.driftwalk-lock").exists())
    assert driftwalk.load("job").stopped_by == "signal 15"


def test_missing_libraries_are_all_named():
    # The program, asking for libraries of the same kind that no system has.
    image = PROGRAM.read_bytes()
    for library in (b"libmpi.so.", b"libhdf5"):
        image = re.sub(re.escape(library) + rb"[\w.]+\0", lambda name: name[0][:-2] + b"X\0", image)
    Path("program").write_bytes(image)
    Path("program").chmod(0o755)
    with pytest.raises(driftwalk.RunError,
                       match=r"libhdf5\S+X \(Debian package libhdf5-dev\), libmpi.so.\S*X \(Deb"):
        require_libraries(Path("program").absolute())


def test_an_interaction_brings_its_keywords():
    sheet = driftwalk.run(interaction="keldysh", screening=1, samples=1e4, seed=1)
    assert sheet.energy.mean == pytest.approx(2.727035, abs=1e-5)
    springs = driftwalk.run(pair_potential="2*r^2", samples=1e4, seed=1)
    assert springs.energy.mean == pytest.approx(4, abs=1e-5)  # the distance has the frequency 3
