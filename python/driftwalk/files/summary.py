"""Reads summary.json into checked values, so that the figures need not doubt them."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from driftwalk.estimates import Estimate
from driftwalk.files.reading import JOB_FORMAT_VERSION, load_json, reading

# For a job that has no summary yet, and for summaries from before they named their nuclei.
WITH_NUCLEI = ("atom", "diatomic")
LONGEST_FORMULA = 36


@dataclass(frozen=True)
class System:
    title: str
    has_nuclei: bool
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
    network_rounds: int = 0  # the last entries of the history
    minimises_variance: bool = False
    time_steps: dict[float, Estimate] = field(default_factory=dict)
    slope: float | None = None  # of the DMC energy against the time step
    projection: dict[float, Estimate] = field(default_factory=dict)  # path weights' gain, by time
    occupations: list[Estimate] = field(default_factory=list)
    occupation_estimator: str = ""
    twists: list[Estimate] = field(default_factory=list)  # the energies per particle of an average
    twist_average: Estimate | None = None


def number(value: Any) -> float:
    """JSON has null where the program had an infinity or NaN."""
    return math.nan if value is None or not math.isfinite(value) else float(value)


def estimate(entry: Any, mean: str = "mean", error: str = "error") -> Estimate:
    return Estimate(number(entry[mean]), abs(number(entry[error])))


def counted(count: int | None, noun: str) -> str:
    return f"{noun}s" if count is None else f"{count} {noun}{'s' * (count != 1)}"


def listed(values: Any) -> str:
    texts = [f"{float(value):g}" for value in values]
    return texts[0] if len(set(texts)) == 1 else f"({', '.join(texts)})"


def spin_text(spin: int) -> str:
    """S, from the number up minus the number down."""
    return f"{abs(spin)}/2" if spin % 2 else str(abs(spin) // 2)


def shortened(formula: object) -> str:
    text = str(formula)
    return text if len(text) <= LONGEST_FORMULA else text[:LONGEST_FORMULA] + "…"


def sizes_of(known: Any, units: Any) -> dict[str, str]:
    """The words for a system's numbers, in laboratory units if there are any."""
    words = {}
    for key, label, unit in (
            ("omega", "ħω =" if units else "ω =", "energy_meV"), ("distance", "R =", "length_nm"),
            ("detuning", "detuning", "energy_meV"), ("field", "B =", "field_tesla"),
            ("hard_core", "hard core", "length_nm")):
        if known.get(key):
            values = known[key] if isinstance(known[key], list) else [known[key]]
            scale = float(units[unit]) if units else 1
            name = " " + unit.partition("_")[2].replace("tesla", "T") if units else ""
            words[key] = f", {label} {listed([scale * float(value) for value in values])}{name}"
    return words


def title_of(entry: Any, varying: Collection[str], units: Any) -> str:
    """The program's own description serves for a kind of system that has no wording here."""
    known = {key: value for key, value in entry.items() if key not in varying}
    count = int(known["particles"]) if "particles" in known else None
    kind, dim = entry["kind"], f"{int(known['dim'])}D " if "dim" in known else ""
    noun = "boson" if entry["statistics"] == "bosons" else "fermion"
    if noun == "fermion" and entry["interaction"] == "coulomb":
        noun = "electron"
    if kind in WITH_NUCLEI:
        charges = [known["charge"]] if "charge" in known else known.get("charges", [])
        facts = [f"Z = {', '.join(f'{float(z):g}' for z in charges)}"] if charges else []
        facts += [counted(count, "electron")] if count else []
        title = " with ".join(["Atom" if kind == "atom" else "Molecule",
                               " and ".join(facts)][:1 + bool(facts)])
    elif kind == "periodic":
        title = f"{counted(count, noun)} in a {dim}box"
        title += " with a potential" * ("potential" in entry)
        title += f", rs = {float(known['rs']):.4g}" if "rs" in known else ""
    elif "potential" in entry:
        title = f"{counted(count, noun)} in the {dim}potential {shortened(entry['potential'])}"
    elif kind not in ("trap", "double-well") and "description" in known:
        title = f"{counted(count, noun)} in {known['description']}"
        known.pop("distance", None)
    else:
        title = f"{counted(count, noun)} in a {dim}{kind.replace('-', ' ')}"
        title += sizes_of(known, units).get("omega", "")
    title += "".join(words for key, words in sizes_of(known, units).items() if key != "omega")
    title += f", state {int(known['excited'])}" if known.get("excited") else ""
    if "angular_momentum" in known and "spin" in known:
        title += f", L = {int(known['angular_momentum'])}, S = {spin_text(int(known['spin']))}"
    title += ", no interaction" * (entry["interaction"] == "none")
    if entry["interaction"] not in ("coulomb", "none", "hard-sphere"):
        title += ", " + shortened(known.get("interaction_description", entry["interaction"]))
    return title[0].upper() + title[1:]


def system_of(entry: Any, varying: Collection[str] = (), units: Any = None) -> System:
    """The title leaves out the keys that are `varying`."""
    has_nuclei = bool(entry.get("nuclei", entry["kind"] in WITH_NUCLEI))
    return System(title_of(entry, varying, units), has_nuclei, int(entry["dim"]))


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


def gains_of(projection: Any) -> dict[float, Estimate]:
    """The times are nested, so each error is about that of the gain so far and of its change."""
    if "course" not in projection:
        return {}
    first, *later = projection["course"]
    gain = estimate(projection["gain"])
    gains = {float(first["from"]): gain - estimate(first["gain"]).mean, float(first["to"]): gain}
    for span in later:
        gains[float(span["to"])] = gain = gain + estimate(span["gain"])
    return {time: gain for time, gain in gains.items() if math.isfinite(gain.mean)}


def summary_of_twists(document: Any, name: str) -> Summary:
    twists, average = document["twists"], document.get("energy_per_particle")
    return Summary(system_of(twists[0]["system"]) if twists else System(name, False),
                   twists=[estimate(twist["energy_per_particle"]) for twist in twists],
                   twist_average=estimate(average) if average else None)


def read_summary(path: Path) -> Summary:
    with reading(path):
        document = load_json(path)
        if "twists" in document:
            return summary_of_twists(document, path.parent.name)
        summary = Summary(system_of(document["system"]), blocking=blocking_of(document, 0))
        if "energy" in document:
            summary.energy = estimate(document["energy"])
        summary.history = [iteration_of(entry) for entry in document.get("history", [])]
        summary.network_rounds = int(document.get("network", {}).get("rounds", 0))
        summary.minimises_variance = document.get("objective") == "variance"
        if document["command"] == "scan":
            summary.scan = scan_of(document["points"])
        if "natural_occupations" in document:
            summary.occupations = [estimate(entry) for entry in document["natural_occupations"]]
            summary.occupation_estimator = str(document["density_matrix"]["estimator"])
        if document["command"] == "dmc":
            summary.projection = gains_of(document.get("projection", {}))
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
    has_nuclei = False
    if (directory / "job.json").exists():
        with reading(directory / "job.json"):
            options = load_json(directory / "job.json", JOB_FORMAT_VERSION)["content"]["options"]
            has_nuclei = options.get("system") in WITH_NUCLEI
    return Summary(System(directory.resolve().name, has_nuclei))


def load_summary(directory: Path) -> dict[str, Any]:
    """The document as it is. For a running or killed job that has none, the least that is known."""
    path = directory / "summary.json"
    if not path.exists():
        with reading(directory / "job.json"):
            command = load_json(directory / "job.json", JOB_FORMAT_VERSION)["content"]["command"]
        return {"command": command, "status": "interrupted", "warnings": []}
    with reading(path):
        document = dict(load_json(path))
        if not {"command", "status", "warnings"} <= document.keys():
            raise ValueError("not a summary")
        return document
