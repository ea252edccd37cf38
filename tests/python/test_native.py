"""The compiled module must not depend on the version of NumPy, or on an array's layout."""

import json
import subprocess
import sys

import numpy as np
import pytest

import driftwalk


def test_the_module_works_without_numpy(best):
    script = """
import array, json, os, sys
sys.modules["numpy"] = None
from driftwalk import _core
directory, parameters, positions = json.load(sys.stdin)
trial = _core.StoredTrial(os.fsencode(directory), parameters)
size, phase, energy, gradient = (array.array("d", [0] * count) for count in (4, 4, 4, 24))
trial.evaluate(array.array("d", positions), size, phase, energy, gradient)
print(_core.analyze(energy, 1, array.array("d"), 0))
"""
    psi = best.wavefunction()
    x = psi.sample(4, seed=1)
    printed = subprocess.check_output(
        [sys.executable, "-c", script], text=True,
        input=json.dumps([str(best.directory), best.parameters, x.ravel().tolist()]))
    one_by_one = [psi.local_energy(point) for point in x]
    assert psi.local_energy(x).tolist() == one_by_one
    assert json.loads(printed)["energy"]["mean"] == pytest.approx(np.mean(one_by_one), rel=1e-12)


def unaligned(array):
    return np.frombuffer(b"?" + array.tobytes(), offset=1).reshape(array.shape)


@pytest.mark.parametrize("rearranged", [
    np.asfortranarray, unaligned, lambda array: array.astype(">f8"),
    lambda array: np.repeat(array, 2, axis=0)[::2]])
def test_the_layout_of_an_array_does_not_matter(best, rearranged):
    psi = best.wavefunction()
    x = psi.sample(20, seed=1)
    assert np.array_equal(psi.gradient(rearranged(x)), psi.gradient(x))
    rows, weights = x.reshape(20, 6), np.arange(20.0)
    assert driftwalk.analyze(rearranged(rows)).summary == driftwalk.analyze(rows).summary
    assert (driftwalk.analyze(rows, weights=rearranged(weights)).summary
            == driftwalk.analyze(rows, weights=weights).summary)
