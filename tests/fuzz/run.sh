#!/usr/bin/env bash
# Builds the fuzzers of the text readers and of --potential, and runs each for SECONDS (default 60).
# Usage: tests/fuzz/run.sh [SECONDS]. Needs clang++ with libFuzzer, and fmt.
set -euo pipefail

seconds=${1:-60}
if [[ $# -gt 1 || ! $seconds =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 [SECONDS]" >&2
  exit 2
fi
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

flags=(-std=c++20 -O1 -g "-fsanitize=fuzzer,address,undefined" -fno-sanitize-recover=all
  -D_GLIBCXX_ASSERTIONS -I"$root/include" -I"$root/src")
printf '#include "%s"\n' "$root"/src/{text,formula}/*.cpp >text.cpp
clang++ "${flags[@]}" -c text.cpp

mkdir ini column formula
printf '0.5*r^2 - pow(abs(x), 1.5)/(2e-1 + cosh(x**-2)) + max(log(r), tan(pi))' >formula/plain
printf '[run]\nsteps = 2.5e6 # note\nout = "a ""b"""\nlimit = 1-02:03:04\nx = -1D-3\n' >ini/plain
printf '\xff\xfea\0=\0o\0n\0\r\0\n\0' >ini/utf16
printf '3Title\n# step e\n1 1.5D0\n2 -2.5 ! note\n' >column/blanks
printf '2"a";"e"\r\n1;1,5\r\n;2,250\r\n' >column/semicolons
printf '0e\n1,5\n2,05\n' >column/commas
printf '3@ s0 legend "e"\n0 1.5\n1 2.5\n&\n0 3.5\n' >column/grace
printf ';log\nt e w\n1 1.5 1\nnote\n2 2.5 1\nend\n#! FIELDS t w e\n1 2 3.5\n' >column/log
printf '3t;e\n"a\n""b""";1 234,5\nc;987,5\n' >column/spreadsheet
printf '3# col 1 --> t : x\n# cols 2-3 --> e{eV}\n1 1.5 2\n# 2\n# e\n# w\n2 2.5 1\n' >column/lists
printf '2,0\n0,1.25\n1,2.25\n2,1.25\n3,1.25\n4,1.2' >column/pandas

for target in ini column formula; do
  clang++ "${flags[@]}" "$root/tests/fuzz/${target}_fuzzer.cpp" text.o -lfmt -o fuzzer
  if ! ./fuzzer -max_total_time="$seconds" -max_len=512 -timeout=10 "$target" 2>log; then
    tail -n 60 log >&2
    trap - EXIT
    echo "$target: failed; the fuzzer and its input are kept in $work" >&2
    exit 1
  fi
  echo "$target: $(tail -n 1 log)"
done
