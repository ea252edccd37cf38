"""--trial network, in every command."""

import random
import subprocess
import sys
from pathlib import Path

import pytest

from harness import (BINARY, Process, assert_match, assert_same_outcome, driftwalk, refusal,
                     result_of, summary_in)
from test_restart import kill_at_random

PROJECT = Path(__file__).parents[2]
RECORDS = PROJECT / "examples/networks"
SEARCH = "optimize --particles 3 --omega 0.25 --angular-momentum 1 --trial network --samples 4e4"
SHORT = "--seed 1 --samples 4e3 --max-iterations 1"


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    directory = tmp_path_factory.mktemp("network") / "three"
    report = driftwalk(SEARCH, "--seed", "3", "--output", directory).stdout
    (directory.parent / "report").write_text(report)
    return directory


def test_the_search_lowers_the_variance_of_the_best_trial_function(found):
    summary, best = summary_in(found), result_of(SEARCH.replace("network", "best") + " --seed 3")
    assert summary["converged"] and summary["warnings"] == []
    assert summary["energy"]["variance"] < 0.5 * best["energy"]["variance"]
    assert summary["energy"]["mean"] < best["energy"]["mean"] + 4 * best["energy"]["error"]
    report = (found.parent / "report").read_text()
    assert len(report.splitlines()) < 60
    assert report.count("  network\n") == summary["network"]["rounds"] > 0


def test_the_stored_weights_serve_other_commands(found):
    before = summary_in(found)
    again = result_of("run --samples 4e4 --seed 4 --observable r=r --density-matrix --parameters",
                      found)
    assert again["network"]["weights"] == before["network"]["weights"]
    assert_match(again["energy"], before["energy"], 1e-4)
    checked = result_of("check --seed 1 --parameters", found)
    assert checked["passed"]
    assert "network: d phase / d node2" in [check["quantity"] for check in checked["checks"]]
    diffused = result_of("dmc --seed 1 --target-error 5e-5 --parameters", found)
    assert_match(diffused["energy"], before["energy"], 5e-5)


def test_another_size_starts_from_the_stored_weights(found):
    driftwalk(f"optimize {SHORT} --particles 4 --angular-momentum 2 --output four --parameters",
              found)
    weights = [line for path in (found / "parameters.ini", Path("four/input.ini"))
               for line in path.read_text().splitlines() if line.startswith("network-weights")]
    assert len(weights) == 2 and weights[0] == weights[1]


@pytest.mark.slow
def test_a_sweep_hands_the_weights_on():
    driftwalk("sweep --seed 1 --trial network --vary omega=1,0.8 --samples 2e3 --output s")
    weights = [line for path in ("s/omega=1/parameters.ini", "s/omega=0.8/input.ini")
               for line in Path(path).read_text().splitlines()
               if line.startswith("network-weights")]
    assert len(weights) == 2 and weights[0] == weights[1]


@pytest.mark.slow
def test_the_search_does_not_depend_on_ranks_or_kills(found):
    chance, directory = random.Random(1), Path("job")
    job = Process(SEARCH + " --seed 3 --checkpoint-every 0 --output job", ranks=2,
                  env={"DRIFTWALK_PROGRESS": "bar"})
    job.wait_until(lambda: "network" in job.stderr)
    for ranks in (3, None):
        assert kill_at_random(job, directory, chance, 5)
        job = Process("resume --checkpoint-every", "0" if ranks else "300", directory, ranks=ranks)
    job.expect(0)
    assert_same_outcome(directory, found)


@pytest.mark.parametrize("options, words", [
    ("--trial network --particles 110", "up to 100 particles"),
    ("--trial network --objective variance", "--objective"),
    ("--trial network --network-weights 1,2,3", "not 3"),
    ("--trial network --network-form 2", "newer release"),
    ("--trial best --network-weights 1", "--trial network")])
def test_what_cannot_work_is_refused(options, words):
    assert words in refusal("optimize " + options)


@pytest.mark.slow
@pytest.mark.parametrize("system, exact, reach", [
    ("--omega 0.3333333333333 --spin 2", 4 / 3, 2e-5),
    ("--potential 0.5*((abs(x)-3)^2+y^2)+0.05*x", 2.16576, 1e-4),
    ("--statistics bosons --dim 3 --interaction hard-sphere --hard-core 1", 4, 3e-4),
    ("--system atom --charge 3", -7.47806, 3e-4)])
def test_it_comes_close_to_exact_energies_from_above(system, exact, reach):
    energy = result_of(f"optimize --trial network --seed 1 --samples 1e5 {system}")["energy"]
    assert energy["error"] < reach
    assert -4 * energy["error"] - 1e-5 < energy["mean"] - exact < reach + 4 * energy["error"]


@pytest.mark.parametrize("name, samples, published, largest_error", [
    ("6-0.28", 2e4, 7.59703, 2e-4), ("6-1", 2e4, 20.1548, 5e-4),
    ("7-polarised", 1e4, 80.50917 / 64, 2e-5), ("12-0.28", 1e4, 25.62599, 1.5e-3),
    ("20-0.28", 4e3, 61.9073, 4e-3)])
def test_a_stored_record_keeps_its_energy(name, samples, published, largest_error):
    energy = result_of(f"run --seed 1 --samples {samples} --parameters",
                       RECORDS / f"dot-{name}.ini")["energy"]
    assert energy["error"] < largest_error
    assert published * (1 - 1e-4) < energy["mean"] + 4 * energy["error"]
    assert energy["mean"] - 4 * energy["error"] < published


@pytest.mark.slow
def test_an_independent_program_gets_the_energy_of_a_record():
    report = subprocess.run(
        [sys.executable, PROJECT / "tools/validation/network_energy.py", "--program", BINARY,
         "--samples", "2e3", RECORDS / "dot-6-0.28.ini"],
        check=True, capture_output=True, text=True).stdout
    assert float(report.split()[3].rstrip(",")) < 6e-4
