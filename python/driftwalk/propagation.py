"""An error as a sum of terms, one for each measurement that it comes from."""

from __future__ import annotations

import math
import secrets
from collections.abc import Iterable
from typing import NamedTuple


class Source(NamedTuple):
    job: str
    name: str
    value: str  # a job that is extended measures the same quantity anew


# A measurement's error times the derivative by it. The sign lets a measurement cancel itself.
Terms = dict[Source, float]


def independent(error: float) -> Terms:
    return {Source(secrets.token_hex(16), "", ""): error} if error else {}


def combined(parts: Iterable[tuple[float, Terms]]) -> Terms:
    total: Terms = {}
    for slope, terms in parts:
        for source, term in terms.items():
            total[source] = total.get(source, 0) + slope * term
    return {source: term for source, term in total.items() if term}


def by_job(terms: Terms) -> list[set[Source]]:
    groups: dict[str, set[Source]] = {}
    for source, term in terms.items():
        if term:
            groups.setdefault(source.job, set()).add(source)
    return list(groups.values())


def correlated(terms: Terms) -> list[set[Source]]:
    return [group for group in by_job(terms) if len(group) > 1]


def error_of(terms: Terms) -> float:
    """A job stores no covariances, and none can give more than the sum of its terms' sizes."""
    return math.hypot(*(math.fsum(abs(terms[source]) for source in group)
                        for group in by_job(terms)))
