"""Jobs that the machines cannot hold are refused before they sample."""

import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from harness import BINARY, Process, contents_of, driftwalk, read_proc, refusal

SHORT = "--warmup 0 --samples 1e3 --max-time 0.001 --output job"
IN_OWN_DIRECTORY = ["sh", "-c", 'cd node-$OMPI_COMM_WORLD_RANK && exec "$@"', "sh"]


def in_cgroup(line, limits):
    """A prefix under which a process finds this line in /proc, and these files in /sys."""
    unshare = ["unshare", "--mount"]
    if subprocess.run([*unshare, "true"], capture_output=True).returncode != 0:
        pytest.skip("a mount namespace needs root")
    for name, limit in limits.items():
        Path("cgroups", name).parent.mkdir(parents=True, exist_ok=True)
        Path("cgroups", name).write_text(f"{limit}\n")
    script = (f'echo "{line}" >cgroup-$$ && mount --bind cgroup-$$ /proc/$$/cgroup && '
              'mount --bind cgroups /sys/fs/cgroup && exec "$@"')
    return [*unshare, "sh", "-c", script, "sh"]


@pytest.fixture(scope="module")
def bytes_per_chain():
    message = refusal("run --chains 1e8")
    return float(re.search(r"need about (\S+) GB", message)[1]) * 1e9 / 1e8


def test_ranks_of_a_host_share_its_memory(bytes_per_chain):
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    chains = int(2 * memory / bytes_per_chain)  # two thirds of the machine for each rank
    if chains > 1e8:
        pytest.skip("this machine holds any job")
    # If the guard fails, the limit ends the ranks before they fill the machine.
    capped = ["sh", "-c", 'ulimit -d 2000000 2>/dev/null; exec "$@"', "sh"]
    sanitized = "libasan" in subprocess.getoutput(f"ldd '{BINARY}'")
    message = refusal(f"run --chains {chains} {SHORT}", ranks=3, prefix=[] if sanitized else capped)
    assert "for the 3 on" in message and "more nodes" in message
    assert os.listdir() == []


@pytest.mark.parametrize("line, name", [
    ("0::/slurm/job/step", "slurm/job/memory.max"),
    ("0::/outside/of/the/container", "memory.max"),
    ("4:cpu,memory:/slurm/job/step", "memory/slurm/job/memory.limit_in_bytes"),
], ids=["version 2", "container", "version 1"])
def test_ranks_of_a_cgroup_share_its_limit(line, name, bytes_per_chain):
    limits = {"slurm/job/step/memory.max": "max", name: int(1000 * bytes_per_chain)}
    prefix = in_cgroup(line, limits)
    for ranks in (None, 2):
        message = refusal(f"run --chains 1200 {SHORT}", ranks=ranks, prefix=prefix)
        assert "the cgroup allows" in message and "--mem" in message
    driftwalk(f"run --chains 800 {SHORT}", ranks=2, prefix=prefix, code=75)


def peak_bytes(line, output):
    """From /proc, since a child's own resource usage starts at the size of its parent."""
    process = Process(line, "--output", output).wait_for_start()
    peak = 0
    while found := re.search(rb"VmHWM:\s*(\d+)", read_proc(process.popen.pid, "status")):
        peak = 1024 * int(found[1])
        time.sleep(0.005)
    assert process.wait() in (0, 75), process.stderr
    return peak


@pytest.mark.parametrize("plain, extra", [("--walkers 2048", "--histograms"),
                                          ("--walkers 256 --particles 6", "--trial best")])
def test_the_figure_for_dmc_covers_its_histograms_and_its_search(plain, extra):
    if "libasan" in subprocess.getoutput(f"ldd '{BINARY}'"):
        pytest.skip("the sanitizer takes memory of its own")

    def figure(line):
        message = refusal(line, prefix=in_cgroup("0::/", {"memory.max": 1000}))
        return float(re.search(r"need about (\S+) GB", message)[1]) * 1e9
    line = f"dmc --seed 1 --samples 1e4 --warmup 10 --max-time 5 {plain}"
    growth = peak_bytes(f"{line} {extra}", "job") - peak_bytes("run --samples 1e7", "least")
    assert max(growth, 2 * figure(line)) < figure(f"{line} {extra}") < 4e8


def test_the_figure_covers_the_trial_functions_that_a_search_for_the_state_tries():
    def figure(options):
        message = refusal(f"optimize --chains 1e8 --particles 4 {options}")
        return float(re.search(r"need about (\S+) GB", message)[1])
    assert figure("--state ground --trial best") > 2 * figure("--state ground")


def test_ranks_in_cgroups_of_their_own_share_no_limit(bytes_per_chain):
    limits = {f"task-{rank}/memory.max": int(1000 * bytes_per_chain) for rank in range(2)}
    prefix = in_cgroup("0::/task-${OMPI_COMM_WORLD_RANK:-0}", limits)
    driftwalk(f"run --chains 1200 {SHORT}", ranks=2, prefix=prefix, code=75)
    assert "the cgroup allows" in refusal("resume job", prefix=prefix)


def test_directory_that_is_not_shared_is_refused():
    Path("node-0").mkdir()
    Path("node-1/job").mkdir(parents=True)
    message = refusal("run --output job", ranks=2, prefix=IN_OWN_DIRECTORY)
    assert "rank 1 on" in message and "node-1/job" in message and "shared by all nodes" in message
    assert os.listdir("node-0") == [] and os.listdir("node-1/job") == []


def test_copies_of_a_directory_are_not_taken_for_a_shared_one(finished):
    for rank in range(2):
        shutil.copytree(finished("run"), f"node-{rank}/job")
    message = refusal("resume job --samples 1e6", ranks=2, prefix=IN_OWN_DIRECTORY)
    assert "does not see" in message
    assert contents_of("node-0/job") == contents_of(finished("run"))
