"""What all readers share: format versions, and one-line errors for damaged files."""

from __future__ import annotations

import contextlib
import json
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from driftwalk.errors import InputError

FORMAT_VERSION = 1
JOB_FORMAT_VERSION = 3

Array = NDArray[np.float64]


def quoted(path: Path) -> str:
    return "'" + "".join(c if c.isprintable() else "?" for c in str(path)) + "'"


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    """Blames whatever goes wrong in the block on this file."""
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError as error:
        raise InputError(f"{quoted(path)} is missing; restore it from a backup") from error
    except PermissionError as error:
        raise InputError(f"{quoted(path)} is not readable; check its permissions") from error
    except (OSError, LookupError, TypeError, ValueError, AttributeError, ArithmeticError,
            RuntimeError) as error:
        remedy = (f"write it again with: driftwalk resume {quoted(path.parent)}"
                  if path.name == "observables.h5" else "restore it from a backup")
        raise InputError(f"{quoted(path)} is truncated or corrupt; {remedy}") from error


def require_known_version(version: Any, path: Path, newest: int = FORMAT_VERSION) -> None:
    if not 1 <= int(version) <= newest:
        raise InputError(f"{quoted(path)} has format version {int(version)}, but this driftwalk "
                         f"reads up to {newest}; use a newer one")


@contextlib.contextmanager
def opened_hdf5(path: Path) -> Iterator[Any]:
    """Takes no lock: cluster file systems may refuse one, and committed files never change."""
    with reading(path), path.open("rb") as stream, h5py.File(stream, "r") as file:
        require_known_version(file.attrs["format_version"], path)
        yield file


def load_json(path: Path, newest: int = FORMAT_VERSION) -> Any:
    document = json.loads(path.read_bytes())
    require_known_version(document["format_version"], path, newest)
    return document


def load_index(path: Path) -> Any:
    """The content of a sample index, whose CRC-32 is that of its text without white space."""
    text = path.read_bytes()
    document = json.loads(text)
    require_known_version(document["format_version"], path)
    content = b"".join(text.split()).partition(b'"content":')[2][:-1]
    if zlib.crc32(content) != document["crc32"]:
        raise ValueError("wrong checksum")
    return document["content"]
