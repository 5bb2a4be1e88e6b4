# shellcheck shell=bash
# What the job scripts share. Slurm sends them SIGUSR1 shortly before their time limit.
set -euo pipefail
out_of_time=false
child=
trap 'out_of_time=true; [[ -z $child ]] || kill -USR1 "$child" 2>/dev/null || true' USR1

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
    while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
    status=0
    wait "$child" || status=$?
    child=
}

requeue() {
    if ((${SLURM_RESTART_COUNT:-0} < KERRNIT_REQUEUE_LIMIT)); then
        echo "the work is saved, and the job requeues itself" >&2
        scontrol requeue "$SLURM_JOB_ID"
    else
        echo "the work is saved, and the job has reached KERRNIT_REQUEUE_LIMIT" >&2
    fi
    exit 3
}

# A job that was cancelled also saves its work, but does not come back.
run_offline() {
    local arguments=() argument
    for argument in "$@"; do
        [[ $argument == --restart && ${SLURM_RESTART_COUNT:-0} != 0 ]] || arguments+=("$argument")
    done
    $out_of_time && requeue
    run_and_pass_signal_on "${launcher[@]}" "$(command -v kerrnit-offline)" "${arguments[@]}"
    if $out_of_time && ((status >= 3)); then
        requeue
    fi
    exit "$status"
}
