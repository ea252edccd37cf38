"""What `dmc` chooses by itself, and what it says about its biases."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from harness import BINARY, ENVIRONMENT, assert_same_outcome, driftwalk, result_of, summary_in

SPHERES = "--statistics bosons --dim 3 --interaction hard-sphere"
AUTOMATIC = "dmc --seed 5 --walkers 40 --particles 3 --target-error 4e-3"


def two_electron_energy(omega):
    """In a round 2D trap, from the radial equation of the relative motion by finite volumes."""
    def lowest(cells):
        h = ((2 / omega**2)**(1 / 3) + 10 / omega**0.5) / cells
        r, faces = h * (np.arange(cells) + 0.5), h * np.arange(1, cells)
        coupling = -faces / np.sqrt(r[:-1] * r[1:]) / h**2
        matrix = np.diag(2 / h**2 + omega**2 * r**2 / 4 + 1 / r) + np.diag(coupling, -1)
        return np.linalg.eigvalsh(matrix)[0]
    return omega + (4 * lowest(800) - lowest(400)) / 3


def assert_right(summary, truth, largest_error):
    assert summary["warnings"] == []
    assert summary["energy"]["error"] < largest_error
    assert summary["energy"]["mean"] == approx(truth, abs=4 * summary["energy"]["error"])


def test_the_radial_solver_gives_tauts_energy():
    assert two_electron_energy(1) == approx(3, abs=1e-6)


@pytest.mark.parametrize("omega", [0.001, 0.005])
def test_a_weak_trap_needs_no_settings(omega):
    summary = result_of(f"dmc --seed 1 --omega {omega}")
    assert_right(summary, two_electron_energy(omega), 1.2e-3 * omega)
    assert summary["parameters"]["alpha"] < 0.95 and summary["optimization_samples"] > 0


# The relative motion of two spheres is the oscillator state whose last node lies at their diameter.
@pytest.mark.parametrize("diameter, omega, energy, error", [
    (1, 1, 4, 1.5e-3), ((3 + 6**0.5)**0.5 / 2, 4, 24, 0.02)])
def test_large_spheres_need_no_settings(diameter, omega, energy, error):
    summary = result_of(f"dmc --seed 1 {SPHERES} --hard-core {diameter} --omega {omega}")
    assert_right(summary, energy, error)


def test_an_atom_needs_no_settings():
    assert_right(result_of("dmc --seed 1 --system atom --target-error 1e-3"), -2.903724, 1e-3)


def test_a_chosen_kind_of_trial_function_is_optimised():
    summary = result_of("dmc --seed 1 --system atom --jastrow flexible --walkers 64 --samples 1e6")
    assert summary["variational_energy"]["mean"] < -2.9  # the Pade factor stops at -2.890
    assert_right(summary, -2.903724, 1e-3)


def test_chosen_parameters_are_kept(finished):
    best = finished("optimize")
    summary = result_of("dmc --seed 1 --walkers 8 --samples 1e3 --parameters", best)
    assert summary["parameters"] == summary_in(best)["parameters"]
    summary = result_of("dmc --seed 1 --walkers 8 --samples 1e3 --beta 0.3")
    assert summary["parameters"] == {"alpha": 1, "beta": 0.3}
    assert "optimization_samples" not in summary


def test_an_automatic_job_is_the_same_however_it_is_run():
    driftwalk(AUTOMATIC, "--output", "one")
    driftwalk("dmc one/input.ini --output again", ranks=3)
    assert_same_outcome("again", "one")
    driftwalk(AUTOMATIC, "--output", "job", "--max-time", "0.001", code=75)
    driftwalk("resume job --max-time 0.001", code=75)
    driftwalk("resume job", ranks=2)
    assert_same_outcome("job", "one")

    summary, analysis = summary_in("one"), result_of("analyze one")
    assert analysis["energy"] == approx(summary["energy"], rel=1e-6)
    steps = [point["time_step"] for point in summary["points"]]
    assert [point["time_step"] for point in analysis["points"]] == steps
    assert summary["points"][2]["samples"] > 3 * summary["points"][0]["samples"]


def test_a_single_time_step_comes_with_its_bias():
    job = f"dmc --seed 1 {SPHERES} --hard-core 1 --time-step 0.05 --samples 1e7 --output job"
    assert "bias" in driftwalk(job).stdout.partition("\nenergy")[2].splitlines()[0]
    for summary in summary_in("job"), result_of("analyze job"):
        bias = summary["energy"]["mean"] - 4
        assert 4 * summary["energy"]["error"] < bias < summary["time_step_bias"] < 10 * bias
        assert ["single time step" in warning for warning in summary["warnings"]] == [True]


def test_steps_too_large_for_their_error_are_flagged():
    summary = result_of(f"dmc --seed 1 {SPHERES} --hard-core 1 --time-step 0.16,0.08 --samples 2e7")
    assert summary["energy"]["mean"] > 4 + 4 * summary["energy"]["error"]
    assert any("not linear" in warning for warning in summary["warnings"])


def test_a_short_run_is_flagged():
    summary = result_of("dmc --seed 1 --alpha 1 --time-step 0.02,0.01 --samples 2e5")
    assert ["too short" in warning for warning in summary["warnings"]] == [True]


def coverage(*words):
    script = Path(__file__).parents[2] / "tools/coverage.py"
    return subprocess.run([sys.executable, script, "--program", BINARY, "--seeds", "6", *words],
                          capture_output=True, text=True, check=False,
                          env={**os.environ, **ENVIRONMENT})


def test_the_coverage_script_counts_deviations():
    job = "run --alpha 1 --beta 0.4 --samples 2e4"
    energies = [result_of(f"{job} --seed {seed}")["energy"] for seed in range(1, 7)]
    within = sum(abs(energy["mean"] - 3.0005247) <= energy["error"] for energy in energies)
    assert f"within one error    {100 * within / 6:5.1f}%" in coverage(
        "--truth", "3.0005247", *job.split()).stdout
    assert "beyond three errors 100.0%" in coverage("--truth", "3.1", *job.split()).stdout
    failed = coverage("run", "--omega", "-1")
    assert failed.returncode == 1 and "--omega" in failed.stderr
