"""What the package raises. A message names the cause and a remedy."""

from __future__ import annotations

import inspect
import warnings
from pathlib import Path


class Error(Exception):
    """The base of InputError and RunError."""


class InputError(Error, ValueError):
    """Bad options or unreadable files, found before any sampling: the program's exit code 2."""


class RunError(Error, RuntimeError):
    """The program could not start, or failed while running."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has stopped a job. `driftwalk.resume(error.directory)` goes on with it."""

    def __init__(self, directory: Path) -> None:
        super().__init__(directory)
        self.directory = directory

    def __str__(self) -> str:
        return f"the job has stopped; go on with driftwalk.resume({str(self.directory)!r})"


class DriftwalkWarning(UserWarning):
    """A warning of the program. Some mean that an error bar cannot be trusted."""


def warn(message: str) -> None:
    """Warns at the line that called into the package."""
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] == "driftwalk":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DriftwalkWarning, stacklevel=level)
