"""The trace of sample sets with several parts and ranks."""

import json
import tracemalloc
import zlib

import h5py
import numpy as np
import pytest
from pytest import approx

from driftwalk.files import samples


def write_set(directory, parts):
    """Each part is (bin size, ranks, energies as rows x chains)."""
    listed, sweep = [], 0
    for number, (bin_size, ranks, energy) in enumerate(parts):
        chains = np.arange(energy.shape[1])
        for rank, groups in enumerate(np.array_split(chains.reshape(-1, 8), ranks)):
            if groups.size == 0:
                continue
            with h5py.File(directory / f"part-{number:05}-rank-{rank:05}.h5", "w") as file:
                file["energy"] = energy[:, groups.ravel()]
                file.attrs.update(format_version=1, bin_size=bin_size, first_sweep=sweep,
                                  first_chain=groups[0, 0])
        listed.append({"number": number, "first_sweep": sweep, "rows": len(energy),
                       "bin_size": bin_size, "ranks": ranks})
        sweep += len(energy) * bin_size
    content = {"columns": len(chains), "time_step": 0.0, "parts": listed}
    crc = zlib.crc32(json.dumps(content, separators=(",", ":")).encode())
    path = directory / "index.json"
    path.write_text(json.dumps({"format_version": 1, "crc32": crc, "content": content}))
    return path


def test_parts_count_by_their_sweeps_and_unlisted_files_not_at_all(tmp_path):
    chains = np.arange(24.0)
    index = write_set(tmp_path, [(1, 2, np.tile(chains, (1000, 1))),
                                 (10, 5, np.tile(chains + 4, (300, 1)))])
    (tmp_path / "part-00007-rank-00000.h5").write_text("left by a killed job")
    trace = samples.read_trace(index)
    assert trace.energy == approx(np.where(trace.sweeps < 1000, 11.5, 15.5))
    assert trace.running_mean[-1] == approx(14.5)
    assert trace.sweeps[[0, -1]] == approx([5, 3995])


def test_memory_and_reading_are_bounded(tmp_path, monkeypatch):
    index = write_set(tmp_path, [(1, 2, np.tile(np.arange(32.0), (50000, 1)))])
    monkeypatch.setattr(samples, "PIECE", 2**13)
    monkeypatch.setattr(samples, "BUDGET", 20 * 50000)
    tracemalloc.start()
    trace = samples.read_trace(index)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6  # a file holds 6.4 MB
    assert (trace.columns_read, len(trace.energy)) == (20, samples.WINDOWS)
    assert trace.energy == approx(9.5)


def test_index_is_read_again_if_a_running_job_merges_its_parts(tmp_path, monkeypatch):
    path = write_set(tmp_path, [(1, 1, np.ones((10, 8)))] * 2)
    stale = samples.read_index(path)
    (tmp_path / "part-00001-rank-00000.h5").unlink()
    with pytest.raises(samples.InputError, match="missing"):
        samples.read_trace(path)
    indexes = iter([stale, samples.read_index(write_set(tmp_path, [(2, 1, np.ones((10, 8)))]))])
    monkeypatch.setattr(samples, "read_index", lambda path: next(indexes))
    assert samples.read_trace(path).window == 2
