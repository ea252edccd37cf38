"""Decides which figures a directory gets, and their names."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.figure import Figure

from driftwalk.errors import InputError
from driftwalk.figures import (box_figures, density_figures, energy_figures, gap_figures,
                               history_figure, scaling_figure, scan_figures, sweep_figures)
from driftwalk.files.observables import read_histograms
from driftwalk.files.reading import quoted
from driftwalk.files.samples import read_traces
from driftwalk.files.study import Study, is_result, read_study
from driftwalk.files.summary import summary_of
from driftwalk.files.sweeps import is_sweep, read_curve


@dataclass(frozen=True)
class Plots:
    figures: dict[str, Figure]
    study: Study | None = None
    warnings: list[str] = field(default_factory=list)


def figures_of_result(directory: Path) -> dict[str, Figure]:
    summary = summary_of(directory)
    system = summary.system
    figures = {}
    if summary.scan and scan_figures.spans_a_surface(summary.scan):
        figures["surface"] = scan_figures.surface(summary.scan, system)
        figures["contours"] = scan_figures.contours(summary.scan, system)
    elif summary.scan:
        figures["curve"] = scan_figures.curve(summary.scan, system)
    if summary.twists:
        figures["twists"] = box_figures.twists(summary.twists, summary.twist_average, system)
    if summary.history:
        figures["history"] = history_figure.history(summary)
    if traces := read_traces(directory):
        figures["trace"] = energy_figures.trace(traces, summary)
    if summary.blocking:
        figures["blocking"] = energy_figures.blocking(summary.blocking, system)
    if summary.energy and summary.slope is not None and summary.time_steps:
        figures["extrapolation"] = energy_figures.extrapolation(
            summary.time_steps, summary.energy, summary.slope, system)
    if len(summary.projection) > 1:
        figures["projection"] = energy_figures.projection(summary.projection, system)
    if summary.occupations:
        figures["occupations"] = density_figures.occupations(
            summary.occupations, summary.occupation_estimator, system)
    histograms = read_histograms(directory) | read_histograms(directory, "pure")
    return (figures | density_figures.figures_of(histograms, system)
            | box_figures.figures_of(histograms, system))


def plots_of(directory: Path) -> Plots:
    if not is_result(directory):
        study, warnings = read_study(directory)
        return Plots({"scaling": scaling_figure.scaling(study)}, study, warnings)
    if is_sweep(directory):
        curve, warnings = read_curve(directory)
        painter = gap_figures if curve and (curve.between or curve.across) else sweep_figures
        figures = painter.figures_of(curve) if curve else {}
    else:
        figures, warnings = figures_of_result(directory), []
    if not figures:
        raise InputError(f"{quoted(directory)} holds nothing to plot yet; wait for the job's next "
                         "checkpoint, or go on with 'driftwalk resume' if it has stopped")
    return Plots(figures, warnings=warnings)
