"""Periodic boxes in Python."""

import numpy as np
import pytest
from pytest import approx

import driftwalk

BOX = {"system": "periodic", "seed": 1, "samples": 1e4}


def test_a_twisted_wave_function_gains_its_phase_across_the_cell():
    cell = np.array([[4, 0], [1, 5]])
    result = driftwalk.run(particles=4, cell=cell, twist=[0.1, 0.3], histograms=True,
                           density_matrix=True, **BOX)
    assert result.energy_per_particle.mean == approx(result.energy.mean / 4)
    psi = result.wavefunction()
    x = psi.sample(8, seed=1)
    assert np.all(np.abs(x @ np.linalg.inv(cell) - 0.5) <= 0.5)
    moved = x + [cell[1], [0, 0], [0, 0], [0, 0]]
    assert np.exp(psi.log(moved) - psi.log(x)) == approx(np.exp(0.6j * np.pi) * np.ones(8))

    figures = result.figures()
    shortest = figures["structure-factor"].axes[0].containers[0][0].get_xdata()[0]
    assert shortest == approx(2 * np.pi / 5)
    corners = figures["cell-density"].axes[0].collections[0].get_coordinates()
    assert list(corners[-1, -1]) == approx([5, 5])
    assert {"pair-correlation", "momentum-distribution"} <= figures.keys()


def test_a_twist_average_holds_its_twists():
    result = driftwalk.run(particles=3, spin=3, dim=1, density=1, interaction="none",
                           twist="average", twists=4, **BOX)
    assert result.energy_per_particle.mean == approx(np.pi**2 / 6, abs=1e-4)
    assert list(result.table()["energy"]) == [result.twist(k).energy.mean for k in (1, 2, 3, 4)]
    assert list(result.figures()) == ["twists"] and "each" in repr(result)
    with pytest.raises(driftwalk.InputError, match="each twist"):
        result.samples()


def test_an_equation_of_state_is_drawn_per_particle():
    curve = driftwalk.sweep(particles=10, interaction="none", steps="run", vary={"rs": [1, 2]},
                            **BOX)
    each = 0.8 * 2 * np.pi / 10 * np.array([1, 0.25])
    assert curve.table()["energy_per_particle"] == approx(each)
    assert list(curve.figure().axes[0].containers[0][0].get_ydata()) == approx(list(each))
