"""The figures show the numbers of the result directory."""

import numpy as np
import pytest
from pytest import approx

from driftwalk.estimates import Estimate
from driftwalk.figures import style
from driftwalk.figures.catalogue import figures_of_result
from driftwalk.figures.scan_figures import grid_of
from driftwalk.files.summary import read_summary
from plot_support import DMC, RUN, line, render, summary, write_summary

SCAN = "scan --alpha 0.6:1.4:3 --beta 0.1:1.0:4 --samples 1e4"


def test_surface_has_alpha_along_x_and_marks_the_minimum(results):
    directory = results(SCAN)
    figures = figures_of_result(directory)
    assert set(figures) == {"surface", "contours"}
    assert line(figures["contours"], "minimum").get_xydata()[0] == approx([1, 0.4])
    assert np.ravel(line(figures["surface"], "minimum").get_data_3d()) == approx(
        [1, 0.4, summary(directory)["energy"]["mean"]])
    axes = figures["contours"].axes[0]
    assert "alpha" in axes.get_xlabel() and axes.get_xlim() == approx((0.6, 1.4))
    assert "beta" in axes.get_ylabel() and axes.get_ylim() == approx((0.1, 1.0))
    alphas, betas, energies = grid_of(read_summary(directory / "summary.json").scan)
    for alpha, beta, energy, *_ in np.loadtxt(directory / "scan.dat"):
        assert energies[np.isclose(betas, beta), np.isclose(alphas, alpha)] == approx([energy])


@pytest.mark.parametrize("count, names", [(0, []), (1, ["curve"]), (3, ["curve"]),
                                          (5, ["surface", "contours"])])
def test_interrupted_scan(results, tmp_path, count, names):
    content = summary(results(SCAN))
    content.update(status="interrupted", points=content["points"][:count])
    figures = figures_of_result(write_summary(tmp_path, content))
    assert list(figures) == names
    render(*figures.values())
    if count == 3:
        assert figures["curve"].axes[0].lines[0].get_xdata() == approx([0.1, 0.4, 0.7])


def test_scan_without_beta_is_a_curve(results):
    figures = figures_of_result(results("scan --particles 1 --alpha 0.5:1.5:3 --samples 1e4"))
    assert line(figures["curve"], "minimum").get_xydata()[0] == approx([1, 1])
    assert figures["curve"].axes[0].containers[0].has_yerr


def test_history_marks_undone_steps_without_taking_their_scale(results, tmp_path):
    content = summary(results("optimize --alpha 0.7 --beta 0.1 --samples 1e4"))
    steps = content["history"]
    steps[1].update(undone=True, energy={"mean": 1e6, "error": None})
    content["status"] = "interrupted"
    del content["energy"], content["blocking"]
    figure = figures_of_result(write_summary(tmp_path, content))["history"]
    assert list(line(figure, "undone").get_xdata()) == [
        k + 1 for k, step in enumerate(steps) if step["undone"]]
    assert figure.axes[0].get_ylim()[1] < 5
    assert list(line(figure, "beta").get_ydata()) == [step["parameters"]["beta"] for step in steps]
    assert list(line(figure, "samples").get_ydata()) == [step["samples"] for step in steps]


def test_history_of_many_parameters_has_a_colour_for_each_part(results):
    directory = results("optimize --particles 3 --trial best --samples 1e4 --max-iterations 2")
    figure = figures_of_result(directory)["history"]
    render(figure)
    names = summary(directory)["parameters"]
    for prefix, part in (("u_", "many-body"), ("q_", "backflow"), ("lambda_", "pairing")):
        members = [name for name in names if name.startswith(prefix)]
        key = line(figure, f"{part} ({len(members)})")
        assert {line(figure, name).get_color() for name in members} == {key.get_color()}


def test_history_shades_the_rounds_of_a_network_and_keeps_them_in_view(results):
    directory = results("optimize --trial network --samples 1e4 --max-iterations 1")
    steps = summary(directory)["history"]
    figure = figures_of_result(directory)["history"]
    render(figure)
    axes = figure.axes[0]
    shade, = (patch for patch in axes.patches if patch.get_gid() == "network")
    left, right = axes.transData.inverted().transform(shade.get_window_extent())[:, 0]
    assert (left, right) == approx((len(steps) - 0.5, len(steps) + 0.5))
    assert axes.get_ylim()[0] < steps[-1]["energy"]["mean"] < axes.get_ylim()[1] < 3.01


def test_trace_and_blocking_end_at_the_reported_energy(results):
    figures, content = figures_of_result(results(RUN)), summary(results(RUN))
    assert line(figures["trace"], "running mean").get_ydata()[-1] == approx(
        content["energy"]["mean"], rel=1e-12)
    level = content["blocking"]["levels"][content["blocking"]["chosen"]]
    assert line(figures["blocking"], "chosen").get_xydata()[0] == approx(
        [level["block_size"], content["energy"]["error"]])


def test_densities_are_normalised_and_the_right_way_round(results):
    figures = figures_of_result(results(RUN))
    r, density = line(figures["radial-density"], "profile").get_data()
    assert (2 * np.pi * r * density).sum() * (r[1] - r[0]) == approx(2, rel=0.01)
    r, probability = line(figures["pair-distribution"], "profile").get_data()
    assert probability.sum() * (r[1] - r[0]) == approx(1, rel=0.01)
    image = figures["density-map"].axes[0].images[0].get_array()
    # The trap is tighter along y, so the cloud covers more columns than rows.
    assert image.sum(axis=1).max() > 1.4 * image.sum(axis=0).max()


def test_dmc_traces_are_weighted_and_the_fit_is_the_reported_one(results):
    figures, content = figures_of_result(results(DMC)), summary(results(DMC))
    means = [point["energy"]["mean"] for point in content["points"]]
    assert [axes.lines[1].get_ydata()[-1] for axes in figures["trace"].axes] == approx(
        means, rel=1e-10)
    slope, intercept = np.polyfit(*line(figures["extrapolation"], "fit").get_data(), 1)
    assert [slope, intercept] == approx(
        [content["fit"]["slope"]["mean"], content["energy"]["mean"]])
    assert list(figures["extrapolation"].axes[0].containers[0][0].get_ydata()) == means


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
def test_zero_variance(results):
    figures = figures_of_result(results("run --interaction none --samples 1e4"))
    render(*figures.values())
    assert figures["trace"].axes[0].get_ylim() == approx((1.998, 2.002))


@pytest.mark.parametrize("mean, error, text", [
    (3.000523, 1.2e-4, "3.00052(12)"), (-2.9, 0.0999, "−2.90(10)"), (1234.4, 120, "1234(120)"),
    (2.0, 0.0, "2"), (2.0, float("nan"), "2")])
def test_errors_in_brackets(mean, error, text):
    assert style.with_error(Estimate(mean, error)) == text


def test_spins_and_the_fixed_particle_are_drawn(results):
    figures = figures_of_result(results(
        "run --particles 3 --angular-momentum 1 --samples 2e4 --histograms --fixed-at 1.5"))
    render(*figures.values())
    assert line(figures["pair-density-map"], "fixed").get_xydata()[0] == approx([1.5, 0])
    total, up, down = (line(figures["spin-densities"], name).get_ydata()
                       for name in ("all", "spin up", "spin down"))
    assert up + down == approx(total) and up.sum() > down.sum()
    low, high = figures["spin-density-map"].axes[0].images[0].get_clim()
    assert -low == high > 0


def test_densities_around_nuclei_show_the_valence_shell(results):
    figures = figures_of_result(results("run --system atom --charge 4 --samples 2e4 --histograms"))
    render(*figures.values())
    axes = figures["radial-density"].axes[0]
    assert axes.get_yscale() == "log" and axes.get_xlim()[1] > 2
