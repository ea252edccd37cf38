"""Files, messages and exit codes."""

import json
import subprocess
import sys

import h5py
import pytest

from driftwalk.figures import command
from plot_support import RUN, copy, summary, write_summary

SAMPLES = "samples/part-00000-rank-00000.h5"


@pytest.fixture
def run(results, tmp_path):
    return copy(results(RUN), tmp_path / "run")


def assert_fails(directory, code, cause, capsys):
    assert command.run(["--text", "png", str(directory)]) == code
    out, err = capsys.readouterr()
    assert out == "" and err.count("\n") == 1
    assert err.startswith("driftwalk: error: ") and cause in err and "; " in err


def test_killed_job_with_an_odd_name_keeps_the_users_files(driftwalk, run):
    directory = run.rename(run.with_name(r"-a $\bad_$ b"))
    for name in ("summary.json", "observables.h5"):
        (directory / name).unlink()
    (directory / "plots").mkdir()
    for name in ("trace.svg", "mine.svg"):
        (directory / "plots" / name).write_text("old")
    done = driftwalk("plot", directory, "--format", "svg", "--json", MPLBACKEND="nonsense")
    assert (done.returncode, done.stderr) == (0, "")
    report = json.loads(done.stdout)
    assert (report["command"], report["status"]) == ("plot", "finished")
    assert report["figures"] == [str(directory / "plots/trace.svg")]
    files = {path.name: path.read_text() for path in (directory / "plots").iterdir()}
    assert files.pop("trace.svg").startswith("<?xml") and files == {"mine.svg": "old"}


def test_directory_may_start_with_a_dash(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "--help").mkdir()
    assert_fails("--help", 2, "'--help' holds nothing to plot", capsys)


def test_missing_modules_are_silent():
    main = command.__file__.replace("command.py", "main.py")
    done = subprocess.run([sys.executable, "-BIS", main, "--text", "png", "."], capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (3, b"", b"")


def test_job_without_an_energy_yet(results, tmp_path, capsys):
    content = {**summary(results(RUN)), "status": "interrupted"}
    del content["energy"], content["blocking"]
    assert_fails(write_summary(tmp_path, content), 2, "nothing to plot yet", capsys)


@pytest.mark.parametrize("name", ["summary.json", "samples/index.json", SAMPLES, "observables.h5"])
def test_truncated_file(run, name, capsys):
    content = (run / name).read_bytes()
    (run / name).write_bytes(content[:len(content) // 2])
    assert_fails(run, 2, f"{name}' is truncated or corrupt", capsys)
    assert not (run / "plots").exists()


def test_edited_index(run, capsys):
    index = run / "samples/index.json"
    index.write_text(index.read_text().replace('"columns": ', '"columns": 1'))
    assert_fails(run, 2, "index.json' is truncated or corrupt", capsys)


def test_newer_formats(run, capsys):
    with h5py.File(run / SAMPLES, "r+") as file:
        file.attrs["format_version"] = 2
    assert_fails(run, 2, ".h5' has format version 2", capsys)
    assert_fails(write_summary(run, {"format_version": 7}), 2, "format version 7", capsys)


def test_cannot_write(run, capsys):
    (run / "plots").write_text("a file in the way")
    assert_fails(run, 1, "cannot write", capsys)
