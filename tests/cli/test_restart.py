"""Stopping, killing, resuming and extending."""

import math
import os
import pty
import random
import re
import shutil
import signal
import time
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx

from harness import (ENDLESS_JOB, SMALL_JOBS, Process, assert_same_outcome, contents_of, driftwalk,
                     has_samples, is_open_mpi_5, newest_checkpoint, refusal, result_of, samples_in,
                     summary_in)

STOP_SIGNALS = [signal.SIGUSR1, signal.SIGTERM, signal.SIGINT, signal.SIGHUP]


def kill_at_random(job, directory, chance, stride):
    """Kills the job within about `stride` checkpoints, often during one. False if it finished."""
    goal = newest_checkpoint(directory) + chance.randint(0, stride)
    job.wait_for_start()
    pids = job.pids()
    job.reaches(lambda: newest_checkpoint(directory) >= goal)
    drafts = chance.choice([None, "checkpoint/.*tmp", "samples/.*tmp"])
    if drafts:
        job.reaches(lambda: any(directory.glob(drafts)) or newest_checkpoint(directory) > goal + 1)
    time.sleep(chance.uniform(0, 0.005 if drafts else 0.05))
    code = job.kill(pids) if job.is_running() else job.wait()
    assert code in (0, -signal.SIGKILL, 128 + signal.SIGKILL), job.stderr
    return code != 0


# The strides spread the kills over all phases of each job.
@pytest.mark.slow
@pytest.mark.parametrize("line, kills, stride", [
    ("run --particles 6 --chains 40 --samples 1e6 --bin 3", 30, 3),
    ("scan --alpha 0.9:1.1:2 --chains 40 --samples 2e5", 5, 5),
    ("optimize --particles 6 --chains 40 --samples 1e5", 6, 14),
    ("dmc --walkers 40 --time-step 0.04,0.02 --samples 1e5", 6, 12),
], ids=["run", "scan", "optimize", "dmc"])
def test_killed_job_ends_as_the_unbroken_one(line, kills, stride):
    line += " --seed 11"
    driftwalk(line, "--output", "unbroken")
    chance = random.Random(line)
    directory = Path("job")
    ranks = None
    # On a fast machine one job may not last for all the kills, so another follows.
    while kills > 0:
        shutil.rmtree(directory, ignore_errors=True)
        job = Process(line, "--output", directory, "--checkpoint-every", "0", ranks=ranks)
        while kills > 0 and kill_at_random(job, directory, chance, stride):
            kills -= 1
            assert sum(path.is_file() for path in directory.rglob("*")) < 100
            ranks = chance.choice([count for count in (None, 2, 3, 5) if count != ranks])
            job = Process("resume --checkpoint-every", "0" if kills else "300", directory,
                          ranks=ranks)
        job.expect(0)
        assert_same_outcome(directory, "unbroken")
        assert list(directory.rglob(".*")) == []


@pytest.mark.parametrize("command", SMALL_JOBS)
def test_stopped_job_ends_as_the_unbroken_one(command, finished):
    driftwalk(SMALL_JOBS[command], "--output", "job", "--max-time", "0.001", ranks=3, code=75)
    assert summary_in("job")["status"] == "interrupted"
    driftwalk("resume job --max-time 0.001", code=75)
    driftwalk("resume job", ranks=2)
    assert_same_outcome("job", finished(command))


def test_job_killed_before_its_first_checkpoint_starts_again():
    Process(ENDLESS_JOB, "--output", "job").wait_for_start().kill()
    assert "starts from its beginning" in driftwalk("resume job --max-time 0.001", code=75).stderr


def test_file_count_stays_small():
    job = Process(ENDLESS_JOB, "--output", "job", "--checkpoint-every", "0")
    job.wait_until(lambda: newest_checkpoint("job") >= 24).popen.terminate()
    job.expect(75)
    assert len(list(Path("job/checkpoint").iterdir())) == 2
    assert len(list(Path("job/samples").glob("*.h5"))) <= 6


@pytest.mark.parametrize("command", SMALL_JOBS)
def test_extension_keeps_the_old_samples(command, finished):
    shutil.copytree(finished(command), "job")
    old = {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in Path().rglob("*part*.h5")}
    before = summary_in("job")
    after = result_of("resume job --samples 4e5 --checkpoint-every 0.2", ranks=2)
    assert after["status"] == "finished"
    assert after["samples"] >= 9 * before["samples"]
    assert after["energy"]["error"] < before["energy"]["error"]
    assert {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in old} == old
    assert "samples = 400000\n" in Path("job/input.ini").read_text()
    if command != "scan":
        assert result_of("analyze job")["energy"] == approx(after["energy"], rel=1e-6)


def test_extension_that_cannot_fit_the_disk_is_refused():
    driftwalk("run --bin 1 --samples 1e4 --output job")
    before = contents_of("job")
    assert "there is room for" in refusal("resume job --samples 1e15", ranks=2)
    assert contents_of("job") == before


def test_extended_scan_keeps_the_warnings_of_its_first_samples():
    first = result_of("scan --alpha 1:1.1:2 --seed 1 --chains 8 --samples 80 --output job")
    after = result_of("resume job --samples 4e4")
    for old, new in zip(first["points"], after["points"], strict=True):
        assert old["warnings"] and set(old["warnings"]) <= set(new["warnings"])


def test_extension_continues_the_chains():
    line = "run --seed 1 --chains 16 --warmup 100 --time-step 0.5 --bin 1 --samples"
    driftwalk(line, "32768", "--output", "long")
    driftwalk(line, "16384", "--output", "extended")
    driftwalk("resume extended --samples 32768", ranks=2)
    assert np.array_equal(samples_in("extended"), samples_in("long"))


def test_resuming_a_finished_job_changes_no_result(finished):
    shutil.copytree(finished("optimize"), "job")
    driftwalk("resume job", ranks=2)
    assert_same_outcome("job", finished("optimize"))
    assert contents_of("job/samples") == contents_of(finished("optimize") / "samples")


def assert_interrupted(job, reason):
    summary = summary_in("job")
    assert (summary["status"], summary["stopped_by"]) == ("interrupted", reason)
    assert job.stderr.count("go on with: driftwalk resume job\n") == 1
    assert not Path("job/.driftwalk-lock").exists()
    return summary


@pytest.mark.parametrize("rank", [0, 2])
@pytest.mark.parametrize("number", STOP_SIGNALS)
def test_signal_at_one_rank_stops_all(number, rank):
    job = Process(ENDLESS_JOB, "--output", "job", "--checkpoint-every", "0.1", ranks=3)
    job.wait_until(lambda: has_samples("job"))
    os.kill(job.pids()[rank], number)
    summary = assert_interrupted(job.expect(75), f"signal {int(number)}")
    assert samples_in("job").size * 64 == summary["samples"]
    assert samples_in("job").mean() == approx(summary["energy"]["mean"], rel=1e-12)


def test_usr1_at_mpirun_stops_the_warm_up():
    job = Process("run --warmup 1e12 --output job", ranks=2).wait_for_start()
    job.popen.send_signal(signal.SIGUSR1)
    summary = assert_interrupted(job.expect(75), f"signal {int(signal.SIGUSR1)}")
    assert summary["samples"] == 0 and "energy" not in summary


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_ending_mpirun_leaves_a_checkpoint(number, overhead):
    grace = {"OMPI_MCA_odls_base_sigkill_timeout": str(math.ceil(1 + overhead))}
    job = Process(ENDLESS_JOB, "--output", "job", ranks=2, env=grace).wait_for_start()
    job.popen.send_signal(number)
    assert job.wait() != 0  # mpirun puts its own code in the place of 75
    assert newest_checkpoint("job") >= 1
    if not is_open_mpi_5():  # whose KILL may come before the summary
        assert_interrupted(job, f"signal {int(signal.SIGTERM)}")


def test_hang_up_of_the_terminal_leaves_a_checkpoint():
    screen, terminal = pty.openpty()
    in_terminal = ["setsid", "sh", "-c", f'exec "$@" 0<>{os.ttyname(terminal)} >&0 2>&0', "sh"]
    job = Process(ENDLESS_JOB, "--output", "job", prefix=in_terminal)
    job.wait_until(Path("job/input.ini").exists)
    os.close(screen)
    os.close(terminal)
    job.expect(75)
    assert summary_in("job")["stopped_by"] == f"signal {int(signal.SIGHUP)}"


def test_job_under_nohup_outlives_a_hang_up():
    job = Process(ENDLESS_JOB, "--output", "job", "--checkpoint-every", "0", prefix=["nohup"])
    job.wait_for_start().popen.send_signal(signal.SIGHUP)
    seen = newest_checkpoint("job")
    job.wait_until(lambda: newest_checkpoint("job") > seen + 3)


def test_cont_at_one_rank_leaves_a_checkpoint_and_the_job_goes_on():
    job = Process(ENDLESS_JOB, "--output", "job", "--checkpoint-every", "1e6", ranks=2)
    for number in (1, 2):
        os.kill(job.wait_for_start().pids()[1], signal.SIGCONT)
        job.wait_until(lambda: newest_checkpoint("job") == number)


@pytest.mark.parametrize("text", ["", "the node is needed\n"], ids=["empty", "with a note"])
def test_stop_file_stops_the_job(text):
    job = Process(ENDLESS_JOB, "--output", "job", ranks=2).wait_for_start()
    Path("request").write_text(text)
    os.replace("request", "job/STOP")
    assert_interrupted(job.expect(75), "the file STOP")
    kept = {path.name: path.read_text() for path in Path("job").glob("STOP*")}
    assert kept == ({"STOP.1": text} if text else {})


def test_old_stop_file_does_not_stop_the_next_attempt():
    driftwalk(ENDLESS_JOB, "--output", "job", "--max-time", "0.001", code=75)
    Path("job/STOP").touch()
    assert_interrupted(driftwalk("resume job --max-time 1.5", code=75), "the time limit")


def test_max_time_stops_the_job():
    job = driftwalk(ENDLESS_JOB, "--output", "job", "--max-time", "00:00:01", ranks=2, code=75)
    assert_interrupted(job, "the time limit")
    assert "max-time" not in Path("job/input.ini").read_text()


def test_slurm_limit_stops_the_job(overhead):
    limit = {"SLURM_JOB_END_TIME": str(math.ceil(time.time() + 1 + 3 * overhead))}
    job = driftwalk(ENDLESS_JOB, "--output", "job", ranks=2, env=limit, code=75)
    assert_interrupted(job, "the time limit")


def test_analyze_reads_a_running_and_a_killed_job():
    job = Process(ENDLESS_JOB, "--output", "job", "--checkpoint-every", "0.1", ranks=2)
    job.wait_until(lambda: has_samples("job"))
    analyses = [result_of("analyze job") for _ in range(4)]
    assert job.is_running()
    job.kill()
    analyses.append(result_of("analyze job"))
    counts = [analysis["samples"] for analysis in analyses]
    assert counts[0] > 0 and counts == sorted(counts)
    assert analyses[-1]["energy"]["mean"] == approx(3, abs=0.02)


def test_progress_bar_on_a_terminal():
    screen, terminal = pty.openpty()
    os.set_blocking(screen, False)
    shown = bytearray()

    def shows_a_bar():
        try:
            shown.extend(os.read(screen, 4096))
        except BlockingIOError:
            pass
        return re.search(rb"\r[\d:]+ sampling \[[# ]+\] \d+%, [\d:]+ left", shown)

    to_terminal = ["sh", "-c", f'exec "$@" 2>{os.ttyname(terminal)}', "sh"]
    job = Process("run --samples 1e11", prefix=to_terminal).wait_until(shows_a_bar)
    job.popen.terminate()
    assert "\r" not in job.expect(75).stdout
    os.close(screen)
    os.close(terminal)


def test_counts_past_32_bits_are_saved_and_loaded():
    driftwalk("scan --alpha 1:1.1:2 --chains 8 --samples 8000 --output job")
    # Sampling this long would take minutes, so the count goes into the checkpoint's CBOR.
    sweeps = 2**33 + 5
    state = Path("job/checkpoint/000001/shared.state")
    body = state.read_bytes().partition(b"\n")[2]
    body = body.replace(b"fsweeps\x19" + (1000).to_bytes(2, "big") + b"dstep",
                        b"fsweeps\x1b" + sweeps.to_bytes(8, "big") + b"dstep")
    state.write_bytes(b"driftwalk-checkpoint 2 %d\n" % zlib.crc32(body) + body)
    assert result_of("resume job")["samples"] == 2 * 8 * sweeps
    assert f" {2 * 8 * sweeps} from 8 chains" in driftwalk("resume job", ranks=2).stdout


def test_counts_past_32_bits_are_analysed():
    with h5py.File("long.h5", "w") as file:
        file.attrs.update(format_version=1, bin_size=2**33 + 1, first_sweep=2**40)
        file["energy"] = np.random.default_rng(1).normal(3, 1e-5, (64, 2))
        file["variance"] = np.ones((64, 2))
    assert result_of("analyze long.h5")["samples"] == 128 * (2**33 + 1)
