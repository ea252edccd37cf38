#!/usr/bin/env bash
# Usage: toolchains.sh WORK [NAME...]
#
# Builds driftwalk with the compilers, MPIs and libraries that Debian and PyPI supply, and checks
# the numbers of each build. The Debian systems, builds and logs stay in the directory WORK, about
# 10 GB, so a second run compiles only what has changed. It needs root. A NAME picks one line of the
# table below. The variable LEVEL replaces -O0, which compiles several times as fast as -O3.
#
# Libraries that you install under WORK/RELEASE/opt/NAME take the place of Debian's in that build.

set -euo pipefail
tools=$(dirname "$(realpath "$0")")

# name, Debian release, MPI, HDF5, and what comes from PyPI
toolchains='
gcc-11    bookworm  openmpi  openmpi
clang-14  bookworm  mpich    serial
clang-15  bookworm  openmpi  serial
clang-16  bookworm  mpich    mpich
gcc-13    trixie    mpich    mpich
clang-17  trixie    pypi     serial   mpich
clang-18  trixie    pypi     serial   impi-rt impi-devel cmeel-fmt
clang-19  trixie    openmpi  openmpi
arm64     trixie    openmpi  serial
newest    sid       openmpi  serial
'

if [[ ${1:--} == -* ]]; then
  sed -n '2,/^$/s/^# \{0,1\}//p' "$0" >&2
  echo "Names: $(awk 'NF { printf "%s ", $1 }' <<<"$toolchains")" >&2
  exit 2
fi
work=$(realpath -m -- "$1")
shift
# shellcheck source=tools/setup.sh
source "$tools/setup.sh"
(($# > 0)) || mapfile -t names < <(awk 'NF { print $1 }' <<<"$toolchains")
(($# == 0)) || names=("$@")
mkdir -p "$work"

try() {
  local name=$1 release=$2 mpi=$3 hdf5=$4 root=$work/$2 package
  [[ $name != arm64 ]] || root+=-arm64 # its packages conflict with the native ones
  "$tools/in-debian.sh" "$release" "$root" true || return
  for package in "${@:5}"; do
    [[ -e $root/opt/$name/.$package ]] || install_from_pypi "$root/opt/$name" "$package" || return
    touch "$root/opt/$name/.$package"
  done
  "$tools/in-debian.sh" "$release" "$root" \
    tests/install/toolchain.sh "$name" "$mpi" "$hdf5" "${LEVEL:--O0}"
}

failed=0
for name in "${names[@]}"; do
  read -ra line <<<"$(awk -v name="$name" '$1 == name' <<<"$toolchains")"
  ((${#line[@]})) || { echo "There is no toolchain '$name'; see --help." >&2 && exit 2; }
  if try "${line[@]}" &>"$work/$name.log"; then
    echo "ok      $name: $(tail -n 1 "$work/$name.log")"
  else
    echo "FAILED  $name: see $work/$name.log"
    failed=$((failed + 1))
  fi
done
echo "$((${#names[@]} - failed)) passed, $failed failed"
((failed == 0))
