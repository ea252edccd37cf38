"""Runs driftwalk for the scripts beside this file."""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass
class Outcome:
    """A job that fails has no energy, and its message as a warning."""

    seconds: float
    warnings: list[str]
    energy: float = float("nan")
    error: float = float("nan")
    summary: dict[str, Any] = field(default_factory=dict)


def run(program: str, words: Sequence[str], key: str = "energy") -> Outcome:
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as directory:
        done = subprocess.run([program, *words, "--output", directory, "--json"], check=False,
                              stdin=subprocess.DEVNULL, capture_output=True, text=True)
    seconds = time.monotonic() - start
    if done.returncode != 0:
        return Outcome(seconds, [done.stderr.strip().rpartition("\n")[2]])
    summary = json.loads(done.stdout)
    energy = summary[key]
    return Outcome(seconds, summary["warnings"], energy["mean"], energy["error"], summary)


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, allow_abbrev=False,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=1, help="(default 1)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1,
                        help="runs at once (default: one per core)")
    parser.add_argument("--program", default=str(Path(__file__).parents[2] / "build/driftwalk"))
    return parser
