"""Wells, stretched bonds and thin clouds: the lowest basin is found, or a warning says why not.

Unless a line says otherwise, an exact energy is that of tools/validation/diagonalise.py.
"""

import json
import math
import os
import signal
from pathlib import Path

import pytest
from pytest import approx

from harness import Process, assert_same_outcome, driftwalk, refusal, result_of, summary_in

BEST = "optimize --trial best --seed 1 --samples 2e5 "
ONE = "optimize --particles 1 --interaction none --seed 1 --samples 1e5 "
TILTED = "--potential 0.5*((abs(x)-3)^2+y^2)+0.05*x"
APART = "--potential 0.5*((abs(x)-4)^2+y^2)+0.001*x"


def occupations(summary):
    return [well["occupation"]["mean"] for well in summary["wells"]]


def assert_just_above(summary, exact, allowed, rounding=5e-6):
    energy = summary["energy"]
    assert exact - 4 * energy["error"] - rounding < energy["mean"] < exact + allowed
    assert energy["error"] < allowed / 3 and summary["warnings"] == []


def has_warning(summary, words):
    return any(words in warning for warning in summary["warnings"])


@pytest.mark.parametrize("system, exact", [
    (TILTED, 2.16576), (APART, 2.12575),
    ("--system diatomic --charges 1,1 --distance 6", -1.000836)])  # Kołos and Wolniewicz
def test_two_electrons_part_between_two_wells(system, exact):
    summary = result_of(BEST + system)
    assert_just_above(summary, exact, 5e-4)
    assert occupations(summary) == approx([1, 1], abs=0.02) and summary["system"]["spin"] == 0


def test_four_bosons_go_two_to_a_well():
    summary = result_of(BEST + APART + " --particles 4 --statistics bosons")
    # Each pair has the exact 3, and the four between the wells 1/8 each. By perturbation theory,
    # the clouds' widths add 0.0053, and their moving apart takes off 0.0021.
    assert_just_above(summary, 6.5032, 5e-3, rounding=1e-4)
    assert occupations(summary) == approx([2, 2], abs=0.01)


def test_an_occupation_is_held_and_the_wells_come_in_order():
    summary = result_of(BEST + APART + " --occupation 2,0")
    assert_just_above(summary, 3 - 2 * (0.004 + 0.001**2 / 2), 2e-4)  # a round dot, moved down
    assert occupations(summary) == approx([2, 0], abs=1e-3)
    assert [well["place"] for well in summary["wells"]] == [
        approx([-4.001, 0], abs=1e-4), approx([3.999, 0], abs=1e-4)]


@pytest.mark.parametrize("occupation, words", [
    ("1,1,0", "has 2 wells, at"), ("2,1", "add up to the 2"), ("3,-1", "from 0 up"),
    ("1.5,0.5", "whole numbers")])
def test_an_impossible_occupation_is_refused(occupation, words):
    assert words in refusal(f"run {APART} --occupation {occupation}")


def test_an_occupation_that_no_barrier_holds_is_reported():
    summary = result_of("optimize --system double-well --distance 1.5 --occupation 2,0 --seed 1 "
                        "--samples 2e4")
    assert has_warning(summary, "barrier is too low")


@pytest.mark.parametrize("dim, potential, exact", [
    (3, "-5*exp(-r^2/2)+1e-8*r^2", -2.14030), (3, "-5*exp(-r^2/2)", -2.14030),
    (2, "-5*exp(-r^2/2)+1e-8*r^2", -3.02114),
    (3, "0.05*r^2-30*exp(-2*((x-8)^2+(y-3)^2+(z+1)^2))", -11.82104),
    (1, "-1/cosh(x-40)^2", -0.5),  # Pöschl and Teller
    (1, "0.5*x^2+200*exp(-((x-0.3)/0.01)^2)", 1.06868),
    # These two are from the radial equation.
    (3, "-1/sqrt(r^2+0.01)+0.005*r^2", -0.45853), (3, "-1/sqrt(r^2+0.01)+1e-4*r^2", -0.47384)])
def test_one_particle_finds_a_finite_remote_or_sharp_well(dim, potential, exact):
    assert_just_above(result_of(ONE + f"--dim {dim} --potential", potential), exact, 2e-3, 2e-5)


@pytest.mark.parametrize("potential, exact", [("-5*exp(-r^2/2)", -4.67332),
                                              ("-10*exp(-r^2/4)+0.001*r^2", -14.28906)])
def test_a_finite_well_binds_two_electrons(potential, exact):
    assert_just_above(result_of(BEST + "--potential", potential), exact, 5e-4)


def test_detail_that_the_orbitals_cannot_follow_is_reported():
    summary = result_of(ONE + "--potential", "0.5*r^2+300*exp(-((x+y-0.3)/0.01)^2)")
    assert has_warning(summary, "not resolved")


@pytest.mark.parametrize("system, is_bound", [
    ("--system atom --charge 2 --particles 3", False),
    ("--system atom --charge 1 --particles 2 --trial best", True),
    ("--particles 1 --dim 3 --potential=-0.3*exp(-r^2/2)", False),
    ("--dim 3 --potential=-1.2*exp(-r^2/2)", False),
    ("--dim 3 --potential=-5*exp(-r^2/2)", True)])
@pytest.mark.slow
def test_a_result_that_is_not_bound_says_so(system, is_bound):
    summary = result_of("optimize --samples 1e5 --seed 1 " + system)
    assert has_warning(summary, "not bound") != is_bound


def test_stretched_lithium_hydride_is_two_atoms():
    summary = result_of("optimize --system diatomic --charges 3,1 --distance 20 --samples 1e5 "
                        "--seed 1 --output lih")
    assert occupations(summary) == approx([3, 1], abs=0.01) and summary["system"]["spin"] == 0
    energy = result_of("dmc --parameters lih --walkers 128 --samples 1e6 --time-step 0.01 "
                       "--seed 1")["energy"]
    assert energy["mean"] == approx(-7.47806 - 0.5, abs=4 * energy["error"])
    assert energy["error"] < 4e-3


def test_a_thin_wire_reaches_its_limit_and_the_simple_function_says_that_it_does_not():
    # The 1D radial equation, with 1/r averaged over the transverse ground state.
    assert_just_above(result_of(BEST + "--omega-y 1e4"), 10002.6685, 4e-3, rounding=5e-4)
    assert has_warning(result_of("run --omega-y 1e4 --samples 1e3"), "--jastrow squeezed")


def test_a_trial_function_far_from_any_eigenstate_is_reported():
    assert has_warning(result_of("run --alpha 0.05 --samples 1e5 --seed 1"), "far from any")


def test_hard_spheres_in_a_double_well_repel_as_their_scattering_length_says():
    line = ("optimize --system double-well --distance 3 --dim 3 --statistics bosons --particles 4 "
            "--samples 1e5 --seed 1 --trial best --interaction")
    free, spheres = (result_of(line, *words)["energy"]["mean"]
                     for words in (["none"], ["hard-sphere", "--hard-core", "0.1"]))
    pair_in_one_well = math.sqrt(2 / math.pi) * 0.1
    assert 2 * pair_in_one_well < spheres - free < 3.3 * pair_in_one_well  # of 2 to 3 such pairs


def test_a_search_among_sharings_does_not_depend_on_ranks():
    line = ("optimize --potential 0.5*((abs(x)-4)^2+y^2)+0.11*x --samples 2e4 --chains 40 --seed 1 "
            "--output")
    driftwalk(line, "one")
    driftwalk(line, "three", ranks=3)
    assert len(summary_in("one")["states"]) == 2
    assert_same_outcome("one", "three")


SLOW_SETUP = "run --potential 0.5*r^2+0.1*x^4+sin(3*x*y*z) --dim 3 --particles 200 --output job"


def test_the_time_limit_ends_a_long_setup():
    summary = json.loads(driftwalk(SLOW_SETUP + " --max-time 0.1 --json", code=75).stdout)
    assert summary["stopped_by"] == "the time limit" and "system" not in summary
    assert Path("job/job.json").exists()


def test_a_signal_ends_a_long_setup():
    job = Process(SLOW_SETUP + " --json")

    def catches_signals():
        status = Path(f"/proc/{job.popen.pid}/status").read_text()
        return int(status.partition("SigCgt:")[2].split()[0], 16) >> (signal.SIGTERM - 1) & 1

    os.kill(job.wait_until(catches_signals).popen.pid, signal.SIGTERM)
    summary = json.loads(job.expect(75).stdout)
    assert summary["stopped_by"] == "signal 15" and "system" not in summary
