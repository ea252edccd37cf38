"""Reads a scaling study: the same job on several rank counts, one subdirectory each."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from driftwalk.errors import InputError
from driftwalk.files.reading import load_json, quoted, reading
from driftwalk.files.summary import system_of

# Largest over smallest of sample counts that are "the same", after rounding to whole sweeps.
TOLERANCE = 1.1
TIMING = ("warmup", "optimization", "sampling", "communication", "io", "total", "imbalance")


@dataclass(frozen=True)
class Job:
    directory: Path
    task: str
    ranks: int
    samples: int
    sampling_seconds: float
    timing: dict[str, float]


@dataclass(frozen=True)
class Gain:
    speedup: float
    efficiency: float


@dataclass(frozen=True)
class Row:
    ranks: int
    samples: int
    timing: dict[str, float]
    sampling_phase: Gain
    whole_job: Gain


@dataclass(frozen=True)
class Study:
    name: str
    kind: str  # strong or weak
    rows: list[Row]


def read_job(directory: Path) -> Job | None:
    """None unless the job has finished."""
    path = directory / "summary.json"
    if not path.exists():
        return None
    with reading(path):
        summary = load_json(path)
        if summary["status"] != "finished":
            return None
        job = Job(directory, f"{summary['command']}: {system_of(summary['system']).title}",
                  int(summary["ranks"]), int(summary["samples"]),
                  float(summary["sampling_seconds"]),
                  {key: float(summary["timing"][key]) for key in TIMING})
        if not min(job.ranks, job.samples, job.sampling_seconds, job.timing["total"]) > 0:
            raise ValueError("a finished job without work")
        return job


def kind_of(directory: Path, jobs: list[Job]) -> str:
    for one, other in zip(jobs, jobs[1:]):
        if one.ranks == other.ranks or one.task != other.task:
            fault = ("ran on the same number of ranks" if one.ranks == other.ranks
                     else "differ in their command or system")
            raise InputError(f"{quoted(directory)} is not a scaling study: {quoted(one.directory)} "
                             f"and {quoted(other.directory)} {fault}; plot them one by one")
    loads: dict[str, list[float]] = {"strong": [job.samples for job in jobs],
                                     "weak": [job.samples / job.ranks for job in jobs]}
    spread, kind = min((max(load) / min(load), kind) for kind, load in loads.items())
    if spread > TOLERANCE:
        raise InputError(f"{quoted(directory)} is neither a strong nor a weak scaling study; give "
                         "its jobs the same --samples, or --samples in proportion to their ranks")
    return kind


def row_of(job: Job, base: Job) -> Row:
    def gain(seconds: float, base_seconds: float) -> Gain:
        # Comparing samples per second serves both kinds of study, and cancels the rounding.
        speedup = (job.samples / seconds) / (base.samples / base_seconds)
        return Gain(speedup, speedup * base.ranks / job.ranks)

    return Row(job.ranks, job.samples, job.timing,
               gain(job.sampling_seconds, base.sampling_seconds),
               gain(job.timing["total"], base.timing["total"]))


def is_result(directory: Path) -> bool:
    return any((directory / name).exists() for name in ("summary.json", "job.json", "samples"))


def read_study(directory: Path) -> tuple[Study, list[str]]:
    """The study, and a warning for each job that was left out."""
    found = {path: read_job(path) for path in sorted(directory.iterdir()) if is_result(path)}
    if not found:
        raise InputError(f"{quoted(directory)} holds nothing to plot; name a result directory "
                         "or a scaling study")
    jobs = sorted((job for job in found.values() if job), key=lambda job: job.ranks)
    if len(jobs) < 2:
        raise InputError(f"{quoted(directory)} holds fewer than the two finished jobs that a "
                         "scaling study needs; wait for more, or name one result directory")
    study = Study(directory.resolve().name, kind_of(directory, jobs),
                  [row_of(job, jobs[0]) for job in jobs])
    return study, [f"{quoted(path)} has not finished, and is left out"
                   for path, job in found.items() if not job]
