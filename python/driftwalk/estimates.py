"""Values with their errors."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from driftwalk import propagation
from driftwalk.errors import warn

Kind = TypeVar("Kind", bound="Estimate")


@dataclass(frozen=True, repr=False)
class Estimate:
    """A mean with one standard error. It prints as 3.00052(12), with two digits of the error.

    Arithmetic propagates the error to first order, with different jobs as independent. Parts of
    one job are correlated, so their errors add linearly, which gives an upper bound and a warning.
    `float`, `round`, a format and the order of estimates go by the mean.
    """

    mean: float
    error: float

    @cached_property
    def _terms(self) -> propagation.Terms:
        """Unless it is told otherwise, an estimate is independent of all others."""
        return propagation.independent(self.error)

    def __add__(self, other: Estimate | float) -> Estimate:
        if (term := operand(other)) is None:
            return NotImplemented
        return derived(self.mean + term.mean, (1, self), (1, term))

    def __sub__(self, other: Estimate | float) -> Estimate:
        if (term := operand(other)) is None:
            return NotImplemented
        return derived(self.mean - term.mean, (1, self), (-1, term))

    def __mul__(self, other: Estimate | float) -> Estimate:
        if (factor := operand(other)) is None:
            return NotImplemented
        return derived(self.mean * factor.mean, (factor.mean, self), (self.mean, factor))

    def __truediv__(self, other: Estimate | float) -> Estimate:
        if (divisor := operand(other)) is None:
            return NotImplemented
        ratio = self.mean / divisor.mean
        return derived(ratio, (1 / divisor.mean, self), (-ratio / divisor.mean, divisor))

    def __radd__(self, other: float) -> Estimate:
        return self.__add__(other)

    def __rsub__(self, other: float) -> Estimate:
        return (-self).__add__(other)

    def __rmul__(self, other: float) -> Estimate:
        return self.__mul__(other)

    def __rtruediv__(self, other: float) -> Estimate:
        if (dividend := operand(other)) is None:
            return NotImplemented
        return dividend / self

    def __pow__(self, exponent: float) -> Estimate:
        if not isinstance(exponent, numbers.Real):
            return NotImplemented
        slope = exponent * math.pow(self.mean, exponent - 1) if exponent else 0
        return derived(math.pow(self.mean, exponent), (slope, self))

    def __neg__(self) -> Estimate:
        return self * -1

    def __pos__(self) -> Estimate:
        return self

    def __abs__(self) -> Estimate:
        return self * math.copysign(1, self.mean)

    # Against another estimate, the float hands the comparison on to that one's mirrored method.
    def __lt__(self, other: Estimate | float) -> bool:
        return self.mean < other

    def __le__(self, other: Estimate | float) -> bool:
        return self.mean <= other

    def __gt__(self, other: Estimate | float) -> bool:
        return self.mean > other

    def __ge__(self, other: Estimate | float) -> bool:
        return self.mean >= other

    def __round__(self, digits: int | None = None) -> float:
        return round(self.mean, digits)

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


class Measured(Estimate):
    """An estimate with others of the same quantity, such as the `pure` one of DMC.

    They are attributes, and all keys of its entry in the summary work as items too.
    """

    def __init__(self, mean: float, error: float, entry: Mapping[str, Any] | None = None,
                 others: Mapping[str, Estimate] | None = None) -> None:
        super().__init__(mean, error)
        vars(self).update(others or {}, _entry=dict(entry or {}))

    def __getitem__(self, key: str) -> Any:
        return vars(self)["_entry"][key]

    def __contains__(self, key: object) -> bool:
        return key in vars(self)["_entry"]

    def __getattr__(self, name: str) -> Any:
        if name in vars(self).get("_entry", ()):
            return self[name]
        advice = "; only a DMC job that is long enough has one" * (name == "pure")
        raise AttributeError(f"this estimate has no {name!r}{advice}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Estimate) and (self.mean, self.error) == (other.mean, other.error)

    def __hash__(self) -> int:
        return hash((self.mean, self.error))


def operand(value: object) -> Estimate | None:
    if isinstance(value, numbers.Real):
        return Estimate(float(value), 0)
    return value if isinstance(value, Estimate) else None


def with_terms(estimate: Kind, terms: propagation.Terms) -> Kind:
    vars(estimate)["_terms"] = terms  # no field, so that an estimate is still a mean and an error
    return estimate


def measured(estimate: Kind, job: str, name: str) -> Kind:
    """Marks a new estimate as the quantity `name` of the samples that `job` stands for."""
    source = propagation.Source(job, name, repr(estimate.mean))
    return with_terms(estimate, {source: estimate.error})


def derived(mean: float, *slopes: tuple[float, Estimate]) -> Estimate:
    """A function's value, from its derivative by each of its arguments."""
    terms = propagation.combined([(slope, argument._terms) for slope, argument in slopes])
    known = [group for _, argument in slopes for group in propagation.correlated(argument._terms)]
    for group in propagation.correlated(terms):
        if not any(group <= earlier for earlier in known):
            names = " and ".join(sorted(source.name for source in group))
            warn(f"{names} come from the same samples and are correlated, so this error is an "
                 "upper bound; for an exact one, take them from jobs with different seeds")
    return with_terms(Estimate(mean, propagation.error_of(terms)), terms)
