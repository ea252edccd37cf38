"""Double wells, molecules and formulas, as users give them."""

import math

import pytest
from pytest import approx

from harness import assert_same_outcome, driftwalk, refusal, result_of, summary_in


@pytest.mark.parametrize("system", [
    "--system double-well --distance 2 --particles 4", "--system double-well --distance 3 --dim 3",
    "--system diatomic --charges 3,1 --distance 3.015", "--system atom --charge 5",
    "--potential 0.5*r^2+0.1*x^4 --particles 3"])
def test_check_passes(system):
    assert result_of("check --trial best --seed 1 " + system)["passed"]


def test_a_formula_may_begin_with_a_minus_and_is_saved_as_it_is():
    formula = "-1 + (x - 2)^2/2"
    line = "run --particles 1 --dim 1 --samples 1e3 --seed 1 --output first --potential"
    summary = result_of(line, formula)
    assert summary["energy"]["mean"] == approx(-0.5, abs=1e-5)
    assert summary["system"]["potential"] == formula
    driftwalk("run first/input.ini --output second")
    assert_same_outcome("first", "second")


@pytest.mark.parametrize("words, cause", [
    (["--potential", "x^2 + y^"], "character"),
    (["--potential", "x^2"], "confine"),
    (["--potential", "r^2 + 1/x"], "finite"),
    (["--potential", "r^2", "--system", "atom"], "leave one of them out"),
    (["--system", "double-well"], "needs --distance"),
    (["--system", "diatomic", "--distance", "1", "--charges", "1"], "--charges"),
    (["--system", "diatomic", "--distance", "0", "--charges", "1,1"], "--distance"),
])
def test_a_bad_system_is_refused(words, cause):
    assert cause in refusal("run", *words)


def test_the_hydrogen_ion_includes_the_repulsion_of_its_nuclei():
    energy = result_of("optimize --system diatomic --charges 1,1 --particles 1 --distance 2 "
                       "--trial best --samples 6e5 --seed 1")["energy"]
    exact = -0.6026342  # the problem separates in spheroidal coordinates
    assert exact - 4 * energy["error"] < energy["mean"] < exact + 5e-4 and energy["error"] < 1e-4


def test_a_search_goes_on_from_another_distance_on_other_ranks():
    driftwalk("optimize --system double-well --distance 1.8 --trial best --samples 2e4 --seed 1 "
              "--output near")
    line = "optimize --parameters near --distance 2 --samples 1e5 --seed 1 --chains 40 --output"
    driftwalk(line, "one")
    driftwalk(line, "three", ranks=3)
    assert_same_outcome("one", "three")
    energy = summary_in("one")["energy"]
    diffused = result_of("dmc --parameters one --walkers 256 --target-error 2e-4",
                         "--seed", "1")["energy"]
    # Høgberget, MSc thesis, Oslo 2013
    assert diffused["mean"] == approx(2.3496, abs=4 * math.hypot(diffused["error"], 1e-4))
    assert diffused["error"] <= 2e-4 and 0 < energy["mean"] - 2.3496 < 2e-3


def test_a_large_dot_does_not_depend_on_the_ranks():
    line = "run --dim 3 --particles 130 --chains 24 --warmup 40 --samples 1500 --seed 1 --output"
    driftwalk(line, "one")
    driftwalk(line, "two", ranks=2)
    assert_same_outcome("one", "two")
