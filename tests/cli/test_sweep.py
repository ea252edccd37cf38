"""A chain of steps at each value of an option."""

import csv
import json
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx

from harness import (Process, assert_same_outcome, contents_of, driftwalk, numbers_of, refusal,
                     result_of, summary_in)

# No chains and no walkers: their defaults must not follow the ranks of a later attempt.
SWEEP = "sweep --seed 7 --vary omega=1,0.5,0.25 --steps optimize,dmc --samples 4e5 --time-step 0.05"
STEPS = [f"omega={omega}/{step}" for omega in (1, 0.5, 0.25) for step in ("optimize", "")]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    directory = tmp_path_factory.mktemp("sweep") / "unbroken"
    driftwalk(SWEEP, "--output", directory)
    return directory


def assert_same_sweep(one, other):
    assert numbers_of(summary_in(one)) == numbers_of(summary_in(other))
    for name in ("sweep.dat", "sweep.csv", "input.ini"):
        assert Path(one, name).read_text() == Path(other, name).read_text()
    for step in STEPS:
        assert_same_outcome(Path(one, step), Path(other, step))


def options_in(directory):
    return json.loads(Path(directory, "job.json").read_text())["content"]["options"]


def test_energies_are_the_exact_ones(unbroken):
    summary = summary_in(unbroken)
    assert (summary["command"], summary["status"]) == ("sweep", "finished")
    assert [point["varied"] for point in summary["points"]] == [
        {"omega": 1}, {"omega": 0.5}, {"omega": 0.25}]
    for point, exact in zip(summary["points"], (3, 1.659772, 0.930141)):  # the radial equation
        assert point["system"]["omega"] == [point["varied"]["omega"]] * 2
        assert point["energy"] == summary_in(unbroken / point["directory"])["energy"]
        assert point["energy"]["error"] < 5e-4
        assert point["energy"]["mean"] == approx(exact, abs=4 * point["energy"]["error"])


def test_each_step_is_an_ordinary_job_with_a_seed_of_its_own(unbroken):
    assert len({summary_in(unbroken / step)["seed"] for step in STEPS}) == len(STEPS)
    for command, step in zip(("optimize", "dmc"), STEPS[2:4]):
        driftwalk(command, unbroken / step / "input.ini", "--output", command)
        assert_same_outcome(command, unbroken / step)
    assert summary_in("dmc")["parameters"] == summary_in("optimize")["parameters"]
    assert [options_in(name)["time-step"] for name in ("optimize", "dmc")] == ["auto", "0.05"]


def test_tables_hold_the_summary(unbroken):
    expected = [[point["varied"]["omega"], point["energy"]["mean"], point["energy"]["error"]]
                for point in summary_in(unbroken)["points"]]
    assert np.loadtxt(unbroken / "sweep.dat")[:, :3].tolist() == expected
    with open(unbroken / "sweep.csv") as file:
        assert [[float(row[name]) for name in ("omega", "energy", "error")]
                for row in csv.DictReader(file)] == expected
    assert "name the directory of one of its points" in refusal("analyze", unbroken)


def test_its_input_repeats_it_on_other_ranks(unbroken):
    driftwalk("sweep", unbroken / "input.ini", "--output", "again", ranks=2)
    assert_same_sweep("again", unbroken)


def test_killed_and_stopped_it_ends_with_the_same_numbers(unbroken):
    running = Process(SWEEP, "--output", "job")
    running.wait_until(Path("job/omega=0.5/optimize/job.json").exists).kill()
    summary = summary_in("job")
    assert summary["status"] == "interrupted"
    assert summary["points"][0] == summary_in(unbroken)["points"][0]
    first = contents_of("job/omega=1")

    stopped = result_of("resume job --max-time 0.001", code=75, ranks=2)
    assert stopped["stopped_by"] == "the time limit"
    assert stopped["pending"][-1] == {"varied": {"omega": 0.25}}
    Process("resume job").wait_until(Path("job/omega=0.25/job.json").exists).kill()
    driftwalk("resume job", ranks=2)
    assert_same_sweep("job", unbroken)
    assert contents_of("job/omega=1") == first


def test_its_stop_file_reaches_the_running_step():
    running = Process("sweep --vary omega=1,2 --steps run --target-error 1e-9 --output job --json")
    running.wait_until(Path("job/omega=1/job.json").exists)
    Path("job/STOP").touch()
    assert json.loads(running.expect(75).stdout)["stopped_by"] == "the file STOP"
    assert "go on with: driftwalk resume job\n" in running.stderr
    assert not Path("job/STOP").exists() and not Path("job/omega=2").exists()


def test_more_samples_extend_the_last_steps_also_across_a_kill(unbroken):
    shutil.copytree(unbroken, "job")
    running = Process("resume job --samples 2e6")
    running.wait_until(lambda: options_in("job/omega=0.5")["samples"] == "2000000").kill()
    points = result_of("resume job")["points"]
    assert [point["samples"] >= 2e6 for point in points] == [True] * 3
    assert contents_of("job/omega=1/optimize") == contents_of(unbroken / "omega=1/optimize")
    assert "cannot change" in refusal("resume job --vary omega=1,2")
    assert "--target-error" in refusal("resume job --target-error 1e-30")
    assert "target-error" not in options_in("job")


def test_a_point_that_fails_leaves_the_others():
    driftwalk("sweep --steps run --vary omega=1:3 --samples 1e4 --max-time 0.001 --output job",
              code=75)
    Path("job/omega=2").write_text("in the way")
    process = driftwalk("resume job", code=1, ranks=2)
    summary = summary_in("job")
    assert [point["varied"]["omega"] for point in summary["points"]] == [1, 3]
    [failure] = summary["failures"]
    assert (failure["varied"], failure["step"]) == ({"omega": 2}, "run")
    assert failure["error"] in process.stderr and "1 of 3 points failed" in process.errors()[0]


def test_a_failure_of_one_rank_ends_the_sweep():
    line = "sweep --vary omega=1,2 --steps run --target-error 1e-9 --output job"
    running = Process(line, ranks=2)
    running.wait_until(Path("job/omega=1/input.ini").exists)
    Path("job/omega=1/.driftwalk-lock").write_text("another-host 1\n")
    assert "error on rank 0: another job has taken over" in running.expect(1).errors()[0]


def test_a_damaged_point_is_left_out_and_can_be_done_again(unbroken):
    shutil.copytree(unbroken, "job")
    Path("job/omega=0.5/summary.json").unlink()
    next(Path("job/omega=0.5").glob("checkpoint/*/shared.state")).write_text("damaged")
    summary = result_of("resume job", code=1, ranks=2)
    assert len(summary["points"]) == 2 and "corrupt" in summary["failures"][0]["error"]
    shutil.rmtree("job/omega=0.5")
    driftwalk("resume job")
    assert_same_sweep("job", unbroken)


def cut_to(path, size):
    path.write_bytes(path.read_bytes()[:size])


@pytest.mark.parametrize("lost", ["omega=0.5", "omega=0.25"], ids=["next step", "next point"])
def test_parameters_that_were_cut_short_are_written_again(unbroken, lost):
    shutil.copytree(unbroken, "job")
    shutil.rmtree(f"job/{lost}")
    shutil.copytree(unbroken / "omega=0.5/optimize", "job/omega=0.5/optimize", dirs_exist_ok=True)
    path = Path("job/omega=0.5/optimize/parameters.ini")
    cut_to(path, path.read_text().index("omega ="))
    assert f"note: '{path}' was missing or damaged" in driftwalk("resume job", ranks=2).stderr
    assert_same_sweep("job", unbroken)


def test_a_step_is_mended_without_being_extended(unbroken):
    shutil.copytree(unbroken, "job")
    Path("job/omega=1/optimize/parameters.ini").unlink()
    driftwalk("resume job --samples 5e5")
    assert_same_outcome("job/omega=1/optimize", unbroken / "omega=1/optimize")


def test_edited_parameters_stay(unbroken):
    shutil.copytree(unbroken, "job")
    path = Path("job/omega=1/optimize/parameters.ini")
    path.write_text(edited := re.sub("alpha = .*", "alpha = 0.9", path.read_text()))
    assert "note" not in driftwalk("resume job").stderr
    assert path.read_text() == edited


def overwrite_a_histogram(path):
    with h5py.File(path) as file:
        values = file["radial_density/mean"][:].tobytes()
    path.write_bytes(path.read_bytes().replace(values, values[::-1]))


@pytest.mark.parametrize("damage", [lambda path: cut_to(path, 1000), overwrite_a_histogram,
                                    Path.unlink], ids=["cut", "overwritten", "deleted"])
def test_damaged_observables_are_written_again_or_named(damage):
    driftwalk("sweep --vary omega=1,0.5 --steps run --histograms --samples 1e4 --output whole")
    shutil.copytree("whole", "job")
    path = Path("job/omega=1/observables.h5")
    damage(path)
    if path.exists():
        assert "driftwalk resume 'job/omega=1'" in driftwalk("plot job/omega=1", code=2).stderr
    assert f"note: '{path}' was missing or damaged" in driftwalk("resume job").stderr
    assert_same_outcome("job/omega=1", "whole/omega=1")
    assert contents_of("job/omega=0.5") == contents_of("whole/omega=0.5")

    damage(path)
    shutil.rmtree("job/omega=1/checkpoint")
    summary = result_of("resume job", ranks=2)
    assert summary["points"] == summary_in("whole")["points"]
    assert f"'{path}' is missing or damaged, and cannot be" in summary["warnings"][0]


def test_a_search_starts_from_its_neighbour_unless_searches_are_compared(unbroken):
    before = summary_in(unbroken / "omega=1/optimize")["parameters"]
    start = summary_in(unbroken / "omega=0.5/optimize")["history"][0]["parameters"]
    assert start == approx({"alpha": before["alpha"], "beta": before["beta"] * 0.5**0.5})
    for number, (line, alpha) in enumerate([
            ("--vary omega=1,2 --cold-start", 1), ("--vary seed=1,2", 1), ("--vary dim=3,2", 1),
            ("--vary alpha=0.8,0.7", 0.7)]):
        second = result_of(f"sweep --samples 1e4 --output {number} {line}")["points"][1]
        assert float(options_in(f"{number}/{second['directory']}")["alpha"]) == alpha, line


def test_parameters_serve_every_point(unbroken):
    best = unbroken / "omega=1/optimize"
    points = result_of("sweep --steps dmc --vary time-step=0.1,0.05 --samples 1e4 --walkers 32",
                       "--parameters", best)["points"]
    assert [point["parameters"] for point in points] == [summary_in(best)["parameters"]] * 2
    assert "dmc at omega=2: --parameters" in refusal(
        "sweep --steps dmc --vary omega=1,2 --parameters", best)


def test_addition_energies_of_free_fermions_mark_the_shells():
    summary = result_of("sweep --steps run --interaction none --omega 0.5 --vary particles=1:13 "
                        "--samples 1e3")
    additions = {point["varied"]["particles"]: point["addition_energy"]["mean"]
                 for point in summary["points"] if "addition_energy" in point}
    assert additions == approx({n: 0.5 * (n in (2, 6, 12)) for n in range(2, 13)}, abs=1e-9)
    assert any("need not be those of ground states" in text for text in summary["warnings"])


def test_options_go_along_with_the_first():
    summary = result_of("sweep --steps run --vary particles=3:5,spin=1,2,1 --samples 1e4")
    assert [point["system"]["spin"] for point in summary["points"]] == [1, 2, 1]
    assert not any("ground states" in text for text in summary["warnings"])
    errors = [point["energy"]["error"] for point in summary["points"]]
    assert summary["points"][1]["addition_energy"]["error"] == approx(
        np.linalg.norm(np.multiply(errors, [1, 2, 1])))


def test_neutral_atoms_have_no_addition_energy():
    line = "sweep --steps run --system atom --vary particles=1:3 --samples 1e3"
    assert "addition_energy" not in result_of(line)["points"][1]
    assert "addition_energy" in result_of(line, "--charge", "3")["points"][1]


def test_a_saved_input_derives_its_defaults_again(finished):
    summary = result_of("sweep --steps run --vary omega=2 --samples 1e3",
                        finished("run") / "input.ini")
    assert summary["points"][0]["system"]["omega"] == [2, 2]


@pytest.mark.parametrize("vary, values", [
    ("omega=1/4, 0.5:1:3", [0.25, 0.5, 0.75, 1]), ("Omega_Y=3:1", [3, 2, 1]),
    ("spin=-2:2:3", [-2, 0, 2]), ("seed=18446744073709551615", [2**64 - 1])])
def test_ways_to_write_the_values(vary, values):
    summary = result_of("sweep --steps run --samples 1e3 --vary", vary)
    assert [point["varied"][summary["key"]] for point in summary["points"]] == values


def test_doubtful_options_are_reported():
    warnings = result_of("sweep --steps run --samples 1e3 --vary particles=2:6:2 --particles 3 "
                         "--walkers 8")["warnings"]
    for text in ("for steps of 2, write 2:6:3", "--particles has no effect", "--walkers has no"):
        assert any(text in warning for warning in warnings), text


@pytest.mark.parametrize("line, cause", [
    ("sweep", "needs --vary KEY=LIST"),
    ("sweep --vary omega", "is not KEY=LIST"),
    ("sweep --vary omega=", "--vary omega"),
    ("sweep --vary omgea=1,2", "'omgea' is not an option"),
    ("sweep --vary method=sr,cg", "takes no number"),
    ("sweep --vary omega=1,1.0", "1 is there twice"),
    ("sweep --vary omega=0.1:1", "as in 0.1:1:5"),
    ("sweep --vary omega=0.1:1:0.1", "write 0.1:1:10"),
    ("sweep --vary particles=2:13:3", "not all whole numbers"),
    ("sweep --vary particles=2:4,spin=0,1", "needs 3 values"),
    ("sweep --vary omega=1:2:600,3:4:600", "too many"),
    ("sweep --vary omega=1,2,-1", "optimize at omega=-1: --omega"),
    ("sweep --vary particles=2:3 --spin 0", "at particles=3: --spin"),
    ("sweep --vary walkers=8,16", "no effect on optimize"),
    ("sweep --vary omega=1,2 --system atom", "omega has no effect"),
    ("sweep --vary omega=1,2 --steps optimize,dmc --walkers 1", "dmc at omega=1: --walkers"),
    ("sweep --vary omega=1,2 --steps dmc,optimize", "put it first"),
    ("sweep --vary omega=1,2 --steps scan", "is not a step"),
    ("sweep --vary omega=1,2 --max-time 0", "--max-time"),
    ("dmc --vary omega=1,2", "type: driftwalk sweep --steps dmc"),
    ("scan --omega 0.1:1:10", "driftwalk sweep --vary omega=0.1:1:10"),
    ("scan --particles 2:6", "driftwalk sweep --vary particles=2:6"),
    ("scan --omega 0.1,0.5", "driftwalk sweep --vary omega=0.1,0.5")])
def test_bad_input_is_refused_before_any_work(line, cause):
    assert cause in refusal(line)
    assert list(Path().iterdir()) == []


def test_another_job_does_not_pass_for_a_point(finished):
    shutil.copytree(finished("run"), "job/omega=2")
    assert "already holds omega=2" in refusal("sweep --vary omega=1,2 --output job", ranks=2)


def test_a_flag_may_be_switched_off():
    system = result_of("check --trial best --backflow=false --pairing=yes")["system"]
    assert (system["many_body"], system["backflow"], system["pairing"]) == (True, False, True)
    assert "given twice" in refusal("check --backflow --backflow=no")
