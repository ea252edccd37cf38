"""A result's trial function, for measurements of your own."""

from __future__ import annotations

import os
import secrets
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from driftwalk.arrays import finite_array, packed, whole_number
from driftwalk.errors import InputError, RunError, warn
from driftwalk.files.identity import Identity, require_same_job
from driftwalk.files.reading import Array


class Wavefunction:
    """Ψ as `Result.wavefunction()` gives it. It is not normalised.

    Positions are arrays of the shape (..., particles, dim), and results have the shape (...).
    The first `up` particles have spin up.
    """

    def __init__(self, directory: Path, parameters: Mapping[str, float],
                 identity: Identity | None = None, weights: Sequence[float] = ()) -> None:
        from driftwalk.native import core

        require_same_job(directory, identity or {})
        self._source = directory, dict(parameters), identity, list(weights)
        self._trial = core.StoredTrial(os.fsencode(directory), dict(parameters), list(weights))
        self.particles, self.dim, self.up = self._trial.counts()

    def __repr__(self) -> str:
        return (f"<Wavefunction of {self.particles} particles in {self.dim}D, {self.up} with spin "
                f"up, from {str(self._source[0])!r}>")

    def __reduce__(self) -> tuple[type[Wavefunction], tuple[object, ...]]:
        return Wavefunction, self._source

    def log(self, positions: ArrayLike) -> NDArray[np.complex128]:
        """ln|Ψ| + i · phase. The phase may be any angle; that of a real function is 0 or π."""
        size, phase, _, _ = self._evaluate(positions)
        if np.isnan(size).any():  # at a distance of exactly 0, where Ψ itself is continuous
            x = np.asarray(positions, dtype=np.float64)
            step = 1e-15 * np.abs(x).max(axis=(-2, -1), keepdims=True) + 1e-30
            near = self._evaluate(x + step * np.arange(1, self.particles + 1)[:, None])
            size, phase = np.where(np.isnan(size), near[:2], (size, phase))
        return np.add(size, 1j * phase, dtype=np.complex128)

    def local_energy(self, positions: ArrayLike) -> Array:
        """The real part of HΨ / Ψ; the imaginary part averages to zero."""
        return self._evaluate(positions)[2]

    def gradient(self, positions: ArrayLike) -> Array:
        """∇ ln|Ψ|, in the shape of the positions."""
        return self._evaluate(positions)[3]

    def sample(self, count: float, *, seed: int | None = None, spacing: int | None = None) -> Array:
        """Positions drawn from |Ψ|², as count x particles x dim.

        They come in turn from 64 chains, which are warmed up afresh in each call.

        Args:
            seed: 64 bits (default: from the system)
            spacing: sweeps between two samples of a chain (default: five correlation times and at
                least ten, so that the samples are nearly independent)
        """
        positions = np.empty((whole_number("count", count, 0), self.particles, self.dim))
        seed = secrets.randbits(64) if seed is None else whole_number("seed", seed, 0)
        sweeps = 0 if spacing is None else whole_number("spacing", spacing, 1)
        try:
            settled = self._trial.sample(positions, seed, sweeps)
        except RuntimeError as error:
            raise RunError(str(error)) from None
        if not settled:
            warn("the chains had not settled in their warm-up, so the samples may be biased; "
                 "optimise the trial function")
        return positions

    def _evaluate(self, positions: ArrayLike) -> tuple[Array, Array, Array, Array]:
        x = finite_array("positions", positions)
        if x.shape[-2:] != (self.particles, self.dim):
            raise InputError(f"positions: their shape is {x.shape}; give an array of the shape "
                             f"(..., {self.particles}, {self.dim})")
        size, phase, energy = (np.empty(x.shape[:-2]) for _ in range(3))
        gradient = np.empty(x.shape)
        self._trial.evaluate(packed(x), size, phase, energy, gradient)
        return size[()], phase[()], energy[()], gradient
