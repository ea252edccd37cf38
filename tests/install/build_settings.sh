#!/usr/bin/env bash
# Usage: build_settings.sh COMPILER
# The build undoes a site's fast-math, the kernels refuse it, and another system than Linux is named.
set -euo pipefail
tests=$(dirname "$(realpath "$0")")
compiler=${1:?usage: build_settings.sh COMPILER}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
  cat "$work/log" >&2
  echo "FAILED: $*" >&2
  exit 1
}

# build_probe FLAG ON|OFF
build_probe() {
  {
    cmake -S "$tests/arithmetic" -B "$work/build" -DCMAKE_CXX_COMPILER="$compiler" \
      -DCMAKE_CXX_FLAGS="$1" -DWITH_SETTINGS="$2" \
      -DDRIFTWALK_WERROR=ON && cmake --build "$work/build"
  } &>"$work/log"
}

for flag in -ffast-math -funsafe-math-optimizations -ffinite-math-only; do
  build_probe "$flag" ON || fail "the build stopped at $flag"
  "$work/build/probe" || fail "$flag changed the arithmetic"
done
for flag in -ffast-math -ffinite-math-only; do
  ! build_probe "$flag" OFF || fail "the kernels accepted $flag"
  grep -q 'needs IEEE arithmetic' "$work/log" || fail "the refusal of $flag names no cause"
done

configure_for() {
  cmake -DCMAKE_SYSTEM_NAME="$1" -P "$tests/../../cmake/OperatingSystem.cmake" &>"$work/log"
}
configure_for Darwin
grep -q 'written for Linux' "$work/log" || fail "another system got no warning"
configure_for Linux
[[ ! -s $work/log ]] || fail "Linux got a warning"
