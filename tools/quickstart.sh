#!/usr/bin/env bash
# Installs what is missing, builds driftwalk for this processor, and runs the two-electron dot on all
# cores. Arguments go to CMake.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

build build -DDRIFTWALK_SIMD=native "$@"
mpirun build/driftwalk run examples/two-electrons.ini
