#!/usr/bin/env bash
# Installs what is missing, builds driftwalk, and runs all tests. Arguments go to CMake.
# With --sanitize first, it does so in build-sanitize, under AddressSanitizer and UBSan.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

directory=build
if [[ ${1:-} == --sanitize ]]; then
  directory=build-sanitize
  set -- -DDRIFTWALK_SANITIZE=ON "${@:2}"
fi
install_missing libgmock-dev libgtest-dev libbenchmark-dev python3-pytest qemu-user dpkg-dev file
build "$directory" -DDRIFTWALK_TESTS=ON "$@"
ctest --test-dir "$directory" --parallel "$(nproc)" --output-on-failure
