"""The examples of docs/extending.md, in a program that has them registered."""
import pytest
from harness import assert_agrees, assert_match, result_of


@pytest.fixture(autouse=True)
def in_a_new_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_system_is_its_formula():
    job = "run --particles 3 --samples 2e4 --seed 1"
    ring = result_of(job, "--system", "ring", "--radius", "1.5")
    formula = result_of(job, "--potential", "(r^2 - 2.25)^2 / 18")
    assert ring["system"]["radius"] == 1.5
    assert_match(ring["energy"], formula["energy"], 0.01)


def test_the_interaction_gets_its_cusp_and_its_option():
    sweep = result_of("sweep --interaction yukawa --dim 3 --omega 0.5 --vary kappa=0,1 "
                      "--jastrow two-body --steps run --samples 2e4 --seed 1")
    unscreened, screened = sweep["points"]
    assert unscreened["energy"]["mean"] == pytest.approx(2, abs=1e-5)  # Hooke's atom
    formula = result_of("run --dim 3 --omega 0.5 --samples 2e4 --pair-potential exp(-r)/r")
    assert screened["energy"]["mean"] == pytest.approx(formula["energy"]["mean"], abs=1e-5)


def test_the_estimator_finds_the_centre_of_mass_in_its_ground_state():
    summary = result_of("run --particles 6 --alpha 1 --omega 0.5 --histograms --samples 5e4 "
                        "--seed 1")
    assert_agrees(summary["observables"]["centre_of_mass_square"], 2 / (2 * 6 * 0.5), 0.005)


def test_the_factor_has_the_right_derivatives_and_a_good_energy():
    assert result_of("check --particles 6 --jastrow exponential")["passed"]
    energy = result_of("optimize --jastrow exponential --samples 1e5 --seed 1")["energy"]
    assert 3 - 4 * energy["error"] < energy["mean"] < 3.005  # Taut's state has 3
