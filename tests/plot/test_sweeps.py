"""The figures of sweeps: of a real one, and of made-up tables."""

import math

import numpy as np
import pytest
from pytest import approx

from driftwalk.errors import InputError
from driftwalk.figures.catalogue import plots_of
from plot_support import line, render, summary, write_summary

SHELLS = "sweep --steps optimize,run --interaction none --vary particles=7:1 --samples 1e3"


@pytest.fixture
def made_up(results, tmp_path):
    def make(key, rows, **system):
        content = summary(results(SHELLS))
        base = {**content["points"][3]["system"], "interaction": "coulomb", **system}
        content.update(key=key, steps=["dmc"], points=[
            {"varied": {key: value}, "system": {**base, key: value, **state},
             "steps": {"dmc": {"energy": {"mean": energy, "error": 1e-3}}}}
            for value, energy, state in rows])
        figures = plots_of(write_summary(tmp_path, content)).figures
        render(*figures.values())
        return figures

    return make


def points_of(figure, number=0):
    return figure.axes[0].containers[number][0].get_xydata()


def title_of(figure):
    return figure.texts[0].get_text()


def test_addition_energies_against_the_particles(results):
    figures = plots_of(results(SHELLS)).figures
    assert list(figures) == ["addition-energy", "energy"]
    render(*figures.values())
    assert points_of(figures["addition-energy"]).T == approx(
        np.array([[2, 3, 4, 5, 6], [1, 0, 0, 0, 1]]), abs=1e-6)
    assert points_of(figures["energy"], -1)[:, 1] == approx([1, 2, 4, 6, 8, 10, 13])
    assert title_of(figures["energy"]) == "Fermions in a 2D trap, ω = 1, no interaction"


def test_the_state_against_the_field(made_up):
    states = [(0, 2), (2, 0), (6, 4)]
    [(name, figure)] = made_up("field", [
        (k / 2, 4 + k, {"angular_momentum": momentum, "spin": spin})
        for k, (momentum, spin) in enumerate(states)]).items()
    assert (name, title_of(figure)) == ("field", "4 electrons in a 2D trap, ω = 1")
    assert line(figure, "$L$").get_xydata().tolist() == [[0, 0], [0.5, 2], [1, 6]]
    assert list(line(figure, "$S$").get_ydata()) == [1, 0, 2]
    assert len(made_up("field", [(0, 4, {}), (1, 5, {})])["field"].axes) == 2  # no L is known


def test_a_binding_curve_marks_a_minimum_only_inside(made_up):
    rows = [(2, -1.138, {}), (1, -1.125, {}), (1.4, -1.174, {})]
    molecule = dict(kind="diatomic", charges=[1, 1], particles=2)
    figure = made_up("distance", rows, **molecule)["binding-curve"]
    assert title_of(figure) == "Molecule with Z = 1, 1 and 2 electrons"
    assert points_of(figure)[:, 0].tolist() == [1, 1.4, 2]
    assert line(figure, "minimum").get_xydata().tolist() == [[1.4, -1.174]]
    assert figure.axes[0].get_ylabel() == "Energy (Ha)"
    with pytest.raises(StopIteration):
        line(made_up("distance", rows[1:], **molecule)["binding-curve"], "minimum")
    assert list(made_up("distance", rows, kind="double-well")) == ["energy"]


def test_the_summary_tells_the_units_and_the_words_for_any_system(made_up):
    rows = [(64, 3, {}), (128, 3, {})]
    for nuclei, unit in ((0, "Ha*"), (3, "Ha")):
        figure = made_up("walkers", rows, kind="ring", description="a $ring$", nuclei=nuclei)
        assert title_of(figure["energy"]) == r"4 electrons in a \$ring\$"
        assert figure["energy"].axes[0].get_ylabel() == f"Energy ({unit})"


def test_values_that_span_decades_get_a_logarithmic_axis(made_up):
    for values, scale in (([8, 64, 512, 4096], "log"), ([10, 200, 400, 600], "linear")):
        figure = made_up("walkers", [(value, 3, {}) for value in values])["energy"]
        assert figure.axes[0].get_xscale() == scale


def test_missing_points_are_reported(results, tmp_path):
    content = summary(results(SHELLS))
    content.update(points=content["points"][:1], pending=[{}] * 5, failures=[{}])
    assert plots_of(write_summary(tmp_path, content)).warnings == [
        "points are left out: 1 failed, 5 still to come"]
    with pytest.raises(InputError, match="nothing to plot yet"):
        plots_of(write_summary(tmp_path, {**content, "points": []}))


def test_a_field_in_tesla_gives_energies_in_mev(results):
    directory = results("sweep --particles 1 --material gaas --g-factor 0 --omega-mev 3 "
                        "--state ground --vary field-tesla=0,2 --samples 1e3")
    axes = plots_of(directory).figures["field"].axes[0]
    assert "meV" in axes.get_ylabel()
    assert axes.lines[0].get_ydata() == approx([3, math.hypot(3, 0.0578838 * 2 / 0.067)], abs=1e-5)


@pytest.mark.parametrize("gaps, scale", [
    ([3, 2, 1], "linear"), ([1, 0.1, 0.001], "log"), ([1, 0.05, -0.004], "symlog"),
    ([1, 0.001, -0.8], "linear")])
def test_gaps_get_a_scale_that_shows_them_all(gaps, scale, results, tmp_path):
    content = summary(results(SHELLS))
    content.update(key="field", steps=["gap"], points=[
        {"varied": {"field": k}, "system": content["points"][5]["system"], "between": "spin",
         "gap": {"mean": gap, "error": 1e-4},
         "steps": {"gap": {"energy": {"mean": 2, "error": 1e-4}}}} for k, gap in enumerate(gaps)])
    [(name, figure)] = plots_of(write_summary(tmp_path, content)).figures.items()
    render(figure)
    assert (name, figure.axes[0].get_yscale()) == ("gap", scale)
    assert list(points_of(figure)[:, 1]) == gaps
    assert "$J$" in figure.axes[0].get_ylabel()
