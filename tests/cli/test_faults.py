"""A fault gives a clear error and damages nothing."""

import fcntl
import os
import resource
import shutil
import signal
import socket
import subprocess
import time
from pathlib import Path

import h5py
import pytest

from harness import (ENDLESS_JOB, Process, assert_same_outcome, contents_of, driftwalk, has_samples,
                     newest_checkpoint, refusal, result_of, summary_in)

LOCK = Path("job/.driftwalk-lock")
NEWEST = "checkpoint/000002/"
SAMPLES = "samples/part-00000-rank-00001.h5"


def truncate(path):
    os.truncate(path, path.stat().st_size // 2)


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


def swap_for_rank_0(path):
    shutil.copy(str(path).replace("rank-00001", "rank-00000"), path)


def file_size_limit(blocks):
    """A full disk, as far as one process can tell. Its messages go through a pipe."""
    script = f'set -o pipefail; (ulimit -f {blocks}; exec "$@") 2>&1 | cat >&2'
    return ["bash", "-c", script, "bash"]


@pytest.fixture(scope="module")
def intact(tmp_path_factory):
    """A job of two ranks with two checkpoints, each with a part of the samples."""
    directory = tmp_path_factory.mktemp("intact") / "job"
    driftwalk("run --seed 1 --chains 16 --samples 4e4 --bin 1 --output", directory, ranks=2)
    driftwalk("resume --samples 8e4", directory, ranks=2)
    return directory


@pytest.fixture
def job(intact):
    return Path(shutil.copytree(intact, "job"))


@pytest.fixture(scope="module")
def without_flock(tmp_path_factory):
    library = tmp_path_factory.mktemp("mock") / "refuse_flock.so"
    source = Path(__file__).with_name("refuse_flock.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
    # AddressSanitizer otherwise insists on being the first library.
    sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return {"LD_PRELOAD": str(library), "ASAN_OPTIONS": sanitizer}


@pytest.mark.parametrize("rank", [0, 2])
def test_failure_on_one_rank_ends_the_job(rank):
    running = Process(ENDLESS_JOB, "--output", "job", "--checkpoint-every", "0.1", ranks=3)
    running.wait_until(lambda: has_samples("job"))
    resource.prlimit(running.pids()[rank], resource.RLIMIT_FSIZE, (1000, 1000))
    [message] = running.expect(1).errors()
    assert f"error on rank {rank}: cannot write" in message and "File too large" in message
    assert result_of("resume job --max-time 0.001", code=75)["status"] == "interrupted"


@pytest.mark.parametrize("kilobytes", [8, 200], ids=["checkpoint", "samples"])
def test_full_disk_loses_nothing(kilobytes):
    line = "run --seed 1 --chains 8 --samples 1e5 --bin 1 --output"
    driftwalk(line, "unbroken")
    [message] = driftwalk(line, "job", "--checkpoint-every", "0", code=1,
                          prefix=file_size_limit(kilobytes)).errors()
    assert "File too large" in message and message.endswith("driftwalk resume job")
    driftwalk("resume job")
    assert_same_outcome("job", "unbroken")
    assert list(Path("job").rglob(".*")) == []


def test_disk_that_is_full_from_the_start_leaves_no_directory():
    assert "File too large" in refusal("run --output job", prefix=file_size_limit(0))
    assert os.listdir() == []


def test_full_standard_output_is_a_failure(intact):
    with open("/dev/full", "w") as full:
        [message] = driftwalk("analyze", intact, stdout=full, code=1).errors()
    assert message.endswith("cannot write to standard output")


def test_no_result_file_takes_the_place_of_a_closed_stream():
    closed = ["sh", "-c", 'exec "$@" <&- >&- 2>&-', "sh"]
    running = Process(ENDLESS_JOB, "--output", "job", prefix=closed)
    running.wait_until(Path("job/input.ini").exists)
    assert {os.readlink(f"/proc/{running.popen.pid}/fd/{k}") for k in range(3)} == {"/dev/null"}


@pytest.mark.parametrize("name, damage", [
    ("shared.state", truncate), ("shared.state", flip_a_bit), ("rank-00001.state", flip_a_bit),
    ("rank-00001.state", os.remove), ("rank-00001.state", swap_for_rank_0)])
def test_damaged_checkpoint_is_refused_and_the_previous_one_serves(name, damage, job, intact):
    damage(job / NEWEST / name)
    before = contents_of(job)
    message = refusal("resume job", ranks=2)
    assert NEWEST + name in message and "--previous" in message
    assert contents_of(job) == before
    driftwalk("resume job --previous")
    assert_same_outcome(job, intact)


def test_going_back_survives_a_failure_of_its_own(job, intact):
    driftwalk("resume job --previous", prefix=file_size_limit(8), code=1)
    driftwalk("resume job")
    assert_same_outcome(job, intact)


@pytest.mark.parametrize("name, damage", [
    (SAMPLES, truncate), (SAMPLES, flip_a_bit), (SAMPLES, os.remove), (SAMPLES, swap_for_rank_0),
    ("samples/index.json", truncate), ("samples/index.json", flip_a_bit)])
def test_damaged_samples_are_refused(name, damage, job):
    damage(job / name)
    before = contents_of(job)
    assert name in refusal("analyze job")
    assert name in refusal("resume job --samples 1e6", ranks=2)
    assert contents_of(job) == before


def test_damaged_number_format_is_refused(job):
    data = (job / SAMPLES).read_bytes()
    # HDF5 describes a float64 by its exponent and mantissa fields, and then the exponent's bias.
    fields = bytes([52, 11, 0, 52])
    (job / SAMPLES).write_bytes(data.replace(fields + b"\xff\x03", fields + b"\xfe\x03"))
    # HDF5 1.10 leaks the damaged description.
    assert SAMPLES in refusal("analyze job", env={"ASAN_OPTIONS": "detect_leaks=0"})


def test_binned_file_without_its_variances_is_refused(job):
    with h5py.File(job / SAMPLES, "r+") as file:
        file.attrs["bin_size"] = 2
    assert SAMPLES in refusal("analyze", job / SAMPLES)


def test_damaged_record_is_refused(job):
    truncate(job / "job.json")
    assert "job.json' is truncated or corrupt" in refusal("resume job")


def test_deleted_checkpoints_do_not_cost_the_samples(job):
    shutil.rmtree(job / "checkpoint")
    before = contents_of(job)
    assert "checkpoints are gone" in refusal("resume job --samples 1e6", ranks=2)
    assert contents_of(job) == before


def test_checkpoint_of_another_job_is_refused(job):
    driftwalk("run --seed 2 --chains 16 --samples 1e3 --bin 1 --output other")
    shutil.copytree("other/checkpoint/000001", job / "checkpoint/000003")
    assert "another 'seed'" in refusal("resume job", ranks=2)


@pytest.mark.parametrize("has_flock", [True, False], ids=["flock", "no flock"])
def test_second_job_is_kept_out_until_the_first_is_dead(has_flock, without_flock):
    env = {} if has_flock else without_flock
    first = Process(ENDLESS_JOB, "--output", "job", "--checkpoint-every", "0.1", env=env)
    first.wait_until(lambda: has_samples("job"))
    assert "never overwritten" in refusal("run --output job", env=env)
    assert f"in use by another job (process {first.popen.pid} " in refusal("resume job", env=env)
    seen = newest_checkpoint("job")
    first.wait_until(lambda: newest_checkpoint("job") > seen).kill()
    assert result_of("analyze job", env=env)["samples"] > 0
    driftwalk("resume job --max-time 0.001", env=env, code=75)


def test_one_of_two_twin_jobs_runs():
    twins = [Process("run --samples 1e4 --output job --seed", seed) for seed in "12"]
    codes = [twin.wait() for twin in twins]
    assert sorted(codes) == [0, 2]
    assert summary_in("job")["seed"] == "12"[codes.index(0)]


def test_lock_of_another_host_holds_while_it_is_touched(job):
    LOCK.write_text("another-node 1\n")
    second = Process("resume job")
    second.reaches(LOCK.touch)  # never true, so this beats until the process ends
    assert "process 1 on another-node" in second.expect(2).stderr
    os.utime(LOCK, (time.time() - 3600,) * 2)
    driftwalk("resume job")
    assert not LOCK.exists()


@pytest.mark.parametrize("owner", ["another-node 1\n", ""], ids=["named", "died before writing"])
def test_flock_that_the_server_keeps_for_a_dead_host_is_broken(owner, job):
    with LOCK.open("w") as held:
        print(owner, end="", file=held, flush=True)
        fcntl.flock(held, fcntl.LOCK_EX)
        os.utime(LOCK, (time.time() - 61,) * 2)
        driftwalk("resume job")
    assert not LOCK.exists()


def test_host_with_a_wrong_clock_is_not_taken_for_dead(job):
    LOCK.write_text("another-node 1\n")
    second = Process("resume job")
    second.reaches(lambda: os.utime(LOCK, (time.time() - 3600,) * 2))
    assert "process 1 on another-node" in second.expect(2).stderr


def test_heart_beats_while_a_block_does_not_end():
    first = Process(ENDLESS_JOB, "--output", "job", ranks=2).wait_for_start()
    os.kill(first.pids()[1], signal.SIGSTOP)
    for _ in range(3):
        os.utime(LOCK, (0, 0))
        first.wait_until(lambda: LOCK.stat().st_mtime > 0)


def test_suspended_job_on_this_host_keeps_its_lock():
    first = Process(ENDLESS_JOB, "--output", "job").wait_for_start()
    first.popen.send_signal(signal.SIGSTOP)
    os.utime(LOCK, (0, 0))
    assert f"process {first.popen.pid} on {socket.gethostname()}" in refusal("resume job")


def test_job_that_was_taken_for_dead_gives_way():
    first = Process(ENDLESS_JOB, "--output", "job").wait_for_start()
    Path("lock").write_text("another-node 1\n")
    os.replace("lock", LOCK)
    assert "another job has taken over" in first.expect(1).stderr
    assert LOCK.read_text() == "another-node 1\n"
