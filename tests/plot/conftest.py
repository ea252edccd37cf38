import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "python"))


@pytest.fixture(scope="session")
def driftwalk():
    binary = Path(os.environ.get("DRIFTWALK", ROOT / "build/driftwalk")).resolve()

    def call(*words, cwd=None, **environment):
        return subprocess.run([binary, *map(str, words)], capture_output=True, text=True, cwd=cwd,
                              env={**os.environ, "DRIFTWALK_PYTHON": sys.executable, **environment})

    return call


@pytest.fixture(scope="session")
def results(driftwalk, tmp_path_factory):
    """Makes the result directory of a command line, once; tests must not change it."""
    made = {}

    def make(line):
        if line not in made:
            path = tmp_path_factory.mktemp("job") / "result"
            done = driftwalk(*line.split(), "--seed", 1, "--output", path)
            assert done.returncode == 0, done.stderr
            made[line] = path
        return made[line]

    return make


@pytest.fixture(autouse=True)
def project_style():
    from driftwalk.figures import style
    with style.applied():
        yield
