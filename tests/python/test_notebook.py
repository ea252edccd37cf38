"""The example notebook, in a real kernel."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import driftwalk

NOTEBOOK = Path(__file__).parents[2] / "examples/quantum-dots.ipynb"


def test_the_example_runs_and_shows_its_results(monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(Path(".jupyter").absolute()))
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbclient.execute(notebook, timeout=1800)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.data for output in outputs if output.output_type == "execute_result"]
    assert sum("image/png" in data for data in shown) == 3
    assert sum("<table>" in data.get("text/html", "") for data in shown) == 3
    bars = [output.data for output in outputs if output.output_type == "display_data"]
    assert bars and all(bar["text/html"] == "" for bar in bars)  # shown, and taken away

    results = {result.command: result for result in map(driftwalk.load, Path().glob("driftwalk-*"))}
    assert results["scan"].energy.mean == approx(3.0005, abs=1e-3)
    # Below the fixed-node energy of the simple trial function (Høgberget, MSc thesis, Oslo 2013).
    assert 20.15 < results["optimize"].energy.mean < 20.1593
    table = results["sweep"].table()
    spectrum = np.nan_to_num(table["addition_energy"])
    assert table["particles"][np.argsort(spectrum)[-2:]].tolist() == [6, 2]
    assert table["spin"].tolist() == [1, 0, 1, 2, 1, 0, 1]
