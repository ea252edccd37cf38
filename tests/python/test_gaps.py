"""Gaps, grids and constants in Python."""

from pytest import approx

import driftwalk

WELL = {"particles": 1, "dim": 1, "potential": "k*x^2/2 + lift", "samples": 1e4, "seed": 1}


def test_a_gap_is_an_estimate_and_holds_its_sides():
    result = driftwalk.gap(between={"excited": [0, 2]}, define={"k": 4, "lift": 1}, **WELL)
    assert result.gap.mean == approx(4, abs=1e-5) and result.resolved
    assert result[0].energy.mean == approx(2, abs=1e-5)
    assert [overlap.mean for overlap in result[2].overlaps] == approx([0, 0], abs=0.1)
    assert driftwalk.load(result.directory).gap == result.gap
    assert "gap" in repr(result)


def test_a_grid_of_gaps_has_a_table_points_and_a_map():
    grid = driftwalk.sweep(steps="gap", between="excited=0,1", vary={"k": [1, 4]},
                           across={"lift": [0, 0.5]}, **{**WELL, "samples": 2e5})
    table = grid.table()
    assert table["gap"] == approx([1, 2, 1, 2], abs=1e-5)
    assert table["energy"] == approx([0.5, 1, 1, 1.5], abs=1e-5)
    assert all(abs(table["kinetic"] - [0.25, 0.5, 0.25, 0.5]) < 4 * table["kinetic_error"])
    assert all(table["kinetic_error"] < 0.025 * table["kinetic"])
    assert grid.values() == [(1, 0), (4, 0), (1, 0.5), (4, 0.5)]
    assert (4, 0.5) in grid and 4 not in grid and (4, 1) not in grid
    assert grid[4, 0.5][0].energy.mean == approx(1.5, abs=1e-5)
    colours = grid.figure("gap-map").axes[0].collections[0].get_array()
    assert list(colours.ravel()) == approx([1, 2, 1, 2], abs=1e-5)
