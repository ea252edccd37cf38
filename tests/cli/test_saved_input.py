"""A saved input acts as the command line that made it, and parameters start a new search warm."""

import re
import shutil
import tarfile
from pathlib import Path

import pytest
from pytest import approx

from harness import assert_same_outcome, driftwalk, refusal, result_of, summary_in

RUN = "run --seed 3 --chains 8 --samples 2e3"
DMC = "dmc --seed 3 --walkers 8 --samples 2e3 --warmup 16 --alpha 1"

# A job, and a change to one of the values that others are derived from.
CHANGES = [
    (RUN, "omega 0.5"),
    (RUN + " --dim 3 --omega 2", "omega 0.25"),
    (RUN + " --dim 3 --omega-z 2", "omega 0.5"),
    (RUN + " --omega-y 1", "omega 0.5"),
    (RUN, "omega-y 2"),
    (RUN, "particles 3"),
    (RUN + " --particles 1", "particles 2"),
    (RUN + " --jastrow flexible", "particles 4"),
    (RUN, "interaction none"),
    (RUN, "system atom"),
    (RUN, "statistics bosons"),
    (RUN, "sampler metropolis"),
    (RUN + " --system atom --charge 2", "charge 3"),
    (RUN + " --system atom --particles 2", "particles 4"),
    (DMC, "omega 4"),
    (DMC + " --time-step auto", "omega 4"),
]


def edit(path, name, value):
    text, count = re.subn(f"(?m)^{name} = .*", f"{name} = {value}", Path(path).read_text())
    assert count == 1
    Path(path).write_text(text)


def values_in(path):
    return dict(re.findall(r"(?m)^([a-z-]+) = (.*)", Path(path).read_text()))


@pytest.fixture
def format_1():
    with tarfile.open(Path(__file__).parent / "released/format-1.tar.xz") as archive:
        archive.extractall()


@pytest.mark.parametrize("job, change", CHANGES)
def test_derived_values_follow_an_override_or_an_edit(job, change):
    command, (name, value) = job.split()[0], change.split()
    driftwalk(job, "--output", "first")
    driftwalk(re.sub(rf"--{name} \S+", "", job), f"--{name}", value, "--output", "typed")
    driftwalk(f"{command} first/input.ini --{change} --output overridden")
    edit("first/input.ini", name, value)
    driftwalk(f"{command} first/input.ini --output edited")
    for other in ("overridden", "edited"):
        assert_same_outcome(other, "typed")
        assert values_in(f"{other}/input.ini").keys() == values_in("typed/input.ini").keys()


def test_defaults_stay_defaults_when_a_job_is_repeated_and_extended():
    driftwalk(RUN, "--output", "first")
    driftwalk("run first/input.ini --output second")
    assert Path("second/input.ini").read_text() == Path("first/input.ini").read_text()
    driftwalk("resume second --samples 4e3")
    summary = result_of("run second/input.ini --omega 0.5")
    assert (summary["system"]["omega"], summary["samples"]) == ([0.5, 0.5], 4000)


def test_a_default_without_its_checksum_is_held():
    driftwalk(RUN, "--output", "job")
    path = Path("job/input.ini")
    path.write_bytes(re.sub(r" omega-y:\w+", "", path.read_text()).encode("utf-16"))
    assert result_of("run job/input.ini --omega 0.5")["system"]["omega"] == [0.5, 1]


def test_checksums_survive_a_word_processor_and_are_missed_if_lost():
    driftwalk(RUN, "--output", "job")
    text = Path("job/input.ini").read_text()
    Path("pasted.ini").write_bytes(text.replace(" ", "\u00a0").encode())
    assert result_of("run pasted.ini --omega 0.5")["system"]["omega"] == [0.5, 0.5]
    Path("cut.ini").write_text(text.partition("defaults =")[0])
    assert "not round" in result_of("run cut.ini --omega 0.5")["warnings"][0]


def test_a_default_length_does_not_cap_a_target_error():
    driftwalk("run --max-time 0.001 --output first", code=75)
    driftwalk("run first/input.ini --target-error 0.1 --output second")
    assert "samples" in values_in("first/input.ini")
    assert "samples" not in values_in("second/input.ini")


def test_another_command_derives_its_own_defaults():
    driftwalk(DMC, "--output", "job")
    summary = result_of("run job/input.ini")
    assert [text for text in summary["warnings"] if "no effect" in text] == [
        "--walkers has no effect on 'run'"]


def test_the_trap_of_edited_parameters_stays_round(finished):
    shutil.copytree(finished("optimize"), "best")
    assert result_of(RUN, "best/parameters.ini", "--omega", "2")["system"]["omega"] == [2, 2]
    edit("best/parameters.ini", "omega", 0.5)
    summary = result_of(RUN, "--parameters", "best")
    assert summary["system"]["omega"] == [0.5, 0.5]
    assert summary["parameters"] == summary_in("best")["parameters"]


def test_format_1_keeps_its_meaning_and_warns_of_a_lost_symmetry(format_1):
    def trap(line):
        summary = result_of(line, "--samples", "2e3")
        return summary["system"]["omega"], any("not round" in w for w in summary["warnings"])

    assert trap("run run/input.ini --output again") == ([1, 1], False)
    assert trap("run run/input.ini --omega 0.5") == ([0.5, 1], True)
    assert trap("run run/input.ini --omega 0.5 --omega-y 1") == ([0.5, 1], False)
    assert trap("run again/input.ini --omega 0.5") == ([0.5, 0.5], False)
    assert result_of("run run/input.ini --particles 3 --samples 2e3")["system"]["spin"] == 1
    edit("optimize/parameters.ini", "omega", 2)
    assert trap("run --parameters optimize") == ([2, 1], True)
    old = "format-version = 1\nomega = 0.25\nomega-y = 1\nfriction = {}\n"
    Path("edited.ini").write_text(old.format(1))
    assert trap("run edited.ini") == ([0.25, 1], True)
    Path("oval.ini").write_text(old.format(0.5))
    assert trap("run oval.ini") == ([0.25, 1], False)


def test_format_1_warns_when_an_atom_becomes_an_ion():
    Path("old.ini").write_text("format-version = 1\nsystem = atom\ncharge = 2\nparticles = 2\n")
    summary = result_of(RUN, "old.ini", "--charge", "3")
    assert summary["system"]["particles"] == 2
    assert any("not neutral" in text for text in summary["warnings"])


def test_parameters_may_be_named_by_their_file(finished):
    shutil.copy(finished("optimize") / "parameters.ini", "best.ini")
    summary = result_of(RUN, "--parameters", "best.ini")
    assert summary["parameters"] == summary_in(finished("optimize"))["parameters"]
    assert "input of a job" in refusal(RUN, "--parameters", finished("optimize") / "input.ini")


def start_of(line, *words):
    summary = result_of("optimize --seed 1 --chains 8 --samples 2e3 --max-iterations 1",
                        *line.split(), *words)
    return summary["system"], summary["history"][0]["parameters"]


def test_a_search_starts_warm(finished):
    best = summary_in(finished("optimize"))["parameters"]
    system, start = start_of("--omega 1/4 --output weak --parameters", finished("optimize"))
    assert system["omega"] == [0.25, 0.25]
    assert start == {"alpha": best["alpha"], "beta": approx(best["beta"] / 2)}
    driftwalk("optimize weak/input.ini --output again")
    assert_same_outcome("again", "weak")

    system, start = start_of("--particles 3 --beta 0.7 --parameters", finished("optimize"))
    assert (system["spin"], start) == (1, {**best, "beta": 0.7})
    start = start_of("--jastrow flexible --parameters", finished("optimize"))[1]
    assert len(start) > 10 and start == {**dict.fromkeys(start, 0), **best}
    assert "--dim 2, not 3" in refusal("optimize --dim 3 --parameters", finished("optimize"))
    assert "optimize --parameters" in refusal("dmc --omega 2 --parameters", finished("optimize"))


def test_a_warm_start_matches_coefficients_by_name():
    names = list(result_of(RUN, "--jastrow", "flexible")["parameters"])[2:]
    best = {name: (k + 1) / 1000 for k, name in enumerate(names)}
    Path("best.ini").write_text(
        f"jastrow = flexible\ncoefficients = {','.join(map(str, best.values()))}\n")
    start = start_of("--particles 4 --parameters best.ini")[1]
    assert (start["like_s2"], start["unlike_s3"]) == (0, best["unlike_s3"])
    assert start["one_t4"] == best["one_t4"]
    assert start["three_s2_t11"] == approx(best["three_s2_t11"] / 3)


def test_a_search_starts_warm_from_format_1(format_1):
    system = start_of("--parameters optimize --omega 0.5 --particles 3")[0]
    assert (system["omega"], system["spin"]) == ([0.5, 0.5], 1)
