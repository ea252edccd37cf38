"""The two routes of `dmc`, and its pure estimates."""

import tarfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx

from harness import (Process, assert_agrees, assert_same_outcome, driftwalk, newest_checkpoint,
                     result_of, summary_in)

POOR = "dmc --seed 1 --alpha 0.9 --beta 0.2"
ALL = "--histograms --histogram-bins 20 --density-matrix --observable r=r --pair-observable v=1/r"
ROUTES = ["paths", "branching"]


def taut_mean(function):
    """Over the distance of the two electrons at omega = 1, whose wave function is known."""
    r = np.linspace(1e-6, 12, 100001)
    weights = r * (1 + r)**2 * np.exp(-r**2 / 2)
    return np.average(function(r), weights=weights)


RADIUS_SQUARE = 0.5 + taut_mean(np.square) / 4


@pytest.mark.parametrize("options, method, reason", [
    ("", "paths", "pilot"),
    ("--walkers 64", "branching", "options"),
    ("--time-step 0.04,0.02", "branching", "options"),
    ("--warmup 100", "branching", "options"),
    ("--projection auto --walkers 256", "paths", "pilot"),
    ("--projection paths --walkers 40 --time-step 0.04,0.02", "paths", "options"),
    ("--alpha 0.4 --beta 2", "branching", "spread"),
    ("--samples 2e4", "branching", "too short"),
    ("--system double-well --distance 7", "branching", "tunnelling")])
def test_it_says_which_route_it_took_and_why(options, method, reason):
    length = "" if "--samples" in options else "--samples 1e6"
    report = driftwalk(f"dmc --seed 1 {options} {length} --output job").stdout
    summary = summary_in("job")
    assert summary["projection"]["method"] == method
    assert reason in summary["projection"]["reason"] and summary["projection"]["reason"] in report
    if "--time-step" in options:
        assert [point["time_step"] for point in summary["points"]] == [0.04, 0.02]
    if "--walkers 40" in options:
        assert summary["walkers"] == summary["chains"] == 40


def test_both_routes_have_the_same_keys():
    paths, branching = (result_of(f"dmc --seed 1 --samples 2e6 --projection {route}")
                        for route in ROUTES)
    assert paths.keys() == branching.keys()
    for key in "energy", "fit", "kinetic":
        assert paths[key].keys() == branching[key].keys()
    assert paths["points"][0].keys() == branching["points"][0].keys()


@pytest.mark.parametrize("route", ROUTES)
def test_a_poor_trial_function_gives_the_pure_values(route):
    summary = result_of(f"{POOR} --projection {route} {ALL} --samples 2e7 --output job")
    assert summary["warnings"] == []
    inverse = taut_mean(np.reciprocal)
    assert_agrees(summary["energy"], 3, 2e-3)
    assert_agrees(summary["radius_square"]["pure"], RADIUS_SQUARE, 0.01)
    assert_agrees(summary["pair_distance"]["pure"], taut_mean(np.abs), 0.01)
    assert_agrees(summary["interaction"]["pure"], inverse, 0.01)
    assert_agrees(summary["observables"]["v"]["pure"], inverse, 0.01)
    assert_agrees(summary["kinetic"]["pure"], 3 - inverse - RADIUS_SQUARE, 0.01)
    for kind in "mean", "error":
        assert summary["observables"]["v"]["variational"][kind] == approx(
            summary["interaction"]["variational"][kind], rel=1e-6)
    assert summary["radius_square"]["mean"] > RADIUS_SQUARE + 0.1  # the mixed one

    with h5py.File("job/observables.h5") as file:
        edges, mean, error = (file["pair_distribution/pure"][key][:]
                              for key in ("edges", "mean", "error"))
    for low, high, value, noise in list(zip(edges, edges[1:], mean, error))[:6]:
        truth = taut_mean(lambda r: (low <= r) & (r < high)) / (high - low)
        assert_agrees({"mean": value, "error": noise}, truth, 0.01)
    with h5py.File("job/walkers.h5") as file:
        x, weights = file["positions"][:], file["weights"][:]
    assert x.shape[1:] == (2, 2) and 8192 <= len(x) <= 16384 and weights.sum() == approx(1)
    assert weights @ (x**2).sum(axis=2).mean(axis=1) == approx(RADIUS_SQUARE, abs=0.07)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.slow
def test_a_weakly_bound_ion_is_projected_for_long_enough(route):
    """The values of H- are from Pekeris, Phys. Rev. 126, 1470."""
    summary = result_of(f"dmc --seed 7 --system atom --charge 1 --particles 2 --trial best "
                        f"--observable r=r --target-error 1e-4 --projection {route}")
    assert_agrees(summary["energy"], -0.527751, 2e-4)
    assert_agrees(summary["observables"]["r"]["pure"], 2.710178, 0.06)


@pytest.mark.parametrize("route", ROUTES)
def test_a_contacts_pure_energy_is_the_slope_of_the_whole(route):
    """Two bosons have G = -2 sqrt(2) Gamma(1 - E/2)/Gamma(1/2 - E/2), and I = G dE/dG."""
    from math import gamma

    def coupling(energy):
        return -8**0.5 * gamma(1 - energy / 2) / gamma(0.5 - energy / 2)

    slope = 2e-6 / (coupling(1.5 + 1e-6) - coupling(1.5 - 1e-6))
    summary = result_of(f"dmc --seed 1 --dim 1 --statistics bosons --interaction contact "
                        f"--coupling {coupling(1.5)} --alpha 0.8 --projection {route} "
                        "--samples 4e6")
    assert_agrees(summary["energy"], 1.5, 2e-3)
    assert_agrees(summary["interaction"]["pure"], coupling(1.5) * slope, 0.03)


@pytest.mark.parametrize("route", ["auto", "branching"])
def test_a_job_is_the_same_on_any_ranks_and_after_a_kill(route):
    job = f"dmc --seed 5 --particles 3 --projection {route} --walkers 160 {ALL}"
    job += " --samples 1.5e6" if route == "auto" else " --samples 2e5"
    driftwalk(job, "--output", "one")
    assert summary_in("one")["projection"]["method"] == route.replace("auto", "paths")
    driftwalk("dmc one/input.ini --output again", ranks=3)
    assert_same_outcome("again", "one")
    process = Process(job, "--output", "job", "--checkpoint-every", "0", ranks=2)
    process.wait_until(lambda: any(Path("job/samples").glob("step-01-index.json"))
                       and newest_checkpoint("job") > 0).kill()
    driftwalk("resume job", ranks=3)
    assert_same_outcome("job", "one")


def test_analyze_repeats_the_energy_also_of_a_longer_job():
    driftwalk(f"{POOR} --target-error 5e-3 --output job")
    for line in "resume job", "resume job --target-error 2.5e-3":
        summary, analysis = result_of(line), result_of("analyze job")
        projection = summary["projection"]
        assert summary["energy"]["error"] <= float(line.partition("error")[2] or 5e-3)
        assert analysis["energy"]["mean"] == approx(summary["energy"]["mean"], abs=1e-10)
        bias = projection["time_step_error"] + projection["time_error"]
        assert np.hypot(analysis["energy"]["error"], bias) == approx(summary["energy"]["error"])
        assert analysis["samples"] == summary["samples"]
    one = result_of("analyze", min(Path("job/samples").glob("step-02-part-*.h5")))
    assert_agrees(one["energy"], 3, 0.02)
    assert "alone" in one["warnings"][0]


def test_large_steps_are_inside_the_error_and_flagged():
    summary = result_of(f"{POOR} --projection paths --time-step 0.2 --target-error 5e-4")
    assert summary["energy"]["mean"] > 3 + 4 * 5e-4
    assert summary["energy"]["mean"] == approx(3, abs=3 * summary["energy"]["error"])
    assert ["too large" in summary["warnings"][0], "cannot reach" in summary["warnings"][-1]] == [
        True, True]


@pytest.mark.parametrize("route", ["auto", "paths"])
@pytest.mark.slow
def test_slow_tunnelling_gives_the_right_energy_or_a_warning(route):
    """The trial function has too much in the upper well, which lies only 0.006 above the lower."""
    x = np.arange(-9, 9, 0.01)
    steps = np.full(len(x) - 1, -0.5e4)
    truth = np.linalg.eigvalsh(np.diag(1e4 + (abs(x) - 3)**2 / 2 + x / 1e3) + np.diag(steps, -1))[0]
    job = (f"dmc --seed 1 --potential 0.5*(abs(x)-3)^2+0.001*x --dim 1 --particles 1 --interaction "
           f"none --orbitals flexible --alpha 0.9 --samples 4e6 --projection {route}")
    assert result_of(job, "--coefficients", "0.5,0,0,0")["warnings"] != []
    assert_agrees(result_of(job, "--coefficients", "0,0,0,0")["energy"], truth, 3e-4)


def test_a_users_file_is_not_taken_for_the_walkers():
    driftwalk("dmc --seed 1 --samples 1e6 --output job")
    Path("job/walkers.h5").write_text("mine")
    assert "walkers.h5" in result_of("resume job")["warnings"][0]
    assert Path("job/walkers.h5").read_text() == "mine"
    Path("job/walkers.h5").unlink()
    assert result_of("resume job")["warnings"] == [] and Path("job/walkers.h5").exists()


def test_a_stored_job_with_paths_goes_on():
    with tarfile.open(Path(__file__).parent / "released/interrupted/paths-format-3.tar.xz") as file:
        file.extractall()
    before = summary_in("paths")
    assert before["status"] == "interrupted"
    after = result_of("resume paths --target-error 1e-3", ranks=2)
    assert after["samples"] >= before["samples"] and after["projection"]["method"] == "paths"
    assert_agrees(after["energy"], 3, 1e-3)
    assert_agrees(after["observables"]["v"]["pure"], taut_mean(np.reciprocal), 0.01)
    assert_agrees(after["natural_occupations"][0], 0.956692, 5e-3)
    assert result_of("analyze paths")["energy"]["mean"] == approx(after["energy"]["mean"])
