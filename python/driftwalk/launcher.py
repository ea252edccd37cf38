"""How `ranks=` starts the program. The settings are those of the job scripts."""

from __future__ import annotations

import functools
import numbers
import os
import re
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass

from driftwalk.build_facts import MPIEXEC
from driftwalk.errors import InputError, RunError

# Notebooks in containers run as root, which Open MPI refuses without these.
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
# Set within an allocation of Slurm, PBS, LSF, Grid Engine or Flux, which then places the ranks.
ALLOCATIONS = ("SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID", "PE_HOSTFILE", "FLUX_URI")
# Left to itself, Open MPI has no slots for hyperthreads, and binds every job to the first cores.
SHARED_MACHINE_FLAGS = "--bind-to none --use-hwthread-cpus"
SECONDS_FOR_VERSION = 10


@dataclass(frozen=True)
class Launch:
    ranks: int
    words: list[str]  # before the program; none for one process, which needs no MPI
    mpi: str  # for DRIFTWALK_MPI

    def environment(self) -> dict[str, str]:
        return {**AS_ROOT, **os.environ, "DRIFTWALK_MPI": self.mpi}

    def diagnosis(self, remarks: Sequence[str]) -> str | None:
        """One line for a complaint of the launcher whose own advice cannot be followed here."""
        if not any("not enough slots" in line for line in remarks):
            return None
        return (f"ranks: Open MPI has fewer than {self.ranks} processors here; use fewer, or set "
                "the environment variable DRIFTWALK_MPIRUN_FLAGS=--oversubscribe")


@functools.cache
def is_open_mpi(path: str) -> bool:
    try:
        version = subprocess.run([path, "--version"], stdin=subprocess.DEVNULL, capture_output=True,
                                 timeout=SECONDS_FOR_VERSION).stdout
    except (OSError, subprocess.TimeoutExpired):
        return False
    return bool(re.search(rb"\((Open MPI|OpenRTE)\)", version))


def mpirun_flags(path: str) -> str:
    if flags := os.environ.get("DRIFTWALK_MPIRUN_FLAGS"):
        return flags
    is_allocated = any(map(os.environ.get, ALLOCATIONS))
    return SHARED_MACHINE_FLAGS if not is_allocated and is_open_mpi(path) else ""


def launch_for(ranks: object) -> Launch:
    ranks = 1 if ranks is None else ranks
    if not isinstance(ranks, numbers.Integral) or isinstance(ranks, bool) or int(ranks) < 1:
        raise InputError(f"ranks: {ranks!r} is no number of processes; give a whole number from 1")
    if int(ranks) == 1:
        return Launch(1, [], "0")  # Python itself may have been started by a launcher
    # That of the build suits the program's MPI library; the first on PATH need not.
    name = os.environ.get("DRIFTWALK_LAUNCHER") or shutil.which(MPIEXEC) or "mpirun"
    path = shutil.which(name)
    if not path:
        raise RunError(f"ranks= needs an MPI launcher, and there is no {name!r}; install it "
                       "(Debian package openmpi-bin), or name another in DRIFTWALK_LAUNCHER")
    if os.path.basename(name) == "srun":
        flags = os.environ.get("DRIFTWALK_SRUN_FLAGS", "--mpi=pmix --kill-on-bad-exit=1")
        # The program knows srun. Unless it is forced to start MPI, it can say what a step lacks.
        mpi = "1" if os.environ.get("DRIFTWALK_MPI") == "1" else ""
    else:
        flags, mpi = mpirun_flags(path), "1"
    return Launch(int(ranks), [name, *shlex.split(flags), "-n", str(ranks)], mpi)
