"""Runs driftwalk on a fat tree that SimGrid's SMPI simulates."""

import json
import math
import os
import resource
import subprocess
import tempfile
from pathlib import Path
from typing import Any

CORES_PER_NODE = 32
NODES_PER_LEAF = 8

PLATFORM = """<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="tree" prefix="node-" suffix="" radical="0-{last}" speed="1Gf" core="{cores}"
           bw="100Gbps" lat="0.5us" loopback_bw="5GBps" loopback_lat="0.3us"
           topology="FAT_TREE" topo_parameters="2;{width},{leaves};1,{width};1,1"/>
</platform>
"""

SETTINGS = {
    "smpi/host-speed": "1Gf",
    "smpi/simulate-computation": "no",  # simulated_time.cpp books it
    "smpi/coll-selector": "ompi",
    "smpi/privatization": "no",  # the ranks' state is in objects, not in globals
    "smpi/wtime": "0",
    # The defaults of these are fitted to TCP over Ethernet.
    "network/latency-factor": "1",
    "network/bandwidth-factor": "1",
    "network/TCP-gamma": "0",
    # Seconds of CPU time to send or receive a message. Those up to 64 kB go without a handshake.
    "smpi/os": "0:3e-7:0",
    "smpi/ois": "0:3e-7:0",
    "smpi/or": "0:3e-7:0",
    "smpi/async-small-thresh": "65536",
}


def allow_all_open_files() -> None:
    """One process holds the sample files of all ranks."""
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


def simulate(program: Path, ranks: int, words: list[str], costs: str = "",
             output: Path | None = None) -> tuple[dict[str, Any], str]:
    """Returns the job's summary, and the kernel costs: those given, or else those measured."""
    nodes = math.ceil(ranks / CORES_PER_NODE)
    leaves = max(math.ceil(nodes / NODES_PER_LEAF), 2)
    # SimGrid's version of a long MPI_Reduce crashes on one rank.
    settings = SETTINGS if ranks > 1 else {**SETTINGS, "smpi/reduce": "default"}
    # Files take no simulated time, so they may as well be in memory.
    with tempfile.TemporaryDirectory(dir="/dev/shm") as name:
        work = Path(name)
        (work / "platform.xml").write_text(PLATFORM.format(
            last=leaves * NODES_PER_LEAF - 1, cores=CORES_PER_NODE, width=NODES_PER_LEAF,
            leaves=leaves))
        (work / "hosts").write_text("".join(f"node-{k // CORES_PER_NODE}\n" for k in range(ranks)))
        directory = output.resolve() if output else work / "job"
        done = subprocess.run(
            ["smpirun", "-np", str(ranks), "-platform", "platform.xml", "-hostfile", "hosts",
             *(f"--cfg={key}:{value}" for key, value in settings.items()),
             "--log=root.threshold:warning", str(program.resolve()), *words,
             "--output", str(directory)],
            env={**os.environ, "DRIFTWALK_MPI": "1", "DRIFTWALK_KERNEL_COSTS": costs},
            cwd=work, capture_output=True, text=True, preexec_fn=allow_all_open_files)
        if done.returncode != 0 or not (directory / "summary.json").exists():
            raise RuntimeError(f"the simulation of {ranks} ranks failed:\n{done.stderr[-4000:]}")
        summary = json.loads((directory / "summary.json").read_text())
    return summary, costs or done.stderr.partition("kernel costs: ")[2].partition("\n")[0]
