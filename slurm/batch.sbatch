#!/bin/bash
# slurm/submit batch TABLES.h5 STARTS.csv FOLDER [OPTION]...
# The array's tasks share the rows, and write them as FOLDER/ends-0001.csv and so on, in order.
#SBATCH --job-name=kerrnit-batch
#SBATCH --array=0-3
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=500M
#SBATCH --time=00:30:00
#SBATCH --signal=B:USR1@90
#SBATCH --requeue
#SBATCH --open-mode=append
# shellcheck source=slurm/job.sh
source "${KERRNIT_SLURM_DIR:-$SLURM_SUBMIT_DIR/slurm}/job.sh"

tables=$1 starts=$2 folder=$3
shift 3
pieces=${KERRNIT_PIECES:-64}
tasks=${SLURM_ARRAY_TASK_COUNT:-1}
task=$(((${SLURM_ARRAY_TASK_ID:-0} - ${SLURM_ARRAY_TASK_MIN:-0}) / ${SLURM_ARRAY_TASK_STEP:-1}))
if ((task >= tasks)); then
    echo "--array must be a range, such as 0-15" >&2
    exit 2
fi

# A piece that exists is whole and is kept, so the folder must belong to this input.
mkdir -p -- "$folder"
input=$({ cat -- "$tables" "$starts" && echo "$pieces" "$@"; } | sha256sum)
ln -s -- "${input%% *}" "$folder/.input" 2>/dev/null || true
if [[ $(readlink -- "$folder/.input") != "${input%% *}" ]]; then
    echo "$folder holds the results of other input; choose another folder" >&2
    exit 2
fi

# A piece with a bad row keeps its exit status in $record, so that a rerun ends as this run does.
is_finished() {
    status=0
    if [[ -e $ends && -s $record ]]; then
        status=$(<"$record")
    else
        [[ -e $ends ]] && ! grep -qE '^[^#].*,error(,|$)' -- "$ends"
    fi
}

gravest=0
for ((piece = task + 1; piece <= pieces; piece += tasks)); do
    printf -v ends '%s/ends-%04d.csv' "$folder" "$piece"
    printf -v record '%s/.status-%04d' "$folder" "$piece"
    if ! is_finished; then
        exit_if_stopped
        run_and_pass_signal_on kerrnit inspiral --tables "$tables" --batch "$starts" \
            --piece "$piece,$pieces" --threads "${SLURM_CPUS_PER_TASK:-1}" -o "$ends" "$@"
        if [[ ! -e $ends ]] || ((status > 2)); then
            exit_if_stopped
            exit "$status"
        fi
        ((status == 0)) || echo "$status" >"$record"
    elif ((status != 0)); then
        echo "$ends has rows with stop=error" >&2
    fi
    gravest=$((status > gravest ? status : gravest))
done
exit "$gravest"
