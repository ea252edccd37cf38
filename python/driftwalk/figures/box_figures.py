"""The figures of a periodic box."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from driftwalk.estimates import Estimate
from driftwalk.figures import style
from driftwalk.figures.density_figures import draw_profile, name_estimator
from driftwalk.files.observables import Histogram
from driftwalk.files.summary import System


def pair_correlation(histograms: dict[str, Histogram], system: System) -> Figure:
    figure, (axes,) = style.panels(system.title)
    kinds = {"": "all", "_like": "like spins", "_unlike": "unlike spins"}
    for colour, (end, label) in zip(style.COLOURS, kinds.items()):
        if histogram := histograms.get("pair_correlation" + end):
            draw_profile(axes, histogram, colour, label)
    whole = histograms["pair_correlation"]
    name_estimator(axes, whole.estimator)
    axes.set(xlabel=f"Distance $r$ ({style.length_unit(system)})", xlim=(0, whole.edges[-1]),
             ylabel="Pair correlation $g(r)$", ylim=(0, None))
    if len(axes.lines) > 1:
        axes.legend()
    return figure


def over_waves(histogram: Histogram, system: System, label: str) -> Figure:
    figure, (axes,) = style.panels(system.title)
    assert histogram.wave_numbers is not None
    style.error_bars(axes, list(histogram.wave_numbers),
                     [Estimate(*pair) for pair in zip(histogram.mean, histogram.error)], fmt="o",
                     markersize=3)
    name_estimator(axes, histogram.estimator)
    axes.set(xlabel=f"Wave number $k$ ({style.length_unit(system, -1)})", ylabel=label)
    axes.update_datalim([(0, 0)])
    axes.autoscale_view()
    return figure


def cell_density(histogram: Histogram, system: System) -> Figure:
    """A cube, or any cell in 3D, shows the plane of its first two vectors."""
    assert histogram.vectors is not None
    length = style.length_unit(system)
    label = f"Density ({style.length_unit(system, -histogram.vectors.shape[1])})"
    figure, (axes,) = style.panels(system.title, height=4.4 if histogram.mean.ndim == 2 else 3.8)
    name_estimator(axes, histogram.estimator)
    if histogram.mean.ndim == 1:
        edges = histogram.edges * histogram.vectors[0, 0]
        draw_profile(axes, Histogram(edges, histogram.mean, histogram.error), style.BLUE, "profile")
        axes.set(xlabel=f"$x$ ({length})", ylabel=label, ylim=(0, None))
        return figure
    is_flat = histogram.vectors.shape[1] == 2
    vectors = histogram.vectors if is_flat else np.linalg.cholesky(
        histogram.vectors @ histogram.vectors.T)
    corners = np.stack(np.meshgrid(histogram.edges, histogram.edges, indexing="ij"), -1) @ vectors
    image = axes.pcolormesh(corners[..., 0], corners[..., 1], histogram.mean, cmap="magma", vmin=0,
                            rasterized=True)
    label += ", averaged over the third vector" * (not is_flat)
    figure.colorbar(image, ax=axes, label=label)
    axes.set(aspect="equal", xlabel=f"{'$x$' if is_flat else 'Along the first vector'} ({length})",
             ylabel=f"{'$y$' if is_flat else 'Across it'} ({length})")
    return figure


def twists(energies: list[Estimate], average: Estimate | None, system: System) -> Figure:
    figure, (axes,) = style.panels(system.title)
    style.error_bars(axes, range(1, len(energies) + 1), energies, fmt="o", label="one twist")
    if average:
        axes.axhline(average.mean, color=style.RED, label=f"average: {style.with_error(average)}")
    axes.set(xlabel="Twist", ylabel=f"Energy per particle ({style.energy_unit(system)})")
    axes.legend()
    return figure


def figures_of(histograms: dict[str, Histogram], system: System) -> dict[str, Figure]:
    figures = {}
    if "pair_correlation" in histograms:
        figures["pair-correlation"] = pair_correlation(histograms, system)
    for name, label in (("structure_factor", "Structure factor $S(k)$"),
                        ("momentum_distribution", "Particles per wave $n(k)$")):
        if name in histograms and histograms[name].wave_numbers is not None:
            figures[name.replace("_", "-")] = over_waves(histograms[name], system, label)
    if "cell_density" in histograms:
        figures["cell-density"] = cell_density(histograms["cell_density"], system)
    return figures
