# shellcheck shell=bash
# A one-node Slurm cluster that lives in $work. It needs a network namespace of its own.

daemons=()
node=$(hostname -s)
export SLURM_CONF=${work:?}/slurm.conf

# await WHAT COMMAND... polls until the command succeeds.
await() {
  local daemon deadline=$((SECONDS + 180))
  until "${@:2}"; do
    for daemon in "${daemons[@]}"; do
      kill -0 "$daemon" 2>/dev/null || fail "a daemon of the cluster has died"
    done
    ((SECONDS < deadline)) || fail "timed out waiting for $1"
    sleep 0.3
  done
}

node_is_idle() { [[ $(sinfo -h -p main -o %t 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue -h 2>/dev/null) ]]; }

start_cluster() {
  ip link set lo up
  # Name look-ups fail on a machine whose only address is 127.0.0.1.
  ip address add 127.0.0.2/8 dev lo

  chmod 711 "$work" # munged wants its socket within everyone's reach
  mkdir "$work/state" "$work/spool" "$work/tmp"
  # cred_expire is also the wait of a requeued job. The CPUs are made up, so that jobs can overlap.
  cat >"$SLURM_CONF" <<EOF
ClusterName=test
SlurmctldHost=$node(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket,cred_expire=10
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
TmpFS=$work/tmp
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0,bf_interval=1
SlurmdParameters=config_overrides
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
MessageTimeout=30
KillWait=5
MinJobAge=3600
NodeName=$node NodeAddr=127.0.0.1 CPUs=16
PartitionName=main Nodes=ALL Default=YES PriorityTier=1
PartitionName=urgent Nodes=ALL PriorityTier=2
EOF

  (umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
  munged --foreground --socket="$work/munge.socket" --key-file="$work/munge.key" \
    --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" &>"$work/munged.out" &
  daemons+=($!)
  await munged test -S "$work/munge.socket"
  slurmctld -D &>"$work/slurmctld.out" &
  daemons+=($!)
  slurmd -D -N "$node" &>"$work/slurmd.out" &
  daemons+=($!)
  await "the node" node_is_idle
}

stop_cluster() {
  local k deadline=$((SECONDS + 60))
  # Job steps would outlive the daemons.
  if ((${#daemons[@]} == 3)) && ! queue_is_empty; then
    squeue -h -o %i | xargs -r scancel || true
    until queue_is_empty || ((SECONDS > deadline)); do sleep 0.3; done
  fi
  for ((k = ${#daemons[@]} - 1; k >= 0; k--)); do
    kill "${daemons[k]}" 2>/dev/null || true
    wait "${daemons[k]}" || true
  done
}
