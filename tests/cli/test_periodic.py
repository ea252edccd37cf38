"""Periodic boxes."""

import math
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx

import periodic_truth as truth
from harness import (Process, assert_agrees, assert_same_outcome, driftwalk, newest_checkpoint,
                     numbers_of, refusal, result_of, summary_in)

BOX = "--seed 1 --system periodic"
GAS = BOX + " --dim 3 --particles 14 --rs 5"
HELIUM = ("10.8*(544850.4*exp(-13.353384*r/2.9673)-exp(-(max(1.241314*2.9673/r,1)-1)^2)"
          "*(1.3732412*(2.9673/r)^6+0.4253785*(2.9673/r)^8+0.1781*(2.9673/r)^10))")


def cell_of(summary):
    return np.reshape(summary["system"]["cell"], (summary["system"]["dim"], -1))


def histogram(directory, name):
    with h5py.File(Path(directory, "observables.h5")) as file:
        return {key: item[()] for key, item in file[name].items() if isinstance(item, h5py.Dataset)}


def assert_histogram(measured, expected, largest_error):
    assert np.all(np.abs(measured["mean"] - expected) <= 4.5 * measured["error"] + 1e-9)
    assert measured["error"].max() < largest_error


@pytest.mark.parametrize("cell, energy", [
    ("--dim 3 --density 1", -1.4186487397), ("--density 1", -1.9501324600),
    ("--cell 1,0,0.5,0.8660254037844386", -2.1067113181)])
def test_one_charge_has_the_madelung_energy(cell, energy):
    summary = result_of(f"run {BOX} --particles 1 --samples 100 {cell}")
    assert summary["energy_per_particle"]["mean"] == approx(energy, abs=1e-9)


@pytest.mark.parametrize("options, counts, twist, mass", [
    ("--dim 3 --particles 14 --rs 5", (7, 7), 0, 1),
    ("--dim 3 --particles 14 --rs 5 --twist 0.1,0.2,0.35", (7, 7), (0.1, 0.2, 0.35), 1),
    ("--particles 8 --spin 6 --rs 20 --cell triangular", (7, 1), 0, 1),
    ("--particles 7 --spin -3 --rs 3 --cell 1,0,2.3,1.4 --twist 0.5,-1.2 --mass 7", (2, 5),
     (0.5, -1.2), 7),
    ("--particles 5 --spin 5 --rs 8 --cell 0,1,1,1,0,1,3,3,0 --twist 0.3,0.1,0.2", (5,),
     (0.3, 0.1, 0.2), 1)])
def test_plane_waves_have_the_hartree_fock_energy(options, counts, twist, mass):
    summary = result_of(f"run {BOX} --jastrow none --samples 2e6 {options}")
    cell = cell_of(summary)
    exact = truth.hartree_fock(cell, counts, twist, mass) / sum(counts) + truth.madelung(cell)
    assert_agrees(summary["energy_per_particle"], exact, 3e-3 * abs(truth.madelung(cell)))


def test_free_fermions_have_their_correlations_and_momenta():
    summary = result_of(f"run {BOX} --particles 6 --interaction none --cell 5,0,7,4 --samples 1e5 "
                        "--twist 0.2,0.35 --histograms --histogram-bins 6 --density-matrix "
                        "--observable height=y --pair-observable r=r --output free")
    cell = cell_of(summary)
    filled = truth.waves(cell, (0.2, 0.35))[:3]
    apart = np.linalg.norm(filled[:, None] - filled, axis=2)
    assert summary["energy"]["mean"] == approx((filled**2).sum(), rel=1e-9)
    assert_agrees(summary["observables"]["height"], 2, 0.01)
    assert summary["observables"]["r"]["mean"] == approx(summary["pair_distance"]["mean"])

    factor = histogram("free", "structure_factor")
    lengths = np.linalg.norm(truth.waves(cell), axis=1)
    assert_histogram(factor, [1 - np.isclose(apart, k).sum() / np.isclose(lengths, k).sum() / 3
                              for k in factor["k"]], 0.01)
    like = histogram("free", "pair_correlation_like")
    within = [np.pi * r * r * np.sum(1 - truth.mean_wave_in_disc(apart * r)) for r in like["edges"]]
    assert_histogram(like, np.diff(within) / 9 / np.diff(np.pi * like["edges"]**2), 0.02)
    assert_histogram(histogram("free", "pair_correlation_unlike"), 1, 0.02)
    assert_histogram(histogram("free", "cell_density"), 6 / 20, 0.01)
    momenta = histogram("free", "momentum_distribution")
    assert_histogram(momenta, 2.0 * (np.arange(len(momenta["k"])) < 3), 0.1)


@pytest.mark.parametrize("statistics, count, power", [
    ("bosons", 8, 2), ("bosons", 5, 1.3), ("fermions --spin 7", 7, 4)])
def test_sutherlands_ring(statistics, count, power):
    summary = result_of(f"run {BOX} --cell 3 --particles {count} --statistics {statistics} "
                        "--samples 1e5 --pair-potential",
                        f"{power * (power - 1)}*(pi/3/sin(pi*r/3))^2")
    exact = (math.pi * power / 3)**2 * count * (count**2 - 1) / 6
    assert_agrees(summary["energy"], exact, 1e-6 * exact)
    assert "cut" not in summary["system"]


@pytest.mark.parametrize("options, exact, error", [
    ("--statistics bosons --particles 10 --density 1 --coupling 1", 3.147925625, 1e-3),
    ("--statistics bosons --particles 5 --cell 20 --coupling 8 --mass 3",
     truth.lieb_liniger(5, 20, 8, 3), 1e-4),
    ("--particles 2 --cell 2 --coupling 0.05", truth.lieb_liniger(2, 2, 0.05), 1e-6)])
def test_the_contact_on_a_ring(options, exact, error):
    summary = result_of(f"dmc {BOX} --dim 1 --interaction contact {options} --target-error {error}")
    assert summary["energy"]["mean"] == approx(exact, abs=4 * summary["energy"]["error"] + 1e-8)
    assert summary["energy"]["error"] <= error


def test_a_contact_has_the_slope_of_the_energy():
    summary = result_of(f"run {BOX} --cell 3 --interaction contact --coupling 2 --mass 2 "
                        "--samples 2e5")
    slope = (truth.lieb_liniger(2, 3, 2.001, 2) - truth.lieb_liniger(2, 3, 1.999, 2)) / 0.002
    assert_agrees(summary["interaction"], 2 * slope, 2e-3)


@pytest.mark.parametrize("height", [20, -2])
def test_a_pair_in_a_skewed_cell(height):
    summary = result_of(f"dmc {BOX} --cell 8,0,12,7 --mass 2 --pair-potential {height}*exp(-r^2) "
                        "--target-error 3e-5")
    exact = truth.levels(cell_of(summary),
                         lambda k: height * np.pi / 56 * np.exp(-(k**2).sum(-1) / 4), 1, most=19)[0]
    assert summary["energy"]["mean"] == approx(exact, abs=4 * summary["energy"]["error"] + 2e-6)
    assert summary["energy"]["error"] <= 3e-5


@pytest.mark.parametrize("particles, counts, twist", [
    ("--particles 12", (6, 6), 0), ("--particles 9 --spin 5 --twist 0.3,0.1", (7, 2), (0.3, 0.1))])
def test_free_fermions_fill_the_bands(particles, counts, twist):
    summary = result_of(f"run {BOX} {particles} --interaction none --cell 3,0,0,2 --mass 0.5 "
                        "--potential 12*cos(2*pi*x+1)+12*cos(2*pi*y) --samples 2e4")
    cosines = truth.cosines(12, [(2 * np.pi, 0), (0, 2 * np.pi)])
    levels = truth.levels(cell_of(summary), cosines, 0.5, twist, most=14)
    assert_agrees(summary["energy"], sum(levels[:n].sum() for n in counts), 5e-3)


def test_bosons_in_a_deep_lattice():
    summary = result_of(f"optimize {BOX} --statistics bosons --particles 3 --interaction none "
                        "--cell 2 --potential 150*cos(2*pi*x) --samples 1e5")
    level = truth.levels([[2]], truth.cosines(150, [(2 * np.pi,)]), 1, most=40)[0]
    assert_agrees(summary["energy_per_particle"], level, 5e-3)


def test_helium_has_its_tail_and_the_right_derivatives():
    line = (f"{BOX} --dim 3 --statistics bosons --density 0.0218 --mass 0.082513 "
            f"--pair-potential {HELIUM}")
    summary = result_of(f"run {line} --particles 64 --samples 500 --chains 8 --warmup 100")
    assert summary["system"]["cut"]["tail"] == approx(-1.301845, abs=1e-6)
    assert result_of(f"check {line} --particles 8 --trial best")["passed"]


def test_a_term_in_one_over_r_gets_ewald_sums():
    """The rest is weak and short, so it adds its mean over a uniform gas."""
    summary = result_of(f"run {BOX} --dim 3 --particles 2 --cell 9,0,0,0,9,0,0,0,9 --jastrow none "
                        "--pair-potential 0.5/r+2*exp(-r^2) --samples 1e6")
    assert_agrees(summary["energy"], truth.madelung(cell_of(summary)) + 2 * np.pi**1.5 / 729, 2e-4)


@pytest.mark.parametrize("options", [
    "--particles 4 --rs 2 --cell triangular --trial network --twist 0.1,0.3",
    "--dim 3 --particles 5 --rs 1 --trial best --mass 4",
    "--particles 10 --rs 3 --trial best", "--dim 3 --particles 14 --rs 1 --pairing",
    "--particles 6 --rs 40 --phase crystal --trial best",
    "--particles 5 --density 0.1 --interaction keldysh --screening 2",
    "--dim 3 --particles 9 --density 0.1 --statistics bosons --interaction hard-sphere "
    "--hard-core 1"])
def test_check_passes(options):
    assert result_of(f"check {BOX} {options}")["passed"]


@pytest.mark.slow
def test_diffusion_on_the_nodes_of_plane_waves():
    """The value is that of QMCPACK's test heg_14_gamma."""
    summary = result_of(f"dmc {GAS} --target-error 5e-4")
    assert_agrees(summary["energy_per_particle"], -0.07930, 4e-5)


@pytest.mark.slow
def test_backflow_comes_near_the_lowest_known_energy():
    energy = result_of(f"optimize {GAS} --trial best --samples 1e5")["energy_per_particle"]
    assert -0.07987 < energy["mean"] < -0.07973 + 4 * energy["error"] and energy["error"] < 2e-5


@pytest.mark.slow
def test_a_search_keeps_the_lower_phase():
    line = f"{BOX} --particles 9 --spin 9 --cell triangular --samples 2e4"
    assert "crystal may lie lower" in result_of(f"run {line} --rs 100")["warnings"][0]
    cold = result_of(f"optimize {line} --rs 100 --output cold")
    assert [state["phase"] for state in cold["states"]] == ["crystal", "liquid"]
    # Bonsall and Maradudin's harmonic crystal; so few particles lack some of its phonons.
    assert -1.1061 / 100 < cold["energy_per_particle"]["mean"] < -1.1061 / 100 + 0.814 / 1000
    again = result_of("run --parameters cold --samples 2e4 --seed 2")
    assert again["system"]["phase"] == "crystal" and again["warnings"] == []
    assert result_of(f"optimize {line} --rs 2")["system"]["phase"] == "liquid"


def test_moves_stay_within_the_box_where_none_is_rejected():
    summary = result_of(f"run {BOX} --particles 4 --statistics bosons --interaction none --rs 1 "
                        "--samples 1e5 --observable x=x")
    assert_agrees(summary["observables"]["x"], math.sqrt(math.pi), 0.005)
    assert summary["warnings"] == [] and summary["time_step"] < 4 * math.pi


def test_a_gap_between_the_spins_of_free_fermions():
    summary = result_of(f"gap {BOX} --cell 2 --particles 6 --interaction none --between spin=0,4 "
                        "--samples 1e4")
    assert summary["gap"]["mean"] == approx(3 * math.pi**2)


def test_an_open_shell_is_said_to_be_one():
    summary = result_of(f"run {BOX} --particles 6 --rs 2 --samples 1e4")
    assert summary["system"]["open_shell"] and "open shell" in summary["warnings"][0]


def test_a_twist_average_has_the_spread_in_its_error():
    summary = result_of(f"run {BOX} --dim 3 --particles 6 --spin 6 --rs 2 --jastrow none "
                        "--twist average --samples 1e5")
    cell = cell_of(summary)
    energies = [truth.hartree_fock(cell, (6,), twist, most=2)
                for twist in np.random.default_rng(1).uniform(-0.5, 0.5, (8000, 3))]
    error = math.hypot(summary["energy"]["error"], np.std(energies) / math.sqrt(len(energies)))
    assert summary["energy"]["mean"] == approx(np.mean(energies) + 6 * truth.madelung(cell),
                                               abs=4 * error)
    noise = math.hypot(*(twist["energy"]["error"] for twist in summary["twists"])) / 16
    assert 1.5 * noise < summary["energy"]["error"] < np.std(energies) / 4


@pytest.mark.slow
def test_a_box_does_not_depend_on_ranks_or_kills():
    line = (f"dmc {BOX} --particles 5 --rs 3 --cell triangular --twist 0.1,0.2 --walkers 40 "
            "--samples 3e4 --histograms --histogram-bins 8 --checkpoint-every 0.05")
    driftwalk(line + " --output whole")
    job = Process(line + " --output parts", ranks=2)
    job.wait_until(lambda: newest_checkpoint("parts") > 2).kill()
    driftwalk("resume parts", ranks=3)
    assert_same_outcome("whole", "parts")


def test_a_sweep_of_twist_averages_resumes():
    line = (f"sweep {BOX} --particles 4 --vary rs=1,2 --twist average --twists 4 --samples 4e3 "
            "--steps optimize,run --chains 16 --nominal-ranks 1")
    whole = result_of(line + " --output whole")
    job = Process(line + " --output parts", ranks=2)
    job.wait_until(Path("parts/rs=1/twist-number=2/job.json").exists).kill()
    assert numbers_of(result_of("resume parts")) == numbers_of(whole)
    assert (summary_in("whole/rs=2/twist-number=3")["parameters"]
            == summary_in("whole/rs=2/optimize/twist-number=3")["parameters"])
    assert "energy_per_particle" in Path("whole/sweep.csv").read_text()
    again = result_of("run whole/rs=2/input.ini")
    assert again["energy"] == whole["points"][1]["energy"] and again["warnings"] == []


def test_laboratory_units_give_the_same_box():
    summary = result_of(f"run {BOX} --particles 1 --interaction none --material gaas --cell-nm 50 "
                        "--potential-mev 4*cos(2*pi*x/25) --samples 1e3")
    units = summary["units"]
    level = truth.levels([[25 / units["length_nm"]]], truth.cosines(
        4 / units["energy_meV"], [(2 * np.pi * units["length_nm"] / 25,)]), 1)[0]
    assert_agrees(summary["energy_per_particle_meV"], level * units["energy_meV"], 1e-3)


@pytest.mark.parametrize("options, cause", [
    ("", "needs a size"), ("--rs 1 --density 1", "say the same"),
    ("--cell 1,2,2,4", "singular"), ("--cell 1,0,0", "no cell"),
    ("--rs 1 --dim 3 --cell triangular", "needs --dim 2"), ("--rs 1 --twist 0.1", "one for each"),
    ("--rs 1 --field 1", "--field is for finite"), ("--rs 1 --omega 1", "--omega is for finite"),
    ("--rs 1 --excited 1", "--excited is for finite"), ("--rs 1 --alpha 0.9", "--alpha"),
    ("--rs 1 --jastrow pade", "--jastrow pade"),
    ("--rs 1 --potential r^2", "not periodic"),
    ("--cell 4,0,0,4 --potential cos(x)", "not periodic"),
    ("--rs 1 --pair-potential 1/(1+r^2)", "falls too slowly"),
    ("--rs 1 --pair-potential=-1/r", "collapse"), ("--rs 1 --dim 1", "not integrable"),
    ("--rs 1 --statistics bosons --twist 0.1,0", "bosons"),
    ("--rs 1 --twist average --twists 2", "--twists"),
    ("--dim 3 --density 1 --interaction hard-sphere --hard-core 1", "--hard-core")])
def test_what_is_no_box_is_refused(options, cause):
    assert cause in refusal(f"run {BOX} {options}")
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("option", ["--rs 5", "--mass 2", "--twist 0.1,0", "--jastrow periodic",
                                    "--ewald-accuracy 1e-3", "--twist-number 2", "--twists 8"])
def test_a_trap_takes_no_option_of_a_box(option):
    assert "--system periodic" in refusal("run " + option)
