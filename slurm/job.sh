# shellcheck shell=bash
# What the job scripts share. Slurm sends them SIGUSR1 shortly before their time limit, and SIGTERM
# when they are cancelled. It kills what is left once the script ends, so the script waits.
set -euo pipefail
out_of_time=false
cancelled=false
child=
# mpirun and srun both pass SIGUSR1 on to the ranks, and then wait for them.
stop_child() { [[ -z $child ]] || kill -USR1 "$child" 2>/dev/null || true; }
trap 'out_of_time=true; stop_child' USR1
trap 'cancelled=true; stop_child' TERM

scripts=$(dirname "${BASH_SOURCE[0]}")
# shellcheck source=slurm/site.sh
source "$scripts/site.sh"
read -ra modules <<<"$KERRNIT_MODULES"
read -ra launcher <<<"$KERRNIT_LAUNCHER"
if ((${#modules[@]})); then
    set +u
    module load "${modules[@]}"
    set -u
fi
# The programs of a clone, or of an installation.
PATH=${KERRNIT_BIN:-$scripts/../build/bin:$scripts/../../../bin}:$PATH

# Sets `status`. A trap ends `wait` early, and is not run while a command is in the foreground.
run_and_pass_signal_on() {
    "$@" &
    child=$!
    if $out_of_time || $cancelled; then stop_child; fi
    while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
    status=0
    wait "$child" || status=$?
    child=
}

# One task of an array has the array's own id, which would requeue all of them.
requeue() {
    local id=$SLURM_JOB_ID
    [[ -z ${SLURM_ARRAY_TASK_ID:-} ]] || id=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
    if ((${SLURM_RESTART_COUNT:-0} < KERRNIT_REQUEUE_LIMIT)); then
        echo "the work is saved, and the job requeues itself" >&2
        scontrol requeue "$id"
    else
        echo "the work is saved, and the job has reached KERRNIT_REQUEUE_LIMIT" >&2
    fi
}

# For a job with work left. One that was cancelled does not come back.
exit_if_stopped() {
    if $cancelled; then
        echo "the job was cancelled; submit it again to resume" >&2
        exit 3
    elif $out_of_time; then
        requeue
        exit 3
    fi
}

# run_offline COMMAND [ARGUMENT]...: any long job of kerrnit-offline.
run_offline() {
    local arguments=() argument program
    for argument in "$@"; do
        [[ $argument == --restart && ${SLURM_RESTART_COUNT:-0} != 0 ]] || arguments+=("$argument")
    done
    if ! program=$(command -v kerrnit-offline); then
        echo "kerrnit-offline is not found; set KERRNIT_BIN to its folder" >&2
        exit 2
    fi
    exit_if_stopped
    run_and_pass_signal_on "${launcher[@]}" "$program" "${arguments[@]}"
    if ((status >= 3)) || { $cancelled && ((status != 0)); }; then
        exit_if_stopped
    fi
    exit "$status"
}
