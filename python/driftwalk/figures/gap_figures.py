"""The figures of a sweep of gaps, and those of a grid."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.figure import Figure

from driftwalk.estimates import Estimate
from driftwalk.figures import style
from driftwalk.figures.sweep_figures import axis_label, energy_label, energy_unit, set_x_axis
from driftwalk.files.sweeps import Curve, SweepPoint

Quantity = Callable[[SweepPoint], "Estimate | None"]
MOST_ROWS = len(style.COLOURS)
WIDE_SPAN = 20  # of sizes, beyond which a linear scale hides the small ones


def gap_label(curve: Curve) -> str:
    name = "Exchange splitting $J$" if curve.between == "spin" else "Gap"
    return f"{name} ({energy_unit(curve)})"


def scale_for(values: list[Estimate]) -> tuple[str, float]:
    """Its name, and the size below which one with both signs is linear."""
    sizes = [max(abs(value.mean), value.error) for value in values]
    if max(sizes) <= WIDE_SPAN * min(sizes) or min(sizes) == 0:
        return "linear", 0
    if all(value.mean > value.error for value in values):
        return "log", 0
    lobes = [max((sign * value.mean for value in values), default=0) for sign in (1, -1)]
    least = max(min(lobes), 3 * min(sizes))
    return ("symlog", 10 ** np.floor(np.log10(least))) if max(lobes) > 8 * least else ("linear", 0)


def known(curve: Curve, quantity: Quantity) -> list[tuple[SweepPoint, Estimate]]:
    return [(point, value) for point in curve.points if (value := quantity(point)) is not None]


def lines(curve: Curve, quantity: Quantity, label: str, is_gap: bool = False) -> Figure:
    """One for each row of a grid, or for a few of many."""
    figure, (axes,) = style.panels(curve.system.title)
    points = known(curve, quantity)
    rows = sorted({point.row for point, _ in points})
    shown = np.unique(np.linspace(0, len(rows) - 1, min(len(rows), MOST_ROWS)).round().astype(int))
    for colour, row in zip(style.COLOURS, (rows[k] for k in shown)):
        own = [(point.value, value) for point, value in points if point.row == row]
        style.error_bars(axes, [x for x, _ in own], [y for _, y in own], color=colour,
                         label=f"{row:g}")
    scale, threshold = scale_for([value for _, value in points]) if is_gap else ("linear", 0)
    axes.set_yscale(scale, **({"linthresh": threshold} if scale == "symlog" else {}))
    if is_gap and min(y.mean for _, y in points) < 0 < max(y.mean for _, y in points):
        axes.axhline(0, color=style.GREY, linewidth=0.6, zorder=0)
    axes.set_ylabel(label)
    set_x_axis(axes, curve)
    if scale == "linear":
        style.widen_if_flat(axes)
    if curve.across:
        axes.legend(title=axis_label(curve.across, curve.system), title_fontsize=9)
    return figure


def colours_for(values: list[Estimate]) -> dict[str, Any]:
    scale, threshold = scale_for(values)
    top = max(abs(value.mean) for value in values)
    if scale == "symlog":
        return {"norm": colors.SymLogNorm(threshold, vmin=-top, vmax=top), "cmap": "RdBu_r"}
    if min(value.mean for value in values) < 0 < max(value.mean for value in values):
        return {"norm": colors.Normalize(-top, top), "cmap": "RdBu_r"}
    return {"norm": colors.LogNorm()} if scale == "log" else {}


def heat_map(curve: Curve, quantity: Quantity, label: str, is_gap: bool = False) -> Figure:
    figure, (axes,) = style.panels(curve.system.title)
    points = known(curve, quantity)
    xs = sorted({point.value for point in curve.points})
    ys = sorted({point.row for point in curve.points})
    table = np.full((len(ys), len(xs)), np.nan)
    for point, value in points:
        table[ys.index(point.row), xs.index(point.value)] = value.mean
    look = colours_for([value for _, value in points]) if is_gap else {}
    figure.colorbar(axes.pcolormesh(xs, ys, table, shading="nearest", **look), label=label)
    axes.set_xlabel(axis_label(curve.key, curve.system))
    axes.set_ylabel(axis_label(curve.across or "", curve.system))
    return figure


def figures_of(curve: Curve) -> dict[str, Figure]:
    quantities: dict[str, tuple[Quantity, str]] = {
        "gap": (lambda point: point.gap, gap_label(curve))}
    if not curve.between:
        quantities = {
            "energy": (lambda point: point.energy, energy_label(curve)),
            "addition-energy": (lambda point: point.addition_energy,
                                f"$E(N+1) - 2E(N) + E(N-1)$ ({energy_unit(curve)})"),
            "occupation": (lambda point: point.occupations[0] if point.occupations[1:] else None,
                           "Particles in the first well")}
    has_area = all(len(set(axis)) > 1 for axis in zip(*((p.value, p.row) for p in curve.points)))
    figures = {}
    for name, (quantity, label) in quantities.items():
        if known(curve, quantity):
            figures[name] = lines(curve, quantity, label, name == "gap")
            if has_area:
                figures[f"{name}-map"] = heat_map(curve, quantity, label, name == "gap")
    return figures
