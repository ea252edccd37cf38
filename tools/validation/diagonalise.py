"""Ground-state energies by diagonalisation on a grid. It shares nothing with driftwalk.

A potential is a function of a list of coordinate arrays. Coordinates take the sinc basis of Colbert
and Miller (J. Chem. Phys. 96, 1982), and the eigenvalue comes from SciPy's LOBPCG.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import lobpcg
from scipy.special import roots_legendre

Array = NDArray[np.float64]
Potential = Callable[[Sequence[Array]], Array]

REACH = 12.0  # every well must lie within this of the origin
WALL = 60.0  # above the bottom; a higher potential is cut to it, which only speeds up the solver


def from_formula(formula: str) -> Potential:
    """For the project's own formulas, which are Python once ^ is a power."""
    code = compile(formula.replace("^", "**"), "formula", "eval")
    functions = {name: getattr(np, name) for name in ("exp", "sqrt", "abs", "sin", "cos", "tanh")}

    def potential(x: Sequence[Array]) -> Array:
        names = {**functions, **dict(zip("xyz", x)), "r": np.sqrt(sum(c * c for c in x))}
        return np.asarray(eval(code, {"__builtins__": {}}, names), dtype=float)

    return potential


def extent(potential: Potential, dim: int, height: float) -> list[tuple[float, float]]:
    """The box that holds every place less than `height` above the bottom."""
    line = np.linspace(-REACH, REACH, 97)
    grid = np.meshgrid(*[line] * dim, indexing="ij")
    values = potential(grid)
    low = values < values.min() + height
    return [(axis[low].min() - 0.5, axis[low].max() + 0.5) for axis in grid]


def sinc_axis(ends: tuple[float, float], spacing: float, mass: float) -> tuple[Array, Array]:
    """The points and the kinetic energy."""
    x = np.arange(ends[0], ends[1] + spacing, spacing)
    offsets = np.subtract.outer(np.arange(len(x)), np.arange(len(x)))
    kinetic = np.where(offsets == 0, np.pi**2 / 3, 2 * (-1.0)**offsets / np.maximum(offsets**2, 1))
    return x, kinetic / (2 * mass * spacing**2)


def along(matrix: Array, tensor: Array, axis: int) -> Array:
    return np.moveaxis(np.tensordot(matrix, tensor, (1, axis)), 0, axis)


def lowest(potential: Array, levels: Array, to_modes: Callable[[Array], Array],
           to_grid: Callable[[Array], Array], start: Array) -> float:
    """In the eigenfunctions of the kinetic energy, whose eigenvalues are `levels`."""
    bottom = potential.min()
    lifted = np.minimum(potential - bottom, WALL)

    def hamiltonian(column: Array) -> Array:
        state = column.reshape(levels.shape)
        return (levels * state + to_modes(lifted * to_grid(state))).reshape(column.shape)

    def preconditioner(column: Array) -> Array:
        return column / (levels.reshape(column.shape) + 8)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the residual, which is judged below
        energies, states = lobpcg(hamiltonian, to_modes(start).reshape(-1, 1), M=preconditioner,
                                  largest=False, tol=3e-4, maxiter=2000)
    residual = np.linalg.norm(hamiltonian(states) - energies[0] * states)
    if residual > 1e-3:
        raise ArithmeticError(f"the diagonalisation ended with a residual of {residual:.1e}")
    return float(energies[0] + bottom)


def one_particle(potential: Potential, dim: int, spacing: float = 0.3, height: float = 16) -> float:
    axes = [sinc_axis(ends, spacing, 1) for ends in extent(potential, dim, height)]
    values = potential(np.meshgrid(*(x for x, _ in axes), indexing="ij"))
    spectra = [np.linalg.eigh(kinetic) for _, kinetic in axes]

    def turned(state: Array, back: bool) -> Array:
        for axis, (_, modes) in enumerate(spectra):
            state = along(modes if back else modes.T, state, axis)
        return state

    levels = np.sum(np.meshgrid(*(own for own, _ in spectra), indexing="ij"), axis=0)
    return lowest(values, levels, lambda state: turned(state, False),
                  lambda state: turned(state, True), np.exp((values.min() - values) / 2))


def radial_axis(length: float, count: int) -> tuple[Array, Array]:
    """Lagrange polynomials through Gauss's points, with the weight r: the points, and -∇² without
    its angular part. Their integrals of 1/r are exact, and they can follow a cusp."""
    nodes, weights = roots_legendre(count)
    r = length * (nodes + 1) / 2
    gaps = np.subtract.outer(r, r) + np.eye(count)
    products = gaps.prod(axis=1)
    slopes = np.divide.outer(products, products) / gaps
    slopes -= np.diag(slopes.sum(axis=1))
    root = np.sqrt(weights * r)
    scaled = root[:, None] * slopes / root
    return r, scaled.T @ scaled


def two_electrons(potential: Potential, spacing: float = 0.5, height: float = 9) -> float:
    """The singlet in 2D, over the centre of mass and the separation's length and angle."""
    box = extent(potential, 2, height)
    length = max(high - low for low, high in box)
    (x, kinetic_x), (y, kinetic_y) = (sinc_axis((low + 0.5, high - 0.5), 0.9 * spacing, 2)
                                      for low, high in box)
    r, kinetic_r = radial_axis(length, int(0.8 * length / spacing) + 4)
    most = int(0.4 * length / spacing)  # an exchange adds π to the angle, so m is even
    angles = np.pi * np.arange(2 * most + 1) / (2 * most + 1)
    m = 2 * ((np.arange(len(angles)) + 1) // 2)
    waves = np.cos(np.outer(angles, m) - np.pi / 2 * (np.arange(len(m)) % 2))
    waves /= np.linalg.norm(waves, axis=0)
    # The repulsion counts as part of the kinetic energy.
    levels_r, modes_r = np.linalg.eigh([kinetic_r + np.diag(k * k / r**2 + 1 / r) for k in m])
    (levels_x, modes_x), (levels_y, modes_y) = np.linalg.eigh(kinetic_x), np.linalg.eigh(kinetic_y)

    angle, radius, centre_x, centre_y = np.meshgrid(angles, r, x, y, indexing="ij", sparse=True)
    half_x, half_y = radius / 2 * np.cos(angle), radius / 2 * np.sin(angle)
    values = sum((potential([centre_x + side * half_x, centre_y + side * half_y])
                  for side in (-1, 1)), start=np.zeros(1))
    levels = levels_r[:, :, None, None] + levels_x[:, None] + levels_y

    def to_grid(state: Array) -> Array:
        state = modes_r @ (modes_x @ state @ modes_y.T).reshape(len(m), len(r), -1)
        return along(waves, state, 0).reshape(levels.shape)

    def to_modes(state: Array) -> Array:
        state = modes_r.transpose(0, 2, 1) @ along(waves.T, state, 0).reshape(len(m), len(r), -1)
        return np.asarray(modes_x.T @ state.reshape(levels.shape) @ modes_y)

    start = np.exp((values.min() - values) / 2) * np.sqrt(radius)
    return lowest(values, levels, to_modes, to_grid, start)
