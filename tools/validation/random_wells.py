#!/usr/bin/env python3
"""Draws potentials, and compares `optimize --trial best` with a diagonalisation of each.

Half are for one particle in 1D to 3D, and half for two electrons in 2D. It fails unless nine in ten
are within 2e-3, and none is further off than 0.02 without a warning. It needs SciPy.
"""

from __future__ import annotations

import os
import random
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each core has a potential of its own

import diagonalise  # noqa: E402
import jobs  # noqa: E402

CLOSE = 2e-3
FAR = 0.02


@dataclass
class Case:
    particles: int
    dim: int
    formula: str


def draw_formula(chance: random.Random, dim: int) -> str:
    """An off-centre bowl, with one to four wells, barriers, ridges, tilts or quartic terms."""
    axes = "xyz"[:dim]

    def number(low: float, high: float) -> str:
        return f"{chance.uniform(low, high):+.3f}"

    def square_from_somewhere(reach: float) -> str:
        return "(" + "+".join(f"({axis}{number(-reach, reach)})^2" for axis in axes) + ")"

    def slanted() -> str:
        direction = [chance.gauss(0, 1) for _ in axes]
        norm = sum(c * c for c in direction) ** 0.5
        return "(" + "".join(f"{c / norm:+.3f}*{axis}" for c, axis in zip(direction, axes)) + ")"

    def well() -> str:
        return f"{number(-6, -1)}*exp({number(-1, -0.2)}*{square_from_somewhere(3)})"

    def barrier() -> str:
        return f"{number(1, 6)}*exp({number(-1.5, -0.3)}*{square_from_somewhere(1.5)})"

    def ridge() -> str:
        return f"{number(1, 6)}*exp({number(-1.5, -0.3)}*({slanted()}{number(-1, 1)})^2)"

    def tilt() -> str:
        return f"{number(0.05, 0.5)}*{slanted()}"

    def quartic() -> str:
        return f"{number(0.01, 0.1)}*({slanted()}^2{number(-7, 0)})^2"

    terms = [f"{number(0.15, 0.8)}*({axis}{number(-1.5, 1.5)})^2" for axis in axes]
    kinds = chance.choices([well, well, barrier, ridge, tilt, quartic], k=chance.randint(1, 4))
    return "".join(terms + [kind() for kind in kinds]).replace("(+", "(").lstrip("+")


def draw_cases(seed: int, count: int) -> list[Case]:
    chance = random.Random(seed)
    shapes = [(1, 1 + k % 3) for k in range(count - count // 2)] + [(2, 2)] * (count // 2)
    return [Case(particles, dim, draw_formula(chance, dim)) for particles, dim in shapes]


def compare(case: Case, program: str, seed: int, samples: str) -> tuple[float, jobs.Outcome]:
    potential = diagonalise.from_formula(case.formula)
    exact = (diagonalise.two_electrons(potential) if case.particles == 2
             else diagonalise.one_particle(potential, case.dim))
    return exact, jobs.run(program, [
        "optimize", "--trial", "best", "--potential", case.formula, "--dim", str(case.dim),
        "--particles", str(case.particles), "--samples", samples, "--seed", str(seed)])


def main() -> None:
    parser = jobs.parser_for(__doc__)
    parser.add_argument("--count", type=int, default=100, help="of potentials (default 100)")
    parser.add_argument("--samples", default="2e5", help="of each job (default 2e5)")
    options = parser.parse_args()
    cases = draw_cases(options.seed, options.count)
    close = silent = warned = 0
    with ProcessPoolExecutor(options.jobs) as pool:
        work = partial(compare, program=options.program, seed=options.seed, samples=options.samples)
        for case, (exact, found) in zip(cases, pool.map(work, cases)):
            excess = found.energy - exact
            close += abs(excess) <= CLOSE
            silent += not abs(excess) <= FAR and not found.warnings
            warned += bool(found.warnings)
            print(f"N={case.particles} {case.dim}D exact {exact:10.6f} excess {excess:+.1e} error "
                  f"{found.error:.0e} {found.seconds:4.1f} s  {case.formula}", *found.warnings,
                  sep="\n    ", flush=True)
    print(f"{close} of {len(cases)} within {CLOSE}; {warned} with a warning; {silent} further off "
          f"than {FAR} without one")
    sys.exit(close < 0.9 * len(cases) or silent > 0)


if __name__ == "__main__":
    main()
