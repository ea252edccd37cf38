"""The course of an optimisation."""

from __future__ import annotations

import math
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

import style
from results import Estimate, Iteration, Summary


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


def draw_parameters(axes: Any, steps: list[Iteration], names: list[str], **look: Any) -> None:
    for k, name in enumerate(names):
        axes.plot(range(1, len(steps) + 1), [step.parameters.get(name, math.nan) for step in steps],
                  color=style.COLOURS[k % len(style.COLOURS)], gid=name, **look)


def history(summary: Summary) -> Figure:
    steps, system = summary.history, summary.system
    names = list(steps[0].parameters)
    coefficients = [name for name in names if name not in ("alpha", "beta")]
    shown = {"energy": True, "variance": summary.minimises_variance, "alpha": True,
             "beta": "beta" in names, "coefficients": bool(coefficients), "samples": True}
    keys = [key for key, wanted in shown.items() if wanted]
    figure, column = style.panels(system.title, len(keys), 0.8 + 1.3 * len(keys))
    panel = dict(zip(keys, column))

    if summary.energy:
        panel["energy"].axhline(summary.energy.mean, color=style.GREY, linestyle="--", linewidth=1,
                                label=f"final run: {style.with_error(summary.energy)}")
    draw_estimates(panel["energy"], steps, [step.energy for step in steps])
    panel["energy"].set_ylabel(style.energy_label(system))
    if panel["energy"].get_legend_handles_labels()[0]:
        panel["energy"].legend()
    if "variance" in panel:
        draw_estimates(panel["variance"], steps, [step.variance for step in steps])
        panel["variance"].set_ylabel(f"Variance ({style.energy_unit(system)}$^2$)")
    for name, label in (("alpha", r"$\alpha$"), ("beta", style.beta_label(system))):
        if name in panel:
            draw_parameters(panel[name], steps, [name], marker="o")
            panel[name].set_ylabel(label)
    if coefficients:
        draw_parameters(panel["coefficients"], steps, coefficients, linewidth=0.8)
        panel["coefficients"].set_ylabel("Jastrow\ncoefficients")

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
