"""The evidence behind an energy: its trace, its blocking curve, and DMC's two limits."""

from __future__ import annotations

from typing import Any

from matplotlib.figure import Figure

from driftwalk.estimates import Estimate
from driftwalk.figures import style
from driftwalk.files.samples import Trace
from driftwalk.files.summary import Blocking, Summary, System


def draw_trace(axes: Any, series: Trace, result: Estimate | None) -> None:
    is_dmc = series.time_step > 0
    marker = "." if len(series.sweeps) < 20 else ""
    axes.plot(series.sweeps, series.energy, color=style.BLUE, alpha=0.55, linewidth=0.7,
              marker=marker, gid="windows",
              label=f"{series.window}-{'step' if is_dmc else 'sweep'} mean")
    axes.plot(series.sweeps, series.running_mean, color=style.RED, marker=marker,
              label="running mean", gid="running mean")
    if result:
        axes.axhline(result.mean, color="black", linestyle="--", linewidth=0.8,
                     label=style.with_error(result))
    notes = [f"time step {series.time_step:g}"] if is_dmc else []
    if series.columns_read < series.columns:
        notes.append(f"the first {series.columns_read} of {series.columns} "
                     + ("columns" if is_dmc else "chains"))
    axes.set_title(", ".join(notes), loc="left", fontsize=9)
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.2 * (high - low))  # room for the legend
    style.widen_if_flat(axes)
    axes.legend(loc="upper center", ncol=3, fontsize=8, columnspacing=1.2, handlelength=1.6)


def trace(traces: list[Trace], summary: Summary) -> Figure:
    figure, column = style.panels(summary.system.title, len(traces),
                                  max(3.8, 0.8 + 1.9 * len(traces)), one_x=False)
    is_dmc = traces[0].time_step > 0
    for axes, series in zip(column, traces):
        draw_trace(axes, series,
                   summary.time_steps.get(series.time_step) if is_dmc else summary.energy)
        axes.set_ylabel(style.energy_label(summary.system))
        axes.set_xlim(left=0)
    column[-1].set_xlabel("Step after equilibration" if is_dmc else "Sweep after warm-up")
    figure.align_ylabels()
    return figure


def blocking(curves: list[Blocking], system: System) -> Figure:
    figure, (axes,) = style.panels(system.title)
    for k, curve in enumerate(curves):
        colour = style.COLOURS[k % len(style.COLOURS)]
        size = curve.sizes[curve.chosen]
        label = f"time step {curve.time_step:g}: " if curve.time_step > 0 else ""
        label += f"chosen size {size}" + ("" if curve.plateau else ", no plateau")
        style.error_bars(axes, curve.sizes, curve.errors, color=colour)
        axes.plot([size], [curve.errors[curve.chosen].mean], "o", markersize=11, color=colour,
                  markerfacecolor="none", markeredgewidth=1.3, label=label, gid="chosen")
    axes.set_xscale("log", base=2)
    if any(error.mean > 0 for curve in curves for error in curve.errors):
        axes.set_ylim(bottom=0)
    else:
        axes.set_yticks([0])
    axes.ticklabel_format(axis="y", scilimits=(-2, 3))
    axes.set(xlabel=f"Block size ({'steps' if curves[0].time_step > 0 else 'sweeps'})",
             ylabel=f"Error of the energy ({style.energy_unit(system)})")
    axes.legend(labelspacing=0.8)
    return figure


def extrapolation(points: dict[float, Estimate], energy: Estimate, slope: float,
                  system: System) -> Figure:
    figure, (axes,) = style.panels(system.title)
    end = 1.08 * max(points)
    axes.plot([0, end], [energy.mean, energy.mean + slope * end], color=style.GREY,
              linestyle="--", label="linear fit", gid="fit")
    style.error_bars(axes, list(points), list(points.values()), fmt="o", label="DMC")
    style.error_bars(axes, [0], [energy], fmt="s", color=style.RED,
                     label=f"zero time step: {style.with_error(energy)}")
    axes.set(xlabel=rf"Time step ($\hbar$/{style.energy_unit(system)})",
             ylabel=style.energy_label(system), xlim=(-0.04 * end, end))
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.25 * (high - low))  # room for the legend
    style.widen_if_flat(axes)
    axes.legend()
    return figure


def projection(gains: dict[float, Estimate], system: System) -> Figure:
    figure, (axes,) = style.panels(system.title)
    style.error_bars(axes, [0, *gains], [Estimate(0, 0), *gains.values()], fmt="o")
    time, gain = list(gains.items())[1]
    style.error_bars(axes, [time], [gain], fmt="s", color=style.RED,
                     label=f"taken: {style.with_error(gain)}")
    axes.set(xlabel=rf"Projection time ($\hbar$/{style.energy_unit(system)})",
             ylabel=f"DMC $-$ VMC ({style.energy_unit(system)})")
    axes.legend()
    return figure
