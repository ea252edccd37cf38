"""Jobs across three hosts, over TCP."""

import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from harness import (SMALL_JOBS, Process, assert_same_outcome, driftwalk, has_samples,
                     is_open_mpi_5, refusal, summary_in)
from network import PATH, Network


@pytest.fixture
def network(tmp_path_factory):
    if os.getuid() != 0 or not shutil.which("ip", path=PATH):
        pytest.skip("test hosts need root and iproute2")
    if subprocess.run(["unshare", "--net", "--uts", "--mount", "true"]).returncode != 0:
        pytest.skip("no namespaces can be made here")
    network = Network(tmp_path_factory.mktemp("network"), 3)
    yield network
    network.close()


@pytest.mark.parametrize("command", ["run", "optimize", "dmc"])
def test_three_hosts_give_the_numbers_of_one_rank(command, network, finished):
    driftwalk(SMALL_JOBS[command], "--output", "job", **network.on(0, 1, 2))
    assert summary_in("job")["ranks"] == 3
    assert_same_outcome("job", finished(command))
    assert all(network.bytes_sent_by(k) > 100_000 for k in range(3))


def test_directory_on_a_local_disk_is_refused(network):
    message = refusal("run --output", network.scratch / "job", **network.on(0, 1, 2))
    assert "rank 1 on host1 does not see the result directory" in message


@pytest.mark.slow
@pytest.mark.parametrize("dead, line", [
    (2, "dmc --walkers 96 --time-step 0.04 --samples 3e6"),
    (0, "run --particles 6 --chains 40 --samples 2e6"),
], ids=["a worker", "the host of mpirun and rank 0"])
def test_dead_host_ends_the_job_and_the_others_finish_it(dead, line, network):
    line += " --seed 5"
    driftwalk(line, "--output", "unbroken")
    job = Process(line, "--output", "job", "--checkpoint-every", "0", **network.on(0, 1, 2))
    job.wait_until(lambda: has_samples("job"))
    network.cut_power(dead)
    assert not Path("job/summary.json").exists()

    others = [k for k in range(3) if k != dead]
    deadline = time.monotonic() + 120
    while any(map(network.processes_on, others)):
        assert time.monotonic() < deadline, "the job outlived its host"
        time.sleep(0.1)
    assert not Path("job/summary.json").exists()
    if dead != 0 and not is_open_mpi_5():  # whose mpirun exits 0 when it loses a host
        assert job.wait() != 0
    # This spares the minute for which a lock's owner on another host must be silent.
    if Path("job/.driftwalk-lock").exists():
        os.utime("job/.driftwalk-lock", (time.time() - 60,) * 2)
    driftwalk("resume job --checkpoint-every 300", **network.on(*others, per_host=2))
    assert_same_outcome("job", "unbroken")
