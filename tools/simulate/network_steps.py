#!/usr/bin/env python3
"""A step of the network's search on a simulated cluster, as a Markdown table (docs/scaling.md)."""

import argparse
from pathlib import Path

from cluster import simulate

START = Path(__file__).resolve().parents[2] / "examples/networks/dot-12-0.28.ini"
STEPS_OF_ROUND = 200


def search(rounds: int, ranks: int) -> list[str]:
    """A step takes 256 chains, however many there are."""
    chains = max(256, 8 * ranks)
    return ["optimize", "--parameters", str(START), *f"--max-iterations {rounds} --chains {chains} "
            f"--samples {chains} --seed 1".split()]


def step_of(program: Path, ranks: int, costs: str) -> list[float]:
    """The seconds of a step, and those in MPI, from two searches that differ by one round."""
    short, long = (simulate(program, ranks, search(rounds, ranks), costs)[0]["timing"]
                   for rounds in (1, 2))
    return [(long[key] - short[key]) / STEPS_OF_ROUND for key in ("total", "communication")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=Path("build/driftwalk_simulated.so"))
    parser.add_argument("--ranks", type=int, nargs="+", default=[2, 8, 32])
    arguments = parser.parse_args()
    if not arguments.program.exists():
        parser.error(f"{arguments.program} is missing; build with -DDRIFTWALK_SIMULATION=ON")

    costs = simulate(arguments.program, 1, search(1, 1))[1]
    print("Seconds per unit of work:", costs, end="\n\n")
    print("| ranks | a step, ms | in MPI, ms | efficiency |\n" + "| --- " * 4 + "|")
    for ranks in sorted({1, *arguments.ranks}):
        step, messages = step_of(arguments.program, ranks, costs)
        if ranks == 1:
            alone = step
        print(f"| {ranks} | {1e3 * step:.2f} | {1e3 * messages:.2f} | {alone / ranks / step:.0%} |",
              flush=True)


if __name__ == "__main__":
    main()
