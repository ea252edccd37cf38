"""Shows a running job's progress: in a notebook, on a terminal, or in a log."""

from __future__ import annotations

import html
import re
import sys
from typing import Any


class Log:
    """Gets the lines that stay. The program then writes one of progress now and then."""

    wants_bar = False

    def line(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    def bar(self, text: str) -> None:
        """Replaces the last bar; an empty one takes it away."""


class Silence(Log):
    def line(self, text: str) -> None:
        pass


class Terminal(Log):
    wants_bar = True

    def bar(self, text: str) -> None:
        print(f"\r{text}\033[K", end="", file=sys.stderr, flush=True)


class Notebook(Log):
    """One output that is rewritten, and left empty in the end."""

    wants_bar = True

    def __init__(self, display: Any) -> None:
        self.display = display
        self.handle: Any = None

    def line(self, text: str) -> None:
        if text.startswith("driftwalk: note:"):
            super().line(text)
        else:
            self.bar(text.removeprefix("driftwalk: "))

    def bar(self, text: str) -> None:
        text = re.sub(r" \[[# ]*\]", "", text)
        share = re.search(r"(\d+)%", text)
        value = f' value="{share[1]}"' if share else ""
        page = f'<progress max="100"{value}></progress> {html.escape(text)}' if text else ""
        content = {"text/html": page, "text/plain": text}
        if self.handle:
            self.handle.update(content, raw=True)
        elif text:
            self.handle = self.display(content, raw=True, display_id=True)


def progress_display(wanted: bool) -> Log:
    if not wanted:
        return Silence()
    ipython: Any = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return Notebook(ipython.display.display)
    return Terminal() if sys.stderr and sys.stderr.isatty() else Log()
