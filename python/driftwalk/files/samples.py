"""Reads the sample files: whole, or as a trace of a few hundred points in bounded memory."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from driftwalk import rounding
from driftwalk.errors import InputError
from driftwalk.files.reading import Array, load_index, opened_hdf5, quoted, reading

WINDOWS = 500
# Values held at once: 8 MB.
PIECE = 2**20
# Values read for one trace: 2 GB, or seconds of work. Beyond that only the first chains are read.
BUDGET = 2**28

Reduced = TypeVar("Reduced")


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
class Piece:
    row: int  # within its part
    column: int
    energy: Array
    weight: Array | None  # for DMC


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


def pieces_of(index: Index, part: Part, columns: int) -> Iterator[Piece]:
    """The part's first `columns` chains."""
    first = 0
    # Ranks hold consecutive chains; those left without any come last, and write no file.
    for rank in range(part.ranks):
        if first >= columns:
            return
        path = index.file_of(part, rank)
        with opened_hdf5(path) as file:
            energy = file["energy"]
            found = [file.attrs[name] for name in ("bin_size", "first_sweep", "first_chain")]
            if energy.shape[0] < part.rows or found != [part.bin_size, part.first_sweep, first]:
                raise InputError(f"{quoted(path)} is not the file that {quoted(index.path)} "
                                 "lists; restore it from a backup")
            width = min(energy.shape[1], columns - first)
            height = max(PIECE // width, 1)
            for row in range(0, part.rows, height):
                cells = np.s_[row:min(row + height, part.rows), :width]
                yield Piece(row, first, energy[cells],
                            file["weight"][cells] if index.time_step > 0 else None)
            first += width
    if first < columns:
        raise ValueError("the files hold fewer chains than the index")


def rows_of(index: Index) -> tuple[Array, Array]:
    shape = sum(part.rows for part in index.parts), index.columns
    energies, weights, start = np.empty(shape), np.empty(shape), 0
    for part in index.parts:
        for piece in pieces_of(index, part, index.columns):
            height, width = piece.energy.shape
            row = start + piece.row
            cells = np.s_[row:row + height, piece.column:piece.column + width]
            energies[cells] = piece.energy
            weights[cells] = 1 if piece.weight is None else piece.weight
            weights[cells] *= part.bin_size
        start += part.rows
    return energies, weights


def row_sums(piece: Piece) -> tuple[Array, Array]:
    """Of the weighted energies, and of the weights."""
    if piece.weight is None:
        return piece.energy.sum(axis=1), np.full(len(piece.energy), float(piece.energy.shape[1]))
    return (piece.energy * piece.weight).sum(axis=1), piece.weight.sum(axis=1)


def trace_of(index: Index) -> Trace:
    end = max(part.first_sweep + part.rows * part.bin_size for part in index.parts)
    largest_bin = max(part.bin_size for part in index.parts)
    window = largest_bin * -(-end // (WINDOWS * largest_bin))
    columns = min(index.columns, max(BUDGET // sum(part.rows for part in index.parts), 1))
    energy, weight, position = np.zeros((3, WINDOWS))
    for part in index.parts:
        for piece in pieces_of(index, part, columns):
            energies, weights = row_sums(piece)
            middle = part.first_sweep + (piece.row + np.arange(len(weights)) + 0.5) * part.bin_size
            slot = (middle / window).astype(np.intp)
            # A row counts as often as it has sweeps, which differs between parts.
            energy += part.bin_size * np.bincount(slot, energies, WINDOWS)
            weight += part.bin_size * np.bincount(slot, weights, WINDOWS)
            position += part.bin_size * np.bincount(slot, weights * middle, WINDOWS)
    filled = weight > 0
    energy, weight, position = energy[filled], weight[filled], position[filled]
    return Trace(position / weight, energy / weight, np.cumsum(energy) / np.cumsum(weight),
                 window, columns, index.columns, index.time_step)


def read_series(path: Path, reduce: Callable[[Index], Reduced]) -> Reduced | None:
    """None if the index lists no rows."""
    index = read_index(path)
    while index.parts:
        try:
            with reading(path):
                return reduce(index)
        except InputError:
            # A running job merges its parts and removes the old files, after updating the index.
            previous, index = index, read_index(path)
            if index == previous:
                raise
    return None


def indexes_in(directory: Path) -> list[Path]:
    return sorted((directory / "samples").glob("*index.json"))


def read_trace(path: Path) -> Trace | None:
    return read_series(path, trace_of)


def read_traces(directory: Path) -> list[Trace]:
    return [trace for trace in map(read_trace, indexes_in(directory)) if trace is not None]


def read_rows(directory: Path, time_step: float | None) -> tuple[Array, Array]:
    """The energies and their weights, at the shortest time step unless one is named."""
    paths = {index.time_step: index.path for index in map(read_index, indexes_in(directory))
             if index.parts}
    steps = sorted(paths)
    chosen = 0 if time_step is None else rounding.index_of(time_step, steps)
    if paths and chosen is None:
        raise InputError(f"{quoted(directory)} has no samples at the time step {time_step}; "
                         + ("leave it out" if 0 in paths else f"choose from {steps}"))
    rows = read_series(paths[steps[chosen or 0]], rows_of) if paths else None
    if rows is None:
        raise InputError(f"{quoted(directory)} holds no samples; a scan stores none, a sweep has "
                         "them in its points, and a running job has them after a checkpoint")
    return rows
