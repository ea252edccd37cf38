"""A summary as rows: for NumPy, for a terminal and for a notebook."""

from __future__ import annotations

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from driftwalk.estimates import Estimate
from driftwalk.files.summary import estimate

Row = dict[str, Any]

MOST_ROWS_SHOWN = 30
POINT_ESTIMATES = ("gap", "gap_meV", "energy", "energy_per_particle", "addition_energy")


def details_of(point: Any) -> Row:
    """The energy's parts, the wells' occupations and the observables, named as in sweep.csv."""
    named = {part: point[part] for part in ("kinetic", "external", "interaction") if part in point}
    if len(point.get("wells", [])) > 1:
        named |= {f"occupation_{k + 1}": well["occupation"]
                  for k, well in enumerate(point["wells"])}
    row = {}
    for name, entry in (named | point.get("observables", {})).items():
        if "pure" in entry:
            row[f"{name}_pure"] = estimate(entry["pure"])
        row[name + "_mixed" * (entry.get("estimator") == "mixed")] = estimate(entry)
    return row


def row_of_point(summary: Any, point: Any) -> Row:
    if summary["command"] in ("sweep", "gap") or "twists" in summary:
        row = dict(point["varied"])
        row |= {key: estimate(point[key]) for key in POINT_ESTIMATES if key in point}
        for step in summary.get("steps", [])[:-1]:
            row[f"{step}_energy"] = estimate(point["steps"][step]["energy"])
        row.update({key: point["system"][key] for key in ("spin", "angular_momentum")
                    if key in point["system"] and key not in row})
    else:
        row = {"time_step": point["time_step"]} if "time_step" in point else {}
        row.update({key: value for key, value in point.get("parameters", {}).items()
                    if key in ("alpha", "beta") and value is not None})
        row["energy"] = estimate(point["energy"])
    variance = point["energy"].get("variance", point.get("variance"))
    return {**row, "variance": variance["mean"] if isinstance(variance, dict) else variance}


def rows_of(summary: Any, with_details: bool = False) -> list[Row]:
    """The points of a scan, a sweep or a DMC job, the steps of a search, or what a check did."""
    if "checks" in summary:
        return list(summary["checks"])
    points = summary.get("points", summary.get("history", summary.get("twists", [])))
    rows = [row_of_point(summary, point) for point in points]
    for row, point in zip(rows, points):
        for name, value in details_of(point).items() if with_details else ():
            row["observable_" * (name in row or name == "error") + name] = value
    return rows


def names_in(rows: Sequence[Row]) -> list[str]:
    """The fullest row has them in their order."""
    return list({name: None for row in sorted(rows, key=len, reverse=True) for name in row})


def columns_of(rows: Sequence[Row]) -> dict[str, NDArray[Any]]:
    columns = {}
    for name in names_in(rows):
        cells = [np.nan if row.get(name) is None else row[name] for row in rows]
        columns[name] = np.array([getattr(cell, "mean", cell) for cell in cells])
        if any(isinstance(cell, Estimate) for cell in cells):
            columns["error" if name == "energy" else f"{name}_error"] = np.array(
                [getattr(cell, "error", cell) for cell in cells])
    return columns


def cell_text(value: object) -> str:
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def shown_cells(rows: Sequence[Row]) -> list[list[str]]:
    names = names_in(rows)
    cells = [[cell_text(row.get(name)) for name in names] for row in rows]
    if len(cells) > MOST_ROWS_SHOWN:
        cells[5:-5] = [["..."] * len(names)]
    return [[name.replace("_", " ") for name in names], *cells] if rows else []


def as_text(title: str, facts: Sequence[tuple[str, object]], rows: Sequence[Row]) -> str:
    lines = [title, *(f"  {name:<12}{cell_text(value)}" for name, value in facts)]
    cells = shown_cells(rows)
    widths = [max(map(len, column)) for column in zip(*cells)]
    lines += [""] * bool(cells)
    lines += [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in cells]
    return "\n".join(lines)


def as_html(title: str, facts: Sequence[tuple[str, object]], rows: Sequence[Row]) -> str:
    def cell(tag: str, value: object) -> str:
        # These classes keep MathJax from a directory's name with dollar signs.
        return (f'<{tag} class="tex2jax_ignore mathjax_ignore" style="text-align: left">'
                f"{html.escape(cell_text(value))}</{tag}>")

    def table(lines: list[str]) -> str:
        return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>" * bool(lines)

    return (cell("b", title)
            + table([cell("th", name) + cell("td", value) for name, value in facts])
            + table(["".join(cell("td" if k else "th", text) for text in row)
                     for k, row in enumerate(shown_cells(rows))]))
