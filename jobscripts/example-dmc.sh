#!/bin/bash
# Usage: example-dmc.sh [SBATCH_OPTION...]
#
# The ground state of six electrons in a quantum dot: one job optimises the trial function, and a
# second does diffusion Monte Carlo with it at three time steps.

set -euo pipefail
submit=$(dirname "$(realpath "$0")")/submit.sh
[[ ${1-} != --help && ${1-} != -h ]] || exec sed -n '2,/^$/s/^# \{0,1\}//p' "$0"

trial=$("$submit" --ntasks=4 --time=1:00:00 "$@" dot6-trial \
  optimize --particles 6 --seed 1 --chains 128 --samples 1e7)

# A requeued job keeps its id, so the dependency holds until the last round has finished.
"$submit" --ntasks=32 --time=4:00:00 --dependency="afterok:${trial%;*}" "$@" dot6-dmc \
  dmc --parameters dot6-trial --seed 2 --walkers 8192 --time-step 0.02,0.01,0.005 --samples 1e10
