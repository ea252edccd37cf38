"""The manual's links lead somewhere, and its tutorials give the numbers that they promise."""

import math
import re
import shlex
from pathlib import Path

import pytest
from pytest import approx

from harness import Process, driftwalk, summary_in

ROOT = Path(__file__).parents[2]
PROMISE = re.compile(r"(-?\d+\.(\d+))\((\d+)\)(.*)")


def anchors_of(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_links_lead_to_files_and_headings():
    links = [(page, link) for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
             for link in re.findall(r"\]\((?!http)([^) ]+)\)", page.read_text())]
    assert len(links) > 100
    for page, link in links:
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors_of(target)), (page.name, link)


def commands_of(page):
    """Each as its ranks, its words after the program's name, and its comment."""
    text = (ROOT / f"docs/{page}.md").read_text().replace("\\\n", "")
    for line in "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).splitlines():
        ranks, words, comment = re.fullmatch(
            r"(?:mpirun -n (\d+) )?driftwalk ([^#]*)#? ?(.*)", line).groups()
        yield ranks and int(ranks), shlex.split(words), comment


def promised_estimate(summary, unit):
    if summary["command"] == "gap":
        return summary["gap_meV" if unit == "meV" else "gap"]
    return summary["energy_per_particle" if unit == "each" else "energy"]


@pytest.mark.slow
@pytest.mark.parametrize("page", ["tutorial", "double-dot", "cold-gas", "atom", "electron-gas"])
def test_a_tutorial(page):
    """A command whose comment says that it takes minutes is only begun, and is not plotted."""
    begun, promises = set(), 0
    for ranks, words, comment in commands_of(page):
        directory = words[words.index("--output") + 1] if "--output" in words else words[1]
        if "--output" in words:
            words += ["--seed", "1"]
        if "minutes" in comment:
            Process("", *words, "--max-time", "2", ranks=ranks).expect(75)
            begun.add(directory)
        elif directory not in begun:
            driftwalk("", *words, ranks=ranks)
        if promise := PROMISE.fullmatch(comment):
            value, decimals, digits, unit = promise.groups()
            stated = int(digits) * 10.0 ** -len(decimals)
            found = promised_estimate(summary_in(directory), unit.strip())
            assert found["mean"] == approx(float(value), abs=4 * math.hypot(stated, found["error"]))
            assert found["error"] < 10 * stated, words  # one sample at a node can treble it
            promises += 1
    assert promises > 0
