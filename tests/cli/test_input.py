"""Bad input is refused by name before any work, and odd but valid input is read rightly."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import (BINARY, assert_same_outcome, contents_of, driftwalk, refusal, result_of,
                     summary_in)

# A command line, and what its message must hold.
BAD_LINES = [
    ("", "no command"),
    ("optimise", "did you mean 'optimize'"),
    ("vmc", "type: driftwalk run"),
    ("restart job", "type: driftwalk resume ..."),
    ("dot.ini", "type: driftwalk run dot.ini"),
    ("--omega 0.5", "type: driftwalk run --omega ..."),
    ("--walkers=8", "type: driftwalk dmc --walkers=8"),
    ("run --omgea 1", "did you mean --omega?"),
    ("run --sample 1", "did you mean --samples?"),
    ("run --part 6", "did you mean --particles?"),
    ("run -omega 1", "--omega"),
    ("run -" + "x" * 300, "is not an option"),
    ("run --sampler metropolos", "did you mean 'metropolis'"),
    ("optimize --method magic", "--method"),
    ("run a.ini b.ini", "'b.ini' is one argument too many"),
    ("run absent.ini", "absent.ini"),
    ("run .", "directory"),
    ("run --seed", "--seed"),
    ("run --output --json", "--output"),
    ("run --seed 1 --seed 2", "--seed is given twice"),
    ("run --samples -1", "--samples"),
    ("run --samples 0", "--samples"),
    ("run --samples 2.5", "--samples"),
    ("run --samples 1e19", "--samples"),
    ("run --seed 18446744073709551616", "--seed"),
    ("run --omega nan", "--omega"),
    ("run --omega inf", "--omega"),
    ("run --omega 0", "--omega"),
    ("run --omega 0,5", "decimal point"),
    ("run --alpha -1", "--alpha"),
    ("run --time-step 0", "--time-step"),
    ("run --target-error 0", "--target-error"),
    ("run --max-time 2x", "1h30m"),
    ("run --omega 1/0", "--omega"),
    ("run --max-time 0", "--max-time"),
    ("run --particles 0", "--particles"),
    ("run --particles 1e6", "--particles"),
    ("run --particles 4294967298", "--particles"),
    ("run --dim 4", "--dim"),
    ("run --chains 0", "--chains"),
    ("run --chains 1e9", "--chains"),
    ("run --chains 1e8 --particles 90", "--chains: a rank would need"),
    ("dmc --walkers 1e8 --particles 90", "--walkers: a rank would need"),
    ("run --samples 1e14 --bin 1", "--bin: the samples would take"),
    ("run --samples 100 --bin 1000", "--bin"),
    ("run --spin 1", "--spin"),
    ("run --system atom --dim 2", "--dim"),
    ("run --dim 3 --statistics bosons --interaction hard-sphere", "--hard-core"),
    ("run --jastrow flexible --coefficients 1", "--coefficients"),
    ("run --alpha 0.9:1.1:3", "a range is for 'driftwalk scan'"),
    ("run --time-step 0.1,0.2", "a list is for 'driftwalk dmc'"),
    ("dmc --time-step 0.01,0.01", "--time-step"),
    ("scan", "FIRST:LAST:COUNT"),
    ("scan --alpha 0.9:1.1", "FIRST:LAST:COUNT"),
    ("scan --alpha 0.9:1.1:0.05", "write 0.9:1.1:5"),
    ("scan --alpha 0.9,1.0,1.1", "FIRST:LAST:COUNT"),
    ("scan --beta 0.2:0.02:0.4", "write 0.2:0.4:11"),
    ("scan --omega 0.1:1:10", "only --alpha and --beta"),
    ("run --output ~no-such-user/job", "no home directory"),
    ("scan --alpha 1:-1:3", "--alpha"),
    ("scan --alpha 1:2:1000 --beta 1:2:1000", "grid"),
    ("run --parameters absent", "--parameters"),
    ("run --output /dev/null/job", "--output"),
    ("resume", "needs its DIR"),
    ("resume .", "holds no job"),
    ("analyze absent", "absent"),
    ("analyze .", "no index of samples"),
    ("plot absent", "not a directory"),
]

BAD_FILES = [
    (b"", "sets no option"),
    (b"omgea = 1\n", "line 1: omgea is not an option; did you mean omega?"),
    (b"dim = 2\nomega = nan\n", "line 2: omega"),
    (b"histograms =\n", "histograms has no value"),
    (b"histograms = maybe\n", "neither true nor false"),
    (b"omega 1\n", "line 1"),
    (b"dim = 2\ndim = 3\n", "dim"),
    (b"format-version = 4\n", "format version 4"),
    (b"\x89HDF\r\n\x1a\n\0\0\0\0", "job.ini"),
]


@pytest.mark.parametrize("line, expected", BAD_LINES, ids=[line[:50] for line, _ in BAD_LINES])
def test_bad_command_line(line, expected):
    assert expected in refusal(line)
    assert os.listdir() == []


@pytest.mark.parametrize("line", ["run --omgea 1", "run --spin 1", "run --output /dev/null/job",
                                  "resume .", "analyze absent"])
def test_ranks_give_one_message(line):
    assert refusal(line, ranks=3) == refusal(line)
    assert os.listdir() == []


@pytest.mark.parametrize("content, expected", BAD_FILES)
def test_bad_input_file_even_if_overridden(content, expected):
    Path("job.ini").write_bytes(content)
    assert expected in refusal("run job.ini --omega 1 --dim 2")
    assert os.listdir() == ["job.ini"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_input_file_as_people_save_it(encoding):
    text = ('Omega = 5.0D-1 ; weak\r\n[job]\r\nsampler = "Langevin"\r\ntime_step = 0.5\r\n'
            'samples = 1e3\r\nseed = 9\r\noutput = run#3\r\n')
    Path("job.ini").write_bytes(text.encode(encoding))
    driftwalk("run job.ini --seed 1")
    driftwalk("run --omega 0.5 --time-step 0.5 --samples 1000 --seed 1 --output plain")
    assert_same_outcome("run#3", "plain")


def test_fractions_and_units_of_time():
    summary = result_of("run --omega 1/3 --alpha 9/10 --max-time 2h --checkpoint-every 10min",
                        "--samples", "1e3", "--output", "job")
    assert (summary["system"]["omega"], summary["parameters"]["alpha"]) == ([1 / 3, 1 / 3], 0.9)
    driftwalk("resume job --omega 1/3")


def test_a_file_for_a_command_says_what_to_type(finished):
    Path("energies.txt").write_text("1\n2\n")
    job = finished("dmc")
    for word, command in [("energies.txt", "analyze"), (job, "resume"), (job / "input.ini", "dmc")]:
        assert refusal("", word).endswith(f"type: driftwalk {command} {word}")


def test_a_tilde_is_the_home_directory(finished):
    home = {"env": {"HOME": str(Path("home").resolve())}}
    shutil.copytree(finished("optimize"), "home/best")
    Path("job.ini").write_text('samples = 1e3\nparameters = ~/best\noutput = "~/a ~"\n')
    driftwalk("run job.ini", **home)
    driftwalk("run job.ini --output=~/b", **home)
    assert sorted(os.listdir()) == ["home", "job.ini"]
    assert summary_in("home/a ~")["parameters"] == summary_in("home/best")["parameters"]
    assert summary_in("home/b")["status"] == "finished"


def test_values_may_end_in_a_line_break():
    summary = result_of("run --samples 1e3", "--alpha", "0.9\r\n", "--checkpoint-every", "60\n")
    assert summary["parameters"]["alpha"] == 0.9


@pytest.mark.parametrize("line, unused", [
    ("run --step-length 1 --omega-z 2 --charge 2 --hard-core 0.1 --walkers 8 --histogram-bins 5",
     "step-length omega-z charge hard-core walkers histogram-bins"),
    ("run --sampler metropolis --time-step 0.1 --friction 1 --interaction none --beta 1",
     "time-step friction beta"),
    ("dmc --walkers 8 --chains 8 --method sr --statistics bosons --spin 0", "chains method spin"),
])
def test_options_without_effect_are_reported(line, unused):
    job = driftwalk(line, "--samples", "1e3", "--output", "job", ranks=2)
    warnings = [text for text in summary_in("job")["warnings"] if "has no effect" in text]
    assert sorted(text.split()[0] for text in warnings) == sorted("--" + n for n in unused.split())
    assert all(job.stderr.count(text) == 1 for text in warnings)


@pytest.mark.parametrize("name", [b"it's \"a\" $(job) #1; \xc3\xa5", b"bad\xff\x1b\nbytes", b"-x",
                                  b"/".join([b"long" * 20] * 4)],
                         ids=["quotes", "bytes", "dash", "long"])
def test_odd_paths_work_and_the_advice_can_be_pasted(name):
    job = driftwalk("run --samples 1e4 --max-time 0.001", b"--output=" + name, code=75, ranks=2)
    advice = job.stderr.partition("go on with: driftwalk ")[2].splitlines()[0]
    assert advice.isprintable()
    subprocess.run(["bash", "-c", '"$0" ' + advice, BINARY], check=True, capture_output=True)
    summary = summary_in(os.fsdecode(name))
    assert summary["status"] == "finished"
    assert result_of("analyze", b"./" + name)["samples"] == summary["samples"]


def test_results_are_never_overwritten():
    driftwalk("run --samples 1e3 --output job")
    before = contents_of("job")
    assert "never overwritten" in refusal("dmc --output job", ranks=2)
    assert contents_of("job") == before


def test_other_files_in_the_output_directory_are_kept():
    Path("notes.txt").write_text("mine")
    assert "--output" in refusal("run --output notes.txt")
    driftwalk("run --samples 1e3 --output .")
    assert Path("notes.txt").read_text() == "mine"


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")
def test_read_only_directory_is_refused():
    Path("job").mkdir(0o555)
    assert "Permission denied" in refusal("run --output job")
    assert "Permission denied" in refusal("run --output job/inner")


def test_resume_cannot_change_the_job():
    driftwalk("run --samples 1e4 --output job")
    before = contents_of("job")
    assert "--omega cannot change" in refusal("resume job --omega 2")
    assert "--samples" in refusal("resume job --samples 1e3")
    assert "only checkpoint" in refusal("resume job --previous")
    assert contents_of("job") == before
