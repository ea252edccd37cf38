"""Reads the histograms of observables.h5, and walkers.h5."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from driftwalk.errors import InputError
from driftwalk.files.reading import Array, opened_hdf5, quoted

AXES = {"radial_density": 1, "pair_distribution": 1, "density_map": 2, "line_density": 1,
        "radial_density_up": 1, "radial_density_down": 1, "spin_density_map": 2,
        "pair_density_map": 2, "density_x": 1, "density_y": 1, "density_z": 1,
        "momentum_distribution": 1, "pair_correlation": 1, "pair_correlation_like": 1,
        "pair_correlation_unlike": 1, "structure_factor": 1, "cell_density": None}


@dataclass(frozen=True)
class Histogram:
    edges: Array  # the same along both axes of a map
    mean: Array  # a map is indexed [x, y]
    error: Array
    fixed_at: Array | None = None  # where the pair density holds one particle
    estimator: str = "variational"
    wave_numbers: Array | None = None  # in a periodic box, the one in each bin of k
    vectors: Array | None = None  # the rows that the cell density's edges are fractions of


def read_histograms(directory: Path, subgroup: str | None = None) -> dict[str, Histogram]:
    """With a `subgroup`, those of DMC that have an estimate of that kind."""
    path = directory / "observables.h5"
    if not path.exists():
        return {}
    histograms = {}
    with opened_hdf5(path) as file:
        for name, axes in AXES.items():
            # A user's own observable may have the name that a histogram has in other systems.
            if f"{name}/edges" not in file or (subgroup and subgroup not in file[name]):
                continue
            group = file[name][subgroup or "."]
            edges, mean, error = (np.asarray(group[key], dtype=np.float64)
                                  for key in ("edges", "mean", "error"))
            if not mean.shape == error.shape == (len(edges) - 1,) * (axes or mean.ndim):
                raise ValueError("the bins do not match their edges")
            shapes = {"fixed_at": (2,), "k": mean.shape, "vectors": (mean.ndim, -1)}
            fixed_at, numbers, vectors = (
                np.asarray(group[key], dtype=np.float64).reshape(shape) if key in group else None
                for key, shape in shapes.items())
            estimator = subgroup or ("extrapolated" if "mixed" in group else "variational")
            histograms[name] = Histogram(edges, mean, error, fixed_at, estimator, numbers, vectors)
    return histograms


def read_walkers(directory: Path) -> tuple[Array, Array]:
    path = directory / "walkers.h5"
    if not path.exists():
        raise InputError(f"{quoted(directory)} holds no walkers; resume the job with more samples, "
                         "or start one with stored_walkers above 0")
    with opened_hdf5(path) as file:
        positions, weights = (np.asarray(file[key], dtype=np.float64)
                              for key in ("positions", "weights"))
        if positions.ndim != 3 or weights.shape != positions.shape[:1]:
            raise ValueError("the weights do not match the positions")
    return positions, weights
