"""What the functions in commands.py do. Each hands over all its arguments, by name."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from driftwalk import arrays, errors, frames
from driftwalk.arguments import command_line, is_path, path_word
from driftwalk.launcher import launch_for
from driftwalk.process import Process
from driftwalk.progress import progress_display
from driftwalk.results import Gap, Plots, Report, Result, Sweep, result_of

Arguments = dict[str, Any]


def execute(command: str, arguments: Arguments) -> tuple[dict[str, Any], Path | None]:
    options = {**arguments, **arguments["others"]}
    del options["others"]
    source, ranks = options.pop("source"), options.pop("ranks", None)
    display = progress_display(options.pop("progress", True))
    for name in ("output", "parameters"):
        if options.get(name):
            options[name] = path_word(options[name])
    named = path_word(source) if command == "resume" else options.get("output")
    process = Process(launch_for(ranks), command_line(command, source, options),
                      Path(named) if named else None, display)
    return process.summary(), process.directory


def job(command: str, arguments: Arguments) -> Result:
    summary, directory = execute(command, arguments)
    assert directory
    if summary["status"] != "finished":
        errors.warn(f"the job was stopped by {summary['stopped_by']}; go on with "
                    f"driftwalk.resume({str(directory)!r})")
    return result_of(summary, directory)


def sweep(arguments: Arguments) -> Sweep:
    result = job("sweep", arguments)
    assert isinstance(result, Sweep)
    return result


def gap(arguments: Arguments) -> Gap:
    result = job("gap", arguments)
    assert isinstance(result, Gap)
    return result


def check(arguments: Arguments) -> Report:
    report = Report(execute("check", arguments)[0])
    if not report.summary["passed"]:
        errors.warn("the check failed: some derivatives differ from finite differences")
    return report


def plot(arguments: Arguments) -> Plots:
    return Plots(execute("plot", arguments)[0])


def analyze(arguments: Arguments) -> Report:
    if is_path(arguments["source"]):
        return Report(execute("analyze", arguments)[0])
    options = {**arguments, **arguments["others"]}
    for name, value in options.items():
        if name not in ("source", "column", "weights", "skip", "others") and value is not None:
            raise errors.InputError(f"{name} does not apply to an array; leave it out")
    series, weights = frames.series_and_weights(options["source"], options["column"],
                                                options["weights"])
    report = Report(arrays.analyze(series, weights, options["skip"]))
    for warning in report.warnings:
        errors.warn(warning)
    return report
