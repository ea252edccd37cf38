"""Blocking of arrays."""

import numpy as np
import pytest
from pytest import approx

import driftwalk


def correlated(shape, memory, seed=1):
    """x' = memory · x + noise along the first axis. Its variance is 1."""
    noise = np.random.default_rng(seed).normal(size=shape)
    kernel = np.sqrt(1 - memory**2) * memory ** np.arange(len(noise))
    spectrum = np.fft.rfft(noise.T) * np.fft.rfft(kernel)
    return np.fft.irfft(spectrum, len(noise)).T


@pytest.mark.parametrize("shape", [2**19, (2**15, 19)])
@pytest.mark.parametrize("scale", [1, 1e-60])
def test_the_error_is_the_exact_one(shape, scale):
    series = scale * (5 + correlated(shape, 0.8))
    report = driftwalk.analyze(series)
    assert report.warnings == [] and report.samples == series.size
    assert report.energy.mean / scale == approx(series.mean() / scale, rel=1e-12)
    assert report.energy.variance / scale**2 == approx(series.var() / scale**2, rel=1e-4)
    assert report.energy.error / scale == approx(np.sqrt(9 / series.size), rel=0.08)


@pytest.mark.parametrize("memory", [0, 0.9, 0.99])
def test_it_agrees_with_pyblock(memory):
    blocking = pytest.importorskip("pyblock.blocking")
    series = correlated(2**22, memory)
    report, levels = driftwalk.analyze(series), blocking.reblock(series)
    for ours, theirs in zip(report.blocking["levels"], levels):
        assert ours["error"] == approx(float(theirs.std_err), rel=1e-9)
    theirs = levels[blocking.find_optimal_block(len(series), levels)[0]]
    assert report.energy.error == approx(float(theirs.std_err), abs=3 * float(theirs.std_err_err))


def test_an_array_gives_the_bits_of_a_file():
    series = correlated(5000, 0.5) + 30 * np.exp(-np.arange(5000) / 50)
    weights = np.random.default_rng(2).uniform(size=5000)
    np.savetxt("series.txt", np.column_stack([series, weights]), "%.17g")
    for of_file, of_array in [({}, {}), (dict(skip="auto"), dict(skip="auto")),
                              (dict(weights=2, skip=1e3), dict(weights=weights, skip=1e3))]:
        expected = driftwalk.analyze("series.txt", column=1, **of_file)
        report = driftwalk.analyze(series.tolist(), **of_array)
        assert (report.energy, report.skipped) == (expected.energy, expected.skipped)


def test_a_results_samples_give_its_error(best):
    assert driftwalk.analyze(best.samples()).energy.error == approx(best.energy.error, rel=1e-9)
    dmc = driftwalk.dmc(time_step=0.1, walkers=32, samples=1e5, seed=1)
    report = driftwalk.analyze(dmc.samples(), weights=dmc.weights())
    assert report.energy.mean == approx(dmc.energy.mean, rel=1e-12)
    # DMC's own error sums autocovariances, but it has the blocking levels too.
    assert [level["error"] for level in report.blocking["levels"]] == approx(
        [level["error"] for level in dmc.points[0]["blocking"]["levels"]], rel=1e-6)


def test_a_drift_is_warned_of():
    with pytest.warns(driftwalk.DriftwalkWarning):
        driftwalk.analyze(np.linspace(0, 3, 4000) + correlated(4000, 0))
    assert driftwalk.analyze([2, 2, 2]).energy.error == 0


@pytest.mark.parametrize("series, options, cause", [
    ([], {}, "shape"), ([1], {}, "too short"), ([1, 2, 3], dict(skip=2), "too short"),
    ([1, np.nan], {}, r"at \[1\] is not finite"), ([1j, 2], {}, "complex"),
    (["a", "b"], {}, "real numbers"), (np.ones((2, 2, 2)), {}, "shape"),
    (np.ma.masked_equal([1, 2, 3], 2), {}, "masked"), ([1, 2], dict(weights=[1]), "shape"),
    ([1, 2], dict(weights=[1, -1]), "below 0"), ([1, 2], dict(weights=[0, 0]), "none is above 0"),
    ([1, 2], dict(skip=-1), "skip"), ([1, 2], dict(column=1), "does not apply")])
def test_bad_arrays(series, options, cause):
    with pytest.raises(driftwalk.InputError, match=cause):
        driftwalk.analyze(series, **options)
