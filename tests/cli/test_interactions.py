"""Interactions other than Coulomb's, against closed forms and the two-body problem on a grid."""
import math

import numpy as np
import pytest
from harness import driftwalk, refusal, result_of, samples_in

CONTACT = "--statistics bosons --dim 1 --interaction contact"
KELDYSH = "--interaction keldysh --screening"


def pair_energy(potential, dim):
    """Of two particles at ω = 1, by finite volumes at two spacings."""
    def on_grid(points):
        edges = np.linspace(0, 10, points + 1)
        r, volume = (edges[1:] + edges[:-1]) / 2, np.diff(edges**dim) / dim
        flux = edges**(dim - 1) / edges[1]
        flux[0] = 0
        matrix = np.diag((flux[1:] + flux[:-1]) / volume + r**2 / 4 + potential(r))
        matrix -= np.diag(flux[1:-1] / np.sqrt(volume[1:] * volume[:-1]), -1)
        return np.linalg.eigvalsh(matrix)[0]
    return dim / 2 + (4 * on_grid(500) - on_grid(250)) / 3


def contact_energy(coupling):
    """Busch et al., Found. Phys. 28, 549 (1998)."""
    low, high = -20, 1.5 - 1e-12
    for _ in range(60):
        e = (low + high) / 2
        needed = -2 * math.sqrt(2) * math.gamma(0.75 - e / 2) / math.gamma(0.25 - e / 2)
        low, high = (e, high) if needed < coupling else (low, e)
    return 0.5 + low


def assert_exact(summary, truth, precision=1e-5):
    energy = summary["energy"]
    assert abs(energy["mean"] - truth) < 4 * energy["error"] + precision
    assert energy["error"] < precision
    assert summary["warnings"] == []


@pytest.mark.parametrize("text, potential, dim", [
    ("5*exp(-r^2)", lambda r: 5 * np.exp(-r**2), 3),
    ("-8*exp(-r^2)", lambda r: -8 * np.exp(-r**2), 2),
    ("1/sqrt(r^2+0.5)", lambda r: 1 / np.sqrt(r**2 + 0.5), 1),
    ("3*(r-2)^2", lambda r: 3 * (r - 2)**2, 2),
    ("-exp(-r)/r", lambda r: -np.exp(-r) / r, 2),
])
def test_the_pair_factor_solves_the_two_body_problem(text, potential, dim):
    summary = result_of(f"run --dim {dim} --samples 1e5 --seed 1", f"--pair-potential={text}")
    assert_exact(summary, pair_energy(potential, dim), 5e-5)
    assert summary["system"]["pair_potential"] == text


def test_keldysh():
    assert_exact(result_of(f"run {KELDYSH} 1 --samples 1e5 --seed 1"), 2.727035)
    assert_exact(result_of(f"run {KELDYSH} 1e-6 --samples 1e5 --seed 1"), 3, 5e-5)


@pytest.mark.parametrize("coupling", [-3, 0.01, 1.7, 300])
def test_contact(coupling):
    summary = result_of(f"run {CONTACT} --coupling={coupling} --samples 2e5 --seed 1")
    assert_exact(summary, contact_energy(coupling))
    slope = (contact_energy(coupling * 1.0001) - contact_energy(coupling * 0.9999)) / 2e-4
    mean = summary["interaction"]  # G dE/dG, by Hellmann and Feynman
    assert abs(mean["mean"] - slope) < 4 * mean["error"] < 0.1 * abs(slope) + 1e-3


def test_five_bosons_go_from_a_condensate_to_free_fermions():
    sweep = result_of(f"sweep {CONTACT} --particles 5 --vary coupling=0,1,10,1000 --samples 5e4 "
                      "--seed 1")
    energies = [point["energy"]["mean"] for point in sweep["points"]]
    assert energies == sorted(energies) and sweep["warnings"] == []
    assert energies[0] == pytest.approx(2.5, abs=1e-6) and 12.45 < energies[-1] < 12.5


def test_springs_between_bosons():
    summary = result_of("optimize --statistics bosons --particles 10 --dim 3 --samples 5e4 "
                        "--seed 1 --pair-potential 0.5*r^2")
    assert_exact(summary, 1.5 + 13.5 * math.sqrt(11), 1e-4)


def test_an_attraction_binds_a_droplet():
    """Each pair with 2/N of its kinetic energy bounds it from below (Hall and Post)."""
    summary = result_of("optimize --statistics bosons --particles 8 --dim 3 --samples 5e4 --seed 1",
                        "--pair-potential=-10*exp(-r^2)")
    bound = 1.5 + 7 * (pair_energy(lambda r: -40 * np.exp(-r**2), 3) - 1.5)
    assert bound < summary["energy"]["mean"] < 0.99 * bound and summary["warnings"] == []


def test_a_formula_for_coulomb_is_coulomb():
    job = "run --particles 6 --samples 2e4 --seed 1"
    formula, coulomb = result_of(f"{job} --pair-potential 1/r"), result_of(job)
    assert formula["energy"]["mean"] == pytest.approx(coulomb["energy"]["mean"], abs=1e-9)


def test_dmc_reaches_the_contact_energy_from_a_poor_start():
    energy = result_of(f"dmc {CONTACT} --coupling 1.7 --alpha 0.8 --samples 4e6 --seed 1")["energy"]
    assert abs(energy["mean"] - contact_energy(1.7)) < 4 * energy["error"] < 4e-3


@pytest.mark.parametrize("options", [f"{KELDYSH} 2", f"{CONTACT} --coupling 3",
                                     "--pair-potential exp(-r)/r"])
def test_a_job_is_resumed_and_repeated_from_what_it_stored(options):
    job = f"run --particles 3 {options} --seed 1 --chains 16 --warmup 100 --bin 1"
    whole = result_of(f"{job} --samples 32768 --output whole")
    driftwalk(f"{job} --samples 16384 --output part")
    driftwalk("resume part --samples 32768")
    assert np.array_equal(samples_in("whole"), samples_in("part"))
    assert result_of("run whole/input.ini --output again")["energy"] == whole["energy"]


@pytest.mark.parametrize("options, cause", [
    ("--pair-potential 1/r^3", "faster than 1/r"),
    ("--pair-potential=-1/r^2", "fall into each other"),
    ("--pair-potential 1/r --dim 1", "infinite variance"),
    ("--pair-potential 1/(r-1.2345)", "not finite at r = 1.23"),
    ("--pair-potential sqrt(2-r)", "not finite at r = 2"),
    ("--pair-potential=-0.3*r^2", "fly apart"),
    ("--pair-potential=-1e-4*r^3", "fly apart"),
    ("--pair-potential=-exp(r^2)", "fly apart"),
    ("--pair-potential x*r", "--pair-potential"),
    ("--pair-potential $(id)", "--pair-potential"),
    ("--interaction keldysh", "--screening"),
    (f"{KELDYSH} 1 --dim 3", "--dim 2"),
    ("--interaction contact --coupling 1", "--dim 1"),
])
def test_what_has_no_answer_is_refused(options, cause):
    assert cause in refusal(f"run {options}")
