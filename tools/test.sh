#!/usr/bin/env bash
# Installs what is missing, builds driftwalk for this processor, and runs the tests.
# Arguments go to CMake.
# Those with the label "long" are left to: ctest --test-dir build -L long
# With --sanitize first, it does so in build-sanitize, under AddressSanitizer and UBSan.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

directory=build
if [[ ${1:-} == --sanitize ]]; then
  directory=build-sanitize
  set -- -DDRIFTWALK_SANITIZE=ON -DDRIFTWALK_SIMD=all "${@:2}"
else
  # Python cannot load a module that was built with the sanitizers.
  install_missing python3-dev pybind11-dev python3-nbclient python3-ipykernel python3-pandas
  set -- -DDRIFTWALK_PYTHON_PACKAGE=ON -DPython_EXECUTABLE=/usr/bin/python3 "$@"
fi
install_missing libgmock-dev libgtest-dev libbenchmark-dev python3-pytest qemu-user dpkg-dev file
build "$directory" -DDRIFTWALK_TESTS=ON -DDRIFTWALK_SIMD=native "$@"
ctest --test-dir "$directory" --parallel "$(nproc)" --output-on-failure --label-exclude long
