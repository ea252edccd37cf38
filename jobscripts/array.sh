#!/bin/bash
# Usage: array.sh [SBATCH_OPTION...] DIR FILE COMMAND [INPUT.ini] [OPTION...]
#
# Submits an array job with one task for each line of options in FILE, and prints its id. Task N
# writes to DIR/task-000N and requeues itself until it is done. The OPTIONs go to every task.
#
#   array.sh --ntasks=32 --time=2:00:00 dots example-tasks.txt optimize --samples 1e9

scripts=$(dirname "$(realpath "$0")")
# shellcheck source=jobscripts/common.sh
source "$scripts/common.sh"

read_arguments "$@"
set -- "${operands[@]}"
(($# >= 3)) || usage 2 >&2
directory=$1 file=$2
shift 2
require_command "$1"
[[ -r $file && ! -d $file ]] || die "cannot read $file"

tasks=()
while IFS= read -r line || [[ -n $line ]]; do
  split_words "$line"
  refuse_options output "the results go to $directory" "$@" "${words[@]}"
  if ((${#words[@]})); then tasks+=("$line"); fi
done <"$file"
((${#tasks[@]})) || die "$file has no line of options"
check_site

# The tasks read a copy, so that editing FILE cannot change those that still wait.
copy=$directory/tasks.txt
if [[ -e $copy ]]; then
  printf '%s\n' "${tasks[@]}" | cmp -s - "$copy" ||
    die "$copy lists other tasks; name another directory"
else
  mkdir -p "$directory"
  printf '%s\n' "${tasks[@]}" >"$copy"
fi

flags=("--array=1-${#tasks[@]}" "${flags[@]}")
submit array "$directory" "$@"
