"""What each released format stored still opens, whole.

An archive in released/ is never changed. A new format version adds one of its own.
"""

import math
import tarfile
from pathlib import Path

import pytest
from pytest import approx

from harness import result_of, summary_in

RELEASED = Path(__file__).parent / "released"
ARCHIVES = sorted(RELEASED.glob("*.tar.xz"))
# The true energy of each stored job. The scan's lowest point is at beta = 0.4.
ENERGIES = {"run": 3.0005247, "scan": 3.0005247, "optimize": 3, "dmc": 3, "interrupted": 20.19049}


@pytest.fixture(params=ARCHIVES, ids=lambda path: path.name)
def stored(request):
    with tarfile.open(request.param) as archive:
        archive.extractall()


@pytest.mark.parametrize("job", ENERGIES)
def test_a_stored_job_is_analysed_and_goes_on(job, stored):
    before = summary_in(job)
    if job != "scan":
        assert result_of(f"analyze {job}")["energy"]["mean"] == approx(
            before["energy"]["mean"], abs=1e-10)
    after = result_of(f"resume {job} --samples 1e6")
    assert after["status"] == "finished" and after["samples"] >= 1e6
    assert after["energy"]["error"] < 1e-3
    assert after["energy"]["mean"] == approx(ENERGIES[job], abs=4 * after["energy"]["error"])


def test_a_dmc_job_stopped_at_its_first_time_step_finishes():
    with tarfile.open(RELEASED / "interrupted/dmc-format-1.tar.xz") as archive:
        archive.extractall()
    assert len(summary_in("dmc")["points"]) == 1
    after = result_of("resume dmc", ranks=2)
    assert after["status"] == "finished"
    assert len(after["warnings"]) == (after["simd"] != "avx512")  # on which it was stored
    assert after["parameters"] == {"alpha": 1, "beta": 0.4}
    assert [point["time_step"] for point in after["points"]] == [0.04, 0.02, 0.01]
    assert all(2e6 <= point["samples"] < 2.1e6 for point in after["points"])
    assert after["energy"]["error"] < 4e-4
    assert after["energy"]["mean"] == approx(3, abs=4 * after["energy"]["error"])
    means = [[point["energy"]["mean"] for point in summary["points"]]
             for summary in (after, result_of("analyze dmc"))]
    assert means[0] == approx(means[1], abs=1e-10)


def test_stored_inputs_and_parameters_are_read(stored):
    assert result_of("run run/input.ini")["samples"] == summary_in("run")["samples"]
    again = result_of("run --parameters optimize --samples 1e3")
    assert again["parameters"] == summary_in("optimize")["parameters"]


@pytest.mark.parametrize("archive, job", [
    ("format-2", "best"), ("format-3", "best"),
    *(("coefficients/format-2", job) for job in ("state", "well", "formula", "atom", "molecule")),
    *(("coefficients/format-3", job)
      for job in ("parted", "formula", "bosons", "stretched", "wire", "vortices", "found")),
    *(("coefficients/sums-format-3", job) for job in ("pair", "three", "round", "molecule"))])
def test_stored_coefficients_of_the_best_trial_function_keep_their_meaning(archive, job):
    with tarfile.open(RELEASED / f"{archive}.tar.xz") as file:
        file.extractall()
    before = summary_in(job)["energy"]
    for line in (f"run --parameters {job} --seed 2", f"resume {job}"):
        after = result_of(line + " --samples 4e4")["energy"]
        assert after["mean"] == approx(
            before["mean"], abs=4 * math.hypot(before["error"], after["error"]))
        assert after["variance"] < 4 * before["variance"] < 0.02


@pytest.mark.parametrize("job", ["gas", "twisted", "lattice", "crystal", "bosons", "ring"])
def test_a_stored_box_goes_on(job):
    with tarfile.open(RELEASED / "coefficients/boxes-format-3.tar.xz") as file:
        file.extractall()
    before, after = summary_in(job)["energy"], result_of(f"resume {job} --samples 2e4")["energy"]
    assert after["mean"] == approx(before["mean"], abs=4 * before["error"])
    assert after["error"] < before["error"]


@pytest.mark.slow
def test_a_search_for_a_network_goes_on():
    """Two electrons at omega = 1 have the energy 3."""
    with tarfile.open(RELEASED / "interrupted/network-format-3.tar.xz") as archive:
        archive.extractall()
    before, after = summary_in("network"), result_of("resume network")
    assert 0 < before["network"]["rounds"] < after["network"]["rounds"]
    assert after["history"][:len(before["history"])] == before["history"]
    assert after["energy"]["mean"] == approx(3, abs=1e-4)
