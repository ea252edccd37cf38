"""Values with their errors."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class Estimate:
    """A mean with one standard error. It prints as 3.00052(12), with two digits of the error."""

    mean: float
    error: float

    def __float__(self) -> float:
        return float(self.mean)

    def __format__(self, form: str) -> str:
        return format(self.mean, form) if form else repr(self)

    def __repr__(self) -> str:
        if not (math.isfinite(self.mean + self.error) and self.error > 1e-12 * abs(self.mean)):
            return f"{self.mean:.10g}"
        decimals = max(1 - int(f"{self.error:.1e}".partition("e")[2]), 0)
        if decimals == 1:  # 5.0(12) could be read as an error of 12
            return f"{self.mean:.1f}({self.error:.1f})"
        return f"{self.mean:.{decimals}f}({self.error * 10**decimals:.0f})"


@dataclass(frozen=True, repr=False)
class Energy(Estimate):
    """With the variance of single samples, and tau, for which error² = variance · tau / samples."""

    variance: float
    tau: float
