import functools
import time

import pytest

pytest.register_assert_rewrite("harness")

import harness  # noqa: E402


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: takes many seconds; tools/test.sh leaves it out")


@pytest.fixture(autouse=True)
def own_directory(tmp_path, monkeypatch):
    """Each test runs in an empty directory, and leaves no process behind."""
    monkeypatch.chdir(tmp_path)
    yield
    while harness.started:
        harness.started.pop().close()


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """Gives the directory of a command's small job on one rank, which tests must not change."""
    @functools.cache
    def directory_of(command):
        directory = tmp_path_factory.mktemp(command) / "job"
        harness.driftwalk(harness.SMALL_JOBS[command], "--output", directory)
        return directory
    return directory_of


@pytest.fixture(scope="session")
def overhead(tmp_path_factory):
    """Seconds that this build needs to start, checkpoint and end, for tests with time limits."""
    start = time.monotonic()
    harness.driftwalk("run --samples 1e3 --output", tmp_path_factory.mktemp("overhead"), ranks=2)
    return time.monotonic() - start
