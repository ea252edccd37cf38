"""Runs of a program, with their speed and memory, for benchmark.py."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

Result = dict[str, Any]


def measure(command: Sequence[str]) -> Result:
    """Runs a command that prints JSON, and adds its peak memory in MB."""
    with tempfile.TemporaryFile() as log:
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log) as process:
            assert process.stdout is not None
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            log.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{log.read().decode(errors='replace')}")
    return {**json.loads(output), "megabytes": usage.ru_maxrss / 1024}


def speed_of(result: Result) -> float:
    return float(result["samples_per_second"])


def median(results: Sequence[Result], key: Callable[[Result], float] = speed_of) -> float:
    return statistics.median(key(result) for result in results)


def median_ratio(a: Sequence[Result], b: Sequence[Result]) -> float:
    return statistics.median(speed_of(x) / speed_of(y) for x, y in zip(a, b))


@dataclass
class Bench:
    program: str
    seconds: float
    repeats: int

    def run(self, options: Sequence[str], samples: float, command: str = "run",
            launcher: Sequence[str] = ()) -> Result:
        with tempfile.TemporaryDirectory() as directory:
            return measure([*launcher, self.program, command, *options, "--json",
                            "--samples", str(round(samples)), "--output", directory])

    def timed(self, options: Sequence[str]) -> float:
        """The number of samples that takes about self.seconds."""
        samples = 200.0
        while (pilot := self.run(options, samples))["timing"]["sampling"] < 0.1:
            samples *= 8
        return float(self.seconds * pilot["samples"] / pilot["timing"]["sampling"])

    def alternate(self, *runs: Callable[[], Result]) -> list[list[Result]]:
        rounds = [[run() for run in runs] for _ in range(self.repeats)]
        return [list(results) for results in zip(*rounds)]
