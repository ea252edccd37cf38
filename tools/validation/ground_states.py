#!/usr/bin/env python3
"""Compares `optimize --state ground` with a search of every spin and angular momentum up to N + 1.

It takes round dots of 2 to 6 electrons, from weak to strong correlation. Every state gets the
simple trial function, and `--trial best` unless it lies too high to profit. It fails unless the
search finds the lowest state, or one within three errors of it.
"""

from __future__ import annotations

import argparse
import itertools
import math
import sys
from concurrent.futures import ThreadPoolExecutor

import jobs

State = tuple[int, int]  # twice the spin, and the angular momentum

# In units of variance/omega. It is twice what --trial best gains over the simple trial function.
MOST_GAIN = 0.7


def compare(options: argparse.Namespace, particles: int, omega: float) -> tuple[bool, str]:
    def optimize(choice: str) -> jobs.Outcome:
        return jobs.run(options.program, (
            f"optimize --particles {particles} --omega {omega} --samples {options.samples} "
            f"--seed {options.seed} {choice}").split())

    def of_state(state: State, trial: str) -> jobs.Outcome:
        return optimize(f"--spin {state[0]} --angular-momentum {state[1]} {trial}")

    search = optimize("--state ground --trial best")
    found = search.summary["system"]["spin"], search.summary["system"]["angular_momentum"]
    best = {found: of_state(found, "--trial best")}
    own = best[found]
    for state in itertools.product(range(particles % 2, particles + 1, 2), range(particles + 2)):
        simple = of_state(state, "--max-iterations 3")
        hope = simple.energy - MOST_GAIN * simple.summary["energy"]["variance"] / omega
        if state != found and hope - 3 * simple.error < own.energy:
            best[state] = of_state(state, "--trial best")
    ranking = sorted(best.items(), key=lambda item: item[1].energy)
    lowest = ranking[0][1]
    agrees = own.energy <= lowest.energy + 3 * math.hypot(own.error, lowest.error)
    lines = [f"N={particles} omega={omega}: {found} in {search.seconds:.1f} s, "
             f"{'right' if agrees else 'WRONG'} among {len(best)}",
             "  ".join(f"{state} {o.energy:.6f} +- {o.error:.0e}" for state, o in ranking[:4])]
    return agrees, "\n    ".join(lines + search.warnings)


def main() -> None:
    parser = jobs.parser_for(__doc__)
    parser.add_argument("--particles", type=int, nargs="+", default=[2, 3, 4, 5, 6])
    parser.add_argument("--omega", type=float, nargs="+", default=[1, 0.28, 0.1, 0.03, 0.01])
    parser.add_argument("--samples", default="1e4", help="of each job (default 1e4)")
    options = parser.parse_args()
    misses = 0
    with ThreadPoolExecutor(options.jobs) as pool:
        dots = itertools.product(options.particles, options.omega)
        for agrees, text in pool.map(lambda dot: compare(options, *dot), dots):
            misses += not agrees
            print(text, flush=True)
    sys.exit(misses > 0)


if __name__ == "__main__":
    main()
