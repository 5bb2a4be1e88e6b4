# shellcheck shell=bash
# Your cluster's settings: edit them here, or set them in the environment.
: "${KERRNIT_ACCOUNT:=}"
: "${KERRNIT_PARTITION:=}"
: "${KERRNIT_MODULES:=}"        # those that you built with, such as "gcc openmpi hdf5 fftw gsl"
: "${KERRNIT_LAUNCHER:=mpirun}" # or "srun --mpi=pmix"
: "${KERRNIT_BIN:=}"            # the programs' folder, if it is not found
: "${KERRNIT_REQUEUE_LIMIT:=100}"
