"""Reads the summary of a sweep into checked values."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from driftwalk.estimates import Estimate
from driftwalk.files.reading import reading
from driftwalk.files.summary import System, estimate, load_summary, system_of


@dataclass(frozen=True)
class SweepPoint:
    value: float
    energies: dict[str, Estimate]  # by step, in their order
    addition_energy: Estimate | None
    spin: int | None  # number up minus number down
    angular_momentum: int | None
    gap: Estimate | None = None
    row: float = 0  # in a grid, the value of the other option
    occupations: tuple[Estimate, ...] = ()  # of the wells

    @property
    def energy(self) -> Estimate:
        return list(self.energies.values())[-1]


@dataclass(frozen=True)
class Curve:
    key: str
    system: System  # its title leaves out what varies
    points: list[SweepPoint]  # by rising value
    in_mev: bool = False  # the energies, if there is a material
    across: str | None = None  # the other option of a grid
    between: str = ""  # the option of its gaps
    minimum: tuple[Estimate, Estimate] | None = None  # the distance and the energy
    per_particle: bool = False  # the energies, in a periodic box


def point_of(entry: Any, key: str, across: str | None, in_mev: bool) -> SweepPoint:
    energy, addition, gap = (name + "_meV" * in_mev
                             for name in ("energy", "addition_energy", "gap"))
    if "energy_per_particle" in entry:
        energy = "energy_per_particle" + "_meV" * in_mev
    spin, momentum = (None if entry["system"].get(name) is None else int(entry["system"][name])
                      for name in ("spin", "angular_momentum"))
    return SweepPoint(float(entry["varied"][key]),
                      {name: estimate(step[energy]) for name, step in entry["steps"].items()},
                      estimate(entry[addition]) if addition in entry else None,
                      spin, momentum, estimate(entry[gap]) if gap in entry else None,
                      float(entry["varied"][across]) if across else 0,
                      tuple(estimate(well["occupation"].get("pure", well["occupation"]))
                            for well in entry.get("wells", [])))


def minimum_of(document: Any, in_mev: bool) -> tuple[Estimate, Estimate] | None:
    if "minimum" not in document:
        return None
    converts = in_mev and document["key"] == "distance"
    unit = float(document["points"][0]["units"]["energy_meV"]) if converts else 1
    return estimate(document["minimum"]["distance"]), unit * estimate(document["minimum"]["energy"])


def curve_of(document: Any) -> Curve | None:
    """None until a point has finished."""
    key, entries = str(document["key"]), document["points"]
    in_mev = all("energy_meV" in entry for entry in entries)
    across = str(document["across"]) if "across" in document else None
    points = [point_of(entry, key, across, in_mev) for entry in entries]
    points = [point for point in points if math.isfinite(point.energy.mean)]
    if not points:
        return None
    first = entries[0]["system"]
    varying = {name for entry in entries for name, value in first.items()
               if entry["system"].get(name) != value}
    between = str(entries[0].get("between", ""))
    varying.add(between.replace("-", "_"))
    system = system_of(first, varying, entries[0].get("units") if in_mev else None)
    return Curve(key, system, sorted(points, key=lambda point: point.value), in_mev, across,
                 between, minimum_of(document, in_mev), "energy_per_particle" in entries[0])


def is_sweep(directory: Path) -> bool:
    return ((directory / "summary.json").exists()
            and load_summary(directory)["command"] in ("sweep", "gap"))


def read_curve(directory: Path) -> tuple[Curve | None, list[str]]:
    """The curve, and a warning if points are missing from it."""
    document = load_summary(directory)
    with reading(directory / "summary.json"):
        missing = [f"{len(document[key])} {state}" for key, state
                   in (("failures", "failed"), ("pending", "still to come")) if document[key]]
        return curve_of(document), [f"points are left out: {', '.join(missing)}"] * bool(missing)
