#!/usr/bin/env bash
# Checks the format and style of all code. It needs the build that tools/test.sh leaves.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

install_missing git clang-format clang-tidy shellcheck flake8 mypy

git ls-files -z '*.cpp' '*.hpp' | xargs -0 clang-format --dry-run --Werror
git grep -lzE '^(#!.*bash|# shellcheck shell=)' -- ':!*.md' | xargs -0 shellcheck --external-sources
git ls-files -z '*.py' | xargs -0 /usr/bin/python3 -m flake8 build/python/driftwalk/commands.py
# The package is whole only in the build tree.
/usr/bin/python3 -m mypy --strict --ignore-missing-imports --cache-dir build/mypy \
  tools python/write_commands.py build/python/driftwalk

# These compile with the fmt of Debian 12 and 13, but not with fmt 11 and 12.
if git grep -nE 'fmt/core\.h|fmt::(local|gm)time' -- '*.cpp' '*.hpp' ||
  git grep -lz 'fmt::join' -- '*.cpp' '*.hpp' | xargs -0 grep -L '<fmt/ranges.h>' | grep .; then
  echo "Include <fmt/format.h>, and <fmt/ranges.h> for fmt::join; use strftime for dates." >&2
  exit 1
fi

# The build's batches cover every source. One instruction set stands for the kernels' other copies.
mkdir -p build/lint
/usr/bin/python3 - <<'PYTHON'
import json
import re
with open("build/compile_commands.json") as file:
    commands = {entry["file"]: entry for entry in reversed(json.load(file))}
for entry in commands.values():  # options that only GCC knows
    entry["command"] = re.sub(r" -(f(no-)?sched|m(move|store)-max)\S*", "", entry["command"])
with open("build/lint/compile_commands.json", "w") as file:
    json.dump(list(commands.values()), file)
with open("build/lint/files", "w") as file:
    file.write("\0".join(commands))
PYTHON
xargs -0 -a build/lint/files -n 1 -P "$(nproc)" clang-tidy --quiet --config-file=.clang-tidy -p build/lint
echo "Format and style are clean."
