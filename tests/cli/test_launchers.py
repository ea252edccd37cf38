"""Launchers of other MPIs, and variables that a launcher has left behind."""

import os
import pty
import signal
import subprocess
from pathlib import Path

import pytest

from harness import (BINARY, ENDLESS_JOB, SMALL_JOBS, Process, assert_same_outcome, driftwalk,
                     newest_checkpoint, refusal, result_of, summary_in)

LAUNCHERS = Path(os.environ.get("DRIFTWALK_LAUNCHERS", BINARY.parent / "launchers")).resolve()

LEFT_BEHIND = {
    "srun": {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"},
    "pmi": {"PMI_RANK": "3", "PMI_SIZE": "4", "PMI_FD": "99"},
    "pmix": {"PMIX_RANK": "0", "PMIX_NAMESPACE": "slurm.pmix.7.0", "SLURM_STEP_NUM_TASKS": "4"},
    "mpirun": {"OMPI_COMM_WORLD_RANK": "1", "OMPI_COMM_WORLD_SIZE": "2"},
}
PMI_1 = {"PMI_RANK": "0", "PMI_SIZE": "3", "ASAN_OPTIONS": "detect_leaks=0"}  # Open MPI leaks
# With this, any start of Open MPI fails.
BROKEN_MPI = {"OMPI_MCA_pml": "none-such"}


def other_mpi(name, command):
    """What Process needs to use a launcher that tools/launchers.sh has installed."""
    program = LAUNCHERS / name / "bin" / command
    if not program.exists():
        pytest.skip(f"tools/launchers.sh has not installed {name}")
    return {"mpirun": [program], "env": {"PATH": f"{program.parent}:{os.environ['PATH']}"}}


@pytest.fixture
def open_mpi_5():
    """Its library takes the place of version 4's."""
    how = other_mpi("openmpi", "mpirun")
    how["mpirun"] += ["--oversubscribe", "--bind-to", "none"]
    how["env"]["LD_LIBRARY_PATH"] = str(LAUNCHERS / "openmpi/lib")
    assert "Open MPI v5" in driftwalk("--version", env=how["env"]).stdout
    return how


def test_the_broken_mpi_is_broken():
    assert Process("run --samples 1e3", env={"DRIFTWALK_MPI": "1", **BROKEN_MPI}).wait() != 0


@pytest.mark.parametrize("variables", LEFT_BEHIND.values(), ids=LEFT_BEHIND)
def test_commands_without_mpi_never_start_it(variables, finished):
    env = {**variables, **BROKEN_MPI, "DRIFTWALK_MPI": "1"}
    for line in ("--help", "run --help", "dmc --json -h", "help resume"):
        assert "Usage" in driftwalk(line, env=env).stdout
    assert "instruction set" in driftwalk("--version", env=env).stdout
    assert result_of("analyze", finished("run"), env=env)["samples"] > 0
    assert result_of("check", env=env)["passed"]
    assert "not a directory" in refusal("plot nowhere", env=env)
    assert "run" in refusal("rnu", env=env)


@pytest.mark.parametrize("variables", LEFT_BEHIND.values(), ids=LEFT_BEHIND)
def test_mpi_can_be_switched_off(variables):
    env = {**variables, **BROKEN_MPI, "DRIFTWALK_MPI": "0"}
    assert result_of("run --samples 1e3", env=env)["ranks"] == 1


def test_switched_off_ranks_are_jobs_of_their_own():
    own_directory = ["sh", "-c", 'exec "$@" --output job-$OMPI_COMM_WORLD_RANK', "sh"]
    driftwalk("run --samples 1e3", ranks=2, prefix=own_directory, env={"DRIFTWALK_MPI": "0"})
    assert [summary_in(f"job-{rank}")["ranks"] for rank in range(2)] == [1, 1]


def test_value_that_looks_like_help_still_starts_a_job():
    assert result_of("run --samples 1e3 --output -h", ranks=2)["ranks"] == 2


def test_job_typed_into_a_slurm_shell_runs_alone():
    env = {**LEFT_BEHIND["pmix"], **BROKEN_MPI, "SLURM_PTY_PORT": "1"}
    screen, terminal = pty.openpty()
    in_terminal = ["setsid", "sh", "-c", f'exec "$@" 0<>{os.ttyname(terminal)}', "sh"]
    assert result_of("run --samples 1e3", env=env, prefix=in_terminal)["ranks"] == 1
    os.close(screen)
    os.close(terminal)


def test_tasks_of_srun_without_mpi_are_refused():
    env = {**LEFT_BEHIND["srun"], "SLURM_PTY_PORT": "1"}  # a step that such a shell has started
    assert "--mpi=pmix" in refusal("run", env=env, prefix=["setsid"])
    assert os.listdir() == []


def test_start_that_waits_for_missing_ranks_can_be_interrupted():
    second_is_missing = ["sh", "-c", '[ $OMPI_COMM_WORLD_RANK = 0 ] && exec "$@"; sleep 600', "sh"]
    job = Process("run --output job", ranks=2, prefix=second_is_missing)

    def is_inside_mpi_init():
        return 0 in job.pids() and len(os.listdir(f"/proc/{job.pids()[0]}/task")) > 1

    os.kill(job.wait_until(is_inside_mpi_init).pids()[0], signal.SIGINT)
    assert "DRIFTWALK_MPI=0" in job.expect(1).errors()[0]
    assert os.listdir() == []


@pytest.mark.parametrize("name, command", [("mpich", "mpiexec"), ("impi-rt", "mpirun")])
def test_launcher_of_another_mpi_is_refused(name, command):
    how = other_mpi(name, command)
    job = Process("run --samples 1e3", ranks=3, **how)
    [message] = job.expect(2).errors()
    assert "MPICH or Intel MPI" in message and "MPI library (Open MPI v" in message
    assert os.listdir() == []
    assert driftwalk("--version", ranks=3, **how).stdout.count("driftwalk") == 1


@pytest.mark.parametrize("variables, launcher, remedy", [
    ({}, "a PMI launcher", "use the mpirun of that library"),
    ({"MPI_LOCALNRANKS": "3"}, "the mpiexec of MPICH", "use the mpirun of that library"),
    ({"FLUX_TASK_RANK": "0"}, "Flux", "flux run -o pmi=pmix")])
def test_variables_of_another_protocol_are_refused(variables, launcher, remedy):
    message = refusal("run", env={**PMI_1, **variables})
    assert f"{launcher} " in message and "no start-up protocol" in message and remedy in message
    assert os.listdir() == []


def test_mpich_under_its_own_mpiexec_is_not_told_to_use_that():
    source, library = Path(__file__).with_name("pose_as_mpich.c"), Path("mock.so").absolute()
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
    message = refusal("run", env={**PMI_1, "MPI_LOCALNRANKS": "3", "LD_PRELOAD": str(library),
                                  "ASAN_OPTIONS": "detect_leaks=0:verify_asan_link_order=0"})
    assert "built for PMIx" in message and "use the mpirun" not in message


@pytest.mark.parametrize("variables, is_advised", [
    ({}, True), ({"SLURM_PROCID": "1"}, False), ({"PMIX_RANK": "0"}, False)])
def test_srun_without_pmix_gets_advice_before_open_mpi_can_abort(variables, is_advised):
    job = Process("run", env={**LEFT_BEHIND["srun"], **PMI_1, **BROKEN_MPI, **variables})
    assert job.wait() != 0
    assert job.stderr.startswith("driftwalk: note: srun offers no PMIx") == is_advised


def test_open_mpi_5_gives_the_same_numbers(open_mpi_5, finished):
    driftwalk(SMALL_JOBS["dmc"], "--output", "job", ranks=3, **open_mpi_5)
    assert_same_outcome("job", finished("dmc"))


def test_ctrl_c_under_open_mpi_5_keeps_the_samples(open_mpi_5, overhead):
    if overhead > 2:
        pytest.skip("this build or machine is too slow to checkpoint within half a second")
    job = Process(ENDLESS_JOB, "--output", "job", ranks=2, **open_mpi_5)
    job.wait_until(Path("job/samples").exists).popen.send_signal(signal.SIGINT)
    assert job.wait() != 0
    assert newest_checkpoint("job") >= 1
    assert result_of("analyze job")["samples"] > 0


def test_open_mpi_5_is_told_to_be_too_quick_for_a_slow_job(open_mpi_5):
    job = Process(ENDLESS_JOB, "--output", "job", ranks=2, **open_mpi_5).wait_for_start()
    rank = job.pids()[1]
    os.kill(rank, signal.SIGSTOP)
    for _ in range(2):  # the heartbeats measure a long block
        os.utime("job/.driftwalk-lock", (0, 0))
        job.wait_until(lambda: os.stat("job/.driftwalk-lock").st_mtime > 0)
    os.kill(rank, signal.SIGCONT)
    job.wait_until(lambda: "to stop without loss: touch job/STOP\n" in job.stderr)
    Path("job/STOP").touch()
    job.expect(75)
