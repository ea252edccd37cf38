"""--trial best and its parts, in every command."""

import random
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx

from harness import Process, assert_same_outcome, driftwalk, refusal, result_of, summary_in
from test_restart import kill_at_random

SEARCH = "optimize --particles 3 --omega 0.25 --trial best --chains 40 --samples 4e4 --seed 3"
# Configuration interaction (Olsen, MSc thesis, Oslo 2012). Its basis lacks the cusp, so it lies a
# little above the ground state.
REFERENCE = 2.03854


def assert_just_below_the_reference(energy):
    assert 0 < energy["error"] <= 1e-4
    assert REFERENCE - 1e-3 < energy["mean"] < REFERENCE + 4 * energy["error"]


def warns_only_of_the_open_shell(summary):
    return [warning.split(" and ")[0] for warning in summary["warnings"]] == [
        "a shell is partly filled"]


def parts_of(summary):
    return [part for part in ("many_body", "backflow", "pairing") if summary["system"][part]]


@pytest.fixture(scope="module")
def best(tmp_path_factory):
    directory = tmp_path_factory.mktemp("best") / "three"
    report = driftwalk(SEARCH, "--histograms", "--output", directory).stdout
    (directory.parent / "report").write_text(report)
    return directory


def test_the_search_ends_near_the_reference_with_a_short_report(best):
    summary = summary_in(best)
    assert summary["converged"] and warns_only_of_the_open_shell(summary)
    assert parts_of(summary) == ["many_body", "backflow", "pairing"]
    assert_just_below_the_reference(summary["energy"])
    assert len(summary["parameters"]) > 150
    assert len((best.parent / "report").read_text().splitlines()) < 60
    with h5py.File(best / "observables.h5") as file:
        areas = np.pi * np.diff(file["radial_density/edges"][:] ** 2)
        assert file["radial_density/mean"][:] @ areas == approx(3, abs=1e-3)


def test_parameters_spell_out_the_parts_and_serve_other_commands(best):
    chosen = (best / "parameters.ini").read_text().split("# Defaults")[0]
    for line in ("jastrow = pade", "many-body = true", "backflow = true", "pairing = true"):
        assert line in chosen
    before = summary_in(best)
    again = result_of("run --samples 4e4 --seed 4 --parameters", best)
    assert again["parameters"] == before["parameters"] and warns_only_of_the_open_shell(again)
    assert again["energy"]["mean"] == approx(before["energy"]["mean"],
                                             abs=6 * before["energy"]["error"])
    assert result_of("check --seed 1 --parameters", best)["passed"]
    diffused = result_of("dmc --seed 1 --walkers 64 --target-error 1e-4 --parameters", best)
    assert_just_below_the_reference(diffused["energy"])


@pytest.mark.slow
def test_the_search_does_not_depend_on_ranks_or_kills(best):
    chance, directory = random.Random(1), Path("job")
    job = Process(SEARCH, "--histograms", "--output", directory, "--checkpoint-every", "0", ranks=3)
    for ranks in (2, 7, None):
        assert kill_at_random(job, directory, chance, 20)
        job = Process("resume --checkpoint-every", "0" if ranks else "300", directory, ranks=ranks)
    job.expect(0)
    assert_same_outcome(directory, best)


def first_rich_step(summary):
    """After the prelude. A cold search starts it from zero, and shows coefficients a step later."""
    return next(step for step in summary["history"] if step["samples"] > 5000)


def test_a_search_starts_warm_from_a_near_system_and_cold_from_useless_coefficients(best):
    warm = result_of("optimize --omega 0.28 --samples 1e4 --max-iterations 4 --seed 1 --parameters",
                     best)
    assert first_rich_step(warm)["parameters"]["u_t_1"] == summary_in(best)["parameters"]["u_t_1"]
    assert first_rich_step(warm)["variance"]["mean"] < warm["history"][0]["variance"]["mean"] / 4

    count = len(warm["parameters"]) - 2
    cold = result_of("optimize --samples 1e4 --max-iterations 4 --seed 1 --coefficients",
                     ",".join(["5"] * count), "--parameters", best)
    assert first_rich_step(cold)["parameters"]["u_t_1"] == 0
    assert cold["energy"]["mean"] == approx(REFERENCE, abs=2e-3)


def test_a_warm_start_takes_the_parts_that_suit_the_new_system(best):
    driftwalk("optimize --particles 2 --samples 1e4 --seed 1 --output two --parameters", best)
    assert parts_of(summary_in("two")) == ["many_body"]
    shutil.copy("two/parameters.ini", "two.ini")
    three = result_of("optimize --particles 3 --samples 1e3 --max-iterations 1",
                      "--parameters", "two.ini")
    assert parts_of(three) == ["many_body", "backflow", "pairing"]


@pytest.mark.parametrize("system, jastrow, parts", [
    ("--particles 4 --spin 4", "pade", ["many_body", "backflow"]),
    ("--particles 4 --statistics bosons", "pade", ["many_body"]),
    ("--particles 4 --dim 3 --interaction hard-sphere --hard-core 0.2", "hard-sphere",
     ["many_body", "backflow", "pairing"]),
    ("--particles 4 --interaction none", "none", []),
    ("--system atom --charge 2", "pade", ["many_body"]),
])
def test_best_suits_the_system(system, jastrow, parts):
    summary = result_of("check --trial best --seed 1 " + system)
    assert summary["passed"]
    assert (summary["system"]["jastrow"], parts_of(summary)) == (jastrow, parts)


@pytest.mark.parametrize("options, words", [
    ("--backflow --statistics bosons", "bosons have none"),
    ("--backflow --dim 1 --interaction none", "--dim 2 or 3"),
    ("--pairing --particles 600", "up to 500 particles"),
    ("--backflow --particles 6 --coefficients 1,2", "--parameters"),
])
def test_parts_that_do_not_fit_are_refused(options, words):
    assert words in refusal("run " + options)


def test_parts_without_effect_are_reported():
    warnings = " ".join(result_of("run --backflow --samples 1e4")["warnings"])
    assert "--backflow has no effect" in warnings and "coefficients are zero" in warnings
