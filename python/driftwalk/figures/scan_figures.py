"""The energy over the parameters of a scan."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from driftwalk.figures import style
from driftwalk.files.reading import Array
from driftwalk.files.summary import ScanPoint, System

ALPHA = r"$\alpha$"


def spans_a_surface(points: list[ScanPoint]) -> bool:
    betas = {point.beta for point in points}
    return len({point.alpha for point in points}) > 1 and len(betas) > 1 and None not in betas


def grid_of(points: list[ScanPoint]) -> tuple[Array, Array, Array]:
    """Alphas, betas and the energies as [beta, alpha], with NaN where the scan has not been."""
    alphas, columns = np.unique([point.alpha for point in points], return_inverse=True)
    betas, rows = np.unique([point.beta or 0.0 for point in points], return_inverse=True)
    energies = np.full((len(betas), len(alphas)), np.nan)
    energies[rows, columns] = [point.energy.mean for point in points]
    return alphas, betas, energies


def lowest(points: list[ScanPoint]) -> ScanPoint:
    return min(points, key=lambda point: point.energy.mean)


def caption(point: ScanPoint) -> str:
    beta = "" if point.beta is None else rf", $\beta$ = {point.beta:.4g}"
    return f"lowest: {style.with_error(point.energy)} at {ALPHA} = {point.alpha:.4g}{beta}"


def colour_scale(energies: Array) -> tuple[Array, PowerNorm]:
    """Levels grow as squares, so that the contours of a parabolic valley are evenly spaced."""
    low = float(np.nanmin(energies))
    span = max(float(np.nanmax(energies)) - low, 1e-6 * (abs(low) or 1))
    levels: Array = low + span * (1 + 1e-9) * np.linspace(0, 1, 13, dtype=np.float64) ** 2
    return levels, PowerNorm(0.5, low, float(levels[-1]))


def surface(points: list[ScanPoint], system: System) -> Figure:
    alphas, betas, energies = grid_of(points)
    levels, norm = colour_scale(energies)
    best = lowest(points)
    # Automatic layout does not see the labels of 3D axes.
    figure = style.ShownFigure(figsize=(5.4, 4.4))
    figure.suptitle(style.literal(system.title))
    axes: Any = figure.add_axes((0.0, 0.05, 0.92, 0.88), projection="3d", computed_zorder=False)
    axes.plot_surface(*np.meshgrid(alphas, betas), energies, cmap="viridis", norm=norm,
                      edgecolor=(1, 1, 1, 0.35), linewidth=0.3)
    axes.plot([best.alpha], [best.beta], [best.energy.mean], label=caption(best), **style.STAR)
    axes.set_zlim(levels[0], levels[-1])
    axes.view_init(elev=28, azim=-58)
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_pane_color((1, 1, 1, 0))
    axes.tick_params(labelsize=9, pad=1)
    axes.tick_params(axis="z", pad=7)
    axes.set_xlabel(ALPHA)
    axes.set_ylabel(style.beta_label(system), labelpad=7)
    axes.set_zlabel(style.energy_label(system), labelpad=15)
    figure.legend(loc="upper center", bbox_to_anchor=(0.5, 0.95))
    return figure


def contours(points: list[ScanPoint], system: System) -> Figure:
    alphas, betas, energies = grid_of(points)
    levels, norm = colour_scale(energies)
    best = lowest(points)
    figure, (axes,) = style.panels(system.title, height=4.4)
    filled = axes.contourf(alphas, betas, energies, levels, cmap="viridis", norm=norm)
    decimals = max(int(np.ceil(-np.log10(levels[2] - levels[0]))) + 1, 0)
    bar = figure.colorbar(filled, ax=axes, ticks=levels[::2], label=style.energy_label(system))
    bar.set_ticklabels([f"{level:.{decimals}f}".replace("-", "−") for level in levels[::2]])
    axes.plot([point.alpha for point in points], [point.beta for point in points], ".",
              color="white", alpha=0.6, markersize=2)
    axes.plot([best.alpha], [best.beta], label=caption(best), **style.STAR)
    axes.set(xlabel=ALPHA, ylabel=style.beta_label(system))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), borderaxespad=0.3)
    return figure


def curve(points: list[ScanPoint], system: System) -> Figure:
    over_beta = len({point.beta for point in points}) > 1

    def place(point: ScanPoint) -> float:
        return (point.beta or 0.0) if over_beta else point.alpha

    points = sorted(points, key=place)
    best = lowest(points)
    figure, (axes,) = style.panels(system.title)
    style.error_bars(axes, [place(point) for point in points], [point.energy for point in points])
    axes.plot([place(best)], [best.energy.mean], label=caption(best), **style.STAR)
    axes.set(xlabel=style.beta_label(system) if over_beta else ALPHA,
             ylabel=style.energy_label(system))
    style.widen_if_flat(axes)
    axes.legend()
    return figure
