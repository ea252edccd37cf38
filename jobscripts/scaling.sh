#!/bin/bash
# Usage: scaling.sh [--local] [--chains-per-rank=32] [--seed=1] [SBATCH_OPTION...]
#                   strong|weak STUDY RANKS SAMPLES [INPUT.ini] [OPTION...]
#
# Does one 'driftwalk run' for each rank count in the comma list RANKS, into STUDY/ranks-0001 and
# so on. SAMPLES is the total in a strong study, and the share of one rank in a weak one. The runs
# are Slurm jobs; with --local, or where there is no sbatch, they run here in turn under mpirun.
#
#   scaling.sh --exclusive --time=30 strong strong6 1,2,4,8,16 1e9 --particles 6
#   scaling.sh --local weak weak2 1,2 1e8

scripts=$(dirname "$(realpath "$0")")
# shellcheck source=jobscripts/common.sh
source "$scripts/common.sh"

read_arguments "$@"
set -- "${operands[@]}"
here='' chains_per_rank=32 seed=1 sbatch_flags=()
for flag in "${flags[@]}"; do
  case $flag in
    --local) here=yes ;;
    --chains-per-rank=*) chains_per_rank=${flag#*=} ;;
    --seed=*) seed=${flag#*=} ;;
    *) sbatch_flags+=("$flag") ;;
  esac
done
command -v sbatch >/dev/null || here=yes

(($# >= 4)) || usage 2 >&2
kind=$1 study=$2 list=$3 samples=$4
shift 4
[[ $kind == strong || $kind == weak ]] || die "a study is strong or weak, not '$kind'"
[[ $list =~ ^[0-9]+(,[0-9]+)*$ ]] || die "RANKS must be a list such as 1,2,4, not '$list'"
[[ $samples =~ ^[1-9][0-9]*(\.[0-9]+)?([eE]\+?[0-9]{1,2})?$ ]] ||
  die "SAMPLES must be a count such as 1e9, not '$samples'"
require_count --chains-per-rank "$chains_per_rank"
refuse_options 'samples|target-error|chains|seed|output' "the study sets it (see --help)" "$@"
refuse_options 'ntasks|nodes' "RANKS sets the size of each job" "${sbatch_flags[@]}"

mapfile -t counts < <(tr , '\n' <<<"$list" | sort -nu)
directory_for() { printf '%s/ranks-%04d' "$study" "$1"; }
for ranks in "${counts[@]}"; do
  require_count "a rank count" "$ranks"
  [[ ! -e $(directory_for "$ranks") ]] ||
    die "$(directory_for "$ranks") exists, and is never overwritten; name another study"
done

if [[ -n $here ]]; then
  ((${#sbatch_flags[@]} == 0)) || say "a local study ignores ${sbatch_flags[*]}"
  load_modules
  find_program
  [[ ${DRIFTWALK_LAUNCHER##*/} != srun ]] || DRIFTWALK_LAUNCHER=mpirun
  choose_launcher "$DRIFTWALK_LAUNCHER"
else
  check_site
fi

for ranks in "${counts[@]}"; do
  if [[ $kind == strong ]]; then
    # The same chains make every run the same work, and the largest run needs enough of them.
    total=$samples chains=$((chains_per_rank * counts[-1]))
    ((chains % (8 * ranks) == 0)) ||
      say "warning: $chains chains in groups of 8 load $ranks ranks unevenly"
  else
    total=$(awk -v each="$samples" -v ranks="$ranks" 'BEGIN { printf "%.0f", each * ranks }')
    chains=$((chains_per_rank * ranks))
  fi
  run=(run "$@" --samples "$total" --chains "$chains" --seed "$seed")
  if [[ -n $here ]]; then
    join_ranks "$ranks"
    "${launcher[@]}" -n "$ranks" "$program" "${run[@]}" --output "$(directory_for "$ranks")"
  else
    flags=("--job-name=driftwalk-$kind-$ranks" "${sbatch_flags[@]}" "--ntasks=$ranks")
    submit single "$(directory_for "$ranks")" "${run[@]}"
  fi
done
say "once all runs are done: driftwalk plot $(printf %q "$study")"
