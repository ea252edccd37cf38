"""Energies of periodic systems, by methods that share nothing with the program."""

import itertools
import math

import numpy as np

erfc = np.vectorize(math.erfc)


def waves(cell, twist=0, most=6):
    """The wave vectors G + twist, from the shortest on."""
    whole = np.array(list(itertools.product(range(-most, most + 1), repeat=len(cell))))
    vectors = 2 * np.pi * (whole + twist) @ np.linalg.inv(cell).T
    return vectors[np.argsort((vectors**2).sum(1), kind="stable")]


def madelung(cell):
    dim, volume = len(cell), abs(np.linalg.det(cell))
    kappa = 2 / volume ** (1 / dim)
    r = np.linalg.norm(waves(2 * np.pi * np.linalg.inv(cell).T)[1:], axis=1)
    k = np.linalg.norm(waves(cell)[1:], axis=1)
    smooth = (4 * np.pi / k**2 * np.exp(-(k / kappa)**2 / 4) if dim == 3
              else 2 * np.pi / k * erfc(k / kappa / 2))
    background = np.pi / kappa**2 if dim == 3 else 2 * np.sqrt(np.pi) / kappa
    return (sum(erfc(kappa * r) / r) + (smooth.sum() - background) / volume
            - 2 * kappa / np.sqrt(np.pi)) / 2


def exchange(cell, filled):
    """Of one spin's determinant of plane waves, without the Madelung energy."""
    k = np.linalg.norm(filled[:, None] - filled, axis=2)[np.triu_indices(len(filled), 1)]
    return -np.sum(4 * np.pi / k**2 if len(cell) == 3 else 2 * np.pi / k) / abs(np.linalg.det(cell))


def hartree_fock(cell, counts, twist=0, mass=1, most=6):
    """Without the Madelung energy."""
    ordered = waves(cell, twist, most)
    return sum((ordered[:n]**2).sum() / (2 * mass) + exchange(cell, ordered[:n]) for n in counts)


def levels(cell, transform, mass, twist=0, most=8):
    """Of one particle in a potential whose Fourier coefficient at the vectors k is transform(k)."""
    k = waves(cell, twist, most)
    return np.linalg.eigvalsh(np.diag((k**2).sum(1) / (2 * mass)) + transform(k[:, None] - k))


def cosines(depth, vectors):
    """The transform of depth times the sum of cos(g · x)."""
    return lambda k: depth / 2 * sum(
        np.linalg.norm(k - sign * np.array(g), axis=-1) < 1e-6 for g in vectors for sign in (1, -1))


def lieb_liniger(count, length, coupling, mass=1):
    """By the Bethe ansatz."""
    numbers = np.arange(count) - (count - 1) / 2

    k, strength = numbers / length, mass * coupling
    for _ in range(100):  # Newton's method
        apart = (k[:, None] - k) / strength
        slopes = 2 / strength / (1 + apart**2)
        k = k - np.linalg.solve(np.diag(length + slopes.sum(1)) - slopes,
                                k * length + 2 * np.arctan(apart).sum(1) - 2 * np.pi * numbers)
    return (k**2).sum() / (2 * mass)


def mean_wave_in_disc(x):
    """2 J₁(x)/x, by the midpoint rule."""
    angles = (np.arange(64) + 0.5) * np.pi / 64
    return 2 * np.mean(np.cos(x[..., None] * np.cos(angles)) * np.sin(angles)**2, axis=-1)
