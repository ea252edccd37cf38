"""Excited states, and a field in systems that are not round."""

import math
import random
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from harness import (Process, assert_agrees, assert_same_outcome, driftwalk, refusal, result_of,
                     summary_in)
from test_restart import kill_at_random

BEST = "optimize --seed 1 --trial best"
BREATHING = BEST + " --angular-momentum 0 --excited 1 --samples 3e5 --chains 24"


def levels_on_a_line(potential):
    x, step = np.linspace(-10, 10, 1201, retstep=True)
    kinetic = (np.eye(len(x)) - (np.eye(len(x), k=1) + np.eye(len(x), k=-1)) / 2) / step**2
    return np.linalg.eigvalsh(kinetic + np.diag(potential(x)))


def modes_in_a_field(x, y, field):
    """The two frequencies of an elliptic dot."""
    total, difference = math.hypot(x + y, field), math.hypot(x - y, field)
    return (total + difference) / 2, (total - difference) / 2


def energies_of(summary):
    return [state["energy"]["mean"] for state in [*summary["states"], summary]]


@pytest.mark.parametrize("system, potential", [
    ("--system double-well --distance 3", lambda x: (abs(x) - 1.5)**2 / 2),
    ("--system double-well --distance 7 --detuning 0.3",
     lambda x: (abs(x) - 3.5)**2 / 2 + 0.3 * x / 7),
    ("--potential 0.1*x^4-x^2+0.2*x", lambda x: 0.1 * x**4 - x**2 + 0.2 * x)])
def test_one_particle_has_the_levels_of_a_diagonalisation(system, potential):
    summary = result_of(f"{BEST} --dim 1 --particles 1 --excited 3 --samples 3e5 {system}")
    assert energies_of(summary) == approx(levels_on_a_line(potential)[:4], abs=5e-4)
    assert summary["warnings"] == []
    for overlap in summary["overlaps"]:
        assert_agrees(overlap, 0, 0.03)


def test_an_elliptic_dot_in_a_field_has_its_closed_form():
    chance = random.Random(5)
    for _ in range(4):
        x, y, field = chance.uniform(0.2, 2), chance.uniform(0.2, 2), chance.uniform(-3, 3)
        system = f"--particles 1 --omega {x} --omega-y {y} --field {field} --samples 2e4"
        fast, slow = modes_in_a_field(x, y, field)
        assert result_of(f"run --seed 1 {system}")["energy"]["mean"] == approx(
            (fast + slow) / 2, abs=1e-6)
    assert energies_of(result_of(f"{BEST} {system} --excited 1")) == approx(
        [(fast + slow) / 2, (fast + 3 * slow) / 2], abs=1e-4)


def test_free_fermions_in_a_field_fill_those_levels():
    fast, slow = modes_in_a_field(1, 1.7, 2)
    levels = sorted((n + 0.5) * fast + (m + 0.5) * slow for n in range(4) for m in range(4))
    summary = result_of("run --seed 1 --particles 5 --spin 1 --interaction none --omega-y 1.7 "
                        "--field 2 --samples 1e4")
    assert summary["energy"]["mean"] == approx(sum(levels[:3]) + sum(levels[:2]), abs=2e-4)


@pytest.mark.parametrize("centre", ["x^2+y^2", "(x-30)^2+(y+17)^2"])
def test_a_formula_in_a_field_is_the_round_dot_wherever_it_lies(centre):
    """The field stiffens this trap to omega = 1, whose singlet has the energy 3."""
    driftwalk(f"{BEST} --potential 0.455*({centre}) --field 0.6 --spin 0 --samples 1e5 --output o")
    assert_agrees(summary_in("o")["energy"], 3, 5e-5)
    assert_agrees(result_of("dmc --seed 1 --parameters o --target-error 1e-4")["energy"], 3, 1e-4)


@pytest.mark.parametrize("system", [
    "--system double-well --distance 3 --field 0.7 --spin 2 --trial best",
    "--particles 3 --omega-y 1.4 --field 1 --spin 1 --trial best",
    "--system atom --excited 1 --trial best",
    "--statistics bosons --omega-y 2 --excited 1 --trial network"])
def test_the_derivatives_of_a_sum_agree_with_finite_differences(system):
    assert result_of(f"check --seed 1 {system}")["passed"]


@pytest.fixture(scope="module")
def breathing(tmp_path_factory):
    directory = tmp_path_factory.mktemp("excited") / "job"
    (directory.parent / "report").write_text(driftwalk(BREATHING, "--output", directory).stdout)
    return directory


def test_the_breathing_mode_of_two_electrons(breathing):
    """The energy is that of the radial equation."""
    summary = summary_in(breathing)
    assert_agrees(summary["energy"], 4.846989, 1e-4)
    assert_agrees(summary["states"][0]["energy"], 3, 1e-4)
    assert_agrees(summary["overlaps"][0], 0, 0.03)
    assert_agrees(summary["virial_ratio"], 1, 0.02)  # each pocket alone has another
    assert summary["warnings"] == []
    assert "overlap with state 1" in (breathing.parent / "report").read_text()


def test_dmc_says_what_it_means_for_an_excited_state(breathing):
    summary = result_of("dmc --seed 1 --target-error 3e-4 --parameters", breathing)
    assert summary["energy"]["mean"] == approx(4.846989, abs=2e-3)
    assert any("no upper bound" in warning for warning in summary["warnings"])


@pytest.mark.slow
def test_the_ladder_does_not_depend_on_ranks_or_kills(breathing):
    chance, directory = random.Random(1), Path("job")
    job = Process(BREATHING + " --checkpoint-every 0 --output job", ranks=2)
    for ranks in (3, None, 2, None, None):
        if not kill_at_random(job, directory, chance, 12):
            break
        job = Process("resume", directory, ranks=ranks)
    job.expect(0)
    assert_same_outcome(directory, breathing)


@pytest.mark.slow
@pytest.mark.parametrize("state, exact", [("--spin 2", -2.1752294), ("--excited 1", -2.1459740)])
def test_the_excited_states_of_helium(state, exact):
    summary = result_of(f"{BEST} --system atom --samples 2e5 {state}")
    assert summary["energy"]["error"] < 2.5e-4
    assert summary["energy"]["mean"] == approx(exact, abs=1e-3)


@pytest.mark.parametrize("line, words", [
    ("optimize --excited 9", "0 to 8"),
    ("optimize --excited 1 --state ground", "leave one of them out"),
    ("optimize --excited 1 --statistics bosons --particles 3", "up to 2 bosons"),
    ("optimize --omega-y 2 --field 1 --particles 44", "up to 20 fermions"),
    ("optimize --dim 3 --field 1", "--dim 2"),
    ("dmc --excited 1", "optimize --excited")])
def test_what_is_out_of_reach_is_refused(line, words):
    assert words in refusal(line)
