"""`pip install -e` leaves the sources where they are, and installs only what it has built."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import driftwalk
from driftwalk.program import PROGRAM


def test_the_built_parts_may_lie_apart_from_the_sources():
    built = ("bin", "_core*.so", "commands.py", "build_facts.py")
    shutil.copytree(Path(driftwalk.__file__).parent, "source/driftwalk",
                    ignore=shutil.ignore_patterns(*built, "__pycache__"))
    Path("site/bin").mkdir(parents=True)
    shutil.copy(PROGRAM, "site/bin")
    for pattern in built[1:]:
        shutil.copy(next(PROGRAM.parents[1].glob(pattern)), "site")
    script = """
import os, driftwalk
driftwalk.__path__.append(os.path.abspath("site"))
driftwalk.plot(driftwalk.run(samples=1e4, output="job"), format="svg")
"""
    subprocess.run([sys.executable, "-c", script], check=True,
                   env={**os.environ, "PYTHONPATH": os.path.abspath("source")})
    assert Path("job/plots/trace.svg").exists()
