"""Picks columns from a table in memory: a data frame, a dictionary, or a structured array."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any

from driftwalk.errors import InputError


def labels_of(table: Any) -> list[Any] | None:
    """None for anything but a table."""
    if isinstance(table, Mapping):
        return list(table)
    if names := getattr(getattr(table, "dtype", None), "names", None):
        return list(names)
    # Asked of the type, since the labels of a pandas Series are attributes of it.
    return list(table.columns) if hasattr(type(table), "columns") else None


def names_a_column(value: object) -> bool:
    return isinstance(value, (str, numbers.Integral))


def column_of(table: Any, labels: list[Any], keyword: str, choice: Any) -> Any:
    """By its label or, as in a text file, by its number from 1."""
    places = {k for k, label in enumerate(labels) if names_a_column(choice) and label == choice}
    if isinstance(choice, numbers.Integral) and 1 <= int(choice) <= len(labels):
        places.add(int(choice) - 1)
    if not places:
        raise InputError(f"{keyword}: there is no column {choice!r}; choose from {labels}")
    label = labels[min(places)]
    if len(places) > 1 or labels.count(label) > 1:
        raise InputError(f"{keyword}: {choice!r} can mean several columns; pass the column itself")
    return table[label]


def series_and_weights(source: Any, column: Any, weights: Any) -> tuple[Any, Any]:
    """Columns with names are different quantities. Only those without are chains."""
    labels = labels_of(source)
    if labels is None:
        if column is not None:
            raise InputError("column does not apply to an array; leave it out")
        return source, weights
    if names_a_column(weights):
        weights = column_of(source, labels, "weights", weights)
    if column is not None:
        return column_of(source, labels, "column", column), weights
    if len(labels) == 1:
        return source[labels[0]], weights
    if labels == list(range(len(labels))) and not isinstance(source, Mapping):
        return source, weights
    raise InputError(f"the table has several columns; choose one of {labels} with column=, or "
                     "pass an array if they are chains of one quantity")
