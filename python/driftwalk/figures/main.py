"""The program behind `driftwalk plot`: main.py (--text|--json) FORMAT DIR.

This file keeps to syntax that old interpreters accept, so that they can decline the job too.
"""

import contextlib
import importlib
import io
import logging
import os
import sys

# On this exit code the launcher tries the next Python.
MISSING_MODULES = 3


def has_modules() -> bool:
    if sys.version_info < (3, 9):
        return False
    try:
        # Modules built for another numpy print pages of advice, and raise more than ImportError.
        with contextlib.redirect_stderr(io.StringIO()):
            for name in ("numpy", "h5py", "matplotlib.figure"):
                importlib.import_module(name)
    except Exception:
        return False
    return True


def main() -> int:
    os.environ["MPLBACKEND"] = "Agg"
    # Notes on the font cache, frequent where the home directory is read-only, are of no use here.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    if not has_modules():
        return MISSING_MODULES
    # The package that this file is part of, even if another version is installed.
    package = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    sys.path.insert(0, os.path.dirname(package))
    from driftwalk.figures import command
    return command.run(sys.argv[1:])


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
