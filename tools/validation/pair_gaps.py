#!/usr/bin/env python3
"""Compares `driftwalk gap` for two electrons in lopsided, weak and turned wells with a
diagonalisation on a grid. It takes about a quarter of an hour, most of them for the grids."""

from __future__ import annotations

import sys
from concurrent.futures import ThreadPoolExecutor

import jobs
from diagonalise import from_formula
from pair_levels import levels_of_pair

# The potential, the field, and whether the gap is to the triplet or to the next singlet.
SYSTEMS = [
    ("0.04*(x^2-4)^2+0.5*y^2", 0, "spin=0,2"),
    ("0.04*(x^2-4)^2+0.5*y^2", 1.2, "spin=0,2"),
    ("0.04*(x^2-4)^2+0.5*y^2+0.17*x", 0, "spin=0,2"),
    ("0.04*(x^2-4)^2+0.5*y^2+0.3*x", 0.5, "spin=0,2"),
    ("0.03*(x^2-6.5)^2+0.8*y^2", 0, "spin=0,2"),
    ("0.25*((x-2)^2+(y+1)^2)+2*exp(-(x+y-1)^2)+0.2*(x-y-3)^2", 0.4, "spin=0,2"),
    ("0.3*r^2+4*exp(-r^2)+0.1*x", 0.7, "spin=0,2"),
    ("0.4*r^2-2*exp(-2*((x-1)^2+y^2))", 0, "spin=0,2"),
    ("0.05*x^4+0.6*y^2+0.2*x*y", -1.5, "spin=0,2"),
    ("0.04*(x^2-4)^2+0.5*y^2+0.17*x", 0, "excited=0,1"),
    ("0.3*x^2+0.7*y^2+0.02*x^4", 0.8, "excited=0,1")]


def compare(program: str, seed: int, formula: str, field: float, between: str) -> bool:
    potential = from_formula(formula)
    if between.startswith("spin"):
        low, high = (levels_of_pair(potential, spin, field)[0] for spin in (0, 2))
    else:
        low, high = levels_of_pair(potential, 0, field, 2)
    target = min(0.02 * abs(high - low), 2e-4)
    words = ["gap", "--potential", formula, "--field", str(field), "--between", between]
    outcome = jobs.run(program, [*words, "--target-error", str(target), "--seed", str(seed)], "gap")
    print(f"{formula:<56} {field:4} {between:<12} {high - low:+.6f} {outcome.energy:+.6f} "
          f"{outcome.error:.1e} {outcome.seconds:4.0f} s", *outcome.warnings, flush=True)
    return bool(abs(outcome.energy - (high - low)) < 4 * outcome.error)


def main() -> None:
    arguments = jobs.parser_for(__doc__).parse_args()
    with ThreadPoolExecutor(arguments.jobs) as pool:
        agree = list(pool.map(lambda each: compare(arguments.program, arguments.seed, *each),
                              SYSTEMS))
    print(f"{sum(agree)} of {len(agree)} are within four errors")
    sys.exit(not all(agree))


if __name__ == "__main__":
    main()
