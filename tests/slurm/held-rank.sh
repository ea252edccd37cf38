#!/bin/bash
# Stands in for driftwalk, and freezes a job's first round after its first samples until a signal
# comes. Slurm looks at time limits only every 30 s; this way a job of a few seconds is still there
# to be warned, whatever the machine's speed, and burns no CPU while it waits.

hold() {
  trap '' USR1 # mpirun signals a rank's whole process group
  until grep -qs '"rows"' "$1"/samples/*index.json; do
    kill -0 $$ || return
    sleep 0.02
  done
  kill -STOP $$
  touch "$1/held-$$"
  # 0x200 is the bit of USR1 among the pending signals.
  while pending=$(grep ^ShdPnd: /proc/$$/status) && ! ((0x${pending: -4} & 0x200)); do
    sleep 0.2
  done
  kill -CONT $$
}

# The outer subshell keeps the watcher from being a child of driftwalk.
[[ $1 == resume ]] || (hold "${*: -1}" &>/dev/null &)
exec "$REAL_DRIFTWALK" "$@"
