#!/bin/bash
# Usage: [DRIFTWALK=build/driftwalk] tests/slurm/run.sh [--short]
#
# Runs the job scripts under a real one-node Slurm cluster, on loopback in a private network
# namespace. Exits with 77 where that cannot be done.

set -euo pipefail
tests=$(dirname "$(realpath "$0")")
scripts=$(realpath "$tests/../../jobscripts")
PATH=$PATH:/usr/sbin:/sbin

fail() {
  echo "FAILED: $*" >&2
  exit 1
}
skip() {
  echo "skipped: $*"
  exit 77
}
pass() { echo "ok after $SECONDS s: $*"; }

if [[ ${1-} != --inside ]]; then
  [[ $* == '' || $* == --short ]] || fail "usage: $0 [--short]"
  ((EUID == 0)) || skip "starting a Slurm cluster needs root"
  for tool in unshare ip munged slurmctld slurmd sbatch srun mpirun script; do
    command -v "$tool" >/dev/null || skip "$tool is not installed"
  done
  unshare -n true || skip "unshare cannot make a network namespace here"
  program=$(type -P "${DRIFTWALK:-$tests/../../build/driftwalk}") || fail "build driftwalk first"
  # An empty environment keeps out the settings of any real cluster.
  exec unshare -n env -i PATH="$PATH" HOME="${HOME:-/root}" \
    ${LD_LIBRARY_PATH:+"LD_LIBRARY_PATH=$LD_LIBRARY_PATH"} \
    ${ASAN_OPTIONS:+"ASAN_OPTIONS=$ASAN_OPTIONS"} \
    LAUNCHERS="$(realpath -m "${DRIFTWALK_LAUNCHERS:-$tests/../../build/launchers}")" \
    REAL_DRIFTWALK="$(realpath "$program")" "$tests/run.sh" --inside "$@"
fi
form=${2-}

# The path is short because sockets live under it.
work=$(mktemp -d /tmp/driftwalk-slurm.XXXXXX)
# shellcheck source=tests/slurm/cluster.sh
source "$tests/cluster.sh"
clean_up() {
  local status=$?
  if ((status != 0)); then
    find "$work" \( -name '*.log' -o -name '*.out' \) -exec tail -v -n 25 {} + >&2 || true
  fi
  stop_cluster
  rm -rf "$work"
}
trap clean_up EXIT
trap 'exit 1' INT TERM

export TMPDIR=$work/tmp OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_mpi_yield_when_idle=1
# Open MPI names its shared memory after the job's id, which another cluster here may use too.
export OMPI_MCA_btl_vader_backing_directory=$work/tmp OMPI_MCA_btl_sm_backing_directory=$work/tmp
export DRIFTWALK=$REAL_DRIFTWALK DRIFTWALK_LAUNCHER=srun DRIFTWALK_TASKS_PER_NODE=2
export DRIFTWALK_ACCOUNT='' DRIFTWALK_PARTITION=main DRIFTWALK_MODULES=''
export DRIFTWALK_SRUN_FLAGS='--mpi=pmix --kill-on-bad-exit=1'
export DRIFTWALK_MPIRUN_FLAGS='--oversubscribe --bind-to none --mca oob_tcp_if_include lo'
export DRIFTWALK_SBATCH_FLAGS='--ntasks=2 --time=60' DRIFTWALK_WARNING=600 DRIFTWALK_ATTEMPTS=3

held() { DRIFTWALK=$tests/held-rank.sh "$@"; }
is_held() { [[ $(find "$1" -name 'held-*' | wc -l) == "${2:-2}" ]]; }
has_left_queue() { [[ -z $(squeue -h -j "$1") ]]; }
logged() { grep -qs -- "$2" "$1"/slurm-*.log; }
field() { sed -n "s/^  \"$2\": \"\{0,1\}\([^\",]*\).*/\1/p" "$1/summary.json"; }
energy() { sed -n '/^  "energy": {/,/}/p' "$1/summary.json"; }

# make_warning_due JOB DIR [RANKS] cuts the limit to the length of the warning, once all are held.
make_warning_due() {
  await "job $1 to sample" is_held "${@:2}"
  scontrol update JobId="$1" TimeLimit=10
}

expect_state() {
  await "job $1" has_left_queue "$1"
  local state
  state=$(squeue -h -t all -j "$1" -o %T | sort -u)
  [[ $state == "$2" ]] || fail "job $1 is $state, not $2"
}

expect_same_energy() {
  [[ $(field "$1" status) == finished ]] || fail "$1 is not finished"
  [[ -n $(energy "$1") && $(energy "$1") == "$(energy "$2")" ]] ||
    fail "$1 and $2 differ: $(energy "$1") against $(energy "$2")"
}

# expect_warned_and_resumed DIR REFERENCE [LOG]
expect_warned_and_resumed() {
  local text
  for text in 'got USR1' 'stopped by the file STOP' requeueing 'round 2: .* resume'; do
    grep -q "$text" "${3:-$(printf %s "$1"/slurm-*.log)}" || fail "the log of $1 lacks '$text'"
  done
  expect_same_energy "$1" "$2"
}

# expect_refusal TEXT COMMAND...
expect_refusal() {
  local status=0 message
  message=$("${@:2}" 2>&1) || status=$?
  [[ $status == 2 && $message == *"$1"* ]] || fail "${*:2} gave $status: $message"
}

# The samples that take two seconds of CPU time, which unlike wall time does not depend on the load.
samples_for() {
  local samples=250000 seconds=0 TIMEFORMAT=%3U
  while ((10#${seconds//[.,]/} < 300)); do
    samples=$((samples * 2))
    seconds=$({ time "$DRIFTWALK" "$@" --samples "$samples" &>/dev/null; } 2>&1) ||
      fail "driftwalk $* does not run"
  done
  echo $((samples * 2000 / 10#${seconds//[.,]/}))
}

unbroken() { "$DRIFTWALK" "${@:2}" --output "$1" &>"$work/unbroken.out"; }

# Slurm looks at time limits every 30 s, so all jobs that wait for that are submitted together.
submit_jobs_near_their_limit() {
  local launcher hiding=(env SQUEUE_STATES=PENDING SQUEUE_PARTITION=urgent SQUEUE_USERS=nobody)
  for launcher in srun mpirun; do
    jobs[$launcher]=$(DRIFTWALK_LAUNCHER=$launcher \
      held "${hiding[@]}" "$scripts/submit.sh" "$launcher $odd" "${run[@]}")
  done
  # This build is for another MPI than theirs, so they get one rank.
  for launcher in "${other_launchers[@]}"; do
    jobs[$launcher]=$(PATH=$LAUNCHERS/${launcher%/*}:$PATH DRIFTWALK_LAUNCHER=$LAUNCHERS/$launcher \
      DRIFTWALK_MPIRUN_FLAGS='-launcher fork -hosts localhost' DRIFTWALK_MPI=0 \
      held "$scripts/submit.sh" --ntasks=1 --ntasks-per-node=1 "${launcher%%/*}" "${run[@]}")
  done
  jobs[sweep]=$(DRIFTWALK_MPI=0 "$scripts/submit.sh" "sweep $odd" "${sweep[@]}" --max-time 0.001)
  jobs[overrun]=$(DEAF=yes held "$scripts/submit.sh" overrun "${run[@]}")

  for launcher in srun mpirun; do make_warning_due "${jobs[$launcher]}" "$launcher $odd"; done
  for launcher in "${other_launchers[@]}"; do
    make_warning_due "${jobs[$launcher]}" "${launcher%%/*}" 1
  done
  await "job ${jobs[overrun]} to hang" is_held overrun
  scontrol update JobId="${jobs[overrun]}" EndTime=now
}

test_interactive_shell() {
  # shellcheck disable=SC2016 # the shell in the job expands these
  printf '%s\n' '"$DRIFTWALK" --help >help; "$DRIFTWALK" analyze reference >analysis' \
    '"$DRIFTWALK" run --samples 1e4 --output alone' \
    'mpirun $DRIFTWALK_MPIRUN_FLAGS -n 2 "$DRIFTWALK" run --samples 1e4 --output nested' >typed
  echo 'source typed; exit' |
    timeout 120 script -qec 'srun --pty --mpi=pmix --ntasks=2 bash --norc' "$work/pty.out" >/dev/null
  grep -q Usage help || fail "--help was refused in srun --pty"
  grep -q '^energy' analysis || fail "analyze was refused in srun --pty"
  [[ $(field alone ranks) == 1 && $(field nested ranks) == 2 ]] || fail "wrong ranks in srun --pty"
  [[ $(srun --mpi=pmix --ntasks=2 "$DRIFTWALK" --version | grep -c '^driftwalk') == 1 ]] ||
    fail "srun did not print the version once"
  expect_refusal --mpi=pmix srun --mpi=none --ntasks=2 "$DRIFTWALK" run --output copies
  [[ ! -e copies ]] || fail "tasks without MPI ran the job"
  pass "commands work in an srun --pty shell, and tasks without MPI are refused"
}

test_stop_on_request() {
  local job
  job=$(held "$scripts/submit.sh" asked "${run[@]}")
  await "job $job to sample" is_held asked
  touch asked/STOP
  expect_state "$job" FAILED
  logged asked 'stopped on request' || fail "STOP did not stop the job"
  ! logged asked 'round 2' || fail "STOP did not end the chain"
  pass "a user's STOP file ends the chain"
}

test_overrun() {
  expect_state "${jobs[overrun]}" COMPLETED
  logged overrun 'overrun its time limit' || fail "the job did not overrun"
  logged overrun 'round 2: .* resume' || fail "the job did not resume"
  expect_same_energy overrun reference
  pass "a job that hangs into TIMEOUT is requeued, and equal to the unbroken run"
}

test_warning_and_requeue() {
  local launcher
  for launcher in srun mpirun; do
    expect_state "${jobs[$launcher]}" COMPLETED
    expect_warned_and_resumed "$launcher $odd" reference
    [[ $(field "$launcher $odd" ranks) == 2 ]] || fail "$launcher did not start two ranks"
    pass "$launcher: warned, requeued despite SQUEUE_* filters, and equal to the unbroken run"
  done
  for launcher in "${other_launchers[@]}"; do
    expect_state "${jobs[$launcher]}" COMPLETED
    expect_warned_and_resumed "${launcher%%/*}" reference
    pass "$launcher: warned, requeued, and equal to the unbroken run"
  done
  expect_refusal 'a different job' "$scripts/submit.sh" "srun $odd" "${run[@]}" --omega 2
  expect_refusal 'a different job' "$scripts/submit.sh" reference "${run[@]}"
  pass "the directory of another job is refused"
}

test_sweep() {
  unbroken reference-sweep "${sweep[@]}" --nominal-ranks 2
  expect_state "${jobs[sweep]}" COMPLETED
  logged "sweep $odd" 'round 2: .* resume' || fail "the sweep was not requeued"
  [[ $(grep -vc '^#' reference-sweep/sweep.dat) == 2 ]] || fail "the sweep lacks points"
  cmp "sweep $odd/sweep.dat" reference-sweep/sweep.dat || fail "the sweeps differ"
  [[ $(field "sweep $odd" ranks) == 2 ]] || fail "DRIFTWALK_MPI=0 kept the ranks apart"
  pass "sweep: requeued, joined despite DRIFTWALK_MPI=0, and equal to the unbroken one"
}

# An array task of two ranks submits a job that asks for no number, and whose first round is cut short.
submit_from_an_array_task() {
  # shellcheck disable=SC2016 # the stand-in and the task expand these
  {
    printf '%s\n' '#!/bin/sh' 'env | grep -E "^(SLURM|PMIX?)_"' 'exec "$REAL_DRIFTWALK" "$@"' >tell
    printf '%s\n' '#!/bin/sh' 'SLURM_JOB_END_TIME=1 PMI_RANK=1 exec "$@" >child-id' >parent
  }
  chmod +x tell
  jobs[parent]=$(DRIFTWALK=$PWD/tell DRIFTWALK_SBATCH_FLAGS=--time=60 DRIFTWALK_TASKS_PER_NODE='' \
    PMIX_MCA_psec=native sbatch --parsable --array=1 --ntasks=2 --requeue --output=parent.out \
    parent "$scripts/submit.sh" child run --samples 1e5 --max-time 0.001)
}

test_job_from_an_array_task() {
  expect_state "${jobs[parent]}" COMPLETED
  expect_state "$(<child-id)" COMPLETED
  logged child "job $(<child-id), round 2: .* resume" || fail "the child did not requeue itself"
  [[ $(field child ranks) == 1 ]] || fail "the child took its parent's number of tasks"
  ! logged child '^SLURM_ARRAY\|^SLURM_JOB_END_TIME=1$\|^PMI_RANK' ||
    fail "the child has its parent's variables"
  logged child '^PMIX_MCA_psec=native' || fail "the child lost a setting of the user"
  pass "a job that an array task submits is a job of its own"
}

test_array_and_dmc() {
  local dmc=(dmc --seed 3 --walkers 256 --time-step 0.05 --warmup 100 --checkpoint-every 0.1)
  local array job
  dmc+=(--samples "$(samples_for "${dmc[@]}")")
  echo 'omega = 0.5' >"$odd.ini"
  printf '%s\n' "# don't run this" '--omega 1 # nor "this' '' "'$odd.ini'" >tasks
  array=$(held "$scripts/array.sh" "array $odd" tasks "${run[@]}")
  job=$(held "$scripts/submit.sh" dmc "${dmc[@]}")
  make_warning_due "${array}_1" "array $odd/task-0001"
  make_warning_due "${array}_2" "array $odd/task-0002"
  make_warning_due "$job" dmc
  unbroken reference-half "${run[@]}" --omega 0.5
  unbroken reference-dmc "${dmc[@]}"
  # Neither edit may reach a job that has started.
  echo 'omega = 2' >"$odd.ini"
  echo '--omega 3' >tasks

  expect_state "$array" COMPLETED
  expect_warned_and_resumed "array $odd/task-0001" reference "array $odd/slurm-${array}_1.log"
  expect_warned_and_resumed "array $odd/task-0002" reference-half "array $odd/slurm-${array}_2.log"
  expect_refusal 'other tasks' "$scripts/array.sh" "array $odd" tasks "${run[@]}"
  pass "array: each task warned, requeued, and equal to its unbroken run"
  expect_state "$job" COMPLETED
  expect_warned_and_resumed dmc reference-dmc
  pass "dmc: warned, requeued, and equal to the unbroken run"
}

test_cancel() {
  local launcher job
  for launcher in srun mpirun; do
    job=$(DRIFTWALK_LAUNCHER=$launcher held "$scripts/submit.sh" "cancel-$launcher" "${run[@]}")
    await "job $job to sample" is_held "cancel-$launcher"
    scancel "$job"
    expect_state "$job" CANCELLED
    ! logged "cancel-$launcher" requeueing || fail "a cancelled job tried to requeue"
    ! logged "cancel-$launcher" 'has requeued' || fail "the log calls a cancelled job requeued"
    expect_state "$("$scripts/submit.sh" --ntasks=1 "cancel-$launcher" "${run[@]}")" COMPLETED
    logged "cancel-$launcher" 'round 1: .* resume' || fail "the second submission did not resume"
    expect_same_energy "cancel-$launcher" reference
  done
  pass "scancel ends a job, and submitting it again resumes it on another rank count"
}

test_eviction() {
  local job
  job=$(held "$scripts/submit.sh" preempted "${run[@]}")
  await "job $job to sample" is_held preempted
  sbatch --quiet --partition=urgent --ntasks=16 --output=/dev/null --wrap=true
  expect_state "$job" COMPLETED
  logged preempted 'round 2: .* resume' || fail "the job was not pre-empted"
  ! logged preempted 'not requeued' || fail "the log denies that the pre-empted job was requeued"
  expect_same_energy preempted reference
  pass "a pre-empted job resumes"

  job=$(held "$scripts/submit.sh" node-down "${run[@]}")
  await "job $job to sample" is_held node-down
  scontrol update NodeName="$node" State=DOWN Reason=test
  scontrol update NodeName="$node" State=RESUME
  expect_state "$job" COMPLETED
  logged node-down 'round 2: .* resume' || fail "the job did not lose its node"
  expect_same_energy node-down reference
  pass "a job resumes after its node went down"
}

test_going_back() {
  local job
  unbroken back run --samples 1e4
  "$DRIFTWALK" resume back --samples 2e4 &>"$work/unbroken.out"
  job=$(DRIFTWALK_ATTEMPTS=2 DRIFTWALK=false "$scripts/submit.sh" back resume --previous --json)
  expect_state "$job" FAILED
  logged back 'round 1: .* resume .*/back --previous --json$' || fail "--previous was not passed on"
  logged back 'round 2: .* resume .*/back --json$' || fail "--previous was repeated"
  pass "only the first round goes back a checkpoint"
}

test_giving_up() {
  local typo failing stalled
  # shellcheck disable=SC2016 # the stand-in expands these
  printf '%s\n' '#!/bin/sh' 'echo "end time $SLURM_JOB_END_TIME"' \
    '[ "$1" = resume ] && exit 75' 'exec "$REAL_DRIFTWALK" "$@" --max-time 0.001' >stall
  chmod +x stall
  typo=$("$scripts/submit.sh" typo run --omgea 1)
  failing=$(DRIFTWALK=false DRIFTWALK_ATTEMPTS=2 "$scripts/submit.sh" failing run)
  stalled=$(DRIFTWALK=$PWD/stall DRIFTWALK_ATTEMPTS=1 "$scripts/submit.sh" stalled "${run[@]}")
  expect_state "$typo" FAILED
  ! logged typo requeueing || fail "bad input was requeued"
  expect_state "$("$scripts/submit.sh" typo run --omega 1 --samples 1e5)" COMPLETED
  expect_state "$failing" FAILED
  logged failing 'giving up after 2 rounds' || fail "a failing job did not give up"
  expect_state "$stalled" FAILED
  logged stalled 'giving up' || fail "a job without progress did not give up"
  logged stalled 'end time [0-9]' || fail "the ranks were not told the job's end time"
  pass "bad input, failures and lack of progress end a job"
}

test_studies() {
  local flag strong weak
  for flag in --time=5 --local; do
    strong="strong$flag $odd" weak="weak$flag $odd"
    "$scripts/scaling.sh" "$flag" strong "./$strong" 1,2 1e6 &>"$work/study.out"
    "$scripts/scaling.sh" "$flag" weak "./$weak" 1,2 6.4e5 &>"$work/study.out"
    await "the studies" queue_is_empty
    expect_same_energy "$strong/ranks-0002" "$strong/ranks-0001"
    [[ $(field "$strong/ranks-0001" ranks) == 1 && $(field "$strong/ranks-0002" ranks) == 2 &&
      $(field "$weak/ranks-0002" ranks) == 2 ]] || fail "a study ran on the wrong rank counts"
    (($(field "$weak/ranks-0002" samples) == 2 * $(field "$weak/ranks-0001" samples))) ||
      fail "the weak study changed the samples per rank"
    expect_refusal 'never overwritten' "$scripts/scaling.sh" "$flag" weak "$weak" 2,4 1e5
  done
  pass "strong and weak studies, under Slurm and locally"
}

start_cluster
mkdir "$work/jobs"
cd "$work/jobs"
# shellcheck disable=SC2016 # this must reach the file system as it stands
odd='a $HOME 5%j *'
run=(run --seed 7 --chains 64 --checkpoint-every 0.1)
run+=(--samples "$(samples_for "${run[@]}")")
sweep=(sweep --seed 7 --vary 'omega=1,0.5' --steps 'optimize,run' --samples 1e5)
other_launchers=()
for launcher in impi-rt/bin/mpirun mpich/bin/mpiexec; do
  if [[ -x $LAUNCHERS/$launcher ]]; then
    other_launchers+=("$launcher")
  else
    echo "not tried: $launcher, which tools/launchers.sh installs"
  fi
done
declare -A jobs

submit_from_an_array_task
submit_jobs_near_their_limit
unbroken reference "${run[@]}"
test_interactive_shell
test_stop_on_request
test_warning_and_requeue
test_overrun
test_sweep
test_job_from_an_array_task
if [[ $form != --short ]]; then
  test_array_and_dmc
  test_cancel
  test_eviction
  test_going_back
  test_giving_up
  test_studies
fi
echo "all passed"
