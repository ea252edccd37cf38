"""Turns Python values into the words of a command line. The program checks them."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol, Union

import numpy as np
from numpy.typing import NDArray

from driftwalk.build_facts import RANGE_OPTIONS
from driftwalk.errors import InputError


class HasArray(Protocol):
    """An array, or such as a pandas Series."""

    def __array__(self) -> NDArray[Any]: ...


PathName = Union[str, os.PathLike[str]]  # a Result is one too
Numbers = Union[Sequence[float], HasArray]
Series = Union[Numbers, Sequence[Sequence[float]], Mapping[str, Numbers]]
Steps = Union[str, Sequence[str]]
Formulas = Union[str, Sequence[str], Mapping[str, str]]
Constants = Union[str, Mapping[str, float]]
Vary = Union[str, Mapping[str, Union[str, Numbers]]]


def is_path(value: object) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def path_word(path: PathName) -> str:
    """Neither an option, nor the colon that starts another program in a launcher's arguments."""
    text = os.path.expanduser(os.fsdecode(path))
    return os.path.join(".", text) if text.startswith("-") or text == ":" else text


def plain(value: Any) -> Any:
    """Any other collection as a list, whose items go by their places and not by labels."""
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    if isinstance(value, Iterable) and not (isinstance(value, (tuple, Mapping)) or is_path(value)):
        return list(value)
    return value


def text_of(value: Any) -> str:
    value = plain(value)
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if is_path(value):
        return path_word(value)
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))  # which gives back the same bits
    if isinstance(value, Mapping):
        return ",".join(f"{key}={text_of(values)}" for key, values in value.items())
    if isinstance(value, Iterable):
        return ",".join(map(text_of, value))
    raise TypeError(f"driftwalk takes no {type(value).__name__} as the value of an option")


def range_text(name: str, value: Any) -> str:
    """A tuple is (first, last, count), and a list or an array holds the points themselves."""
    value = plain(value)
    if isinstance(value, str) or np.ndim(value) != 1 or len(value) < 2:
        return text_of(value)
    if isinstance(value, tuple):
        return ":".join(map(text_of, value))
    if not np.allclose(value, np.linspace(value[0], value[-1], len(value)), rtol=1e-9, atol=0):
        raise InputError(f"{name}: a scan's points are evenly spaced; give (first, last, count), "
                         f"or use sweep(vary={{'{name}': ...}}, steps='run')")
    return range_text(name, (value[0], value[-1], len(value)))


def command_line(command: str, source: PathName | None, options: Mapping[str, Any]) -> list[str]:
    words = [command] if source is None else [command, path_word(source)]
    for keyword, value in options.items():
        name = keyword.rstrip("_").replace("_", "-")
        if value is not None:
            text = range_text(name, value) if name in RANGE_OPTIONS else text_of(value)
            if not text:
                raise InputError(f"{keyword}: the value is empty; give one, or leave it out")
            words.append(f"--{name}={text}")
    return [*words, "--json"]
