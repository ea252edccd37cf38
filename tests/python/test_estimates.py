"""Arithmetic with estimates."""

import dataclasses
import pickle
import warnings

import numpy as np
import pytest
from pytest import approx

import driftwalk
from driftwalk import Estimate

pytestmark = pytest.mark.filterwarnings("error:.*correlated")


@pytest.mark.parametrize("formula", [
    lambda a, b: a + b, lambda a, b: a - b, lambda a, b: a * b, lambda a, b: a / b,
    lambda a, b: 2 * a - b / 3 + 1, lambda a, b: 1 - a * -0.5, lambda a, b: 5 / b + (1 + +a),
    lambda a, b: -a + abs(b), lambda a, b: a**0.5 * b**2, lambda a, b: sum([a, b, a]),
    lambda a, b: (a - b) - (b - a), lambda a, b: a / (a - b), lambda a, b: np.float64(3) * a - b])
def test_the_error_is_the_scatter_of_the_formula(formula):
    a, b = Estimate(3, 0.003), Estimate(-2, 0.004)
    draws = formula(*np.random.default_rng(1).normal([3, -2], [0.003, 0.004], (10**5, 2)).T)
    result = formula(a, b)
    assert type(result) is Estimate
    assert result.mean == approx(formula(3, -2), rel=1e-14)
    assert result.error == approx(draws.std(), rel=0.01)


def test_order_and_rounding_go_by_the_mean():
    low, high = Estimate(1.2345, 9), driftwalk.Energy(2.6, 0.1, 1, 1)
    assert low < high and high > low and low <= Estimate(1.2345, 0) <= low and not low >= high
    assert 1 < low < 2 and min(high, low) is low and sorted([high, 2, low]) == [low, 2, high]
    assert (round(low, 2), round(high)) == (1.23, 3)


@pytest.mark.parametrize("formula", [
    lambda a: a + "1", lambda a: "1" * a, lambda a: None / a, lambda a: a < "1", lambda a: a**a])
def test_other_types_are_refused(formula):
    with pytest.raises(TypeError):
        formula(Estimate(1, 1))


def test_a_derived_estimate_is_still_a_mean_and_an_error():
    total = Estimate(1, 3) + Estimate(1, 4)
    assert total == Estimate(2, 5) and dataclasses.asdict(total) == {"mean": 2, "error": 5}
    assert dataclasses.replace(total, error=1) * 2 == Estimate(4, 2)


def test_different_jobs_are_independent(best):
    other = driftwalk.run(samples=1e4, seed=1)
    assert (best.energy - other.energy).error == approx(
        np.hypot(best.energy.error, other.energy.error))


def test_a_measurement_cancels_itself_however_it_was_opened(best):
    for same in (best.energy, driftwalk.load(best).energy, pickle.loads(pickle.dumps(best.energy))):
        assert best.energy - same == Estimate(0, 0)
        assert (best.energy + same).error == approx(2 * best.energy.error)


def test_parts_of_one_job_get_a_bound_and_one_warning():
    job = driftwalk.run(interaction="none", alpha=0.5, samples=1e5, seed=1)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        difference = 2 * (job.kinetic - job.external) + 1
    [warning] = caught
    assert "external and kinetic" in str(warning.message) and warning.filename == __file__
    assert difference.error == approx(2 * (job.kinetic.error + job.external.error))


def test_an_extended_job_is_correlated_with_its_beginning():
    short = driftwalk.run(samples=1e4, seed=1)
    long = driftwalk.resume(short, samples=1e5)
    with pytest.warns(driftwalk.DriftwalkWarning, match="upper bound"):
        assert (long.energy - short.energy).error == approx(long.energy.error + short.energy.error)
