"""--define, laboratory units, and what sweeps make of them: grids, details and minima."""

import csv
import math
from pathlib import Path

import pytest
from pytest import approx

from harness import assert_agrees, driftwalk, refusal, result_of, summary_in

ONE = "--seed 1 --particles 1 --samples 1e4"


def energy_of(line, *words):
    return result_of(line, *words)["energy"]["mean"]


def table_in(directory):
    with open(Path(directory, "sweep.csv")) as file:
        return [{name: float(cell or "nan") for name, cell in row.items()}
                for row in csv.DictReader(file)]


def test_constants_serve_every_formula():
    summary = result_of(
        "optimize --seed 1 --samples 1e5 --statistics bosons --potential K*r^2/2 --define k=4 "
        "--pair-potential s*r^2/2 --define s=2.5,c=-3 --observable o=c^2+1e-3*c --define idle=1")
    assert summary["energy"]["mean"] == approx(2 + 3, abs=1e-4)  # the normal modes
    assert summary["observables"]["o"]["mean"] == approx(8.997)
    assert summary["warnings"] == ["--define idle has no effect: no formula uses it"]


def test_stored_constants_are_kept_or_replaced_one_by_one():
    driftwalk(f"optimize {ONE} --potential (a*x^2+b*y^2)/2 --define a=1,b=4 --output o")
    assert energy_of("optimize o/input.ini --define b=9") == approx(2, abs=1e-5)
    assert energy_of("optimize --parameters o --define a=9 --samples 1e4") == approx(2.5, abs=1e-5)
    again = result_of("run --parameters o --samples 1e4 --define c=2 --observable o=b*c")
    assert again["observables"]["o"]["mean"] == approx(8)
    assert "another --define" in refusal("run --parameters o --define a=2")


def test_a_potential_in_mev_and_nm_is_that_of_its_frequency():
    """m omega^2/2, for 3 meV in GaAs, from hbar^2/m_e = 76.19964 meV nm^2."""
    stiffness = 0.067 * 3**2 / 76.19964 / 2
    summary = result_of(f"run {ONE} --material gaas --potential-mev k*((x-40)^2+y^2)+7 "
                        f"--define k={stiffness} --observable x=x")
    assert summary["energy_meV"]["mean"] == approx(3 + 7, abs=1e-4)
    assert_agrees(summary["observables"]["x"], 40 / 9.7937, 0.05)


def test_the_detuning_lifts_the_right_well():
    summary = result_of(f"run {ONE} --system double-well --material gaas --omega-mev 3 "
                        "--distance-nm 300 --detuning-mev 1 --output o")
    length = math.sqrt(76.19964 / 0.067 / 3)
    assert summary["energy_meV"]["mean"] == approx(3 - 0.5 - (length / 300)**2 / 6, abs=1e-4)
    assert summary["wells"][0]["occupation"]["mean"] == approx(1, abs=1e-3)
    assert result_of("run o/input.ini --distance 20")["system"]["distance"] == 20


@pytest.mark.parametrize("options, words", [
    ("--potential k*r^2", "--define k=VALUE"),
    ("--potential r^2 --define R=1", "choose another name"),
    ("--potential k*r^2 --define k=1,K=2", "twice"),
    ("--potential k*r^2 --define k=two", "--define k"),
    ("--potential-mev r^2", "needs a material"),
    ("--system double-well --distance-nm 50", "needs a material"),
    ("--system double-well --material gaas --distance-nm 50 --distance 5", "say the same"),
    ("--system double-well --distance 50nm", "--distance-nm")])
def test_a_fault_names_its_remedy(options, words):
    assert words in refusal("run " + options)


def test_a_grid_over_a_constant_and_an_option():
    summary = result_of(f"sweep {ONE} --potential K*r^2/2 --vary K=1,4,9 --vary dim=1,2 "
                        "--observable size=K*r^2 --output grid")
    assert (summary["key"], summary["across"]) == ("K", "dim")
    rows = table_in("grid")
    assert [(row["K"], row["dim"]) for row in rows] == [(k, d) for d in (1, 2) for k in (1, 4, 9)]
    for row in rows:
        assert row["energy"] == approx(row["dim"] * math.sqrt(row["K"]) / 2, abs=1e-5)
        for name, share in (("kinetic", 0.5), ("external", 0.5), ("size", 1)):
            assert_agrees({"mean": row[name], "error": row[name + "_error"]},
                          share * row["energy"], 0.04 * row["energy"])
    assert summary_in("grid/K=4,dim=2")["energy"]["mean"] == rows[4]["energy"]
    assert "two axes" in refusal("sweep --vary omega=1,2 --vary dim=2,3 --vary spin=0,2")


def test_each_row_of_a_grid_has_its_addition_energies():
    driftwalk("sweep --seed 1 --steps run --samples 1e3 --interaction none --vary omega=1,2 "
              "--vary particles=1:3 --output grid")
    assert [row["addition_energy"] for row in table_in("grid")[2:4]] == approx([1, 2])


def test_the_table_follows_a_charge_from_well_to_well():
    driftwalk(f"sweep {ONE} --system double-well --distance 8 --vary detuning=-0.1,0.1 --output s")
    assert [row[f"occupation_{k}"] for row in table_in("s") for k in (1, 2)] == approx(
        [0, 1, 1, 0], abs=0.01)


@pytest.mark.slow
def test_a_sweep_gives_the_bond_of_hydrogen():
    process = driftwalk("sweep --seed 1 --system diatomic --charges 1,1 --trial best --steps "
                        "optimize,dmc --vary distance=1:2:8 --target-error 1e-4 --output h2")
    minimum = summary_in("h2")["minimum"]
    assert_agrees(minimum["distance"], 1.40108, 0.004)
    # Its error may hold the change to a fit of sixth degree, whose own noise is 0.013.
    assert_agrees(minimum["curvature"], 0.36999, 4 * 0.013)
    assert minimum["curvature"]["mean"] == approx(0.36999, rel=0.03)
    assert_agrees(minimum["energy"], -1.174476, 2e-4)
    assert "with the curvature" in process.stdout
