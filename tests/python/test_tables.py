"""Data frames and other collections as arguments."""

import numpy as np
import pandas as pd
import pytest

import driftwalk

COLUMNS = {"step": np.arange(1000), "energy": np.random.default_rng(1).normal(3, size=1000),
           "weight": np.random.default_rng(2).uniform(size=1000)}


@pytest.mark.parametrize("table", [
    pd.DataFrame(COLUMNS), COLUMNS, pd.DataFrame(COLUMNS).to_records(index=False)],
    ids=["frame", "dictionary", "structured"])
def test_a_table_needs_a_column(table):
    with pytest.raises(driftwalk.InputError, match="'step', 'energy', 'weight'. with column="):
        driftwalk.analyze(table)
    plain = driftwalk.analyze(COLUMNS["energy"]).energy
    weighted = driftwalk.analyze(COLUMNS["energy"], weights=COLUMNS["weight"]).energy
    for column, weights in [("energy", "weight"), (2, 3), ("energy", table["weight"])]:
        assert driftwalk.analyze(table, column=column).energy == plain
        assert driftwalk.analyze(table, column=column, weights=weights).energy == weighted
    for options in (dict(column="enrgy"), dict(column=0), dict(column=2, weights=4)):
        with pytest.raises(driftwalk.InputError, match="there is no column"):
            driftwalk.analyze(table, **options)


def test_one_column_needs_no_choice_and_unnamed_ones_are_chains():
    series = COLUMNS["energy"]
    for array, table in [(series, pd.DataFrame({"energy": series})), (series, pd.Series(series)),
                         (series.reshape(-1, 4), pd.DataFrame(series.reshape(-1, 4)))]:
        assert driftwalk.analyze(table).summary == driftwalk.analyze(array).summary


@pytest.mark.parametrize("labels, column", [([0, 1], 1), (["a", "a"], "a"), (["a", "a"], 2)])
def test_an_ambiguous_column_is_refused(labels, column):
    with pytest.raises(driftwalk.InputError, match="can mean several columns"):
        driftwalk.analyze(pd.DataFrame(np.ones((9, 2)), columns=labels), column=column)


@pytest.mark.parametrize("collect", [
    pd.Series, lambda values: pd.Series(values, index=[-1, 5, 0]), pd.Index, iter,
    lambda values: dict.fromkeys(values).keys()])
def test_any_collection_holds_the_points_of_a_scan(collect):
    scan = driftwalk.scan(alpha=collect([0.9, 1.0, 1.1]), beta=0.4, samples=1e3)
    assert scan.table()["alpha"].tolist() == [0.9, 1.0, 1.1]
    with pytest.raises(driftwalk.InputError, match="evenly spaced"):
        driftwalk.scan(alpha=collect([0.9, 1.0, 1.5]))
