"""Every stored trial function keeps its values.

released/values.json has ln Ψ and the local energy of each stored job at three fixed positions, as
the release that wrote the job gave them. An entry is never changed. Sums of configurations come
from iterations that magnify rounding, so they have a tolerance of their own.
"""

import json
import tarfile
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import driftwalk

RELEASED = Path(__file__).parents[1] / "cli/released"
VALUES = json.loads((RELEASED / "values.json").read_text())


@pytest.mark.parametrize("name", VALUES)
def test_a_stored_trial_function_keeps_its_values(name):
    archive, job = name.split(":")
    with tarfile.open(RELEASED / archive) as file:
        file.extractall()
    psi, pinned = driftwalk.load(job).wavefunction(), VALUES[name]
    log, near = psi.log(pinned["positions"]), pinned.get("tolerance", 1e-9)
    assert log.real == approx(pinned["log"], abs=near)
    assert np.exp(1j * log.imag) == approx(np.exp(1j * np.array(pinned["phase"])), abs=near)
    assert psi.local_energy(pinned["positions"]) == approx(pinned["local_energy"], abs=near)


def test_every_stored_job_is_pinned():
    for archive in [*RELEASED.glob("*.tar.xz"), *RELEASED.glob("coefficients/*.tar.xz")]:
        with tarfile.open(archive) as file:
            jobs = {name.partition("/")[0] for name in file.getnames()}
        assert {f"{archive.relative_to(RELEASED)}:{job}" for job in jobs} <= set(VALUES)
