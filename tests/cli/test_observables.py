"""The user's own observables, and the density matrix."""

import csv
import math
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx

from harness import assert_agrees, assert_same_outcome, driftwalk, refusal, result_of, summary_in

FREE = "--seed 1 --interaction none --statistics bosons --particles 3"


def test_formulas_have_the_moments_of_a_gaussian():
    summary = result_of(f"run {FREE} --dim 3 --omega 2 --omega-z 5 --samples 3e5",
                        "--observable", "wave = cos(3*x), low=min(x, 0)", "--observable",
                        "z4=z^4", "--observable", "far=1e9+y", "--pair-observable", "d2=r^2")
    assert summary["warnings"] == []
    found = summary["observables"]
    assert list(found) == ["wave", "low", "z4", "far", "d2"]
    assert_agrees(found["wave"], math.exp(-9 / 8), 2e-3)
    assert_agrees(found["low"], -(8 * math.pi)**-0.5, 1e-3)
    assert_agrees(found["z4"], 0.03, 3e-4)
    assert_agrees(found["far"], 1e9, 2e-3)
    assert_agrees(found["d2"], 1.2, 4e-3)


def test_errors_come_from_blocking_and_the_energy_is_untouched():
    job = "run --seed 1 --particles 6 --time-step 0.01 --samples 4e5"
    summary = result_of(job, "--observable", "r2=r^2", "--pair-observable", "d=r")
    assert summary["observables"]["r2"] == approx(summary["radius_square"], rel=1e-6)
    assert summary["observables"]["d"] == approx(summary["pair_distance"], rel=1e-6)
    assert summary["energy"] == result_of(job)["energy"]


@pytest.mark.parametrize("formula, words", [
    ("1/r^2", "may have no mean"), ("1/x", "may have no mean"), ("exp(0.8*r^2)", "few large"),
    ("sqrt(3.3-x)", "not finite"), ("1/r", None), ("x^4", None), ("2", None)])
def test_a_formula_without_a_sound_mean_is_flagged(formula, words):
    summary = result_of(f"run {FREE} --samples 3e6 --observable a={formula} --observable b=r^2")
    assert [words in text and "--observable a " in text for text in summary["warnings"]] == (
        [True] if words else [])
    assert_agrees(summary["observables"]["b"], 1, 1e-3)


@pytest.mark.parametrize("command", ["run", "optimize", "dmc", "sweep --vary omega=1,2"])
@pytest.mark.parametrize("options, words", [
    ("--observable x^2", "needs a name"),
    ("--observable a=z", "no z in 2D"),
    ("--observable a=x --pair-observable a=r", "another observable")])
def test_each_command_refuses_before_it_samples(command, options, words):
    assert words in refusal(f"{command} {options} --output job")
    assert not Path("job").exists()


@pytest.mark.parametrize("options, words", [
    ("--observable a=", "needs a name and a formula"),
    ("--observable ../a=x", "no usable name"),
    ("--observable a=(x", "--observable a"),
    ("--observable a=x --observable a=y", "another observable"),
    ("--observable energy=x", "built-in"),
    ("--observable line_density=x", "built-in"),
    ("--observable a=log(x)", "not finite"),
    ("--pair-observable a=x", "a pair has no x"),
    ("--pair-observable a=r --particles 1", "no pair")])
def test_a_bad_observable_is_refused(options, words):
    assert words in refusal(f"run {options}")


def test_an_input_file_may_repeat_them_and_the_job_is_the_same_however_it_is_run():
    Path("job.ini").write_text("observable = a=x^2\nobservable = b = max(x, y)\nseed = 3\n"
                               "density_matrix = yes\nchains = 40\nsamples = 4e4\n")
    assert "variational" in driftwalk("optimize job.ini --output one").stdout
    assert list(summary_in("one")["observables"]) == ["a", "b"]
    driftwalk("optimize one/input.ini --output again --max-time 0.001", code=75, ranks=2)
    driftwalk("resume again", ranks=3)
    assert_same_outcome("again", "one")


def test_a_sweep_has_them_in_its_table():
    driftwalk(f"sweep {FREE} --vary omega=1,4 --steps dmc --alpha 0.9 --samples 1e6 --observable "
              "w=x^2 --observable omega=y^2 --output job")
    for row in csv.DictReader(Path("job/sweep.csv").open()):
        for name in "w_pure", "observable_omega_pure":
            assert_agrees({"mean": float(row[name]), "error": float(row[name + "_error"])},
                          0.5 / float(row["omega"]), 0.01)


@pytest.mark.parametrize("particles, dim, spring", [(10, 3, 1), (3, 1, 30), (4, 2, -0.15)])
def test_bosons_on_springs_have_their_condensate_and_their_momenta(particles, dim, spring):
    """The ground state is a Gaussian, with the frequencies 1 and sqrt(1 + N spring)."""
    stiff = (1 + particles * spring)**0.5
    x2 = (1 + (particles - 1) / stiff) / (2 * particles)
    p2 = (1 + (particles - 1) * stiff) / (2 * particles)
    largest = 2 / (1 + 2 * (x2 * p2)**0.5)
    summary = result_of(f"optimize --seed 1 --statistics bosons --particles {particles} --dim {dim}"
                        f" --pair-potential {spring / 2}*r^2 --density-matrix --output job "
                        f"--samples {8e6 // particles}")
    assert summary["density_matrix"]["estimator"] == "variational"
    assert_agrees(summary["condensate_fraction"], largest**dim, 3e-3)
    assert summary["natural_occupations"][0] == summary["condensate_fraction"]
    with h5py.File("job/observables.h5") as file:
        group = {key: value[:] for key, value in file["momentum_distribution"].items()}
    peak = particles * (2 * np.pi * p2)**(-dim / 2)
    for k in range(0, 30, 6):
        p = np.linspace(*group["edges"][k:k + 2], 201)[1::2]
        truth = peak * np.average(np.exp(-p**2 / (2 * p2)), weights=p**(dim - 1))
        assert_agrees({key: group[key][k] for key in ("mean", "error")}, truth, 0.05 * peak)


@pytest.mark.parametrize("line, truth", [
    ("optimize --trial best --dim 3 --omega 0.5 --samples 5e5", 0.974289),
    ("dmc --alpha 1 --beta 0.33 --samples 4e6", 0.956692)])
def test_two_electrons_have_their_largest_occupation(line, truth):
    assert_agrees(result_of(line, "--density-matrix", "--seed", "1")["natural_occupations"][0],
                  truth, 1.5e-3)


def test_the_density_along_each_axis_has_its_width():
    driftwalk(f"run {FREE} --dim 3 --omega-y 2 --omega-z 4 --histograms --samples 1e5 --output job")
    with h5py.File("job/observables.h5") as file:
        for axis, omega in zip("xyz", (1, 2, 4)):
            edges, mean = (file[f"density_{axis}"][key][:] for key in ("edges", "mean"))
            width = edges[1] - edges[0]
            assert mean.sum() * width == approx(3, rel=1e-3)
            assert mean @ (edges[1:] - width / 2)**2 * width / 3 == approx(0.5 / omega, rel=0.03)
