#!/bin/bash
# Usage: submit.sh [SBATCH_OPTION...] DIR COMMAND [INPUT.ini] [OPTION...]
#
# Submits a job that requeues itself until it is done, and prints its id. COMMAND is run, scan,
# optimize, dmc, gap, sweep or resume. Results and the log go to DIR. Site settings are in site.sh.
#
#   submit.sh --ntasks=256 --time=12:00:00 dot20 optimize --particles 20 --samples 1e11

scripts=$(dirname "$(realpath "$0")")
# shellcheck source=jobscripts/common.sh
source "$scripts/common.sh"

read_arguments "$@"
set -- "${operands[@]}"
(($# >= 2)) || usage 2 >&2
require_command "$2"
refuse_options output "the results go to $1" "${@:3}"
require_own_directory "$@"
check_site
submit single "$@"
