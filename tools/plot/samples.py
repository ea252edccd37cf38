"""Reduces the sample files to a few hundred points, in bounded memory and time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from reading import Array, InputError, load_index, quoted, reading, require_known_version

WINDOWS = 500
# Values held at once: 8 MB.
PIECE = 2**20
# Values read for one trace: 2 GB, or seconds of work. Beyond that only the first chains are read.
BUDGET = 2**28


@dataclass(frozen=True)
class Part:
    number: int
    first_sweep: int
    rows: int
    bin_size: int
    ranks: int


@dataclass(frozen=True)
class Index:
    path: Path
    columns: int
    time_step: float  # 0 for VMC
    parts: list[Part]

    def file_of(self, part: Part, rank: int) -> Path:
        prefix = self.path.name.removesuffix("index.json")
        return self.path.with_name(f"{prefix}part-{part.number:05}-rank-{rank:05}.h5")


@dataclass(frozen=True)
class Trace:
    sweeps: Array  # the middle of each window
    energy: Array
    running_mean: Array
    window: int  # sweeps
    columns_read: int
    columns: int
    time_step: float  # 0 for VMC


def read_index(path: Path) -> Index:
    with reading(path):
        content = load_index(path)
        parts = [Part(int(part["number"]), int(part["first_sweep"]), int(part["rows"]),
                      int(part["bin_size"]), int(part["ranks"])) for part in content["parts"]]
        return Index(path, int(content["columns"]), float(content["time_step"]),
                     [part for part in parts if part.rows > 0])


def row_sums(index: Index, part: Part, columns: int) -> Iterator[tuple[int, Array, Array]]:
    """Yields pieces of the first `columns` chains: first row, weighted energies and weights."""
    first = 0
    # Ranks hold consecutive chains; those left without any come last, and write no file.
    for rank in range(part.ranks):
        if first >= columns:
            return
        path = index.file_of(part, rank)
        with reading(path), h5py.File(path, "r") as file:
            require_known_version(file.attrs["format_version"], path)
            energy = file["energy"]
            found = [file.attrs[name] for name in ("bin_size", "first_sweep", "first_chain")]
            if energy.shape[0] < part.rows or found != [part.bin_size, part.first_sweep, first]:
                raise InputError(f"{quoted(path)} is not the file that {quoted(index.path)} "
                                 "lists; restore it from a backup")
            width = min(energy.shape[1], columns - first)
            height = max(PIECE // width, 1)
            for row in range(0, part.rows, height):
                piece = np.s_[row:min(row + height, part.rows), :width]
                values = energy[piece]
                if index.time_step > 0:
                    weights = file["weight"][piece]
                    yield row, (values * weights).sum(axis=1), weights.sum(axis=1)
                else:
                    yield row, values.sum(axis=1), np.full(len(values), float(width))
            first += width


def trace_of(index: Index) -> Trace:
    end = max(part.first_sweep + part.rows * part.bin_size for part in index.parts)
    largest_bin = max(part.bin_size for part in index.parts)
    window = largest_bin * -(-end // (WINDOWS * largest_bin))
    columns = min(index.columns, max(BUDGET // sum(part.rows for part in index.parts), 1))
    energy, weight, position = np.zeros((3, WINDOWS))
    for part in index.parts:
        for row, energies, weights in row_sums(index, part, columns):
            middle = part.first_sweep + (row + np.arange(len(weights)) + 0.5) * part.bin_size
            slot = (middle / window).astype(np.intp)
            # A row counts as often as it has sweeps, which differs between parts.
            energy += part.bin_size * np.bincount(slot, energies, WINDOWS)
            weight += part.bin_size * np.bincount(slot, weights, WINDOWS)
            position += part.bin_size * np.bincount(slot, weights * middle, WINDOWS)
    filled = weight > 0
    energy, weight, position = energy[filled], weight[filled], position[filled]
    return Trace(position / weight, energy / weight, np.cumsum(energy) / np.cumsum(weight),
                 window, columns, index.columns, index.time_step)


def read_trace(path: Path) -> Trace | None:
    index = read_index(path)
    while index.parts:
        try:
            with reading(path):
                return trace_of(index)
        except InputError:
            # A running job merges its parts and removes the old files, after updating the index.
            previous, index = index, read_index(path)
            if index == previous:
                raise
    return None


def read_traces(directory: Path) -> list[Trace]:
    traces = (read_trace(path) for path in sorted((directory / "samples").glob("*index.json")))
    return [trace for trace in traces if trace is not None]
