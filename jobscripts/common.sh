# shellcheck shell=bash
# What the job scripts share. The caller sets $scripts to this directory.
set -euo pipefail
# shellcheck source=jobscripts/site.sh
source "${scripts:?}/site.sh"

say() { printf 'jobscripts: %s\n' "$*" >&2; }

die() {
  say "error: $*"
  exit 2
}

# Prints the comment that heads the calling script.
usage() {
  sed -n '2,/^$/s/^# \{0,1\}//p' "$0"
  exit "$1"
}

require_count() {
  [[ $2 =~ ^[1-9][0-9]{0,8}$ ]] || die "$1 must be a positive whole number, not '$2'"
}

# Splits $1 into the array $words. Quotes group and # starts a comment, but nothing is expanded.
split_words() {
  local rest=$1 word
  words=()
  until [[ $rest =~ ^[[:space:]]*(#|$) ]]; do
    rest=${rest#"${rest%%[![:space:]]*}"}
    word=
    while [[ $rest =~ ^\"([^\"]*)\" || $rest =~ ^\'([^\']*)\' ||
      $rest =~ ^([^[:space:]\"\']+) ]]; do
      word+=${BASH_REMATCH[1]}
      rest=${rest:${#BASH_REMATCH[0]}}
    done
    [[ $rest != [\"\']* ]] || die "a quote is not closed in: $1"
    words+=("$word")
  done
}

# Sorts a command line into the leading $flags and the remaining $operands.
read_arguments() {
  flags=()
  while [[ ${1-} == -* ]]; do
    [[ $1 != -h && $1 != --help ]] || usage 0
    [[ $1 == --?* ]] || die "write $1 in its long form with '=', as in --ntasks=4"
    flags+=("$1")
    shift
  done
  # shellcheck disable=SC2034 # the caller reads it
  operands=("$@")
}

require_command() {
  [[ $1 =~ ^(run|scan|optimize|dmc|gap|sweep|resume)$ ]] ||
    die "'$1' is not run, scan, optimize, dmc, gap, sweep or resume (sbatch options need '=': --ntasks=4)"
}

# refuse_options 'NAME|NAME' REASON OPTION...
refuse_options() {
  local option
  for option in "${@:3}"; do
    [[ ! $option =~ ^--($1)(=|$) ]] || die "leave out ${option%%=*}: $2"
  done
}

load_modules() {
  split_words "$DRIFTWALK_MODULES"
  ((${#words[@]})) || return 0
  set +eu # module systems are not written for these
  # shellcheck source=/dev/null
  command -v module >/dev/null || source /etc/profile
  module load "${words[@]}" || die "cannot load the modules $DRIFTWALK_MODULES"
  set -eu
}

# Sets $program. It comes after load_modules, since a module may put driftwalk on PATH.
find_program() {
  local installed=${scripts%/share/driftwalk/jobscripts}/bin/driftwalk
  if [[ -n $DRIFTWALK ]]; then
    program=$DRIFTWALK
  elif [[ -x $scripts/../build/driftwalk ]]; then
    program=$scripts/../build/driftwalk
  elif [[ -x $installed ]]; then
    program=$installed
  else
    program=driftwalk
  fi
  type -P -- "$program" >/dev/null || die "cannot run '$program'; set DRIFTWALK (see site.sh)"
}

# Sets the array $launcher for a launcher's name or path.
choose_launcher() {
  case ${1##*/} in
    srun) split_words "$DRIFTWALK_SRUN_FLAGS" ;;
    mpirun | mpirun.* | mpiexec | mpiexec.*) split_words "$DRIFTWALK_MPIRUN_FLAGS" ;;
    *) die "DRIFTWALK_LAUNCHER must be srun, mpirun or mpiexec, not '$1'" ;;
  esac
  # shellcheck disable=SC2034 # the caller reads it
  launcher=("$1" "${words[@]}")
}

# join_ranks COUNT: with MPI switched off, each of several ranks would run the whole job.
join_ranks() {
  [[ $1 == 1 || ! ${DRIFTWALK_MPI-} =~ ^(0|no|off|false)$ ]] || unset DRIFTWALK_MPI
}

# What tells one job from another. The same words can name other files from another working
# directory, and an input file can be edited.
describe_job() {
  local word
  printf '%s\n' "$(pwd -P)" "$@"
  for word in "${@:2}"; do
    if [[ -f $word ]]; then cksum <"$word"; fi
  done
}

# require_own_directory DIR COMMAND [OPTION...]
require_own_directory() {
  if [[ $2 == resume ]]; then
    [[ -e $1/job.json ]] || die "$1 holds no job to resume"
  elif [[ -e $1/job.json || -e $1/.slurm-command ]]; then
    describe_job "${@:2}" | cmp -s - "$1/.slurm-command" ||
      die "$1 holds a different job; name another directory, or use the command 'resume'"
  fi
}

# Catches mistakes in the settings before a job has waited in the queue for them.
check_site() {
  command -v sbatch >/dev/null || die "there is no sbatch on this machine"
  require_count DRIFTWALK_WARNING "$DRIFTWALK_WARNING"
  require_count DRIFTWALK_ATTEMPTS "$DRIFTWALK_ATTEMPTS"
  choose_launcher "$DRIFTWALK_LAUNCHER"
  [[ -n $DRIFTWALK_MODULES ]] || find_program
}

# Slurm hands the variables of a job on to any that it submits, which would take them for its own.
# Those that stay are settings of the user or the site.
forget_enclosing_job() {
  local name
  [[ -n ${SLURM_JOB_ID-} ]] || return 0
  for name in "${!SLURM_@}" "${!SLURMD_@}" "${!PMI_@}" "${!PMIX_@}" SRUN_CPUS_PER_TASK SRUN_DEBUG; do
    case $name in
      SLURM_CONF | SLURM_CONF_SERVER | SLURM_JWT | SLURM_CLUSTERS | SLURM_HINT | SLURM_MPI_TYPE) ;;
      SLURM_ACCOUNT | SLURM_PARTITION | SLURM_QOS | SLURM_DEBUG_FLAGS | SLURM_EXIT_*) ;;
      SLURM_PMIX_DIRECT_* | SLURM_PMIX_FENCE | SLURM_PMIX_TIMEOUT | SLURM_PMIX_TMPDIR) ;;
      PMI_FANOUT* | PMI_TIME | PMIX_MCA_* | PMIX_INSTALL_PREFIX) ;;
      *) unset "$name" ;;
    esac
  done
}

# submit single|array DIR COMMAND [OPTION...] prints the job's id. $flags come last, and so win.
submit() {
  local directory log=slurm-%j.log
  [[ $1 == single ]] || log=slurm-%A_%a.log
  directory=$(realpath -m -- "$2")
  [[ $directory != *\\* ]] || die "Slurm cannot write a log under a path with a backslash: $2"
  mkdir -p "$directory"
  forget_enclosing_job
  split_words "$DRIFTWALK_SBATCH_FLAGS"
  sbatch --parsable --job-name="driftwalk-$3" --export=ALL \
    --requeue --signal="B:USR1@$DRIFTWALK_WARNING" \
    --output="${directory//%/%%}/$log" --open-mode=append \
    ${DRIFTWALK_ACCOUNT:+"--account=$DRIFTWALK_ACCOUNT"} \
    ${DRIFTWALK_PARTITION:+"--partition=$DRIFTWALK_PARTITION"} \
    ${DRIFTWALK_TASKS_PER_NODE:+"--ntasks-per-node=$DRIFTWALK_TASKS_PER_NODE"} \
    "${words[@]}" "${flags[@]}" \
    "$scripts/job.sbatch" "$scripts" "$1" "$directory" "${@:3}"
}
