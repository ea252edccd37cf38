"""What the commands report and store."""

import json
import re
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx

from harness import (BINARY, SMALL_JOBS, Process, assert_same_outcome, driftwalk, refusal,
                     result_of, samples_in, summary_in)

COMMANDS = ["run", "scan", "optimize", "dmc", "sweep", "resume", "analyze", "check", "plot"]


@pytest.mark.parametrize("ranks", [1, 2, 5])
@pytest.mark.parametrize("command", SMALL_JOBS)
def test_rank_count_changes_no_number(command, ranks, finished):
    job = driftwalk(SMALL_JOBS[command], "--output", "job", "--json", ranks=ranks)
    assert job.stdout == Path("job/summary.json").read_text()
    assert summary_in("job")["ranks"] == ranks
    assert_same_outcome("job", finished(command))


@pytest.mark.parametrize("job", ["optimize --chains 11", "dmc --walkers 16 --time-step 0.05"])
def test_idle_ranks_change_no_number(job):
    job += " --seed 3 --samples 1e4 --output"
    driftwalk(job, "one")
    assert "some are idle" in driftwalk(job, "many", "--max-time", "0.001", ranks=4, code=75).stderr
    driftwalk("resume many", ranks=3)
    assert_same_outcome("one", "many")


@pytest.mark.slow
def test_64_ranks_give_the_numbers_of_one():
    job = "run --seed 5 --chains 520 --samples 2e5 --output"
    driftwalk(job, "one")
    driftwalk(job, "many", ranks=64)
    assert_same_outcome("one", "many")


@pytest.mark.parametrize("command", SMALL_JOBS)
def test_input_ini_repeats_the_job(command, finished):
    report = driftwalk(command, finished(command) / "input.ini", "--output", "again")
    assert_same_outcome("again", finished(command))
    assert "no effect" not in report.stderr
    assert re.search(r"^energy +\d+\.\d+\(\d+\)", report.stdout, re.MULTILINE)


def test_input_ini_records_the_defaults_that_vary():
    driftwalk("run --samples 1e4 --output first", ranks=2)
    driftwalk("run first/input.ini --output second")
    assert_same_outcome("first", "second")


@pytest.mark.parametrize("command", SMALL_JOBS)
def test_summary_has_the_keys_of_every_job(command, finished):
    summary = summary_in(finished(command))
    assert (summary["format_version"], summary["command"]) == (1, command)
    assert (summary["status"], summary["seed"], summary["chains"]) == ("finished", "7", 40)
    assert summary["energy"].keys() == {"mean", "error", "variance", "tau"}
    assert summary["parameters"].keys() == {"alpha", "beta"}
    assert summary["samples_per_second"] == approx(summary["samples"] / summary["sampling_seconds"])
    assert summary["simd"] in driftwalk("--version").stdout
    assert isinstance(summary["warnings"], list)
    assert summary["timing"].keys() >= {"warmup", "sampling", "communication", "io", "imbalance"}


@pytest.mark.parametrize("command", ["run", "optimize"])
def test_variational_summary_is_consistent(command, finished):
    summary = summary_in(finished(command))
    energy = summary["energy"]
    parts = [summary[name] for name in ("kinetic", "external", "interaction")]
    assert sum(part["mean"] for part in parts) == approx(energy["mean"])
    assert all(part["error"] > 0 for part in parts)
    assert energy["error"] ** 2 == approx(energy["variance"] * energy["tau"] / summary["samples"])
    assert summary["samples"] == 40000
    assert summary["time_step"] > 0 and 0 < summary["acceptance"] < 1
    assert summary["r_hat"] == approx(1, abs=0.05)
    with h5py.File(finished(command) / "observables.h5", "r") as file:
        assert file.attrs["format_version"] == 1
        assert file["kinetic/mean"][()] == summary["kinetic"]["mean"]


def test_radial_density_integrates_to_the_particles(finished):
    with h5py.File(finished("run") / "observables.h5", "r") as file:
        rings = np.pi * np.diff(file["radial_density/edges"][:] ** 2)
        assert rings @ file["radial_density/mean"][:] == approx(6, rel=0.01)
        assert file["density_map/mean"].shape == (8, 8)


def test_scan_dat_holds_the_points_of_the_summary(finished):
    points = summary_in(finished("scan"))["points"]
    table = finished("scan") / "scan.dat"
    assert table.read_text().startswith("# alpha beta energy variance error\n")
    assert np.loadtxt(table).tolist() == [
        [*point["parameters"].values(), *map(point["energy"].get, ("mean", "variance", "error"))]
        for point in points]
    assert np.loadtxt(table)[:, :2].tolist() == [[a, b] for a in (0.9, 1, 1.1) for b in (0.3, 0.4)]


def test_optimize_improves_on_its_start(finished):
    summary = summary_in(finished("optimize"))
    assert summary["converged"] is True
    assert summary["history"][0]["parameters"] == {"alpha": 0.8, "beta": 0.2}
    assert summary["energy"]["mean"] < summary["history"][0]["energy"]["mean"]


def test_dmc_extrapolates_its_weighted_samples(finished):
    summary = summary_in(finished("dmc"))
    assert [point["time_step"] for point in summary["points"]] == [0.04, 0.02]
    means = [point["energy"]["mean"] for point in summary["points"]]
    assert summary["energy"]["mean"] == approx(2 * means[1] - means[0], rel=1e-10)
    for k, mean in enumerate(means):
        energy, weight = (samples_in(finished("dmc"), f"step-{k:02}-", name)
                          for name in ("energy", "weight"))
        assert np.average(energy, weights=weight) == approx(mean, rel=1e-12)


def test_parameters_come_from_an_optimize(finished):
    best = finished("optimize")
    summary = result_of("run --samples 1e3 --parameters", best)
    assert summary["parameters"] == summary_in(best)["parameters"]
    summary = result_of("dmc --samples 1e3 --walkers 8 --alpha 0.9 --parameters", best)
    assert summary["parameters"] == {**summary_in(best)["parameters"], "alpha": 0.9}
    assert "--particles 2, not 6" in refusal("run --particles 6 --parameters", best)
    assert "no parameters.ini" in refusal("run --parameters", finished("run"))


def test_each_rank_writes_its_chains():
    summary = result_of("run --chains 21 --samples 2e4 --bin 1 --output job", ranks=2)
    chains = []
    for path in sorted(Path("job/samples").glob("*.h5")):
        with h5py.File(path, "r") as file:
            attributes = [file.attrs[key] for key in ("format_version", "bin_size", "first_sweep")]
            assert attributes == [1, 1, 0]
            assert file["energy"].dtype == np.float64
            chains.append(file["chain_id"][:].tolist())
    assert chains == [list(range(16)), list(range(16, 21))]
    samples = samples_in("job")
    assert samples.size == summary["samples"] == 21 * 953  # rounded up to whole sweeps
    assert samples.mean() == approx(summary["energy"]["mean"], rel=1e-13)
    assert samples.var(ddof=1) == approx(summary["energy"]["variance"], rel=1e-3)


def test_a_bin_is_the_mean_of_its_sweeps():
    job = "run --seed 1 --chains 8 --samples 16000 --bin"
    each, binned = result_of(job, "1", "--output", "each"), result_of(job, "10", "--output", "ten")
    assert samples_in("ten") == approx(samples_in("each").reshape(200, 10, 8).mean(axis=1))
    assert binned["energy"]["variance"] == approx(each["energy"]["variance"])
    assert result_of("analyze ten")["energy"] == approx(binned["energy"])


@pytest.mark.parametrize("job, target",
                         [("run", 2e-4), ("dmc --walkers 64 --time-step 0.05", 1e-3)])
def test_target_error_is_reached(job, target):
    error = result_of(f"{job} --seed 1 --target-error {target}")["energy"]["error"]
    assert target / 10 < error <= target


def test_samples_cap_a_target_error():
    summary = result_of("run --chains 8 --target-error 1e-9 --samples 8000")
    assert (summary["status"], summary["samples"]) == ("finished", 8000)
    assert any("--target-error" in warning for warning in summary["warnings"])


def test_no_two_seeds_share_a_chain():
    seeds = [f"--seed {seed}" for seed in (1, 2, 1 + 2**32, 2**64 - 1)] + ["", ""]
    jobs = [Process(f"run --chains 16 --samples 1e3 --bin 1 --time-step 0.1 --warmup 50 {seed}")
            for seed in seeds]
    for job in jobs:
        job.expect(0)
    directories = list(Path().iterdir())
    assert len({summary_in(directory)["seed"] for directory in directories}) == len(seeds)
    assert all(any(str(directory) in job.stderr for job in jobs) for directory in directories)
    last_row = np.concatenate([samples_in(directory)[-1] for directory in directories])
    assert len(set(last_row)) == 16 * len(seeds)


@pytest.mark.parametrize("command", ["run", "optimize", "dmc"])
def test_analyze_repeats_the_analysis_of_a_job(command, finished):
    summary, analysis = summary_in(finished(command)), result_of("analyze", finished(command))
    assert analysis["energy"] == approx(summary["energy"], rel=1e-6)
    assert analysis["samples"] == summary["samples"]
    assert "<- chosen" in driftwalk("analyze", finished(command)).stdout


def test_analyze_reads_a_file_and_a_column_alike():
    driftwalk("run --chains 1 --samples 3001 --bin 1 --output job")
    energies = samples_in("job")[:, 0]
    np.savetxt("table.txt", np.c_[np.arange(len(energies)), energies], header="step energy")
    from_file = result_of("analyze --skip 100", *Path("job/samples").glob("*.h5"))
    assert from_file["energy"]["mean"] == approx(energies[100:].mean(), rel=1e-13)
    for column in ("2", "energy"):
        from_text = result_of("analyze table.txt --skip 100 --column", column)
        assert from_text["energy"] == approx(from_file["energy"], rel=1e-6)
        assert (from_text["samples"], from_text["warnings"]) == (2901, from_file["warnings"])


def test_analyze_copes_with_constant_and_short_data(finished):
    Path("constant").write_text("2.5\n" * 100)
    energy = json.loads(driftwalk("analyze constant --json", ranks=2).stdout)["energy"]
    assert (energy["mean"], energy["error"]) == (2.5, 0)
    assert "too short" in refusal("analyze constant --skip 99")
    assert "a scan stores no samples" in refusal("analyze", finished("scan"))


def test_check_passes_and_writes_nothing():
    assert result_of("check --particles 6 --seed 1")["passed"] is True
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples(command):
    text = driftwalk(command, "--help").stdout
    assert f"driftwalk {command}" in text.partition("Examples:")[2]


def test_overview_and_version_are_printed_once():
    overview = driftwalk("--help", ranks=2).stdout
    assert all(overview.count(f"\n  {command} ") == 1 for command in COMMANDS)
    assert re.fullmatch(r"driftwalk \d+\.\d+\.\d+\n.*MPI.*\nHDF5 .*\ninstruction set: .*\n",
                        driftwalk("--version", ranks=2).stdout)


def test_json_follows_the_last_message():
    """Open MPI 5 would mix a message that came during the JSON into it."""
    merged = subprocess.run([BINARY, *"run --particles 4 --samples 64 --json".split()], check=True,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True).stdout
    messages, _, rest = merged.partition("{\n")
    assert messages.count("warning:") == len(json.loads("{" + rest)["warnings"]) > 1
