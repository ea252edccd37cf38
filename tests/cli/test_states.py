"""States by L and S, the search for the ground state, fields, laboratory units and pictures."""

import math
import random
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx

from harness import Process, assert_same_outcome, driftwalk, refusal, result_of, summary_in
from test_restart import kill_at_random

GROUND = "optimize --particles 4 --omega 0.28 --state ground --chains 40 --samples 4e4 --seed 3"


def state_of(entry):
    return entry.get("angular_momentum"), entry["spin"]


@pytest.fixture(scope="module")
def ground(tmp_path_factory):
    directory = tmp_path_factory.mktemp("ground") / "four"
    driftwalk(GROUND, "--output", directory)
    return directory


def test_four_electrons_follow_hunds_rule_and_serve_as_parameters(ground):
    summary = summary_in(ground)
    assert state_of(summary["system"]) == state_of(summary["states"][0]) == (0, 2)
    assert len(summary["states"]) >= 3 and summary["warnings"] == []
    assert [state["may_be_lowest"] for state in summary["states"]].count(True) == 1
    diffused = result_of("dmc --seed 1 --walkers 256 --target-error 7e-4 --parameters", ground)
    assert state_of(diffused["system"]) == (0, 2) and diffused["warnings"] == []
    assert summary["energy"]["mean"] - 0.02 < diffused["energy"]["mean"] < summary["energy"]["mean"]


def test_the_search_for_a_state_does_not_depend_on_ranks_or_kills(ground):
    chance, directory = random.Random(1), Path("job")
    job = Process(GROUND, "--output", directory, "--checkpoint-every", "0", ranks=3)
    for ranks in (2, 7, None):
        assert kill_at_random(job, directory, chance, 8)
        job = Process("resume --checkpoint-every", "0" if ranks else "300", directory, ranks=ranks)
    job.expect(0)
    assert_same_outcome(directory, ground)


@pytest.mark.parametrize("system, state", [
    ("--particles 3 --omega 0.28", (1, 1)),
    ("--particles 6 --omega 0.28", (0, 0)),
    ("--particles 2 --omega 0.01", (0, 0)),
    ("--particles 3 --omega 0.2", (1, 1)),
    ("--particles 3 --omega 0.1", (1, 1)),
    ("--particles 3 --omega 0.02", (0, 3)),
    ("--particles 4 --omega 0.02", (0, 2)),
    ("--particles 5 --omega 0.1", (1, 1)),
    ("--particles 6 --omega 0.1", (0, 0)),
    ("--system diatomic --charges 1,1 --distance 6 --trial best", (None, 0)),
    ("--particles 2 --omega 0.2 --field 0.25", (1, 2)),
    ("--particles 3 --omega 0.28 --field -0.7", (-3, 3)),
    ("--system atom --charge 7", (None, 3)),
    ("--system diatomic --charges 1,1 --distance 4", (None, 0)),
    ("--particles 4 --dim 3 --omega 0.5", (None, 2)),
])
@pytest.mark.slow
def test_the_ground_state_is_found(system, state):
    summary = result_of("optimize --state ground --samples 1e4 --seed 1 " + system)
    assert state_of(summary["system"]) == state


@pytest.mark.parametrize("system, exact, allowed", [
    ("--omega 0.01", 0.073835, 2e-5), ("--omega 0.01 --field 1", 1.055435, 1e-5)])
@pytest.mark.slow
def test_two_electrons_in_a_weak_trap_match_the_radial_equation(system, exact, allowed):
    summary = result_of("optimize --state ground --trial best --samples 2e5 --seed 1 " + system)
    assert summary["energy"]["mean"] == approx(exact, abs=allowed)
    if "--field" in system:  # its neighbours are within 1e-6
        assert abs(summary["system"]["angular_momentum"] - 184) <= 1
        assert "(L = 184, S = 0)" in " ".join(summary["warnings"])


def test_a_closed_shell_that_was_found_gets_all_the_terms():
    summary = result_of("optimize --particles 6 --state ground --trial best --samples 1e3 --seed 1")
    assert state_of(summary["system"]) == (0, 0) and summary["system"]["pairing"]
    assert "u_h1unlike_1" in summary["parameters"]


@pytest.mark.parametrize("change, state", [("--particles 6", (0, 0)), ("--particles 2", (0, 0)),
                                           ("--particles 3 --omega 0.02", (0, 3))])
def test_a_state_that_was_found_is_found_again_for_another_system(ground, change, state):
    summary = result_of(f"optimize {change} --samples 1e4 --seed 1 --parameters", ground)
    assert state_of(summary["system"]) == state and "states" in summary


def test_a_state_that_was_chosen_is_kept_and_an_edited_input_warns(ground):
    driftwalk("optimize --particles 4 --spin 4 --angular-momentum 2 --samples 1e3 --output chosen")
    again = result_of("optimize --parameters chosen --omega 0.5 --samples 1e3")
    assert state_of(again["system"]) == (2, 4)
    edited = result_of("run --omega 0.01 --samples 1e3", ground / "parameters.ini")
    assert "was found for another --omega" in " ".join(edited["warnings"])


def test_stored_parameters_take_a_whole_material():
    driftwalk("optimize --particles 3 --angular-momentum 1 --field 0.5 --samples 2e4 --output fl")
    line = "run --material gaas --samples 2e4 --seed 1"
    taken, read = result_of(line, "--parameters", "fl"), result_of(line, "fl/parameters.ini")
    assert taken["energy"] == read["energy"]
    assert taken["system"]["g_factor"] == approx(-0.44 * 0.067)


def test_stored_parameters_clash_only_with_what_the_user_gave():
    driftwalk("optimize --samples 1e4 --output p2")
    summary = result_of("optimize --parameters p2 --material gaas --omega-mev 3 --samples 1e4")
    assert summary["system"]["omega"] == approx([3 / 11.857] * 2, rel=1e-4)
    assert "leave --potential out" in refusal("optimize --parameters p2 --potential x^4+y^4")


def test_a_stretched_bond_is_not_taken_for_a_triplet():
    summary = result_of("optimize --system diatomic --charges 1,1 --distance 8 --state ground "
                        "--samples 1e4 --seed 1")
    assert {state["spin"] for state in summary["states"] if state["may_be_lowest"]} == {0, 2}


def test_degenerate_states_are_said_to_be_so():
    summary = result_of("optimize --particles 4 --interaction none --state ground --samples 1e3")
    assert summary["energy"]["mean"] == approx(6, abs=1e-6)
    assert "cannot be told apart" in " ".join(summary["warnings"])


@pytest.mark.parametrize("system, warns", [
    ("--particles 4", True), ("--particles 6 --field 1", True), ("--system atom --charge 6", True),
    ("--particles 6", False), ("--particles 4 --angular-momentum 2", False),
    ("--system atom --charge 6 --spin 2", False)])
def test_a_state_that_may_not_be_the_lowest_is_reported(system, warns):
    warnings = " ".join(result_of("run --samples 1e4 --seed 1 " + system)["warnings"])
    assert ("--state ground" in warnings) == warns


@pytest.mark.parametrize("options, words", [
    ("--particles 3 --angular-momentum 1 --spin 2", "such as 1 or 3"),
    ("--angular-momentum 1000000000", "--angular-momentum"),
    ("--angular-momentum 1 --omega-y 2", "round 2D trap"),
    ("--field 1 --dim 3", "2D system"),
    ("--angular-momentum 1 --statistics bosons", "bosons"),
    ("--omega-mev 3", "--material gaas"),
    ("--material gaas --omega-mev 3 --omega 1", "give one of them"),
    ("--effective-mass 0.1", "--dielectric"),
])
def test_impossible_states_and_units_are_refused(options, words):
    assert words in refusal("run " + options)


def test_laboratory_units_give_the_fock_darwin_level_in_mev():
    summary = result_of("run --particles 1 --angular-momentum 1 --samples 1e3 --material gaas",
                        "--omega-mev", "3", "--field-tesla", "2")
    zeeman = 0.0578838 * 2  # the Bohr magneton in meV/T, times the field
    cyclotron = 2 * zeeman / 0.067
    level = 2 * math.hypot(3, cyclotron / 2) - cyclotron / 2 - 0.44 * zeeman / 2
    assert summary["energy_meV"]["mean"] == approx(level, abs=1e-5)
    assert summary["units"]["energy_meV"] == approx(11.857, abs=1e-3)
    assert summary["units"]["length_nm"] == approx(9.794, abs=1e-3)


def read_histogram(file, name):
    return [file[name][key][:] for key in ("edges", "mean", "error")]


def test_spin_densities_and_the_pair_density_match_closed_forms():
    driftwalk("run --particles 3 --spin 1 --angular-momentum 1 --interaction none --samples 1e6 "
              "--seed 1 --histograms --histogram-bins 20 --histogram-range 4 --fixed-at 1 "
              "--output job")
    with h5py.File("job/observables.h5") as file:
        def inside(r, orbitals):
            return sum(1 - np.exp(-r * r) * (1 + m * r * r) for m in orbitals)
        for name, orbitals in (("radial_density_up", (0, 1)), ("radial_density_down", (0,))):
            edges, mean, error = read_histogram(file, name)
            exact = np.diff(inside(edges, orbitals)) / np.diff(np.pi * edges ** 2)
            assert np.all(np.abs(mean - exact)[:12] < 4.5 * error[:12]) and error.max() < 3e-3
        edges, spin, _ = read_histogram(file, "spin_density_map")
        area = (edges[1] - edges[0]) ** 2
        assert spin.sum() * area == approx(1, abs=1e-3)
        others = read_histogram(file, "pair_density_map")[1] * area
        assert list(file["pair_density_map/fixed_at"]) == [1, 0]
    # At r = 1 two of three particles are up, and the other up one then has <x> = -1/2.
    middles = (edges[1:] + edges[:-1]) / 2
    assert others.sum() == approx(2, abs=1e-3)
    assert others.sum(axis=1) @ middles == approx(-1 / 3, abs=0.02)
    assert others.sum(axis=0) @ middles == approx(0, abs=0.02)


def test_dmc_extrapolates_the_density():
    """The mixed density of a Gaussian is that of the mean of its exponent and the true one."""
    driftwalk("dmc --particles 1 --alpha 0.8 --walkers 512 --time-step 0.02 --samples 8e6 --seed 1 "
              "--histograms --histogram-bins 8 --histogram-range 2 --output job")
    with h5py.File("job/observables.h5") as file:
        edges, mixed, error = read_histogram(file, "radial_density/mixed")
        exact = np.diff(-np.exp(-0.9 * edges ** 2)) / np.diff(np.pi * edges ** 2)
        assert np.all(np.abs(mixed - exact) < 4.5 * error) and error.max() < 4e-3
        assert file["radial_density/mean"][:] == approx(
            2 * mixed - file["radial_density/variational/mean"][:])


@pytest.mark.parametrize("length", ["--samples 1e6", "--samples 5.1e6", "--target-error 1e-3",
                                    "--time-step 0.04 --samples 1e6"])
def test_every_estimate_of_dmc_holds_all_particles(length):
    driftwalk("dmc --seed 1 --walkers 64 --histograms --output job " + length)
    with h5py.File("job/observables.h5") as file:
        for estimate in ("", "/mixed", "/variational"):
            edges, radial, _ = read_histogram(file, "radial_density" + estimate)
            assert radial @ np.diff(np.pi * edges ** 2) == approx(2, abs=1e-3)
            edges, plane, _ = read_histogram(file, "density_map" + estimate)
            assert plane.sum() * (edges[1] - edges[0]) ** 2 == approx(2, abs=1e-3)
            edges, pairs, _ = read_histogram(file, "pair_distribution" + estimate)
            assert pairs @ np.diff(edges) == approx(1, abs=1e-3)
