"""Finds a number among stored ones, which may have been rounded in another way."""

from __future__ import annotations

import math
from collections.abc import Sequence

TOLERANCE = 1e-12


def index_of(value: float, known: Sequence[float]) -> int | None:
    """A range's points are rounded to 15 digits, and those of numpy.linspace are not."""
    if not known or not math.isfinite(value):
        return None
    index = min(range(len(known)), key=lambda k: abs(known[k] - value))
    nearest = known[index]
    # Where a range crosses 0, its rounding errors are those of its step.
    step = min((abs(other - nearest) for other in known if other != nearest), default=0)
    return index if abs(nearest - value) <= TOLERANCE * max(abs(value), step) else None
