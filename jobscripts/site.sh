# shellcheck shell=bash
# The settings of your cluster. Edit a default here, or set the variable in the environment.
# Lists are split at spaces, and quotes hold a word together. An empty value is left to Slurm.

: "${DRIFTWALK_ACCOUNT=}"
: "${DRIFTWALK_PARTITION=}"
: "${DRIFTWALK_TASKS_PER_NODE=}"
: "${DRIFTWALK_SBATCH_FLAGS=}" # such as --qos=long --mem-per-cpu=1G

# Those that driftwalk was built with, such as gcc openmpi hdf5.
: "${DRIFTWALK_MODULES=}"

: "${DRIFTWALK_LAUNCHER=srun}" # or mpirun or mpiexec, by name or path
: "${DRIFTWALK_SRUN_FLAGS=--mpi=pmix --kill-on-bad-exit=1}"
: "${DRIFTWALK_MPIRUN_FLAGS=}" # also for mpiexec

# The program. If empty: build/driftwalk of the checkout, else the one installed with these
# scripts, else the one on PATH.
: "${DRIFTWALK=}"

# Seconds before the time limit at which a job is told to write its checkpoint.
: "${DRIFTWALK_WARNING=120}"

# A job gives up after this many rounds in a row that failed or made no progress.
: "${DRIFTWALK_ATTEMPTS=3}"
