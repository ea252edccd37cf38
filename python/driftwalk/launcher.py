"""How `ranks=` starts the program. The settings are those of the job scripts."""

from __future__ import annotations

import numbers
import os
import shlex
import shutil

from driftwalk.build_facts import MPIEXEC
from driftwalk.errors import InputError, RunError

# Notebooks in containers run as root, which Open MPI refuses without these.
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


def launcher_words(ranks: object) -> list[str]:
    """None for one process, which needs no MPI."""
    if ranks is None:
        return []
    if not isinstance(ranks, numbers.Integral) or isinstance(ranks, bool) or int(ranks) < 1:
        raise InputError(f"ranks: {ranks!r} is no number of processes; give a whole number from 1")
    if int(ranks) == 1:
        return []
    # That of the build suits the program's MPI library; the first on PATH need not.
    name = os.environ.get("DRIFTWALK_LAUNCHER") or shutil.which(MPIEXEC) or "mpirun"
    if not shutil.which(name):
        raise RunError(f"ranks= needs an MPI launcher, and there is no {name!r}; install it "
                       "(Debian package openmpi-bin), or name another in DRIFTWALK_LAUNCHER")
    if os.path.basename(name) == "srun":
        flags = os.environ.get("DRIFTWALK_SRUN_FLAGS", "--mpi=pmix --kill-on-bad-exit=1")
    else:
        flags = os.environ.get("DRIFTWALK_MPIRUN_FLAGS", "")
    return [name, *shlex.split(flags), "-n", str(ranks)]
