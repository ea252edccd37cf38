"""Arguments, messages and exit codes."""

from __future__ import annotations

import io
import json
import sys
import warnings
from dataclasses import asdict
from pathlib import Path

from driftwalk.errors import InputError
from driftwalk.figures import catalogue, output, study_table, style
from driftwalk.files.reading import FORMAT_VERSION, quoted

FORMATS = ("png", "pdf", "svg")


def plot(directory: Path, extension: str, as_json: bool) -> str:
    """Writes the files, and returns the report for standard output."""
    # A directory name in a script that the font lacks shows as boxes, which is harmless.
    warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not")
    plots = catalogue.plots_of(directory)
    for warning in plots.warnings:
        print(f"driftwalk: warning: {warning}", file=sys.stderr)
    figures = [str(output.write_figure(directory / "plots" / f"{name}.{extension}", figure))
               for name, figure in plots.figures.items()]
    report = {"format_version": FORMAT_VERSION, "command": "plot", "status": "finished",
              "figures": figures, "warnings": plots.warnings}
    lines = list(figures)
    if plots.study:
        table = study_table.as_text(plots.study)
        path = str(output.write_file(directory / "plots" / "scaling.txt", table.encode()))
        report.update(table=path, scaling=plots.study.kind,
                      points=[asdict(row) for row in plots.study.rows])
        lines = [table, *lines, path]
    return json.dumps(report, indent=2) if as_json else "\n".join(lines)


def fail(message: object, code: int) -> int:
    print(f"driftwalk: error: {message}", file=sys.stderr)
    return code


def run(arguments: list[str]) -> int:
    # By position, because the directory's name may start with a dash.
    if (len(arguments) != 3 or arguments[0] not in ("--text", "--json")
            or arguments[1] not in FORMATS):
        return fail("unknown arguments; use 'driftwalk plot DIR [--format png|pdf|svg]'", 2)
    mode, extension, directory = arguments
    try:
        with style.applied():
            report = plot(Path(directory), extension, mode == "--json")
    except InputError as error:
        return fail(error, 2)
    except output.OutputError as error:
        return fail(error, 1)
    except OSError as error:
        return fail(f"cannot read {quoted(Path(error.filename or directory))}: {error.strerror}; "
                    "check its name and permissions", 2)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="surrogateescape")  # file names need not be UTF-8
    print(report)
    return 0
