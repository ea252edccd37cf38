#!/bin/bash
# Stands in for driftwalk, and freezes a job's first round after its first samples until it is asked
# to stop. Slurm looks at time limits only every 30 s; this way a job of a few seconds is still
# there to be warned, whatever the machine's speed, and burns no CPU while it waits. With DEAF set,
# the first round hangs instead, until it is killed.

hold() {
  until grep -qs '"rows"' "$1"/samples/*index.json; do
    kill -0 $$ || return
    sleep 0.02
  done
  kill -STOP $$
  touch "$1/held-$$"
  until [[ -e $1/STOP ]]; do
    kill -0 $$ || return
    sleep 0.2
  done
  sleep 0.6 # the job looks for the file twice a second
  kill -CONT $$
}

if [[ -n ${DEAF-} && $1 != resume ]]; then
  trap '' TERM
  "$REAL_DRIFTWALK" "$@" --max-time 0.001
  touch "${*: -1}/held-$$"
  exec sleep 600
fi

# The outer subshell keeps the watcher from being a child of driftwalk.
[[ $1 == resume ]] || (hold "${*: -1}" &>/dev/null &)
exec "$REAL_DRIFTWALK" "$@"
