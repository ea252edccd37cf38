"""The pair density holds its particle where there are some, or says that it is left out."""

import tarfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx

from harness import assert_same_outcome, driftwalk, result_of

JOB = "--histograms --seed 1 --samples 1e5"
ALONG_Y = "--particles 6 --omega-y 0.05"


def pair_density_in(directory):
    """The place of the held particle, and how many others the map has."""
    with h5py.File(Path(directory, "observables.h5")) as file:
        group = file["pair_density_map"]
        return group["fixed_at"][:], group["mean"][:].sum() * np.diff(group["edges"])[0]**2


@pytest.mark.parametrize("line, others, direction", [
    (f"run {ALONG_Y}", 5, [0, 1]),
    (f"dmc {ALONG_Y} --alpha 1 --walkers 64 --time-step 0.1", 5, [0, 1]),
    ("run --potential 0.5*((abs(y)-4)^2+x^2)", 1, [0, 1]),
    ("run --potential 8*(x-y)^2+0.01*(x+y)^2", 1, [0.5**0.5] * 2),
    ("run --particles 6 --dim 3 --omega-z 0.002", 5, [1, 0]),
    ("run --particles 6 --omega-y 1.2", 5, [1, 0])])
def test_the_particle_is_held_in_the_cloud(line, others, direction):
    driftwalk(f"{line} {JOB} --output job")
    place, count = pair_density_in("job")
    assert abs(place) / np.hypot(*place) == approx(direction, abs=0.15)
    assert count == approx(others, rel=0.01)


def test_its_place_depends_on_neither_ranks_nor_stops():
    line = f"run {ALONG_Y} {JOB} --chains 40"
    driftwalk(f"{line} --output whole")
    driftwalk(f"{line} --output job --max-time 0.001", code=75)
    driftwalk("resume job", ranks=3)
    assert_same_outcome("job", "whole")
    driftwalk("resume job --samples 2e5")
    assert list(pair_density_in("job")[0]) == list(pair_density_in("whole")[0])


@pytest.mark.parametrize("line", ["run", "dmc --alpha 1 --walkers 64 --time-step 0.1"])
def test_a_warning_says_when_it_is_left_out(line):
    [warning] = [text for text in result_of(f"{line} {JOB} --fixed-at 30")["warnings"]
                 if "pair density" in text]
    assert "near (30, 0)" in warning and "--fixed-at" in warning


@pytest.mark.parametrize("system", ["--particles 1", "--dim 1 --interaction none"])
def test_a_system_without_one_gets_no_warning(system):
    assert result_of(f"run {system} {JOB}")["warnings"] == []


@pytest.mark.parametrize("job", ["warming-up", "sampled"])
def test_a_job_of_format_2_keeps_its_place_on_the_x_axis(job):
    with tarfile.open(Path(__file__).parent / "released/interrupted/oval-format-2.tar.xz") as file:
        file.extractall()
    warnings = result_of(f"resume {job} --samples 2e4")["warnings"]
    assert any("pair density is left out" in text and ", 0), where" in text for text in warnings)
