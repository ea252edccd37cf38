"""The figures of a sweep. The varied option decides which there are."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from driftwalk.figures import style
from driftwalk.files.summary import System, spin_text
from driftwalk.files.sweeps import Curve, SweepPoint

METHODS = {"optimize": "VMC, optimised", "run": "VMC", "dmc": "DMC"}
WHOLE_NUMBERS = ("particles", "charge", "dim", "spin", "angular-momentum", "excited", "seed")
MOST_LABELS = 20


def axis_label(key: str, system: System) -> str:
    energy, length = style.energy_unit(system), style.length_unit(system)
    frequency = rf"({energy}/$\hbar$)"
    return {"particles": "Particles $N$", "charge": "Nuclear charge $Z$",
            "omega": rf"$\omega$ {frequency}", "omega-y": rf"$\omega_y$ {frequency}",
            "omega-z": rf"$\omega_z$ {frequency}",
            "field": f"Magnetic field $B$, as the cyclotron frequency {frequency}",
            "omega-mev": r"$\hbar\omega$ (meV)", "field-tesla": "Magnetic field $B$ (T)",
            "distance-nm": "Distance $R$ (nm)", "detuning": f"Detuning ({energy})",
            "detuning-mev": "Detuning (meV)", "omega-y-mev": r"$\hbar\omega_y$ (meV)",
            "omega-z-mev": r"$\hbar\omega_z$ (meV)", "excited": "State",
            "rs": f"$r_s$ ({length})",
            "distance": f"Distance $R$ ({length})", "hard-core": f"Hard core ({length})",
            "spin": r"$N_\uparrow - N_\downarrow$", "angular-momentum": "Angular momentum $L$",
            "time-step": rf"Time step ($\hbar$/{energy})",
            "alpha": r"$\alpha$", "beta": style.beta_label(system)}.get(key, style.literal(key))


def energy_unit(curve: Curve) -> str:
    return "meV" if curve.in_mev else style.energy_unit(curve.system)


def energy_label(curve: Curve) -> str:
    return f"Energy{' per particle' * curve.per_particle} ({energy_unit(curve)})"


def set_x_axis(axes: Any, curve: Curve) -> None:
    values = np.array([point.value for point in curve.points])
    axes.set_xlabel(axis_label(curve.key, curve.system))
    if curve.key in WHOLE_NUMBERS:
        axes.xaxis.set_major_locator(MaxNLocator(15, integer=True, min_n_ticks=1))
    elif values[0] > 0 and values[-1] >= 30 * values[0] and np.median(values) < 0.2 * values[-1]:
        axes.set_xscale("log")  # on a linear axis half of the points would crowd at its start


def draw_energies(axes: Any, curve: Curve) -> None:
    steps = list(curve.points[0].energies)
    for age, step in reversed(list(enumerate(reversed(steps)))):
        look = {"fmt": "s", "markerfacecolor": "none", "markersize": 6} if age else {}
        style.error_bars(axes, [point.value for point in curve.points],
                         [point.energies[step] for point in curve.points],
                         color=style.COLOURS[age], label=METHODS.get(step, step), **look)
    axes.set_ylabel(energy_label(curve))
    style.widen_if_flat(axes)


def energy(curve: Curve) -> Figure:
    figure, (axes,) = style.panels(curve.system.title)
    draw_energies(axes, curve)
    set_x_axis(axes, curve)
    axes.legend()
    return figure


def addition_energy(curve: Curve) -> Figure:
    figure, (axes,) = style.panels(curve.system.title)
    known = [(point, point.addition_energy) for point in curve.points if point.addition_energy]
    method = list(curve.points[0].energies)[-1]
    style.error_bars(axes, [point.value for point, _ in known], [value for _, value in known],
                     label=METHODS.get(method, method))
    if len(known) <= MOST_LABELS and all(point.spin is not None for point, _ in known):
        spins = axes.secondary_xaxis("top")
        spins.set_xticks([point.value for point, _ in known],
                         [spin_text(point.spin or 0) for point, _ in known], fontsize=9)
        spins.set_xlabel("Spin $S$", fontsize=9)
        axes.tick_params(top=False)
    axes.set_ylabel(f"$E(N+1) - 2E(N) + E(N-1)$ ({energy_unit(curve)})")
    set_x_axis(axes, curve)
    style.widen_if_flat(axes)
    axes.legend()
    return figure


def states(curve: Curve) -> Figure:
    """The energy, and below it the state's angular momentum and spin."""
    numbers: dict[str, list[float | None]] = {
        "$L$": [point.angular_momentum for point in curve.points],
        "$S$": [None if point.spin is None else abs(point.spin) / 2 for point in curve.points]}
    known = {name: values for name, values in numbers.items() if None not in values}
    figure, (axes, *below) = style.panels(curve.system.title, 1 + len(known),
                                          3.2 + 1.2 * len(known), [2.4] + [1] * len(known))
    draw_energies(axes, curve)
    axes.legend()
    for panel, (name, values) in zip(below, known.items()):
        panel.step([point.value for point in curve.points], values, "o-", where="mid",
                   color=style.BLUE, gid=name)
        panel.set_ylabel(name)
        panel.margins(y=0.15)
        levels = sorted({value or 0 for value in values})
        if len(levels) <= 5:
            panel.set_yticks(levels, [spin_text(round(2 * level)) if name == "$S$" else str(level)
                                      for level in levels])
        else:
            panel.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    set_x_axis([axes, *below][-1], curve)
    figure.align_ylabels()
    return figure


def lowest(curve: Curve) -> SweepPoint:
    return min(curve.points, key=lambda point: point.energy.mean)


def binding_curve(curve: Curve) -> Figure:
    figure = energy(curve)
    best, axes = lowest(curve), figure.axes[0]
    if curve.minimum:
        distance, least = curve.minimum
        axes.plot([distance.mean], [least.mean], **style.STAR,
                  label=f"minimum: {style.with_error(least)} at $R$ = {style.with_error(distance)}")
        axes.legend()
    elif best not in (curve.points[0], curve.points[-1]):  # or else the minimum may lie beyond
        axes.plot([best.value], [best.energy.mean], **style.STAR,
                  label=f"lowest: {style.with_error(best.energy)} at $R$ = {best.value:g}")
        axes.legend()
    return figure


def figures_of(curve: Curve) -> dict[str, Figure]:
    if curve.key in ("field", "field-tesla"):
        return {"field": states(curve)}
    if curve.key == "distance" and curve.system.has_nuclei:
        return {"binding-curve": binding_curve(curve)}
    if any(point.addition_energy for point in curve.points):
        return {"addition-energy": addition_energy(curve), "energy": energy(curve)}
    return {"energy": energy(curve)}
