"""Speed-up and efficiency of a scaling study against the ideal."""

from __future__ import annotations

from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, NullLocator, StrMethodFormatter

from driftwalk.figures import style
from driftwalk.files.study import Study

MOST_TICKS = 8


def scaling(study: Study) -> Figure:
    figure, (speedup, efficiency) = style.panels(f"{study.name}: {study.kind} scaling", 2, 5.6)
    ranks = [row.ranks for row in study.rows]
    ideal = {"color": style.GREY, "linestyle": "--", "linewidth": 1, "label": "ideal"}
    speedup.plot(ranks, [count / ranks[0] for count in ranks], **ideal)
    efficiency.plot(ranks, [100] * len(ranks), **ideal)
    for label, gains, marker, colour in (
            ("sampling phase", [row.sampling_phase for row in study.rows], "o", style.BLUE),
            ("whole job", [row.whole_job for row in study.rows], "s", style.RED)):
        look = {"marker": marker, "color": colour, "label": label}
        speedup.plot(ranks, [gain.speedup for gain in gains], **look)
        efficiency.plot(ranks, [100 * gain.efficiency for gain in gains], **look)

    speedup.set_xscale("log", base=2)
    if ranks[-1] > 4 * ranks[0]:
        speedup.set_yscale("log", base=2)
        speedup.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    else:
        speedup.set_xscale("linear")
    efficiency.xaxis.set_major_locator(FixedLocator(ranks[::-(-len(ranks) // MOST_TICKS)]))
    efficiency.xaxis.set_minor_locator(NullLocator())
    efficiency.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
    name = "Speed-up" if study.kind == "strong" else "Scaled speed-up"
    speedup.set_ylabel(f"{name} over {ranks[0]} rank{'s' * (ranks[0] != 1)}")
    speedup.legend()
    efficiency.set(xlabel="MPI ranks", ylabel="Efficiency (%)",
                   ylim=(0, max(110, efficiency.get_ylim()[1])))
    figure.align_ylabels()
    return figure
