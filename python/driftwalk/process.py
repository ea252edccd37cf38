"""Runs the program once: follows its messages, and stops it in good order on Ctrl-C."""

from __future__ import annotations

import contextlib
import ctypes
import json
import os
import re
import select
import shlex
import signal
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from driftwalk import errors
from driftwalk.launcher import AS_ROOT
from driftwalk.program import PROGRAM, environment, require_libraries
from driftwalk.progress import Log

BAD_INPUT = 2
PR_SET_PDEATHSIG = 1
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
# A bar is "\r TEXT \033[K", and anything else ends in a line break.
MESSAGE = re.compile(rb"\r([^\r\n]*?)\033\[K|([^\n]*)\n")


def tie_to_this_process() -> Callable[[], None]:
    """For the child to call. If Python is killed, the job then checkpoints and does not run on."""
    prctl = ctypes.CDLL(None).prctl

    def tie() -> None:
        # A background job inherits an ignored SIGINT, and would miss an early request to stop.
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
        prctl(PR_SET_PDEATHSIG, int(signal.SIGTERM))

    return tie


@contextlib.contextmanager
def ctrl_c_held_back() -> Iterator[None]:
    """During a fork, Python would drop it, or raise it before the child is known."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    held = []
    signal.signal(signal.SIGINT, lambda number, frame: held.append(frame))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if held:
            handler(signal.SIGINT, held[0])


class Process:
    """`directory` is that of the results if the caller knows it; else the program tells it."""

    def __init__(self, launcher: list[str], words: list[str], directory: Path | None,
                 display: Log) -> None:
        self.command = [*launcher, str(PROGRAM), *words]
        self.has_launcher = bool(launcher)
        self.directory = directory
        self.display = display
        self.origin = Path.cwd()
        self.has_claimed = False
        self.is_stopping = False
        self.was_asked = False
        self.unread = b""
        self.causes: list[str] = []
        self.remarks: list[str] = []  # of the launcher or the loader

    def summary(self) -> dict[str, Any]:
        """Waits for the end. A job that was stopped, or a failed check, has a summary too."""
        with tempfile.TemporaryFile() as output, contextlib.ExitStack() as stack:
            child = None
            try:
                with ctrl_c_held_back():
                    child = stack.enter_context(self.start(output))
                self.follow(child)
            except BaseException as error:
                if child:
                    self.stop(child)
                if isinstance(error, KeyboardInterrupt) and self.has_claimed and self.directory:
                    raise errors.Interrupted(self.directory) from None
                raise
            finally:
                self.display.bar("")
            output.seek(0)
            printed = output.read()
        # Launchers may print lines of their own, and Open MPI 5 complains there.
        found = re.search(rb"(?ms)^\{$.*^\}$", printed)
        if not found:
            self.remarks += [line for line in os.fsdecode(printed).splitlines() if line.strip("- ")]
            assert child is not None
            raise self.failure(child.returncode)
        return dict(json.loads(found[0].decode(errors="replace")))

    def start(self, output: IO[bytes]) -> subprocess.Popen[bytes]:
        variables = {**AS_ROOT, **environment()}
        if self.display.wants_bar:
            variables["DRIFTWALK_PROGRESS"] = "bar"
        if not self.has_launcher:
            variables["DRIFTWALK_MPI"] = "0"  # Python itself may have been started by one
        try:
            # In a session of its own, so that Ctrl-C does not reach mpirun, which kills its ranks.
            return subprocess.Popen(self.command, stdin=subprocess.DEVNULL, stdout=output,
                                    stderr=subprocess.PIPE, env=variables, start_new_session=True,
                                    preexec_fn=tie_to_this_process())
        except OSError as error:
            require_libraries()
            raise errors.RunError(f"cannot run {self.command[0]}: {error.strerror}") from error

    def follow(self, child: subprocess.Popen[bytes]) -> None:
        assert child.stderr
        while True:
            if self.is_stopping and not self.was_asked:
                self.ask_to_stop(child)
            if not select.select([child.stderr], [], [], 0.2)[0]:
                if child.poll() is None:
                    continue
                break  # a launcher's daemon may keep the pipe open
            more = os.read(child.stderr.fileno(), 1 << 16)
            if not more:
                break
            self.unread += more
            while message := MESSAGE.match(self.unread):
                self.unread = self.unread[message.end():]
                if message[1] is None:
                    self.take(os.fsdecode(message[2]))
                else:
                    self.display.bar(message[1].decode(errors="replace"))
        child.wait()

    def take(self, line: str) -> None:
        kind, _, text = line.removeprefix("driftwalk: ").partition(": ")
        if not line.startswith("driftwalk: "):
            if re.match(r"\d+:\d\d:\d\d ", line):
                self.display.line(line)
            elif line.strip("- "):
                self.remarks.append(line)
        elif kind == "results":
            self.directory = self.origin / (self.directory or shlex.split(text)[0])
            self.has_claimed = True
        elif kind.startswith("error"):
            self.causes.append(text if kind == "error" else f"{kind}: {text}")
        elif kind == "warning":
            if not self.is_stopping:
                errors.warn(text)
        elif kind != "interrupted":
            self.display.line(line)

    def ask_to_stop(self, child: subprocess.Popen[bytes]) -> None:
        """Launchers differ in what they make of a signal, so there a file asks, once it can."""
        if not self.has_launcher:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGINT)
        elif self.has_claimed and self.directory:
            (self.directory / "STOP").touch()
        else:
            return
        self.was_asked = True

    def stop(self, child: subprocess.Popen[bytes]) -> None:
        """Waits for the job's checkpoint. A second Ctrl-C does not."""
        self.is_stopping = True
        try:
            self.follow(child)
        finally:
            # A launcher has to end its ranks, which may be on other hosts.
            child.send_signal(signal.SIGTERM if self.has_launcher else signal.SIGKILL)

    def failure(self, code: int) -> errors.Error:
        if self.causes:
            return (errors.InputError if code == BAD_INPUT else errors.RunError)(self.causes[0])
        require_libraries()
        ending = f"was killed by signal {-code}" if code < 0 else f"ended with exit code {code}"
        advice = f"; go on with driftwalk.resume({str(self.directory)!r})" * self.has_claimed
        return errors.RunError("\n".join(
            [f"{os.path.basename(self.command[0])} {ending}{advice}", *self.remarks[:30]]))
