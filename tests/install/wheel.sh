#!/usr/bin/env bash
# Usage: wheel.sh WORK
# Installs the Python package from a wheel and from the last commit's git URL, each into a new
# virtual environment under WORK, and tests both away from the checkout. It compiles twice.
set -euo pipefail
work=$(realpath -m -- "${1:?usage: wheel.sh WORK}")
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/../../tools/setup.sh"
checkout=$PWD

install_missing git python3-venv python3-dev
mkdir "$work"
cd "$work"
unset PYTHONPATH
export PYTHONDONTWRITEBYTECODE=1

for name in wheel git; do
  /usr/bin/python3 -m venv "$name"
done
wheel/bin/pip wheel --quiet --no-deps --wheel-dir built "$checkout"
wheel/bin/pip install --quiet built/*.whl pytest pyblock pandas nbclient ipykernel
git/bin/pip install --quiet "git+file://$checkout"

for name in git wheel; do
  mkdir "$work/$name-results"
  cd "$work/$name-results"
  PATH=$work/$name/bin:$PATH
  mpirun -n 2 driftwalk run --samples 1e6 --seed 1 --output older
  driftwalk plot older
  python - <<'PYTHON'
import driftwalk
best = driftwalk.optimize(particles=2, trial="best", seed=1, ranks=2)
assert abs(best.energy.mean - 3) < 1e-4, best  # Taut's exact energy
assert driftwalk.load("older").ranks == 2
psi = best.wavefunction()
assert abs(psi.local_energy(psi.sample(100, seed=1)).mean() - 3) < 1e-2
PYTHON
done
python -m pytest -q -p no:cacheprovider "$checkout/tests/python"
