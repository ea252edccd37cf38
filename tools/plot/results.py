"""Reads summary.json into checked values, so that the figures need not doubt them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from reading import JOB_FORMAT_VERSION, load_json, reading


@dataclass(frozen=True)
class Estimate:
    mean: float
    error: float


@dataclass(frozen=True)
class System:
    title: str
    is_atom: bool
    dim: int = 0  # 0 if unknown


@dataclass(frozen=True)
class Blocking:
    sizes: list[int]
    errors: list[Estimate]
    chosen: int
    plateau: bool
    time_step: float  # 0 for VMC


@dataclass(frozen=True)
class ScanPoint:
    alpha: float
    beta: float | None
    energy: Estimate


@dataclass(frozen=True)
class Iteration:
    parameters: dict[str, float]
    energy: Estimate
    variance: Estimate
    samples: int
    undone: bool


@dataclass
class Summary:
    system: System
    energy: Estimate | None = None
    blocking: list[Blocking] = field(default_factory=list)
    scan: list[ScanPoint] = field(default_factory=list)
    history: list[Iteration] = field(default_factory=list)
    minimises_variance: bool = False
    time_steps: dict[float, Estimate] = field(default_factory=dict)
    slope: float | None = None  # of the DMC energy against the time step


def number(value: Any) -> float:
    """JSON has null where the program had an infinity or NaN."""
    return math.nan if value is None or not math.isfinite(value) else float(value)


def estimate(entry: Any, mean: str = "mean", error: str = "error") -> Estimate:
    return Estimate(number(entry[mean]), abs(number(entry[error])))


def system_of(entry: Any) -> System:
    count, dim = int(entry["particles"]), int(entry["dim"])
    if entry["kind"] == "atom":
        title = f"Atom with Z = {float(entry['charge']):g} and {count} electron{'s' * (count != 1)}"
    else:
        omegas = [f"{float(omega):g}" for omega in entry["omega"]]
        omega = omegas[0] if len(set(omegas)) == 1 else f"({', '.join(omegas)})"
        kind = "boson" if entry["statistics"] == "bosons" else "fermion"
        if kind == "fermion" and entry["interaction"] == "coulomb":
            kind = "electron"
        title = f"{count} {kind}{'s' * (count != 1)} in a {dim}D trap, ω = {omega}"
    if entry["interaction"] == "none":
        title += ", no interaction"
    if "hard_core" in entry:
        title += f", hard core {float(entry['hard_core']):g}"
    return System(title, entry["kind"] == "atom", dim)


def blocking_of(entry: Any, time_step: float) -> list[Blocking]:
    if "blocking" not in entry or not entry["blocking"]["levels"]:
        return []
    levels, chosen = entry["blocking"]["levels"], int(entry["blocking"]["chosen"])
    sizes = [int(level["block_size"]) for level in levels]
    if not 0 <= chosen < len(levels) or min(sizes) < 1:
        raise ValueError("impossible blocking level")
    errors = [estimate(level, "error", "error_of_error") for level in levels]
    return [Blocking(sizes, errors, chosen, bool(entry["blocking"]["plateau"]), time_step)]


def parameters_of(entry: Any) -> dict[str, float]:
    return {name: number(value) for name, value in entry["parameters"].items() if value is not None}


def scan_of(entries: Any) -> list[ScanPoint]:
    points = [ScanPoint(parameters_of(entry)["alpha"], parameters_of(entry).get("beta"),
                        estimate(entry["energy"])) for entry in entries]
    return [point for point in points if math.isfinite(point.energy.mean)]


def iteration_of(entry: Any) -> Iteration:
    return Iteration(parameters_of(entry), estimate(entry["energy"]), estimate(entry["variance"]),
                     int(entry["samples"]), bool(entry["undone"]))


def read_summary(path: Path) -> Summary:
    with reading(path):
        document = load_json(path)
        summary = Summary(system_of(document["system"]), blocking=blocking_of(document, 0))
        if "energy" in document:
            summary.energy = estimate(document["energy"])
        summary.history = [iteration_of(entry) for entry in document.get("history", [])]
        summary.minimises_variance = document.get("objective") == "variance"
        if document["command"] == "scan":
            summary.scan = scan_of(document["points"])
        if document["command"] == "dmc":
            for point in document["points"]:
                summary.time_steps[float(point["time_step"])] = estimate(point["energy"])
                summary.blocking += blocking_of(point, float(point["time_step"]))
            if "fit" in document:
                summary.slope = number(document["fit"]["slope"]["mean"])
        return summary


def summary_of(directory: Path) -> Summary:
    """A running or killed job has no summary; its record still tells which units apply."""
    if (directory / "summary.json").exists():
        return read_summary(directory / "summary.json")
    is_atom = False
    if (directory / "job.json").exists():
        with reading(directory / "job.json"):
            options = load_json(directory / "job.json", JOB_FORMAT_VERSION)["content"]["options"]
            is_atom = options.get("system") == "atom"
    return Summary(System(directory.resolve().name, is_atom))
