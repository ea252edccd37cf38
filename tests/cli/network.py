"""Hosts for tests: namespaces with a name, a scratch disk and a link to one switch. The switch has
a namespace of its own too, so no packet can reach the machine's network."""

import contextlib
import os
import signal
import subprocess
from pathlib import Path

from harness import MPIRUN

PATH = os.environ["PATH"] + ":/usr/sbin:/sbin"

# Stands in for ssh. Its arguments are a host and a command line.
AGENT = """#!/bin/sh
host=$(cat "$(dirname "$0")/$1.pid")
shift
exec nsenter --target "$host" --net --uts --mount sh -c "$*"
"""


def start_namespaces(*flags):
    holder = subprocess.Popen(["unshare", *flags, "sh", "-c", "echo; exec cat"],
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert holder.stdout.readline()
    return holder


def inside(holder):
    return ["nsenter", f"--target={holder.pid}", "--net", "--uts", "--mount", f"--wd={os.getcwd()}"]


def run_in(holder, script, *arguments):
    subprocess.run([*inside(holder), "sh", "-ec", script, "sh", *arguments], check=True,
                   env={"PATH": PATH})


class Network:
    def __init__(self, directory, count):
        self.directory = directory
        self.scratch = directory / "scratch"
        self.scratch.mkdir()
        (directory / "agent").write_text(AGENT)
        (directory / "agent").chmod(0o755)
        (directory / "hosts").write_text(
            "127.0.0.1 localhost\n" + "".join(f"10.0.0.{k + 1} host{k}\n" for k in range(count)))
        self.switch = start_namespaces("--net", "--uts", "--mount")
        run_in(self.switch, "ip link add switch up type bridge")
        self.hosts = [self.add_host(k) for k in range(count)]

    def add_host(self, k):
        host = start_namespaces("--net", "--uts", "--mount")
        (self.directory / f"host{k}.pid").write_text(str(host.pid))
        run_in(self.switch, f"ip link add port{k} up master switch type veth "
                            f"peer eth0 netns {host.pid}")
        run_in(host, f"""hostname host{k}
                         ip link set lo up
                         ip address add 10.0.0.{k + 1}/24 dev eth0
                         ip link set eth0 up
                         mount --bind "$1/hosts" /etc/hosts
                         mount -t tmpfs scratch "$1/scratch"
                         mount -t tmpfs memory /dev/shm""", self.directory)
        return host

    def on(self, *numbers, per_host=1):
        """What Process needs to run on these hosts, with mpirun on the first."""
        env = {"OMPI_MCA_btl": "self,tcp", "TMPDIR": str(self.scratch),
               "OMPI_MCA_plm_rsh_agent": str(self.directory / "agent"),
               "PRTE_MCA_plm_ssh_agent": str(self.directory / "agent")}
        # By default Open MPI takes minutes to give up on a silent host.
        for name, value in {"time": "1", "intvl": "1", "probes": "3"}.items():
            env[f"OMPI_MCA_oob_tcp_keepalive_{name}"] = value
            env[f"PRTE_MCA_oob_tcp_keepalive_{name}"] = value
        names = ",".join(f"host{k}:{per_host}" for k in numbers)
        return {"ranks": len(numbers) * per_host, "env": env,
                "mpirun": [*inside(self.hosts[numbers[0]]), *MPIRUN, "--host", names]}

    def processes_on(self, k):
        """All that was started there."""
        ours = os.readlink(f"/proc/{self.hosts[k].pid}/ns/net")
        assert ours != os.readlink("/proc/self/ns/net")
        found = []
        for pid in map(int, filter(str.isdigit, os.listdir("/proc"))):
            with contextlib.suppress(OSError):
                if pid != self.hosts[k].pid and os.readlink(f"/proc/{pid}/ns/net") == ours:
                    found.append(pid)
        return found

    def signal_all_on(self, k, number):
        for pid in self.processes_on(k):
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, number)

    def cut_power(self, k):
        """The host falls silent: it closes no connection, and keeps its locks."""
        run_in(self.switch, f"ip link set port{k} down")
        self.signal_all_on(k, signal.SIGSTOP)

    def bytes_sent_by(self, k):
        lines = Path(f"/proc/{self.hosts[k].pid}/net/dev").read_text().splitlines()
        return next(int(line.split()[9]) for line in lines if "eth0:" in line)

    def close(self):
        for k in range(len(self.hosts)):
            self.signal_all_on(k, signal.SIGKILL)
        for holder in [*self.hosts, self.switch]:
            holder.communicate()
