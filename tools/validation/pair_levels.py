"""The levels of two electrons in a plane and a magnetic field, on a grid. It shares nothing with
driftwalk.

In the symmetric gauge the field acts on the centre of mass and on the separation apart.
"""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import lobpcg

from diagonalise import WALL, Potential, along, extent, radial_axis, sinc_axis

Array = NDArray[Any]


def sinc_slope(count: int, spacing: float) -> Array:
    offsets = np.subtract.outer(np.arange(count), np.arange(count))
    return np.where(offsets == 0, 0, (-1.0)**offsets / np.where(offsets == 0, 1, offsets) / spacing)


def centre_of_mass(box: list[tuple[float, float]], spacing: float,
                   field: float) -> tuple[Array, Array, Array, Array]:
    """Its x and y at each point, and the levels and modes of its kinetic energy."""
    (x, kinetic_x), (y, kinetic_y) = (sinc_axis(ends, spacing, 2) for ends in box)
    own_x, own_y = np.diag(x - x.mean()), np.diag(y - y.mean())
    turning = -1j * (np.kron(own_x, sinc_slope(len(y), spacing))
                     - np.kron(sinc_slope(len(x), spacing), own_y))
    kinetic = (np.kron(kinetic_x + (field * own_x)**2 / 4, np.eye(len(y)))
               + np.kron(np.eye(len(x)), kinetic_y + (field * own_y)**2 / 4) - field / 2 * turning)
    levels, modes = np.linalg.eigh(kinetic)
    return np.repeat(x, len(y)), np.tile(y, len(x)), levels, modes


def levels_of_pair(potential: Potential, spin: int, field: float = 0, count: int = 1,
                   spacing: float = 0.5, height: float = 9) -> Array:
    """The lowest of the singlet, or with `spin` 2 of the triplet."""
    box = extent(potential, 2, height)
    length = max(high - low for low, high in box)
    x, y, levels_centre, modes_centre = centre_of_mass(
        [(low + 0.5, high - 0.5) for low, high in box], 0.9 * spacing, field)
    r, kinetic_r = radial_axis(length, int(0.8 * length / spacing) + 4)
    most = int(0.4 * length / spacing)
    m = 2 * np.arange(-most, most + 1 - spin // 2) + spin // 2  # an exchange adds π to the angle
    angles = np.pi * np.arange(len(m)) / len(m)
    waves = np.exp(1j * np.outer(angles, m)) / np.sqrt(len(m))
    levels_r, modes_r = np.linalg.eigh(
        [kinetic_r + np.diag((k / r - field * r / 4)**2 + 1 / r) for k in m])
    levels = levels_r[:, :, None] + levels_centre

    half = np.exp(1j * angles)[:, None, None] * r[:, None] / 2
    half_x, half_y = half.real, half.imag
    values = potential([x + half_x, y + half_y]) + potential([x - half_x, y - half_y])
    lifted = np.minimum(values - values.min(), WALL)

    def to_modes(state: Array) -> Array:
        return np.asarray(
            modes_r.transpose(0, 2, 1) @ along(waves.conj().T, state, 0) @ modes_centre.conj())

    def hamiltonian(columns: Array) -> Array:
        states = columns.T.reshape(-1, *levels.shape)
        return np.array([(levels * state + to_modes(
            lifted * along(waves, modes_r @ (state @ modes_centre.T), 0))).ravel()
            for state in states]).T

    generator = np.random.default_rng(1)
    start = np.array([to_modes(np.exp(-lifted / 2) * generator.normal(size=lifted.shape)).ravel()
                      / (levels.ravel() + 1)**2 for _ in range(count + 1)]).T
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the residual, which is judged below
        energies, states = lobpcg(hamiltonian, start, largest=False, tol=5e-4, maxiter=500,
                                  M=lambda columns: columns / (levels.reshape(-1, 1) + 8))
    residual = np.linalg.norm(hamiltonian(states) - states * energies, axis=0)[:count].max()
    if residual > 2e-3:
        raise ArithmeticError(f"the diagonalisation ended with a residual of {residual:.1e}")
    return np.asarray(energies[:count].real + values.min())
