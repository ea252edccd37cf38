"""A parameters.ini that has lost its end is told from one that the user has edited."""

import json
import re
import shutil
from pathlib import Path

import pytest

from harness import Process, driftwalk, refusal, result_of, summary_in

RUN = "run --samples 1e3 --seed 1"
PATH = Path("job/parameters.ini")


@pytest.fixture(scope="module")
def optimized(tmp_path_factory):
    directory = tmp_path_factory.mktemp("parameters") / "job"
    driftwalk("optimize --particles 12 --omega 0.28 --samples 1e4 --seed 1 --output", directory)
    return directory


@pytest.fixture
def text(optimized):
    shutil.copytree(optimized, "job")
    return PATH.read_text()


def test_wherever_it_is_cut_it_gives_its_system_or_is_named(text):
    whole = result_of("check --parameters job")
    ends = [match.start() for match in re.finditer("\n", text)]
    for size in [0, *(end + shift for end in ends for shift in (-1, 1))]:
        PATH.write_text(text[:size])
        process = Process("check --parameters job --json")
        if process.wait() == 0:
            summary = json.loads(process.stdout)
            assert [summary[key] == whole[key] for key in ("system", "parameters")] == [True] * 2
        else:
            assert str(PATH) in process.expect(2).errors()[0]


def test_the_advice_mends_it(text):
    PATH.write_text(text[:text.index("particles")])
    for words in (["--parameters", "job"], [PATH]):
        assert refusal(RUN, *words).endswith("write it again with: driftwalk resume job")
    driftwalk("resume job")
    assert PATH.read_text() == text


def test_a_state_that_was_found_is_missed():
    driftwalk("optimize --system atom --charge 3 --state ground --samples 1e4 --output job")
    PATH.write_text(re.split("(?m)^(?=spin|system)", PATH.read_text())[0])
    assert "before its job's 'spin'" in refusal(f"{RUN} --parameters job")


def test_a_copy_without_its_job_gets_a_warning(text):
    Path("parameters.ini").write_text(text[:text.index("particles")])
    assert "may be cut short" in result_of(f"{RUN} --parameters .")["warnings"][0]


@pytest.mark.parametrize("edit, particles", [
    (lambda text: text.rstrip(), 12),
    (lambda text: text[:text.index("# Defaults")].replace("particles = 12", "particles = 6"), 6),
    (lambda text: text.replace("particles = 12\n", ""), 2),
    (lambda text: text[text.index("alpha"):text.index("particles")].rstrip(), 2)])
def test_an_edited_one_holds(text, edit, particles):
    PATH.write_text(edit(text))
    summary = result_of(f"{RUN} --parameters job")
    assert summary["system"]["particles"] == particles
    assert summary["parameters"] == summary_in("job")["parameters"]
    assert not any("cut short" in warning for warning in summary["warnings"])
