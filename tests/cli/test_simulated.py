"""Many ranks, on the cluster that SimGrid simulates."""

import sys
from pathlib import Path

import pytest

from harness import BINARY, assert_same_outcome, driftwalk

sys.path.append(str(Path(__file__).parents[2] / "tools/simulate"))
from cluster import simulate  # noqa: E402

PROGRAM = BINARY.with_name("driftwalk_simulated.so")
pytestmark = pytest.mark.skipif(not PROGRAM.exists(), reason="needs -DDRIFTWALK_SIMULATION=ON")


@pytest.mark.parametrize("line, ranks", [
    ("run --chains 400 --samples 4e4", 45),
    ("optimize --chains 400 --alpha 0.8 --samples 4e4", 33),
    ("dmc --walkers 400 --time-step 0.04 --warmup 64 --samples 1e5", 47),
    ("dmc --walkers 80 --time-step 0.04 --warmup 64 --samples 2e4", 13),
    ("dmc --walkers 640 --projection auto --beta 0.4 --samples 3e5 --observable r=r", 23),
], ids=["run", "optimize", "dmc", "dmc with idle ranks", "paths"])
def test_many_ranks_give_the_numbers_of_one(line, ranks):
    line += " --seed 3"
    driftwalk(line, "--output", "alone")
    summary, _ = simulate(PROGRAM, ranks, line.split(), output=Path("job"))
    assert summary["ranks"] == ranks
    assert_same_outcome("job", "alone")


def test_messages_of_dmc_take_a_time_that_grows_as_the_log_of_the_ranks():
    def seconds_on(ranks):  # of simulated time, in which the kernels are free here
        line = "dmc --seed 1 --beta 0.4 --time-step 0.02 --warmup 32"
        line += f" --walkers {8 * ranks} --samples {1024 * ranks}"
        summary, _ = simulate(PROGRAM, ranks, line.split(), costs="0 " * 7)
        return summary["sampling_seconds"]

    assert 1 < seconds_on(256) / seconds_on(16) < 3
