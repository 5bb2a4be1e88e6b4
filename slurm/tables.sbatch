#!/bin/bash
# slurm/submit tables CONFIG -o FILE.h5 [OPTION]...
#SBATCH --job-name=kerrnit-tables
#SBATCH --ntasks=2
#SBATCH --mem-per-cpu=500M
#SBATCH --time=00:10:00
#SBATCH --signal=B:USR1@90
#SBATCH --requeue
#SBATCH --open-mode=append
# shellcheck source=slurm/job.sh
source "${KERRNIT_SLURM_DIR:-$SLURM_SUBMIT_DIR/slurm}/job.sh"

run_offline tables "$@"
