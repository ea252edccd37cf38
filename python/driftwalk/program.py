"""The program that comes with the package, and the command `driftwalk`."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

from driftwalk import build_facts
from driftwalk.errors import RunError

# An editable installation keeps what was built apart from the sources.
PROGRAM = Path(build_facts.__file__).absolute().parent / "bin" / "driftwalk"
SOURCES = Path(__file__).absolute().parent

# By the start of a library's name.
DEBIAN_PACKAGES = {"libmpi.": "openmpi-bin", "libhdf5": "libhdf5-dev", "libhwy": "libhwy-dev",
                   "libfmt": "libfmt-dev", "libboost_program": "libboost-program-options-dev"}


def plot_variables() -> dict[str, str]:
    """`driftwalk plot` is to use this Python, which is known to have the modules."""
    return {"DRIFTWALK_PYTHON": os.environ.get("DRIFTWALK_PYTHON", sys.executable),
            "DRIFTWALK_PACKAGE_DIRECTORY": str(SOURCES)}


def require_libraries(program: Path = PROGRAM) -> None:
    """A wheel uses the system's MPI and HDF5. Left to itself, the loader names one library only."""
    try:
        listing = subprocess.run([program], env={**os.environ, "LD_TRACE_LOADED_OBJECTS": "1"},
                                 capture_output=True, text=True, errors="replace").stdout
    except OSError as error:
        raise RunError(f"cannot run {program}: {error.strerror}; install the package again, with "
                       "'pip install' from driftwalk's source") from error
    missing = sorted(set(re.findall(r"(\S+) => not found", listing)))
    if not missing:
        return
    names = [name + "".join(f" (Debian package {package})" for start, package
                            in DEBIAN_PACKAGES.items() if name.startswith(start))
             for name in missing]
    raise RunError(f"these system libraries are missing: {', '.join(names)}; install them or load "
                   "their modules, or build the package on this machine with 'pip install' from "
                   "driftwalk's source")


def main() -> NoReturn:
    """Becomes the program, so that launchers and signals reach it directly."""
    try:
        require_libraries()
    except RunError as error:
        sys.exit(f"driftwalk: error: {error}")
    os.execve(PROGRAM, [str(PROGRAM), *sys.argv[1:]], {**os.environ, **plot_variables()})
