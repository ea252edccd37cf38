"""What each released format stored still opens, whole.

An archive in released/ is never changed. A new format version adds one of its own.
"""

import tarfile
from pathlib import Path

import pytest
from pytest import approx

from harness import result_of, summary_in

ARCHIVES = sorted((Path(__file__).parent / "released").glob("*.tar.xz"))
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


def test_stored_inputs_and_parameters_are_read(stored):
    assert result_of("run run/input.ini")["samples"] == summary_in("run")["samples"]
    again = result_of("run --parameters optimize --samples 1e3")
    assert again["parameters"] == summary_in("optimize")["parameters"]
