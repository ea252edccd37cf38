#!/usr/bin/env bash
# The README's first commands, for a machine that has none of the packages yet.
set -euo pipefail
cd "$(dirname "$0")/../.."

tools/quickstart.sh -DDRIFTWALK_WERROR=ON
mpirun -n 2 build/driftwalk run --alpha 1 --beta 0.4 --samples 1e8 --seed 1 --output driftwalk-check
build/driftwalk plot driftwalk-check
python3 - <<'PYTHON'
import json
with open("driftwalk-check/summary.json") as file:
    summary = json.load(file)
energy = summary["energy"]
assert summary["ranks"] == 2 and energy["error"] < 1e-5, summary
assert abs(energy["mean"] - 3.0005247) < 4 * energy["error"], energy  # by quadrature
PYTHON
