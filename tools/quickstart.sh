#!/usr/bin/env bash
# Installs what is missing, builds driftwalk, and runs the two-electron dot on all cores.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

build build "$@"
mpirun build/driftwalk run examples/two-electrons.ini
