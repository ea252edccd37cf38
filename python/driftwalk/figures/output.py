"""Atomic writing: a reader sees the old file or the new one, never a part."""

from __future__ import annotations

import contextlib
import io
import os
import uuid
from pathlib import Path

from matplotlib.figure import Figure

from driftwalk.files.reading import quoted

# Without a date, plotting the same results again gives the same bytes.
METADATA = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


class OutputError(Exception):
    """A file could not be written; the message has the cause and a remedy."""


def write_file(path: Path, content: bytes) -> Path:
    temporary = path.with_name(f"{path.name}.{uuid.uuid4().hex[:12]}.driftwalk-tmp")
    try:
        path.parent.mkdir(exist_ok=True)
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        raise OutputError(f"cannot write {quoted(path)}: {error.strerror}; make "
                          f"{quoted(path.parent)} a writable directory with free space") from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
    return path


def write_figure(path: Path, figure: Figure) -> Path:
    extension = path.suffix[1:]
    image = io.BytesIO()
    figure.savefig(image, format=extension, metadata=METADATA.get(extension))
    return write_file(path, image.getvalue())
