"""The look that all figures share: sizes, colours, units and the wording of numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from results import Estimate, System

# The palette of Okabe and Ito, which stays distinct for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
BLUE, RED = COLOURS[:2]
GREY = "#666666"

SETTINGS: dict[Any, Any] = {
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "axes.titlesize": 10,
    "errorbar.capsize": 2,
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.08,
    "figure.titlesize": 10,
    "font.size": 10,
    "legend.edgecolor": "none",
    "legend.fontsize": 9,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "savefig.dpi": 200,
    "svg.hashsalt": "driftwalk",  # else the element ids are random
    "xtick.direction": "in",
    "xtick.major.pad": 6,
    "xtick.top": True,
    "ytick.direction": "in",
    "ytick.right": True,
}


def apply() -> None:
    matplotlib.rcdefaults()  # a personal matplotlibrc may ask for LaTeX, or for missing fonts
    matplotlib.rcParams.update(SETTINGS)


def literal(text: str) -> str:
    """Keeps a user's text from being read as mathtext, or from breaking an SVG file."""
    return "".join(c if c.isprintable() else "?" for c in text).replace("$", r"\$")


def panels(title: str, rows: int = 1, height: float = 3.8) -> tuple[Figure, list[Any]]:
    """A figure with a column of axes that share x; sizes are in inches."""
    figure = Figure(figsize=(5.4, height), constrained_layout=True)
    grid: Any = figure.subplots(rows, sharex=True, squeeze=False)
    figure.suptitle(literal(title))
    return figure, list(grid[:, 0])


def error_bars(axes: Any, x: Sequence[float], y: Sequence[Estimate], **look: Any) -> None:
    axes.errorbar(x, [value.mean for value in y], [value.error for value in y], elinewidth=1,
                  **{"fmt": "o-", "color": BLUE, **look})


def widen_if_flat(axes: Any) -> None:
    """An exact trial function leaves only rounding noise, which must not fill the axis."""
    low, high = axes.dataLim.intervaly
    size = max(abs(low), abs(high))
    if math.isfinite(size) and high - low <= 1e-10 * size:
        axes.set_ylim(low - 1e-3 * (size or 1), high + 1e-3 * (size or 1))


def energy_unit(system: System) -> str:
    """A star marks the effective units of a trap."""
    return "Ha" if system.is_atom else "Ha*"


def length_unit(system: System, power: int = 1) -> str:
    exponent = ("" if system.is_atom else r"\ast") + ("" if abs(power) == 1 else str(abs(power)))
    return f"${'1/' * (power < 0)}a_0" + (f"^{{{exponent}}}$" if exponent else "$")


def energy_label(system: System) -> str:
    return f"Energy ({energy_unit(system)})"


def beta_label(system: System) -> str:
    return rf"$\beta$ ({length_unit(system, -1)})"


def with_error(value: Estimate) -> str:
    """As in 3.00052(12): two digits of the error."""
    if not (math.isfinite(value.mean + value.error) and value.error > 1e-12 * abs(value.mean)):
        return f"{value.mean:.10g}".replace("-", "−")
    decimals = max(1 - int(f"{value.error:.1e}".partition("e")[2]), 0)
    return f"{value.mean:.{decimals}f}({value.error * 10**decimals:.0f})".replace("-", "−")
