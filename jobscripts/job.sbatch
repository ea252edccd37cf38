#!/bin/bash
# One round of a job: start or resume it, and requeue it if it is not done.
# submit.sh, array.sh and scaling.sh submit this as
#   job.sbatch SCRIPTS single|array DIR COMMAND [OPTION...]
# SCRIPTS is an argument because sbatch runs a copy of this file from its spool directory.

scripts=${1:?submit this through submit.sh, array.sh or scaling.sh}
# shellcheck source=jobscripts/common.sh
source "$scripts/common.sh"
kind=$2 directory=$3
shift 3

# TERM is treated like the warning: only the job's state tells scancel from pre-emption.
child='' signalled=''
# shellcheck disable=SC2317 # the traps call it
pass_on_signal() {
  signalled=yes
  say "got $1; asking for a checkpoint"
  [[ -z $child ]] || kill -USR1 "$child" 2>/dev/null || true
}
trap 'pass_on_signal USR1' USR1
trap 'pass_on_signal TERM' TERM

# One task of an array has the whole array's number as its SLURM_JOB_ID.
job=$SLURM_JOB_ID
[[ -z ${SLURM_ARRAY_TASK_ID-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

if [[ $kind == array ]]; then
  split_words "$(sed -n "${SLURM_ARRAY_TASK_ID}p" "$directory/tasks.txt")"
  ((${#words[@]})) || die "$directory/tasks.txt has no task $SLURM_ARRAY_TASK_ID"
  set -- "$@" "${words[@]}"
  printf -v directory '%s/task-%04d' "$directory" "$SLURM_ARRAY_TASK_ID"
fi

load_modules
find_program
choose_launcher "$DRIFTWALK_LAUNCHER"
[[ -z ${SLURM_NTASKS-} ]] || launcher+=(-n "$SLURM_NTASKS")

# Slurm sets this only from 23.02. A job without a limit has no number here.
if [[ -z ${SLURM_JOB_END_TIME-} ]]; then
  end=$(SLURM_TIME_FORMAT=%s squeue -h -j "$job" -o %e) || true
  if [[ $end =~ ^[0-9]+$ ]]; then export SLURM_JOB_END_TIME=$end; fi
fi

# A later round knows its directory by the job's id, so the input file may change meanwhile.
owner='' setbacks=0
[[ ! -s $directory/.slurm-state ]] || read -r owner setbacks <"$directory/.slurm-state"
if [[ $owner != "$job" || ${SLURM_RESTART_COUNT:-0} == 0 ]]; then
  mkdir -p "$directory"
  if [[ ! -e $directory/job.json && $1 != resume ]]; then
    # Of two jobs that start together, noclobber lets only one claim the directory.
    (set -o noclobber && describe_job "$@" >"$directory/.slurm-command") 2>/dev/null || true
  fi
  require_own_directory "$directory" "$@"
  setbacks=0
  echo "$job $setbacks" >"$directory/.slurm-state"
else
  # Going back a checkpoint again would discard the last round's work.
  for word in "$@"; do
    shift
    [[ $word == --previous ]] || set -- "$@" "$word"
  done
fi

if [[ $1 == resume ]]; then
  set -- resume "$directory" "${@:2}"
elif [[ -e $directory/job.json ]]; then
  set -- resume "$directory"
else
  set -- "$@" --output "$directory"
fi

# Every stop writes a checkpoint and new timings, so only the results show progress.
results() { grep -sE '"(samples|energy|mean)":' "$directory/summary.json" || true; }
before=$(results)

say "$(date '+%F %T') job $job, round $((${SLURM_RESTART_COUNT:-0} + 1)): $program $*"
status=75
if [[ -z $signalled ]]; then
  # Bash runs a trap only between commands or in wait, which the signal also cuts short.
  "${launcher[@]}" "$program" "$@" &
  child=$!
  while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
  status=0
  wait "$child" || status=$?
  child=
fi

# A mistyped command must not keep the corrected one out.
[[ -e $directory/job.json ]] || rm -f "$directory/.slurm-command" "$directory/.slurm-state"

if ((status == 0)) && grep -qs '"status": *"finished"' "$directory/summary.json"; then
  say "finished"
  exit 0
fi
((status != 2)) || die "driftwalk refused the job, so it is not requeued"
((status != 0)) || status=1

state=$(squeue -h -j "$job" -o %T) || state=RUNNING
if [[ $state != RUNNING ]]; then
  say "ended by Slurm, which requeues the job unless it was cancelled"
  exit "$status"
fi

# Failures get further attempts because a dying node looks like one until Slurm notices it.
if [[ ! -e $directory/job.json ]]; then
  setbacks=$((${SLURM_RESTART_COUNT:-0} + 1))
else
  if [[ $(results) == "$before" ]]; then setbacks=$((setbacks + 1)); else setbacks=0; fi
  echo "$job $setbacks" >"$directory/.slurm-state"
fi
if ((setbacks >= DRIFTWALK_ATTEMPTS)); then
  say "giving up after $setbacks rounds without progress (last exit code $status);" \
    "mend the cause or raise --time, then submit again"
  exit 1
fi

say "not done (exit code $status); requeueing"
# Without Incomplete, this would revive a job that was cancelled a moment ago.
scontrol requeue Incomplete "$job" || say "cannot requeue; submit the same command again to go on"
exit "$status"
