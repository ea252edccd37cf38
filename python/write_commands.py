"""Usage: write_commands.py PACKAGE

Writes a function for each of the program's commands, with a keyword for each of its options, into
the package that is being built. They are written out so that editors and type checkers see them.
"""

from __future__ import annotations

import importlib
import json
import keyword
import sys
import textwrap
from pathlib import Path
from typing import Any

HEADER = '''"""The program's commands. The build writes this file from the program's own tables."""

from __future__ import annotations

from typing import Literal, NoReturn

from driftwalk import calls
from driftwalk.arguments import Constants, Formulas, Numbers, PathName, Series, Steps, Vary
from driftwalk.results import Gap, Plots, Report, Result, Sweep
'''

TYPES = {"flag": "bool", "text": "str", "path": "PathName", "number": "float",
         "duration": "float | str", "range": "float | str | Numbers",
         "list": "float | str | Numbers"}
# Text for which Python has a better form as well.
TEXT_TYPES = {"vary": "Vary", "across": "Vary", "between": "Vary", "steps": "Steps",
              "define": "Constants", "observable": "Formulas",
              "pair_observable": "Formulas", "column": "int | str",
              "weights": "int | str | Series"}
RETURNS = {"sweep": "Sweep", "gap": "Gap", "analyze": "Report", "check": "Report", "plot": "Plots"}
# By the command's argument: the declaration, and its help.
ARGUMENTS = {
    "[INPUT.ini]": ("source: PathName | None = None", "an input file; the keywords win over it"),
    "DIR": ("source: PathName", "a result, or its directory"),
    "PATH": ("source: PathName | Series",
             "a result, a path, a table such as a DataFrame, or an array: one series, or rows x "
             "chains. A table's columns are chosen as a text file's, and the weights of an array "
             "are an array too")}
JOB_KEYWORDS = [
    ("ranks: int | None = None", "run under MPI on so many ranks"),
    ("progress: bool = True", "show how far the job has come")]


def keyword_of(option: Any) -> tuple[str, str]:
    name = option["name"].replace("-", "_")
    name += "_" * keyword.iskeyword(name)
    kinds = [] if option["syntax"] == "word" else [TEXT_TYPES.get(name) or TYPES[option["syntax"]]]
    text = option["help"]
    if option["words"]:
        words = ", ".join(map(json.dumps, option["words"]))
        kinds.append(f"Literal[{words}]")
        text += f": {words}" * (option["syntax"] == "word")
    kind = " | ".join([*kinds, "None"])
    if len(name + kind) > 80:  # on a line of its own
        kind = f"(\n{wrapped(kind, 8, 8)}\n    )"
    return f"{name}: {kind} = None", text


def wrapped(text: str, first: int, rest: int) -> str:
    return textwrap.fill(text, 100, initial_indent=" " * first, subsequent_indent=" " * rest,
                         break_on_hyphens=False, break_long_words=False)


def function_of(command: Any) -> str:
    name, options = command["name"], command["options"]
    keywords = [keyword_of(option) for option in options if option["name"] != "json"]
    if any(option["name"] == "max-time" for option in options):
        keywords += JOB_KEYWORDS
    source = ARGUMENTS[command["argument"]]
    # Type checkers refuse other keywords. The program names the near miss, or says what is unused.
    declarations = [source[0], "/", "*", *(line for line, _ in keywords), "**others: NoReturn"]
    summary = command["summary"]
    lines = [f"def {name}(", *(f"    {line}," for line in declarations),
             f") -> {RETURNS.get(name, 'Result')}:",
             wrapped(f'"""{summary[0].upper()}{summary[1:]}.', 4, 4), "", "    Args:"]
    for declaration, text in [source, *keywords]:
        text = text.replace("\\", "\\\\").replace('"""', "'''")
        lines.append(wrapped(f"{declaration.partition(':')[0]}: {text}", 8, 12))
    call = f"{name}(" if name in RETURNS else f'job("{name}", '
    return "\n".join([*lines, '    """', f"    return calls.{call}locals())", ""])


def main(package: Path) -> None:
    sys.path.insert(0, str(package.parent))
    program = json.loads(importlib.import_module("driftwalk._core").describe_program())
    commands = program["commands"]
    (package / "commands.py").write_text(
        "\n\n".join([HEADER, *map(function_of, commands)]), encoding="utf-8")
    ranges = {option["name"] for command in commands for option in command["options"]
              if option["syntax"] == "range"}
    (package / "build_facts.py").write_text(
        '"""What the build found. It writes this file."""\n\n'
        f"VERSION = {program['version']!r}\nMPIEXEC = {program['mpiexec']!r}\n"
        f"RANGE_OPTIONS = {sorted(ranges)!r}\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
