#!/usr/bin/env python3
"""Runs a job with many seeds, and counts how often its error bar covers the true value.

Example: tools/coverage.py --seeds 500 --truth 3 dmc --walkers 128 --target-error 1e-3
"""

from __future__ import annotations

import argparse
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path


class Failure(Exception):
    """Why there is no measurement."""


@dataclass
class Run:
    mean: float
    error: float
    samples: int
    warnings: list[str]


def run(program: str, job: Sequence[str], seed: int, key: str) -> Run:
    with tempfile.TemporaryDirectory() as directory:
        command = [program, *job, "--seed", str(seed), "--output", directory, "--json"]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                              errors="replace", check=False)
    if done.returncode != 0:
        raise Failure(f"seed {seed} ended with exit code {done.returncode}:\n{done.stderr}")
    summary = json.loads(done.stdout)
    value = summary
    for name in key.split("."):
        try:
            value = value[int(name) if isinstance(value, list) else name]
        except (LookupError, ValueError, TypeError):
            raise Failure(f"the summary of seed {seed} has no {key}; correct --key") from None
    if not value["error"]:
        raise Failure(f"seed {seed} gave no error bar to test; is the trial function exact?")
    return Run(value["mean"], value["error"], summary["samples"], summary["warnings"])


def share(name: str, count: int, total: int, expected: float) -> str:
    noise = math.sqrt(expected * (1 - expected) / total)
    return (f"{name:<20}{100 * count / total:5.1f}% ({count}); exact errors give "
            f"{100 * expected:.1f} +- {100 * noise:.1f}%")


def report(runs: Sequence[Run], truth: float | None) -> list[str]:
    n = len(runs)
    mean = statistics.fmean(r.mean for r in runs)
    scatter = statistics.stdev(r.mean for r in runs)
    if truth is None:  # each run against the mean of the others, whose own error is allowed for
        deviations = [(r.mean - mean) * math.sqrt(n / (n - 1)) / r.error for r in runs]
    else:
        deviations = [(r.mean - truth) / r.error for r in runs]
    rms = math.sqrt(statistics.fmean(z * z for z in deviations))
    lines = [f"{'runs':<20}{n}, of {statistics.fmean(r.samples for r in runs):.3g} samples each",
             f"{'mean':<20}{mean:.10g} +- {scatter / math.sqrt(n):.2g}"
             + ("; it stands for the truth" if truth is None else
                f", which is {statistics.fmean(deviations):+.2f} errors of a run from the truth"),
             f"{'error of a run':<20}{statistics.fmean(r.error for r in runs):.3g}; "
             f"the means scatter by {scatter:.3g}",
             share("within one error", sum(abs(z) <= 1 for z in deviations), n, 0.6827),
             share("within two errors", sum(abs(z) <= 2 for z in deviations), n, 0.9545),
             share("beyond three errors", sum(abs(z) > 3 for z in deviations), n, 0.0027),
             f"{'rms deviation':<20}{rms:.3f} errors; exact errors give 1 +- {(2 * n)**-0.5:.3f}",
             f"{'runs with a warning':<20}{sum(bool(r.warnings) for r in runs)}"]
    kinds = Counter(re.sub(r"\d[\d.]*(e[-+]?\d+)?", "N", text) for r in runs for text in r.warnings)
    return lines + [f"  {count} times: {text}" for text, count in kinds.most_common()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=200, help="how many (default 200)")
    parser.add_argument("--first-seed", type=int, default=1, help="(default 1)")
    parser.add_argument("--truth", type=float,
                        help="the exact value (default: the mean of the runs, which hides a bias)")
    parser.add_argument("--key", default="energy",
                        help="the estimate, such as radius_square.pure (default: energy)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1,
                        help="runs at once (default: one per core)")
    parser.add_argument("--program", default=str(Path(__file__).parents[1] / "build/driftwalk"))
    parser.add_argument("command", choices=["run", "optimize", "dmc", "gap"])
    parser.add_argument("options", nargs=argparse.REMAINDER,
                        help="of driftwalk, without --seed, --output and --json")
    arguments = parser.parse_args()
    if arguments.seeds < 2 or arguments.jobs < 1:
        parser.error("--seeds must be at least 2, and --jobs at least 1")
    job = [arguments.command, *arguments.options]
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    pool = ThreadPoolExecutor(arguments.jobs)
    try:
        runs = list(pool.map(lambda seed: run(arguments.program, job, seed, arguments.key), seeds))
    except Failure as failure:
        sys.exit(str(failure).rstrip())
    except (FileNotFoundError, PermissionError):
        sys.exit(f"cannot run {arguments.program}: build it, or correct --program")
    finally:
        pool.shutdown(cancel_futures=True)
    print("\n".join(report(runs, arguments.truth)))


if __name__ == "__main__":
    main()
