#!/usr/bin/env python3
"""The energy of a stored network, by Metropolis moves and finite differences in NumPy.

It takes a round 2D dot with closed shells. driftwalk only reads the parameters, and gives its own
energy to compare with. Example: network_energy.py examples/networks/dot-6-0.28.ini
"""

from __future__ import annotations

import math
import sys

import numpy as np

from jobs import parser_for, run
from plain_network import Array, Dot

WALKERS = 64


def local_energy(dot: Dot, x: Array) -> Array:
    i, j = np.triu_indices(dot.n, 1)
    distances = np.linalg.norm(x[:, i] - x[:, j], axis=-1)
    h = np.minimum(1e-4 * dot.width, 0.01 * distances.min(axis=1))  # no step straddles a cusp
    here, laplacian = dot.log_psi(x), np.zeros(len(x))
    for direction in np.eye(2 * dot.n).reshape(-1, dot.n, 2):
        for sign in (1, -1):
            laplacian += np.expm1(dot.log_psi(x + sign * h[:, None, None] * direction) - here)
    potential = dot.omega**2 / 2 * (x**2).sum(axis=(1, 2)) + (1 / distances).sum(axis=1)
    return np.asarray(potential - laplacian / (2 * h**2))


def walk(dot: Dot, x: Array, sweeps: int, random: np.random.Generator) -> None:
    here = dot.log_psi(x)
    for particle in list(range(dot.n)) * sweeps:
        moved = x.copy()
        moved[:, particle] += 0.35 * dot.length * random.normal(size=(len(x), 2))
        there = dot.log_psi(moved)
        taken = np.log(random.random(len(x))) < 2 * (there - here)
        x[taken], here[taken] = moved[taken], there[taken]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("parameters", help="a result directory, or its parameters.ini")
    parser.add_argument("--samples", type=float, default=1e5, help="(default 1e5)")
    arguments = parser.parse_args()
    theirs = run(arguments.program, ["run", "--parameters", arguments.parameters, "--seed",
                                     str(arguments.seed), "--samples", str(10 * arguments.samples)])
    if "network" not in theirs.summary:
        sys.exit(f"found no network in {arguments.parameters}. {' '.join(theirs.warnings)}")
    dot, random = Dot(theirs.summary), np.random.default_rng(arguments.seed)
    x = dot.width * random.normal(size=(WALKERS, dot.n, 2))
    walk(dot, x, 100, random)
    energies = []
    for _ in range(math.ceil(arguments.samples / WALKERS)):
        walk(dot, x, 2, random)
        energies.append(local_energy(dot, x))
    means = np.mean(energies, axis=0)  # the walkers are independent
    mean, error = means.mean(), means.std(ddof=1) / math.sqrt(WALKERS)
    print(f"NumPy      {mean:.7f} +- {error:.7f}, variance {np.var(energies):.3g}")
    print(f"driftwalk  {theirs.energy:.7f} +- {theirs.error:.7f}, "
          f"variance {theirs.summary['energy']['variance']:.3g}")
    if not abs(mean - theirs.energy) <= 4 * math.hypot(error, theirs.error):
        sys.exit("They differ by more than four errors.")


if __name__ == "__main__":
    main()
