"""The table of a scaling study; its heading lines start with #, so numpy.loadtxt reads it."""

from __future__ import annotations

from driftwalk.files.study import Row, Study

SECONDS = {"warmup": "warm-up", "optimization": "optimise", "sampling": "sampling",
           "communication": "comm.", "io": "I/O", "total": "total"}


def cells_of(row: Row, phases: list[str]) -> list[str]:
    cells = [str(row.ranks), str(row.samples), *(f"{row.timing[key]:.3f}" for key in phases),
             f"{100 * row.timing['imbalance']:.1f}"]
    for gain in (row.sampling_phase, row.whole_job):
        cells += [f"{gain.speedup:.2f}", f"{100 * gain.efficiency:.1f}"]
    return cells


def as_text(study: Study) -> str:
    optimises = any(row.timing["optimization"] > 0 for row in study.rows)
    phases = [key for key in SECONDS if key != "optimization" or optimises]
    heading = [("ranks", ""), ("samples", ""), *((SECONDS[key], "(s)") for key in phases),
               ("imbalance", "(%)"), ("sampling", "speed-up"), ("sampling", "eff. (%)"),
               ("job", "speed-up"), ("job", "eff. (%)")]
    table = [[name for name, _ in heading], [unit for _, unit in heading]]
    table += [cells_of(row, phases) for row in study.rows]
    widths = [max(map(len, column)) for column in zip(*table)]
    base = study.rows[0].ranks
    lines = [f"# {study.kind} scaling, relative to {base} rank{'s' * (base != 1)}"]
    for number, cells in enumerate(table):
        lines.append(("# " if number < 2 else "  ") + "  ".join(map(str.rjust, cells, widths)))
    return "\n".join(lines) + "\n"
