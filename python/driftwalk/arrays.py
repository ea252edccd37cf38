"""Checks the user's arrays, and gives them the program's blocking analysis."""

from __future__ import annotations

import json
import numbers
from typing import Any

import numpy as np

from driftwalk.errors import InputError
from driftwalk.files.reading import Array


def finite_array(name: str, values: Any) -> Array:
    if np.ma.is_masked(values):  # type: ignore[no-untyped-call]
        raise InputError(f"{name}: some values are masked; drop or fill them first")
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise ValueError("the values are complex")
        real: Array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: {error}; give an array of real numbers") from error
    if not np.isfinite(real).all():
        place = np.argwhere(~np.isfinite(real))[0].tolist()
        raise InputError(f"{name}: the value at {place} is not finite; mend or drop it")
    return real


def packed(values: Array) -> Array:
    """As the compiled module reads it: in one aligned piece, in C order."""
    return np.require(values, np.float64, ["C", "A"])


def whole_number(name: str, value: object, low: int) -> int:
    """As on the command line, 1e6 is one."""
    if isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer()):
        if low <= int(value) < 2**64:
            return int(value)
    raise InputError(f"{name}: {value!r} cannot be used; give a whole number from {low}")


def weighted_rows(values: Array, weights: Array) -> tuple[Array, Array]:
    """Weights come from branching, which ties the columns together: each row is one value."""
    if weights.shape not in (values.shape, values.shape[:1]):
        raise InputError(f"weights: their shape is {weights.shape}; give one for each value, "
                         f"{values.shape}, or for each row")
    if (weights < 0).any():
        raise InputError("weights: some are below 0; give weights from 0")
    if values.ndim == 1:
        return values, weights
    if weights.ndim == 1:
        return values.mean(axis=1), weights
    totals = weights.sum(axis=1)
    return (values * weights).sum(axis=1) / np.where(totals > 0, totals, 1), totals


def analyze(series: Any, weights: Any, skip: Any) -> dict[str, Any]:
    from driftwalk.native import core

    values, row_weights = finite_array("series", series), np.empty(0)
    if values.ndim not in (1, 2) or values.size == 0:
        raise InputError(f"series: its shape is {values.shape}; give one series, or rows x chains")
    if weights is not None:
        values, row_weights = weighted_rows(values, finite_array("weights", weights))
    rows = None if skip == "auto" else whole_number("skip", skip or 0, 0)
    chains = values.size // len(values)
    return dict(json.loads(core.analyze(packed(values), chains, packed(row_weights), rows)))
