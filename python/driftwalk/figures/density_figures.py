"""Where the particles are: the radial density, the pair distribution and the density map."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from driftwalk.figures import style
from driftwalk.files.observables import Histogram
from driftwalk.files.summary import System

# The axes end a little beyond the last bin that reaches this share of the peak.
VISIBLE = 2e-3


def reach(histogram: Histogram) -> float:
    edges = np.abs(histogram.edges)
    outer = np.maximum(edges[:-1], edges[1:])
    bins = np.concatenate(np.nonzero(histogram.mean > VISIBLE * histogram.mean.max()))
    return float(min(1.1 * outer[bins].max(), edges.max()) if len(bins) else edges.max())


def profile(histogram: Histogram, system: System, xlabel: str, ylabel: str) -> Figure:
    figure, (axes,) = style.panels(system.title)
    middle = (histogram.edges[:-1] + histogram.edges[1:]) / 2
    axes.fill_between(middle, histogram.mean - histogram.error, histogram.mean + histogram.error,
                      color=style.BLUE, alpha=0.3, linewidth=0)
    axes.plot(middle, histogram.mean, ".-", color=style.BLUE, markersize=3, gid="profile")
    axes.set(xlabel=f"{xlabel} ({style.length_unit(system)})", ylabel=ylabel,
             xlim=(0, reach(histogram)), ylim=(0, None))
    return figure


def radial_density(histogram: Histogram, system: System) -> Figure:
    unit = f" ({style.length_unit(system, -system.dim)})" if system.dim else ""
    return profile(histogram, system, "Distance from the centre $r$", f"Density $n(r)${unit}")


def pair_distribution(histogram: Histogram, system: System) -> Figure:
    return profile(histogram, system, "Pair distance $r_{ij}$",
                   f"Probability density ({style.length_unit(system, -1)})")


def density_map(histogram: Histogram, system: System) -> Figure:
    figure, (axes,) = style.panels(system.title, height=4.4)
    low, high = histogram.edges[[0, -1]]
    image = axes.imshow(histogram.mean.T, origin="lower", extent=(low, high, low, high),
                        cmap="magma", vmin=0, interpolation="nearest")
    quantity = "Density integrated over $z$" if system.dim == 3 else "Density $n(x, y)$"
    figure.colorbar(image, ax=axes, label=f"{quantity} ({style.length_unit(system, -2)})")
    limits, unit = (-reach(histogram), reach(histogram)), style.length_unit(system)
    axes.set(xlabel=f"$x$ ({unit})", ylabel=f"$y$ ({unit})", xlim=limits, ylim=limits)
    axes.tick_params(direction="out", top=False, right=False)
    return figure


BY_NAME = {"radial_density": radial_density, "pair_distribution": pair_distribution,
           "density_map": density_map}
