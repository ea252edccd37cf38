"""A result whose directory no longer holds its job."""

import pickle
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest

import driftwalk
from driftwalk.program import PROGRAM

JOB = dict(samples=1e4, seed=1, output="a")
USES = [driftwalk.Result.samples, driftwalk.Result.weights, driftwalk.Result.histograms,
        driftwalk.Result.wavefunction, driftwalk.Result.figures, driftwalk.analyze, driftwalk.load,
        driftwalk.resume, driftwalk.plot, lambda old: driftwalk.run(parameters=old, samples=1e3)]


@pytest.mark.parametrize("change", [
    dict(particles=3), dict(seed=2), dict(field=0.5), dict(histograms=True),
    dict(samples=1e6), dict(omega=2, max_time=0.001)], ids=str)
def test_another_job_is_never_read(change):
    old = driftwalk.optimize(**JOB)
    stored = [pickle.dumps(old), pickle.dumps(old.wavefunction())]
    shutil.rmtree("a")
    driftwalk.optimize(**{**JOB, **change})
    for use in [*USES, lambda _: pickle.loads(stored[0]).samples(),
                lambda _: pickle.loads(stored[1])]:
        with pytest.raises(driftwalk.InputError, match="now holds another job"):
            use(old)


def test_the_points_of_another_sweep_are_never_read():
    sweep = dict(**JOB, vary={"omega": [1, 2]}, steps="run")
    old = driftwalk.sweep(**sweep)
    driftwalk.resume(old, samples=2e4)
    assert old[1].finished
    shutil.rmtree("a")
    driftwalk.sweep(**sweep, particles=3)
    with pytest.raises(driftwalk.InputError, match="now holds another job"):
        old[1]


def test_a_deleted_directory_is_named():
    old = driftwalk.run(**JOB, histograms=True)
    shutil.rmtree(old)
    with pytest.raises(driftwalk.InputError, match="is gone"):
        old.histograms()


@pytest.mark.parametrize("start", [{}, dict(max_time=0.001)], ids=["finished", "stopped"])
@pytest.mark.parametrize("command", [driftwalk.run, driftwalk.optimize])
def test_the_same_job_may_be_extended_and_restored(command, start):
    old = command(**JOB, **start)
    version = subprocess.check_output([PROGRAM, "--version"], text=True)
    last_set = re.findall(r"\w+", version.partition("available:")[2])[-1]
    driftwalk.resume(old, samples=4e4, checkpoint_every=7, simd=last_set)
    shutil.copytree("a", "backup")
    shutil.rmtree("a")
    shutil.move("backup", "a")
    assert driftwalk.resume(old, target_error=1).finished and old.samples().size > 0


@pytest.mark.parametrize("archive", sorted(
    (Path(__file__).parents[1] / "cli/released").rglob("*.tar.xz")), ids=lambda path: path.name)
def test_a_job_of_an_earlier_version_stays_the_same_when_it_is_resumed(archive):
    with tarfile.open(archive) as file:
        file.extractall()
    records = sorted(Path().glob("*/job.json"))
    assert records
    for record in records:
        old = driftwalk.load(record.parent)
        driftwalk.resume(old, max_time=0.001, checkpoint_every=7)
        assert driftwalk.load(old).command == old.command


def test_a_damaged_record_hides_no_samples():
    result = driftwalk.run(**JOB)
    Path("a/job.json").write_text("{")
    assert result.samples().size == driftwalk.load("a").samples().size > 0
