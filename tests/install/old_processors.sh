#!/usr/bin/env bash
# Runs the program on emulated processors without AVX and without AVX-512: one instruction of a
# newer set on the wrong path would kill it.
set -euo pipefail

if [[ $(uname -m) != x86_64 ]] || ! command -v qemu-x86_64 >/dev/null; then
  echo "Skipped: this needs x86-64 and qemu-user."
  exit 77
fi
if [[ $("$DRIFTWALK" --version) != *portable* ]]; then
  echo "Skipped: this needs a build with -DDRIFTWALK_SIMD=all."
  exit 77
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for pair in qemu64:portable Nehalem:portable Haswell:avx2; do
  for job in "run --particles 6 --histograms --samples 1e3" \
    "optimize --system atom --charge 4 --jastrow flexible --max-iterations 1 --warmup 9 --samples 99" \
    "dmc --walkers 8 --warmup 64 --samples 1e3"; do
    read -ra words <<<"$job"
    qemu-x86_64 -cpu "${pair%:*}" "$DRIFTWALK" "${words[@]}" --seed 1 --json \
      --output "$work/${pair%:*}-${words[0]}" >"$work/summary" 2>"$work/log" || { cat "$work/log"; exit 1; }
    grep "\"simd\": \"${pair#*:}\"" "$work/summary"
  done
done
