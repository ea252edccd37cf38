"""What `analyze` makes of a column of text, and whether the advice of warnings can be followed."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from harness import driftwalk, refusal, result_of, samples_in


def noise(count, seed=1):
    return np.random.default_rng(seed).normal(size=count)


def analysis_of(values, options=""):
    np.savetxt("series.txt", values)
    return result_of(f"analyze series.txt {options}")


@pytest.mark.parametrize("encoding, newline",
                         [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_the_report_says_what_was_read(encoding, newline):
    values = 5 + noise(300)
    lines = ["A log", "Step Temp PotEng", *(f"{k} 1.0 {x}" for k, x in enumerate(values)), "Done"]
    Path("log").write_bytes(newline.join(lines).encode(encoding))
    summary = result_of("analyze log --column poteng --skip 10")
    assert summary["energy"]["mean"] == approx(values[10:].mean(), rel=1e-13)
    assert (summary["column"], summary["warnings"]) == ({"number": 3, "name": "PotEng"}, [])
    report = driftwalk("analyze log --column 3 --skip 10").stdout
    assert re.search(r"column +3, PotEng\nlines +13 to 302\nrows skipped +10\n", report)


@pytest.mark.parametrize("count", [1023, 1100, 3001])
def test_the_last_rows_count_in_the_error_as_the_first_do(count):
    values = 0.01 * noise(count)
    values[-7:] -= 1
    late, early = analysis_of(values), analysis_of(values[::-1])
    assert late["energy"]["error"] == approx(7 / count, rel=0.15)
    assert early["energy"]["error"] == approx(7 / count, rel=0.15)


@pytest.mark.parametrize("index, text", [(0, "line 1: the first"), (-1, "line 500: the last")])
def test_an_end_far_from_the_rest_is_named(index, text):
    values = 40 + noise(500)
    assert analysis_of(values)["warnings"] == []
    values[index] = 4
    assert analysis_of(values)["warnings"][0].startswith(text)


@pytest.mark.parametrize("scale", [1e-6, 1, 300])
def test_a_drift_has_the_units_of_the_data(scale):
    values = scale * (noise(40000) + 0.15 * (np.arange(40000) >= 20000))
    growing_weights = np.linspace(1000, 3000, len(values))
    for summary in (analysis_of(values),
                    analysis_of(np.c_[values, growing_weights], "--column 1 --weights 2")):
        drift = re.search(r"drifts by (\S+)", " ".join(summary["warnings"]))
        assert float(drift[1]) == approx(0.15 * scale, abs=0.045 * scale)


def test_weights_give_the_mean_and_the_error_of_a_ratio():
    values = noise(20000)
    weights = 1e3 * np.exp(0.5 * values + 0.3 * noise(20000, seed=2))
    weights[0] = 0
    summary = analysis_of(np.c_[values, weights], "--column 1 --weights 2")
    mean = np.average(values, weights=weights)
    assert summary["energy"]["mean"] == approx(mean, rel=1e-12)
    assert summary["energy"]["variance"] == approx(np.average((values - mean)**2, weights=weights))
    assert summary["energy"]["error"] == approx(
        np.linalg.norm(weights * (values - mean)) / weights.sum(), rel=0.15)
    assert summary["warnings"] == []
    np.savetxt("zero.txt", np.c_[values, 0 * weights])
    assert "no weight above 0" in refusal("analyze zero.txt --column 1 --weights 2")


@pytest.mark.parametrize("height, decay", [(0, 1), (1000, 1), (20, 100), (-3, 500)])
def test_skip_auto_drops_a_transient_and_little_more(height, decay):
    transient = height * np.exp(-np.arange(20000) / decay)
    summary = analysis_of(7 + transient + noise(20000), "--skip auto")
    assert summary["warnings"] == []
    assert summary["samples"] == 20000 - summary["skipped"] > 14000
    assert abs(transient[summary["skipped"]:].mean()) < 0.5 * summary["energy"]["error"]


def test_skip_auto_warns_if_the_series_never_settles():
    summary = analysis_of(np.linspace(0, 20, 2000) + noise(2000), "--skip auto")
    assert "does not settle" in summary["warnings"][0]


def test_skip_auto_on_the_samples_of_a_job():
    driftwalk("run --seed 1 --chains 256 --samples 1e6 --warmup 0 --time-step 0.02 --bin 1",
              "--particles", "6", "--output", "job")
    summary = result_of("analyze job --skip auto")
    assert summary["skipped"] > 0
    assert summary["energy"]["mean"] == approx(samples_in("job")[summary["skipped"]:].mean())
    assert not any("drifts by" in text for text in summary["warnings"])


def warnings_of(summary):
    return summary["warnings"] + [text for point in summary.get("points", [])
                                  for text in point.get("warnings", [])]


def test_warnings_name_only_options_of_their_command():
    cold = "--seed 1 --samples 400 --warmup 0 --particles 6"
    np.savetxt("ramp.txt", np.linspace(0, 1, 200))
    np.savetxt("step.txt", noise(40000) + 0.15 * (np.arange(40000) >= 20000))
    named = {}
    for line in [f"run {cold} --time-step 0.001 --histograms --histogram-range 0.1 --output vmc",
                 f"run {cold} --sampler metropolis --step-length 100 --target-error 1e-9",
                 f"scan {cold} --time-step 0.001 --alpha 0.9:1:2",
                 f"optimize {cold} --max-iterations 1",
                 f"dmc {cold} --walkers 8 --alpha 0.3 --time-step 0.001,0.3,0.5 --output dmc",
                 "analyze vmc", "analyze dmc", "analyze ramp.txt", "analyze step.txt"]:
        command = line.split()[0]
        text = "\n".join(warnings_of(result_of(line)))
        assert text, line
        own_advice = re.sub("driftwalk .*", "", text)
        named.setdefault(command, set()).update(re.findall("--[a-z-]+", own_advice))
        if command in ("dmc", "analyze"):
            assert not re.search("fewer.*chains", text)
        if command == "analyze":
            assert not re.search("warm-?up", text)
    for command, options in named.items():
        listed = re.findall("(?m)^  (--[a-z-]+)", driftwalk(command, "--help").stdout)
        assert options <= set(listed), command
    assert {"--chains", "--warmup"} <= named["run"] and "--skip" in named["analyze"]
