"""Starts driftwalk, alone or under Open MPI's mpirun, and reads what it writes."""

import contextlib
import json
import math
import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np

BINARY = Path(os.environ.get("DRIFTWALK", Path(__file__).parents[2] / "build/driftwalk")).resolve()

# Seconds. Only a hang comes near this, even in a sanitizer build.
PATIENCE = 900

MPIRUN = ["mpirun", "--oversubscribe", "--bind-to", "none"]
ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    # One node needs no search for networks, which is most of the start-up time.
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_smsc": "^cma",  # the same in Open MPI 5
    "OMPI_MCA_mpi_yield_when_idle": "1",
    # Otherwise mpirun lingers for two seconds after every exit code but 0.
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
}

# 40 chains or walkers are five groups, which fall unevenly on most rank counts.
SMALL_JOBS = {
    "run": "run --seed 7 --chains 40 --particles 6 --samples 4e4 --histograms --histogram-bins 8",
    "scan": "scan --seed 7 --chains 40 --alpha 0.9:1.1:3 --beta 0.3:0.4:2 --samples 2e4",
    "optimize": "optimize --seed 7 --chains 40 --alpha 0.8 --beta 0.2 --samples 4e4",
    "dmc": "dmc --seed 7 --walkers 40 --time-step 0.04,0.02 --samples 4e4",
}
ENDLESS_JOB = "run --seed 7 --chains 40 --target-error 1e-9 --bin 64"

started = []


def read_proc(pid, name):
    try:
        return Path(f"/proc/{pid}/{name}").read_bytes()
    except OSError:
        return b""


class Process:
    """A running driftwalk. `line` is split at blanks, and each of `words` is passed whole."""

    def __init__(self, line, *words, ranks=None, env=None, prefix=(), stdout=None,
                 mpirun=MPIRUN):
        self.ranks = ranks
        self.outputs = [tempfile.TemporaryFile(), tempfile.TemporaryFile()]
        launcher = [*mpirun, "-n", str(ranks)] if ranks else []
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("SLURM_")}
        if ranks:  # Open MPI leaks at exit; runs without it keep the leak check
            inherited["ASAN_OPTIONS"] = "detect_leaks=0"
        self.popen = subprocess.Popen(
            [*launcher, *prefix, BINARY, *line.split(), *words],
            env={**inherited, **ENVIRONMENT, **(env or {})}, stdin=subprocess.DEVNULL,
            stdout=stdout or self.outputs[0], stderr=self.outputs[1])
        started.append(self)

    def text_of(self, stream):
        file = self.outputs[stream].fileno()
        return os.pread(file, os.fstat(file).st_size, 0).decode()

    @property
    def stdout(self):
        return self.text_of(0)

    @property
    def stderr(self):
        return self.text_of(1)

    def is_running(self):
        return self.popen.poll() is None

    def pids(self):
        """The process id of each living rank, by its number."""
        if not self.is_running():
            return {}
        if not self.ranks:
            return {0: self.popen.pid}
        found = {}
        for pid in filter(str.isdigit, os.listdir("/proc")):
            parent = read_proc(pid, "stat").rpartition(b")")[2].split()[1:2]
            if parent != [b"%d" % self.popen.pid]:
                continue
            for entry in read_proc(pid, "environ").split(b"\0"):
                if entry.startswith(b"OMPI_COMM_WORLD_RANK="):
                    found[int(entry.partition(b"=")[2])] = int(pid)
        return found

    def reaches(self, condition):
        """Waits for the condition, and returns False if the process ends first."""
        deadline = time.monotonic() + PATIENCE
        while not condition():
            if not self.is_running():
                return condition()
            assert time.monotonic() < deadline, self.stderr
            time.sleep(0.002)
        return True

    def wait_until(self, condition):
        assert self.reaches(condition), self.stderr
        return self

    def wait_for_start(self):
        return self.wait_until(lambda: "driftwalk: results:" in self.stderr)

    def kill(self, pids=None):
        """Kills the ranks and spares mpirun, so that it removes its shared memory."""
        for pid in (pids or self.pids()).values():
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        return self.wait()

    def wait(self):
        return self.popen.wait(PATIENCE)

    def expect(self, code):
        assert self.wait() == code, self.stderr
        return self

    def errors(self):
        return [line for line in self.stderr.splitlines() if line.startswith("driftwalk: error")]

    def close(self):
        if self.ranks and self.is_running() and not self.pids():
            self.popen.terminate()
        self.kill()
        for output in self.outputs:
            output.close()


def driftwalk(line, *words, code=0, **how):
    return Process(line, *words, **how).expect(code)


def result_of(line, *words, **how):
    return json.loads(driftwalk(line, *words, "--json", **how).stdout)


def refusal(line, *words, **how):
    """The one message of a command that must be refused as bad input."""
    process = driftwalk(line, *words, code=2, **how)
    assert process.stdout == ""
    assert len(process.errors()) == 1, process.stderr
    return process.errors()[0]


def assert_agrees(estimate, truth, largest_error):
    """Within 4 errors, which are small enough for that to mean something."""
    assert abs(estimate["mean"] - truth) <= 4 * estimate["error"] <= 4 * largest_error


def assert_match(estimate, other, largest_error):
    """Two estimates, within 4 errors of their difference."""
    combined = math.hypot(estimate["error"], other["error"])
    assert abs(estimate["mean"] - other["mean"]) <= 4 * combined
    assert max(estimate["error"], other["error"]) <= largest_error


def is_open_mpi_5():
    return "Open MPI v5" in driftwalk("--version").stdout


def summary_in(directory):
    return json.loads(Path(directory, "summary.json").read_text())


def newest_checkpoint(directory):
    names = [path.name for path in Path(directory, "checkpoint").glob("[0-9]*")]
    return max(map(int, names), default=0)


def has_samples(directory):
    return any(Path(directory).glob("samples/*index.json"))


def contents_of(directory):
    return {str(path.relative_to(directory)): path.read_bytes()
            for path in Path(directory).rglob("*") if path.is_file()}


def samples_in(directory, prefix="", dataset="energy"):
    """All rows of a series as one array [row, chain], read with plain h5py."""
    parts = {}
    for path in sorted(Path(directory, "samples").glob(prefix + "part-*.h5")):
        with h5py.File(path, "r") as file:
            parts.setdefault(file.attrs["first_sweep"], []).append(file[dataset][:])
    return np.vstack([np.hstack(parts[sweep]) for sweep in sorted(parts)])


def numbers_of(summary):
    timings = {"ranks", "sampling_seconds", "samples_per_second", "timing"}
    return {key: value for key, value in summary.items() if key not in timings}


def outcome_of(directory):
    """Everything in a result directory that must not depend on ranks or interruptions."""
    directory = Path(directory)
    outcome = numbers_of(summary_in(directory))
    for index in directory.glob("samples/*index.json"):
        prefix = index.name.removesuffix("index.json")
        outcome[index.name] = samples_in(directory, prefix).tobytes()
    for name in ("scan.dat", "parameters.ini"):
        if (directory / name).exists():
            outcome[name] = (directory / name).read_text()

    def add_dataset(name, item):
        if isinstance(item, h5py.Dataset):
            outcome[f"{path.stem}/{name}"] = item[()].tobytes()

    for path in directory.glob("*.h5"):
        with h5py.File(path, "r") as file:
            file.visititems(add_dataset)
    return outcome


def assert_same_outcome(one, other):
    one, other = outcome_of(one), outcome_of(other)
    assert [key for key in {**one, **other} if one.get(key) != other.get(key)] == []
