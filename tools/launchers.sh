#!/usr/bin/env bash
# Usage: launchers.sh [DIRECTORY]
# Installs Open MPI 5, MPICH and Intel MPI from PyPI, each into a prefix of its own under DIRECTORY
# (default build/launchers). The tests of other launchers look there, or in $DRIFTWALK_LAUNCHERS.
set -euo pipefail
directory=$(realpath -m -- "${1:-$(dirname "$0")/../build/launchers}")
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

requirements=('openmpi>=5,<6' mpich)
[[ $(uname -m) != x86_64 ]] || requirements+=(impi-rt)
for requirement in "${requirements[@]}"; do
  prefix=$directory/${requirement%%[<>]*}
  [[ -x $prefix/bin/mpirun ]] || install_from_pypi "$prefix" "$requirement"
done
