"""Reads the histograms of observables.h5."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from driftwalk.files.reading import Array, opened_hdf5

AXES = {"radial_density": 1, "pair_distribution": 1, "density_map": 2, "line_density": 1,
        "radial_density_up": 1, "radial_density_down": 1, "spin_density_map": 2,
        "pair_density_map": 2}


@dataclass(frozen=True)
class Histogram:
    edges: Array  # the same along both axes of a map
    mean: Array  # a map is indexed [x, y]
    error: Array
    fixed_at: Array | None = None  # where the pair density holds one particle


def read_histograms(directory: Path) -> dict[str, Histogram]:
    path = directory / "observables.h5"
    if not path.exists():
        return {}
    histograms = {}
    with opened_hdf5(path) as file:
        for name, axes in AXES.items():
            if name not in file:
                continue
            edges, mean, error = (np.asarray(file[name][key], dtype=np.float64)
                                  for key in ("edges", "mean", "error"))
            if not mean.shape == error.shape == (len(edges) - 1,) * axes:
                raise ValueError("the bins do not match their edges")
            fixed_at = (np.asarray(file[name]["fixed_at"], dtype=np.float64).reshape(2)
                        if "fixed_at" in file[name] else None)
            histograms[name] = Histogram(edges, mean, error, fixed_at)
    return histograms
