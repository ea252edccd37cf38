"""Runs the program once: follows its messages, and stops it in good order on Ctrl-C."""

from __future__ import annotations

import contextlib
import ctypes
import json
import math
import os
import re
import select
import shlex
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from driftwalk import errors
from driftwalk.launcher import Launch
from driftwalk.program import PROGRAM, plot_variables, require_libraries
from driftwalk.progress import Log

BAD_INPUT = 2
PR_SET_PDEATHSIG = 1
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
MILLISECONDS_BETWEEN_LOOKS = 200
# A launcher that fails ends sooner than this after its last line, which then goes into the error.
SECONDS_TO_HOLD_REMARKS = 0.5
SECONDS_TO_START = 3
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

    def __init__(self, launch: Launch, words: list[str], directory: Path | None,
                 display: Log) -> None:
        self.command = [*launch.words, str(PROGRAM), *words]
        self.launch = launch
        self.has_launcher = bool(launch.words)
        self.directory = directory
        self.display = display
        self.origin = Path.cwd()
        self.has_claimed = False
        self.is_stopping = False
        self.was_signalled = False
        self.was_asked = False
        self.unread = b""
        self.causes: list[str] = []
        self.remarks: list[str] = []  # of the launcher or the loader
        self.remarks_shown = 0
        self.time_to_show = 0.0
        self.start_is_due = time.monotonic() + SECONDS_TO_START if launch.words else math.inf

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
        if len(re.findall(rb"(?m)^\{$", printed)) > 1:
            raise errors.RunError(
                f"{self.command[0]} started copies that cannot see each other, so each ran a job "
                "of its own; name the launcher of driftwalk's MPI in DRIFTWALK_LAUNCHER")
        summary = dict(json.loads(found[0].decode(errors="replace")))
        if summary.get("ranks", self.launch.ranks) != self.launch.ranks:
            errors.warn(f"ranks={self.launch.ranks} was asked for, but the job ran on "
                        f"{summary['ranks']}; check DRIFTWALK_LAUNCHER and its flags")
        return summary

    def start(self, output: IO[bytes]) -> subprocess.Popen[bytes]:
        variables = {**self.launch.environment(), **plot_variables()}
        if self.display.wants_bar:
            variables["DRIFTWALK_PROGRESS"] = "bar"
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
        pipe = select.poll()  # select() takes no descriptor from 1024
        pipe.register(child.stderr, select.POLLIN)
        while True:
            if self.is_stopping:
                self.ask_to_stop(child)
            self.show_remarks()
            self.show_delay()
            if not pipe.poll(MILLISECONDS_BETWEEN_LOOKS):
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
                self.time_to_show = time.monotonic() + SECONDS_TO_HOLD_REMARKS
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

    def show_remarks(self) -> None:
        """Such as srun's, while it waits for resources. Those on a known failure add nothing."""
        unseen = self.remarks[self.remarks_shown:]
        if not unseen or time.monotonic() < self.time_to_show:
            return
        self.remarks_shown = len(self.remarks)
        if not (self.causes or self.is_stopping or self.launch.diagnosis(self.remarks)):
            self.display.bar("")
            for line in unseen:
                self.display.line(line)

    def show_delay(self) -> None:
        """Within a busy allocation, srun waits without a word."""
        if time.monotonic() < self.start_is_due:
            return
        self.start_is_due = math.inf
        if not (self.has_claimed or self.remarks or self.causes or self.is_stopping):
            launcher = os.path.basename(self.command[0])
            self.display.line(f"driftwalk: waiting for the job to start under {launcher}")

    def ask_to_stop(self, child: subprocess.Popen[bytes]) -> None:
        """Launchers differ in what they make of a signal, so a file asks a job that has begun.

        Before that there is nothing to save, and the launcher may be waiting in a queue.
        """
        if self.has_launcher and self.has_claimed and self.directory:
            if not self.was_asked:
                (self.directory / "STOP").touch()
            self.was_asked = True
        elif not self.was_signalled:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGTERM if self.has_launcher else signal.SIGINT)
            self.was_signalled = True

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
        if diagnosis := self.launch.diagnosis(self.remarks):
            return errors.RunError(diagnosis)
        require_libraries()
        ending = f"was killed by signal {-code}" if code < 0 else f"ended with exit code {code}"
        advice = f"; go on with driftwalk.resume({str(self.directory)!r})" * self.has_claimed
        return errors.RunError("\n".join(
            [f"{os.path.basename(self.command[0])} {ending}{advice}", *self.remarks[:30]]))
