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

# The user's defaults for squeue, such as SQUEUE_STATES, would hide this job from the queries below.
unset "${!SQUEUE_@}"

# A file asks for the stop, because launchers differ in which signals they pass on or die of.
child='' signalled='' terminated=''
ask_for_stop() {
  [[ -z $child ]] || touch -- "$directory/STOP" || kill -TERM "$child" 2>/dev/null || true
}

# TERM is treated like the warning: only the job's state tells scancel from pre-emption.
# shellcheck disable=SC2317 # the traps call it
note_signal() {
  signalled=yes
  [[ $1 != TERM ]] || terminated=yes
  say "got $1; asking for a checkpoint"
  ask_for_stop
}
trap 'note_signal USR1' USR1
trap 'note_signal TERM' TERM

job=$SLURM_JOB_ID
if [[ $kind == array ]]; then
  # One task of an array has the whole array's number as its SLURM_JOB_ID.
  job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
  split_words "$(sed -n "${SLURM_ARRAY_TASK_ID}p" "$directory/tasks.txt")"
  ((${#words[@]})) || die "$directory/tasks.txt has no task $SLURM_ARRAY_TASK_ID"
  set -- "$@" "${words[@]}"
  printf -v directory '%s/task-%04d' "$directory" "$SLURM_ARRAY_TASK_ID"
fi

load_modules
find_program
choose_launcher "$DRIFTWALK_LAUNCHER"
[[ -z ${SLURM_NTASKS-} ]] || launcher+=(-n "$SLURM_NTASKS")
join_ranks "${SLURM_NTASKS-}"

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
# Those of a sweep lie in its points, KEY=VALUE, and in their steps.
results() { grep -shE '"(samples|energy|mean)":' "$directory"{,/*=*,/*=*/*,/*=*/*=*/*}/summary.json || true; }
checkpoints() { printf '%s\n' "$directory"{,/*=*,/*=*/*,/*=*/*=*/*}/checkpoint/[0-9]*; }
before=$(results) checkpoints_before=$(checkpoints) setbacks_before=$setbacks

# Failures get further attempts because a dying node looks like one until Slurm notices it.
count_setbacks() {
  if [[ ! -e $directory/job.json ]]; then
    setbacks=$((${SLURM_RESTART_COUNT:-0} + 1))
    return
  fi
  setbacks=$((setbacks_before + 1))
  [[ $(results) == "$before" ]] || setbacks=0
  # A round that is cut off writes no results.
  [[ -z $overran || $(checkpoints) == "$checkpoints_before" ]] || setbacks=0
  echo "$job $setbacks" >"$directory/.slurm-state"
}

ask_slurm() { squeue -h -t all -j "$job" "$@" | tr -d ' ' || true; }

# Slurm does not requeue a job that has reached its limit, and kills this script soon after the
# TERM, whether or not the ranks have stopped. So this cannot wait for them.
overran='' requeued=''
requeue_if_overrun() {
  [[ -z $requeued ]] || return 0
  [[ $(ask_slurm -o %T) == TIMEOUT || $(ask_slurm -o %r) == TimeLimit ]] || return 0
  overran=yes
  count_setbacks
  say "the job has overrun its time limit; raise DRIFTWALK_WARNING, so that it can stop in time"
  ((setbacks < DRIFTWALK_ATTEMPTS)) || return 0
  say "requeueing"
  requeued=yes
  scontrol requeue "$job" || say "cannot requeue; submit the same command again to go on"
}

say "$(date '+%F %T') job $job, round $((${SLURM_RESTART_COUNT:-0} + 1)): $program $*"
status=75
if [[ -z $signalled ]]; then
  # Bash runs a trap only between commands or in wait, which the signal also cuts short.
  "${launcher[@]}" "$program" "$@" &
  child=$!
  while kill -0 "$child" 2>/dev/null; do
    if [[ -z $signalled ]]; then
      wait "$child" || true
      continue
    fi
    ask_for_stop # again and again, since a job clears old requests as it starts
    if [[ -n $terminated ]]; then
      terminated=''
      requeue_if_overrun
    fi
    sleep 0.5 || true
  done
  status=0
  wait "$child" || status=$?
  child=
  [[ -z $signalled || -s $directory/STOP ]] || rm -f -- "$directory/STOP"
fi

# A mistyped command must not keep the corrected one out.
[[ -e $directory/job.json ]] || rm -f "$directory/.slurm-command" "$directory/.slurm-state"

if ((status == 0)) && grep -qs '"status": *"finished"' "$directory/summary.json"; then
  say "finished"
  exit 0
fi
((status != 2)) || die "driftwalk refused the job, so it is not requeued"
((status != 0)) || status=1

if [[ -z $signalled ]] && ((status == 75)) &&
  grep -qs '"stopped_by": *"the file STOP"' "$directory/summary.json"; then
  say "stopped on request, so it is not requeued; submit the same command again to go on"
  exit 75
fi

requeue_if_overrun
if [[ -n $requeued ]]; then
  count_setbacks # the ranks may have checkpointed since
  exit "$status"
fi
state=$(ask_slurm -o %T)
if [[ -z $overran && ${state:-RUNNING} != RUNNING ]]; then
  restarts=$(ask_slurm -O RestartCnt)
  if [[ $restarts =~ ^[0-9]+$ ]] && ((restarts > ${SLURM_RESTART_COUNT:-0})); then
    say "ended by Slurm, which has requeued the job"
  else
    say "ended by Slurm and not requeued; submit the same command again to go on"
  fi
  exit "$status"
fi

count_setbacks
if ((setbacks >= DRIFTWALK_ATTEMPTS)); then
  say "giving up after $setbacks rounds without progress (last exit code $status);" \
    "mend the cause or raise --time, then submit again"
  exit 1
fi

say "not done (exit code $status); requeueing"
# Without Incomplete, this would revive a job that was cancelled a moment ago.
scontrol requeue Incomplete "$job" || say "cannot requeue; submit the same command again to go on"
exit "$status"
