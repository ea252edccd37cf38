"""The course of an optimisation."""

from __future__ import annotations

import math
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from driftwalk.estimates import Estimate
from driftwalk.figures import style
from driftwalk.files.summary import Iteration, Summary

PARTS = {"u_": "many-body", "q_": "backflow", "lambda_": "pairing"}


def draw_estimates(axes: Any, steps: list[Iteration], values: list[Estimate]) -> None:
    kept = [k for k, step in enumerate(steps) if not step.undone]
    style.error_bars(axes, [k + 1 for k in kept], [values[k] for k in kept])
    style.widen_if_flat(axes)
    undone = [k for k, step in enumerate(steps) if step.undone]
    if undone:
        # An undone step may be worse by orders of magnitude, so it does not set the scale.
        low, high = axes.get_ylim()
        heights = [max(values[k].mean, low) if values[k].mean < high else high for k in undone]
        axes.plot([k + 1 for k in undone], heights, "x", color=style.RED, markersize=6,
                  clip_on=False, scaley=False, label="undone", gid="undone")
        axes.set_ylim(low, high)


def draw_parameter(axes: Any, steps: list[Iteration], name: str, **look: Any) -> None:
    axes.plot(range(1, len(steps) + 1), [step.parameters.get(name, math.nan) for step in steps],
              gid=name, **look)


def draw_coefficients(axes: Any, steps: list[Iteration], names: list[str]) -> None:
    """The hundreds of coefficients of the further parts have one colour for each part."""
    colours = style.COLOURS
    for k, name in enumerate(name for name in names if not name.startswith(tuple(PARTS))):
        draw_parameter(axes, steps, name, color=colours[k % len(colours)], linewidth=0.8)
    for colour, (prefix, part) in zip(colours, PARTS.items()):
        members = [name for name in names if name.startswith(prefix)]
        for name in members:
            draw_parameter(axes, steps, name, color=colour, linewidth=0.5, alpha=0.6)
        if members:
            axes.plot([], [], color=colour, label=f"{part} ({len(members)})")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", fontsize="small")
    axes.set_ylabel("Coefficients")


def show_network(panel: dict[str, Any], steps: list[Iteration], rounds: int) -> None:
    """It gains too little to show beside the first steps, so the energy's axis follows it alone."""
    first = len(steps) - rounds
    for axes in panel.values():
        axes.axvspan(first + 0.5, len(steps) + 0.5, color=style.BLUE, alpha=0.07, linewidth=0,
                     label="network" if axes is panel["energy"] else None, gid="network")
    energies = [step.energy for step in steps[max(first - 1, 0):]]
    low = min(energy.mean - (energy.error or 0) for energy in energies)
    high = max(energy.mean + (energy.error or 0) for energy in energies)
    if high > low:
        panel["energy"].set_ylim(low - 0.2 * (high - low), high + (high - low))


def history(summary: Summary) -> Figure:
    steps, system = summary.history, summary.system
    names = list(steps[0].parameters)
    coefficients = [name for name in names if name not in ("alpha", "beta")]
    # With further parts, alpha and beta soon rest, and the variance shows the late steps best.
    is_rich = any(name.startswith(tuple(PARTS)) for name in names)
    shown = {"energy": True, "variance": summary.minimises_variance or is_rich,
             "alpha": not is_rich, "beta": "beta" in names and not is_rich,
             "coefficients": bool(coefficients), "samples": True}
    keys = [key for key, wanted in shown.items() if wanted]
    figure, column = style.panels(system.title, len(keys), 0.8 + 1.3 * len(keys))
    panel = dict(zip(keys, column))

    if summary.energy:
        panel["energy"].axhline(summary.energy.mean, color=style.GREY, linestyle="--", linewidth=1,
                                label=f"final run: {style.with_error(summary.energy)}")
    draw_estimates(panel["energy"], steps, [step.energy for step in steps])
    if summary.network_rounds:
        show_network(panel, steps, summary.network_rounds)
    panel["energy"].set_ylabel(style.energy_label(system))
    if panel["energy"].get_legend_handles_labels()[0]:
        panel["energy"].legend()
    if "variance" in panel:
        if is_rich and all(step.variance.mean > 0 for step in steps):
            panel["variance"].set_yscale("log")
        draw_estimates(panel["variance"], steps, [step.variance for step in steps])
        panel["variance"].set_ylabel(f"Variance ({style.energy_unit(system)}$^2$)")
    for name, label in (("alpha", r"$\alpha$"), ("beta", style.beta_label(system))):
        if name in panel:
            draw_parameter(panel[name], steps, name, color=style.COLOURS[0], marker="o")
            panel[name].set_ylabel(label)
    if coefficients:
        draw_coefficients(panel["coefficients"], steps, coefficients)

    counts = [max(step.samples, 1) for step in steps]
    panel["samples"].semilogy(range(1, len(steps) + 1), counts, "o-", color=style.BLUE,
                              gid="samples")
    panel["samples"].set(xlabel="Iteration", ylabel="Samples", xlim=(0.5, len(steps) + 0.5),
                         ylim=(10 ** math.floor(math.log10(min(counts) / 1.2)),
                               10 ** math.ceil(math.log10(max(counts) * 1.2))))
    panel["samples"].tick_params(axis="y", which="minor", labelleft=False)
    panel["samples"].xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    for axes in column:
        for number in (k + 1 for k, step in enumerate(steps) if step.undone):
            axes.axvspan(number - 0.5, number + 0.5, color=style.RED, alpha=0.12, linewidth=0)
    figure.align_ylabels()
    return figure
