"""Where the particles are: densities, pair distributions, and what the density matrix says."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from driftwalk.estimates import Estimate
from driftwalk.figures import style
from driftwalk.files.observables import Histogram
from driftwalk.files.summary import System

# The axes end a little beyond the last bin that reaches this share of the peak.
VISIBLE = 2e-3
# The core's peak would hide the valence shell, so densities around nuclei get a logarithmic scale.
VISIBLE_AROUND_NUCLEI = 3e-5


def reach(histogram: Histogram, visible: float = VISIBLE) -> float:
    edges, size = np.abs(histogram.edges), np.abs(histogram.mean)
    outer = np.maximum(edges[:-1], edges[1:])
    bins = np.concatenate(np.nonzero(size > visible * size.max()))
    return float(min(1.1 * outer[bins].max(), edges.max()) if len(bins) else edges.max())


def draw_profile(axes: Any, histogram: Histogram, colour: str, name: str) -> None:
    middle = (histogram.edges[:-1] + histogram.edges[1:]) / 2
    axes.fill_between(middle, histogram.mean - histogram.error, histogram.mean + histogram.error,
                      color=colour, alpha=0.3, linewidth=0)
    axes.plot(middle, histogram.mean, ".-", color=colour, markersize=3, gid=name, label=name)


def name_estimator(axes: Any, estimator: str) -> None:
    axes.set_title(f"{estimator} estimate", loc="right", fontsize=8, color=style.GREY)


def profile(histogram: Histogram, system: System, xlabel: str, ylabel: str) -> Figure:
    figure, (axes,) = style.panels(system.title)
    draw_profile(axes, histogram, style.BLUE, "profile")
    name_estimator(axes, histogram.estimator)
    axes.set(xlabel=f"{xlabel} ({style.length_unit(system)})", ylabel=ylabel, ylim=(0, None),
             xlim=(max(histogram.edges[0], -reach(histogram)), reach(histogram)))
    return figure


def radial_density(histogram: Histogram, system: System) -> Figure:
    unit = f" ({style.length_unit(system, -system.dim)})" if system.dim else ""
    figure = profile(histogram, system, "Distance from the centre $r$", f"Density $n(r)${unit}")
    if system.has_nuclei and (peak := histogram.mean.max()) > 0:
        figure.axes[0].set(ylim=(VISIBLE_AROUND_NUCLEI * peak, 2 * peak), yscale="log",
                           xlim=(0, reach(histogram, VISIBLE_AROUND_NUCLEI)))
    return figure


def spin_densities(total: Histogram, up: Histogram, down: Histogram, system: System) -> Figure:
    figure = radial_density(total, system)
    axes = figure.axes[0]
    axes.lines[0].set_label("all")
    draw_profile(axes, up, style.RED, "spin up")
    draw_profile(axes, down, style.COLOURS[2], "spin down")
    axes.legend()
    return figure


def line_density(histogram: Histogram, system: System) -> Figure:
    return profile(histogram, system, "$x$", f"Density $n(x)$ ({style.length_unit(system, -1)})")


def axis_densities(along: dict[str, Histogram], system: System) -> Figure:
    figure, (axes,) = style.panels(system.title)
    for colour, (name, histogram) in zip(style.COLOURS, along.items()):
        draw_profile(axes, histogram, colour, f"${name}$")
        name_estimator(axes, histogram.estimator)
    end = max(map(reach, along.values()))
    axes.set(xlabel=f"Coordinate ({style.length_unit(system)})", xlim=(-end, end), ylim=(0, None),
             ylabel=f"Density along the axis ({style.length_unit(system, -1)})")
    axes.legend()
    return figure


def momentum_distribution(histogram: Histogram, system: System) -> Figure:
    unit = f" ({style.length_unit(system, system.dim)})" if system.dim else ""
    figure = profile(histogram, system, "", f"Momentum distribution $n(k)${unit}")
    figure.axes[0].set_xlabel(f"Momentum $k$ ({style.length_unit(system, -1)})")
    return figure


def occupations(values: list[Estimate], estimator: str, system: System) -> Figure:
    figure, (axes,) = style.panels(system.title)
    style.error_bars(axes, range(1, len(values) + 1), values, fmt="o",
                     label=f"largest: {style.with_error(values[0])}")
    name_estimator(axes, estimator)
    axes.set(xlabel="Natural orbital", ylabel="Share of the particles", yscale="log",
             xlim=(0, len(values) + 1),
             ylim=(max(min(value.mean for value in values), 1e-7) / 3, 1.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(loc="lower left")
    return figure


def pair_distribution(histogram: Histogram, system: System) -> Figure:
    return profile(histogram, system, "Pair distance $r_{ij}$",
                   f"Probability density ({style.length_unit(system, -1)})")


def plane(histogram: Histogram, system: System, quantity: str, **look: Any) -> Figure:
    figure, (axes,) = style.panels(system.title, height=4.4)
    low, high = histogram.edges[[0, -1]]
    values, peak = histogram.mean.T, histogram.mean.max()
    if not look and system.has_nuclei and peak > 0:
        values = np.maximum(values, VISIBLE * peak / 10)
        look = {"cmap": "magma", "norm": "log"}
    image = axes.imshow(values, origin="lower", extent=(low, high, low, high),
                        interpolation="nearest", **(look or {"cmap": "magma", "vmin": 0}))
    quantity += " integrated over $z$" * (system.dim == 3)
    figure.colorbar(image, ax=axes, label=f"{quantity} ({style.length_unit(system, -2)})")
    limits, unit = (-reach(histogram), reach(histogram)), style.length_unit(system)
    axes.set(xlabel=f"$x$ ({unit})", ylabel=f"$y$ ({unit})", xlim=limits, ylim=limits)
    axes.tick_params(direction="out", top=False, right=False)
    name_estimator(axes, histogram.estimator)
    return figure


def density_map(histogram: Histogram, system: System) -> Figure:
    return plane(histogram, system, "Density")


def spin_density_map(histogram: Histogram, system: System) -> Figure:
    largest = float(np.abs(histogram.mean).max()) or 1.0
    return plane(histogram, system, r"$n_\uparrow - n_\downarrow$", cmap="RdBu_r", vmin=-largest,
                 vmax=largest)


def pair_density_map(histogram: Histogram, system: System) -> Figure:
    figure = plane(histogram, system, "Density of the others")
    if histogram.fixed_at is not None:
        axes = figure.axes[0]
        axes.plot(*histogram.fixed_at, "o", color=style.COLOURS[5], markersize=8, gid="fixed",
                  markeredgecolor="white", label="the fixed particle")
        axes.legend(loc="upper left", labelcolor="white", facecolor="none")
    return figure


BY_NAME = {"radial_density": radial_density, "pair_distribution": pair_distribution,
           "density_map": density_map, "line_density": line_density,
           "spin_density_map": spin_density_map, "pair_density_map": pair_density_map,
           "momentum_distribution": momentum_distribution}


def figures_of(histograms: dict[str, Histogram], system: System) -> dict[str, Figure]:
    figures = {name.replace("_", "-"): draw(histograms[name], system)
               for name, draw in BY_NAME.items()
               if name in histograms and histograms[name].wave_numbers is None}
    total, up, down = (histograms.get("radial_density" + end) for end in ("", "_up", "_down"))
    if total and up and down:
        figures["spin-densities"] = spin_densities(total, up, down, system)
    along = {axis: histograms[name] for axis in "xyz" if (name := f"density_{axis}") in histograms}
    if along:
        figures["axis-densities"] = axis_densities(along, system)
    return figures
