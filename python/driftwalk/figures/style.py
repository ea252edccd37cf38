"""The look that all figures share: sizes, colours, units and the wording of numbers."""

from __future__ import annotations

import contextlib
import io
import math
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from driftwalk.estimates import Estimate
from driftwalk.files.summary import System

# The palette of Okabe and Ito, which stays distinct for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
BLUE, RED = COLOURS[:2]
GREY = "#666666"
STAR: dict[str, Any] = {"marker": "*", "markersize": 13, "color": RED, "linestyle": "none",
                        "markeredgecolor": "white", "markeredgewidth": 0.7, "zorder": 10,
                        "clip_on": False, "gid": "minimum"}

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


@contextlib.contextmanager
def applied() -> Iterator[None]:
    """The user's own settings are back afterwards."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()  # a personal matplotlibrc may ask for LaTeX, or for missing fonts
        matplotlib.rcParams.update(SETTINGS)
        yield


class ShownFigure(Figure):  # type: ignore[misc]
    """A notebook shows it also if pyplot has never been imported."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        with applied():
            self.savefig(image, format="png", dpi=110)
        return image.getvalue()


def literal(text: str) -> str:
    """Keeps a user's text from being read as mathtext, or from breaking an SVG file."""
    return "".join(c if c.isprintable() else "?" for c in text).replace("$", r"\$")


def panels(title: str, rows: int = 1, height: float = 3.8,
           shares: Sequence[float] | None = None, one_x: bool = True) -> tuple[Figure, list[Any]]:
    """A figure with a column of axes; sizes are in inches."""
    figure = ShownFigure(figsize=(5.4, height), constrained_layout=True)
    grid: Any = figure.subplots(rows, sharex=one_x, squeeze=False, height_ratios=shares)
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
    return "Ha" if system.has_nuclei else "Ha*"


def length_unit(system: System, power: int = 1) -> str:
    exponent = ("" if system.has_nuclei else r"\ast") + ("" if abs(power) == 1 else str(abs(power)))
    return f"${'1/' * (power < 0)}a_0" + (f"^{{{exponent}}}$" if exponent else "$")


def energy_label(system: System) -> str:
    return f"Energy ({energy_unit(system)})"


def beta_label(system: System) -> str:
    return rf"$\beta$ ({length_unit(system, -1)})"


def with_error(value: Estimate) -> str:
    return str(value).replace("-", "−")
