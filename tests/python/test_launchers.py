"""`ranks=`, with the launcher of the build and with scripts that stand in for others."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import driftwalk
from driftwalk.launcher import launch_for

# A stand-in gets "-n RANKS PROGRAM ...", which it runs as one process.
ALONE = 'shift 2; DRIFTWALK_MPI=0 "$@"'


@pytest.fixture
def stand_in(monkeypatch):
    def install(script):
        path = Path("srun").absolute()
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        monkeypatch.setenv("DRIFTWALK_LAUNCHER", str(path))
        monkeypatch.setenv("DRIFTWALK_SRUN_FLAGS", "")

    return install


@pytest.fixture
def one_core_with_two_threads(monkeypatch):
    monkeypatch.setenv("DRIFTWALK_MPIRUN_FLAGS", "")
    monkeypatch.setenv("HWLOC_SYNTHETIC", "core:1 pu:2")


@pytest.mark.parametrize("remark, shown", [
    ("srun: job 8 queued and waiting for resources",) * 2,
    ("", "driftwalk: waiting for the job to start under srun")], ids=["queue", "allocation"])
def test_a_waiting_launcher_is_noticed_and_can_be_interrupted(stand_in, remark, shown):
    stand_in(f"echo '{remark}' >&2; sleep 60; touch started")
    script = """
import signal, driftwalk
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.pthread_sigmask(signal.SIG_SETMASK, [])
try:
    driftwalk.run(ranks=2)
except KeyboardInterrupt as error:
    print(type(error).__name__)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, text=True) as python:
        assert python.stderr.readline() == shown + "\n"
        python.send_signal(signal.SIGINT)
        assert python.stdout.read() == "KeyboardInterrupt\n"
    assert os.listdir() == ["srun"]


def test_the_launcher_adds_nothing_to_the_programs_refusal(capfd):
    with pytest.raises(driftwalk.InputError):
        driftwalk.run(particles=3, spin=2, ranks=2)
    assert capfd.readouterr().err == ""


def test_ranks_win_over_switched_off_mpi(monkeypatch):
    monkeypatch.setenv("DRIFTWALK_MPI", "0")
    assert driftwalk.run(samples=1e3, ranks=2).ranks == 2
    assert len(os.listdir()) == 1


def test_tasks_of_srun_without_mpi_are_refused_even_so(stand_in, monkeypatch):
    monkeypatch.setenv("DRIFTWALK_MPI", "0")
    stand_in('shift 2; SLURM_STEP_NUM_TASKS=2 SLURM_PROCID=0 "$@"')
    with pytest.raises(driftwalk.InputError, match="--mpi=pmix"):
        driftwalk.run(samples=1e3, ranks=2)


def test_a_launcher_that_does_not_join_the_ranks_is_noticed(stand_in):
    stand_in(ALONE)
    with pytest.warns(driftwalk.DriftwalkWarning, match="ranks=2 was asked for, but .* on 1"):
        assert driftwalk.run(samples=1e3, ranks=2).finished
    stand_in(ALONE + '; DRIFTWALK_MPI=0 "$@"')
    with pytest.raises(driftwalk.RunError, match="each ran a job of its own"):
        driftwalk.run(samples=1e3, ranks=2)


def test_hyperthreads_count_as_processors(one_core_with_two_threads):
    assert driftwalk.run(samples=1e3, ranks=2).ranks == 2


def test_too_many_ranks_get_one_line_whose_advice_works(one_core_with_two_threads, monkeypatch,
                                                        capfd):
    with pytest.raises(driftwalk.RunError, match=r"\A.*fewer than 3 .*FLAGS=\S+\Z") as caught:
        driftwalk.run(samples=1e3, ranks=3)
    assert capfd.readouterr().err == ""
    monkeypatch.setenv(*str(caught.value).split()[-1].split("="))
    assert driftwalk.run(samples=1e3, ranks=3).ranks == 3


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="there is no choice of processor")
def test_ranks_may_use_every_processor():
    launch = launch_for(2)
    script = f"import os; assert os.sched_getaffinity(0) >= {os.sched_getaffinity(0)}"
    subprocess.run([*launch.words, sys.executable, "-c", script], env=launch.environment(),
                   check=True)


def test_open_mpis_flags_go_to_no_other_launcher_and_into_no_allocation(monkeypatch):
    monkeypatch.setenv("DRIFTWALK_MPIRUN_FLAGS", "")
    with monkeypatch.context() as allocated:
        allocated.setenv("SLURM_JOB_ID", "8")
        assert launch_for(2).words[1:] == ["-n", "2"]
    Path("mpiexec").write_text("#!/bin/sh\necho 'HYDRA build details:'\n")
    Path("mpiexec").chmod(0o755)
    monkeypatch.setenv("DRIFTWALK_LAUNCHER", str(Path("mpiexec").absolute()))
    assert launch_for(2).words[1:] == ["-n", "2"]
