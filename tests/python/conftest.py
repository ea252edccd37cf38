"""These tests use the package that `import driftwalk` finds: the build tree's, or a wheel's."""

import os

import pytest

import driftwalk
from driftwalk.launcher import ALLOCATIONS

os.environ.update({
    # See tests/cli/harness.py.
    "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader", "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none", "OMPI_MCA_smsc": "^cma",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "DRIFTWALK_LAUNCHER": "",
    "DRIFTWALK_MPIRUN_FLAGS": "--oversubscribe" if len(os.sched_getaffinity(0)) < 2 else ""})
for name in ALLOCATIONS:
    os.environ.pop(name, None)


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "ignore::driftwalk.DriftwalkWarning")


@pytest.fixture(autouse=True)
def own_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def best(tmp_path_factory):
    """Three electrons, which tests must not change."""
    return driftwalk.optimize(particles=3, omega=0.5, samples=2e5, chains=24, seed=1, bin=1,
                              histograms=True, output=tmp_path_factory.mktemp("best"))
