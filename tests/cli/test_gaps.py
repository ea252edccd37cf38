"""The command gap, alone and in a sweep."""

import csv
import math
from pathlib import Path

import pytest
from pytest import approx

from harness import (Process, assert_agrees, assert_same_outcome, driftwalk, numbers_of, refusal,
                     result_of, summary_in)

DOUBLE_DOT = "gap --seed 1 --system double-well --omega 0.253015 --between spin=0,2"
SMALL = ("sweep --seed 3 --steps gap --between particles=1,2 --vary omega=1,0.25 --samples 2e4 "
         "--chains 24 --walkers 24 --nominal-ranks 1")


@pytest.mark.parametrize("options, splitting", [
    ("--distance 4", 1.49e-2), ("--distance 6", 2.05e-3), ("--distance 6 --detuning 0.1", 2.64e-3),
    pytest.param("--distance 8", 1.03e-4, marks=pytest.mark.slow),
    pytest.param("--distance 6 --field 0.3", -2.46e-4, marks=pytest.mark.slow)])
def test_the_exchange_splitting_of_a_double_dot(options, splitting):
    """The values are from configuration interaction on a grid, and good to about 2%."""
    target = abs(splitting) * (0.01 if abs(splitting) > 1e-3 else 0.03)
    summary = result_of(f"{DOUBLE_DOT} {options} --target-error {target}")
    assert summary["gap"]["error"] < 1.1 * target
    assert summary["gap"]["mean"] == approx(
        splitting, abs=4 * math.hypot(summary["gap"]["error"], 0.01 * splitting))
    assert summary["resolved"] and summary["warnings"] == [] and "energy" not in summary


@pytest.mark.parametrize("options, exact, largest_error", [
    ("--system atom --charge 2 --between particles=2,1", 0.9037244, 3e-4),
    ("--between particles=1,2", 2, 1e-4),
    ("--angular-momentum 0 --between excited=0,1", 1.846989, 3e-4),
    ("--dim 1 --particles 1 --potential k*x^2/2 --between k=1,4", 0.5, 1e-5)])
def test_ionisation_addition_excitation_and_a_constant(options, exact, largest_error):
    summary = result_of(f"gap --seed 1 {options} --target-error {largest_error}")
    assert summary["gap"]["mean"] == approx(exact, abs=4 * summary["gap"]["error"] + 1e-6)
    assert summary["gap"]["error"] <= largest_error


def test_the_error_covers_what_a_poor_trial_function_leaves_open():
    summary = result_of("gap --seed 1 --system atom --charge 2 --between particles=2,1 "
                        "--trial simple --estimator vmc --target-error 1e-3")
    assert abs(summary["gap"]["mean"] - 0.9037244) > 6 * summary["noise"]
    assert_agrees(summary["gap"], 0.9037244, 0.03)
    assert any("cannot reach" in warning for warning in summary["warnings"])


def test_two_neutral_atoms_do_not_pass_for_an_ion():
    summary = result_of("gap --seed 1 --system atom --between particles=2,1 --estimator vmc "
                        "--samples 2e4")
    assert any("no ionisation energy" in warning for warning in summary["warnings"])


def test_a_gap_below_its_error_gets_a_bound():
    process = driftwalk(DOUBLE_DOT + " --distance 16 --samples 2e4 --output far")
    summary = summary_in("far")
    assert not summary["resolved"] and abs(summary["gap"]["mean"]) < summary["bound"] < 3e-5
    assert "not resolved" in process.stdout and "its size is below" in process.stderr


def test_laboratory_units_give_the_same_gap():
    summary = result_of("gap --seed 1 --system double-well --material gaas --omega-mev 3 "
                        "--distance-nm 58.764 --between spin=0,2 --target-error 4e-5")
    assert summary["system"]["distance"] == approx(6, rel=1e-4)
    assert summary["gap_meV"]["mean"] == approx(0.0243, abs=4 * summary["gap_meV"]["error"])
    assert summary["gap_meV"]["error"] < 5e-4


def test_a_sweep_of_gaps_does_not_depend_on_ranks_or_stops():
    whole = result_of(SMALL + " --output whole")
    assert_agrees(whole["points"][0]["gap"], 2, 3e-4)
    with open("whole/sweep.csv") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0])[:3] == ["omega", "gap", "gap_error"]
    assert [float(row["gap"]) for row in rows] == [p["gap"]["mean"] for p in whole["points"]]

    job = Process(SMALL + " --output parts", ranks=2)
    job.wait_until(Path("parts/omega=1/particles=2/optimize/job.json").exists).kill()
    assert numbers_of(result_of("resume parts", ranks=3)) == numbers_of(whole)
    assert_same_outcome("whole/omega=0.25/particles=2", "parts/omega=0.25/particles=2")

    longer = result_of("resume parts --samples 8e4")
    assert longer["samples"] > 2 * whole["samples"]
    assert result_of("gap whole/omega=1/input.ini")["gap"] == whole["points"][0]["gap"]


@pytest.mark.parametrize("line, words", [
    ("gap", "needs --between"),
    ("gap --between spin=0", "two values"),
    ("gap --between spin=0,1", "cannot be 1"),
    ("gap --between trial=best,simple", "takes no number"),
    ("gap --between distance=1,2", "no effect"),
    ("sweep --steps gap --vary omega=1,2", "needs --between"),
    ("sweep --steps gap,dmc --vary omega=1,2 --between spin=0,2", "name it alone"),
    ("sweep --steps gap --vary spin=0,2 --between spin=0,2", "twice")])
def test_what_is_no_gap_is_refused(line, words):
    assert words in refusal(line)
    assert list(Path().iterdir()) == []
