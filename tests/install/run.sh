#!/usr/bin/env bash
# Usage: run.sh BUILD_DIRECTORY
# Installs to a prefix and unpacks the Debian package, and uses both away from the checkout.
set -euo pipefail

build=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

prefixes=("$work/a prefix")
cmake --install "$build" --prefix "${prefixes[0]}" >/dev/null
if command -v dpkg-shlibdeps >/dev/null; then
  cpack --config "$build/CPackConfig.cmake" -B package >/dev/null
  dpkg-deb --field package/*.deb Depends | grep -q libhdf5
  dpkg-deb --extract package/*.deb unpacked
  prefixes+=("$work/unpacked/usr")
fi

for prefix in "${prefixes[@]}"; do
  "$prefix/bin/driftwalk" run --samples 1e6 --chains 32 --seed 1 --output result >report
  "$prefix/bin/driftwalk" plot result
  ls result/plots/*.png
  rm -r result
done

for example in "${prefixes[0]}"/share/driftwalk/examples/*.ini; do
  "${prefixes[0]}/bin/driftwalk" run "$example" --samples 1e3 2>log | grep '^energy' || { cat log; exit 1; }
done

# The library gives the program's own number.
cmake -S "${prefixes[0]}/share/driftwalk/examples/library" -B example \
  -DCMAKE_PREFIX_PATH="${prefixes[0]}" >/dev/null
cmake --build example >/dev/null
energy=$(awk '$1 == "energy" { print $2 }' report)
example/two_electrons | grep -Fx "beta 0.4  energy $energy"
