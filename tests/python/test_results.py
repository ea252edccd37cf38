"""Results as objects."""

import pickle
import tarfile
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from pytest import approx

import driftwalk

ARCHIVES = sorted((Path(__file__).parents[1] / "cli/released").glob("*.tar.xz"))


def test_samples_are_those_behind_the_energy(best):
    samples = best.samples()
    assert samples.shape == (best.summary["samples"] // 24, 24)
    assert samples.mean() == approx(best.energy.mean, rel=1e-12)
    assert samples.var() == approx(best.energy.variance, rel=1e-4)
    assert best.kinetic.mean + best.external.mean + best.interaction.mean == approx(
        float(best.energy))


def test_samples_of_several_ranks_and_parts():
    job = dict(seed=3, chains=40, bin=1)
    parts = driftwalk.run(**job, samples=4e4, ranks=2)
    first = parts.samples()
    assert np.array_equal(first, driftwalk.run(**job, samples=4e4).samples())
    longer = driftwalk.resume(parts, samples=1e5)
    assert np.array_equal(longer.samples()[:len(first)], first)
    assert longer.samples().mean() == approx(longer.energy.mean, rel=1e-12)


def test_dmc_has_weighted_samples_for_each_time_step():
    result = driftwalk.dmc(time_step=[0.1, 0.05], walkers=32, samples=5e4, seed=1)
    table = result.table()
    assert table["time_step"].tolist() == [0.1, 0.05]
    for step, mean in zip(table["time_step"], table["energy"]):
        assert np.average(result.samples(step), weights=result.weights(step)) == approx(
            mean, rel=1e-10)
    assert np.array_equal(result.samples(), result.samples(0.05))
    assert np.array_equal(result.samples(0.3 - 0.2), result.samples(0.1))
    with pytest.raises(driftwalk.InputError, match=r"choose from \[0.05, 0.1\]"):
        result.samples(0.2)


def test_walkers_and_observables_are_pure():
    result = driftwalk.dmc(alpha=0.9, beta=0.25, observable={"r2": "r^2", "top": "max(x, y)"},
                           histograms=True, density_matrix=True, stored_walkers=1e5, samples=4e6,
                           projection="paths", seed=1)
    x, weights = result.walkers()
    assert x.shape == (len(weights), 2, 2) and 16384 < len(x) <= 1e5  # more than by default
    assert weights @ (x**2).sum(axis=2).mean(axis=1) == approx(1.2954, abs=0.03)
    own = result.observables["r2"]
    assert own.pure.mean == approx(1.2954, abs=4 * own.pure.error) and own.pure.error < 0.01
    assert own["pure"] == result.summary["observables"]["r2"]["pure"] and own.estimator == "mixed"
    assert result.radius_square == driftwalk.Estimate(result.radius_square["mean"],
                                                      result.radius_square.error)
    assert pickle.loads(pickle.dumps(own)).pure == own.pure
    with pytest.warns(Warning, match="correlated"):
        assert (own.variational - own.pure).mean > 0.2
    assert 0.9 < result.natural_occupations[0] < 1
    for asked, kind in (None, "extrapolated"), ("pure", "pure"), ("mixed", "mixed"):
        assert result.histograms(asked)["density_x"].estimator == kind
    assert "momentum_distribution" in result.histograms().keys() - result.histograms("pure").keys()
    assert {"projection", "occupations", "momentum-distribution", "axis-densities"} <= set(
        result.figures())
    trace = result.figure("trace")
    assert not trace.axes[0].get_shared_x_axes().joined(*trace.axes[:2])


def test_only_dmc_has_walkers(best):
    with pytest.raises(driftwalk.InputError, match="only a DMC job"):
        best.walkers()
    with pytest.raises(driftwalk.InputError, match="holds no walkers"):
        driftwalk.dmc(stored_walkers=0, samples=1e5).walkers()


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.name)
def test_released_formats_open(archive):
    with tarfile.open(archive) as file:
        file.extractall()
    results = [driftwalk.load(path) for path in sorted(Path().iterdir())]
    assert {result.command for result in results} >= {"run", "scan", "optimize", "dmc"}
    for result in results:
        assert str(result.energy) in repr(result) and str(result.energy) in result._repr_html_()
        if result.command == "scan":
            assert result.table()["energy"] == approx(np.loadtxt("scan/scan.dat")[:, 2])
        elif result.command != "dmc":
            assert np.average(result.samples(), weights=result.weights()) == approx(
                result.energy.mean, rel=1e-12)
        psi = result.wavefunction()
        energy = driftwalk.analyze(psi.local_energy(psi.sample(2000, seed=1))).energy
        stored = result.variational_energy if result.command == "dmc" else result.energy
        assert energy.error < 1e-3 * stored.mean
        assert energy.mean == approx(stored.mean, abs=4 * np.hypot(energy.error, stored.error))


def test_a_killed_job_opens_and_a_damaged_one_is_named():
    directory = driftwalk.run(samples=1e4).directory
    (directory / "summary.json").write_text('{"format_version": 9}')
    with pytest.raises(driftwalk.InputError, match="format version 9"):
        driftwalk.load(directory)
    (directory / "summary.json").write_text('{"format_version": 1, "comm')
    with pytest.raises(driftwalk.InputError, match="truncated or corrupt"):
        driftwalk.load(directory)
    (directory / "summary.json").unlink()
    killed = driftwalk.load(directory)
    assert not killed.finished and killed.samples().size >= 1e4 and "interrupted" in repr(killed)
    with pytest.raises(driftwalk.InputError, match="name a result directory"):
        driftwalk.load(".")


def test_a_sweep_gives_its_points():
    omegas = np.linspace(0.1, 0.7, 4)
    sweep = driftwalk.sweep(vary="omega=0.1:0.7:4", steps="optimize,run", interaction="none",
                            samples=1e3)
    assert sweep.table()["omega"] == approx(omegas)
    assert sweep.table()["energy"] == approx(2 * omegas)
    assert [sweep[omega].energy.mean for omega in omegas] == [point.energy.mean for point in sweep]
    assert (len(sweep), sweep[0.3].command, sweep.point(0.3, "optimize").command) == (
        4, "run", "optimize")
    assert driftwalk.load(sweep).values() == [0.1, 0.3, 0.5, 0.7]
    with pytest.raises(KeyError, match="no finished point has omega=2"):
        sweep[2]


@pytest.mark.parametrize("values", [np.arange(-0.3, 0.35, 0.1), "-0.3:0.3:7"])
def test_a_point_is_found_in_spite_of_rounding(values):
    sweep = driftwalk.sweep(vary={"field": values}, steps="run", samples=1e3, seed=1)
    energies = [point.energy for point in sweep]
    for asked in ([-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3], np.arange(-0.3, 0.35, 0.1)):
        assert [sweep[value].energy for value in asked if value in sweep] == energies
    for absent in (1e-9, 0.1 + 1e-9, np.nan, np.inf):
        assert absent not in sweep
        with pytest.raises(KeyError):
            sweep[absent]
    assert "0.1" not in sweep and None not in sweep


def test_figures_leave_no_file_and_no_setting(best):
    with matplotlib.rc_context({"font.size": 17}):
        assert {"history", "trace", "density-map"} <= set(best.figures())
        assert best.figure("radial-density")._repr_png_().startswith(b"\x89PNG")
        assert matplotlib.rcParams["font.size"] == 17
    assert not (best.directory / "plots").exists()
    density = best.histograms()["radial_density"]
    assert np.pi * np.diff(density.edges**2) @ density.mean == approx(3, rel=1e-3)


def test_plot_writes_the_files():
    result = driftwalk.run(samples=1e4, output="<b>$x$")
    plots = driftwalk.plot(result, format="svg")
    assert sorted(plots.figures) == sorted((result.directory / "plots").iterdir())
    assert plots._repr_html_().count("<img") == 2
    assert "&lt;b&gt;$x$" in result._repr_html_()


def test_results_can_go_to_other_processes(best):
    assert pickle.loads(pickle.dumps(best)).energy == best.energy
    psi = best.wavefunction()
    x = psi.sample(3)
    assert np.array_equal(pickle.loads(pickle.dumps(psi)).log(x), psi.log(x))
