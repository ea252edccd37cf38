"""Scaling studies, from real summaries with made-up times."""

import json

import numpy as np
import pytest
from pytest import approx

from driftwalk.errors import InputError
from driftwalk.figures import command
from driftwalk.figures.catalogue import plots_of
from plot_support import RUN, line, summary, write_summary


@pytest.fixture
def study(results, tmp_path):
    def make(*jobs):
        for number, (ranks, samples, seconds) in enumerate(jobs):
            content = summary(results(RUN))
            content.update(ranks=ranks, samples=samples, sampling_seconds=seconds)
            content["timing"].update(warmup=2, sampling=seconds - 0.75, communication=0.5,
                                     io=0.25, total=seconds + 2, imbalance=0.03)
            write_summary(tmp_path / f"job-{9 - number}", content)
        return tmp_path

    return make


def test_strong_scaling_table(study, capsys):
    directory = study((1, 1000, 16), (2, 1000, 8), (16, 1000, 2))
    assert command.run(["--text", "png", str(directory)]) == 0
    table = directory / "plots/scaling.txt"
    assert table.read_text().startswith("# strong scaling")
    assert table.read_text() in capsys.readouterr().out
    assert np.loadtxt(table).tolist() == [
        [1, 1000, 2, 15.25, 0.5, 0.25, 18, 3, 1, 100, 1, 100],
        [2, 1000, 2, 7.25, 0.5, 0.25, 10, 3, 2, 100, 1.8, 90],
        [16, 1000, 2, 1.25, 0.5, 0.25, 4, 3, 8, 50, 4.5, 28.1]]


def test_weak_scaling_is_relative_to_the_fewest_ranks(study, capsys):
    directory = study((2, 2000, 8), (8, 8000, 10))
    figure = plots_of(directory).figures["scaling"]
    assert line(figure, "ideal").get_xydata().tolist() == [[2, 1], [8, 4]]
    assert line(figure, "sampling phase").get_ydata() == approx([1, 3.2])
    assert figure.axes[1].lines[2].get_ydata() == approx([100, 100 * 10 / 12])
    assert command.run(["--json", "pdf", str(directory)]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["scaling"] == "weak"
    assert report["points"][1]["sampling_phase"] == approx({"speedup": 3.2, "efficiency": 0.8})


def test_unfinished_jobs_are_left_out(study):
    directory = study((1, 1000, 4), (2, 1024, 2), (4, 10, 1))
    write_summary(directory / "job-7", {**summary(directory / "job-7"), "status": "interrupted"})
    plots = plots_of(directory)
    assert [row.ranks for row in plots.study.rows] == [1, 2]
    assert "job-7" in plots.warnings[0]


@pytest.mark.parametrize("jobs, cause", [
    ([(1, 1000, 4)], "fewer than"), ([(1, 1000, 4), (1, 1000, 4)], "same number of ranks"),
    ([(1, 1000, 4), (4, 2000, 4)], "neither")])
def test_what_is_not_a_study(study, jobs, cause):
    with pytest.raises(InputError, match=cause):
        plots_of(study(*jobs))
