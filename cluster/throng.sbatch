#!/usr/bin/env bash
# A Slurm job that checkpoints before its time limit and requeues itself until the run is done.
#
#   sbatch --ntasks=64 --time=4:00:00 throng.sbatch SCENARIO FOLDER [options of throng run]
#
# FOLDER gets run.h5, summary.json and checkpoints/. Submitting again with the same FOLDER goes on
# from the last checkpoint, on any number of tasks. THRONG names the program, and THRONG_LAUNCHER
# what starts its ranks, such as "mpirun" or "srun --mpi=pmix".
#
#SBATCH --job-name=throng
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

if (($# < 2)); then
    echo "usage: sbatch [Slurm's options] throng.sbatch SCENARIO FOLDER [options of throng run]" >&2
    exit 2
fi
scenario=$1 folder=$2
shift 2
mkdir -p "$folder"
rm -f "$folder/summary.json"

options=(--output "$folder/run.h5" --summary "$folder/summary.json" --checkpoint "$folder/checkpoints")
if compgen -G "$folder/checkpoints/checkpoint-*.h5" >/dev/null; then
    options+=(--resume)
fi

# A rank that is bound to a core would share it with the threads of the bus and the viewer.
binding=()
if [[ " $*" =~ \ --(bus|view) ]]; then
    export OMPI_MCA_hwloc_base_binding_policy=${OMPI_MCA_hwloc_base_binding_policy:-none}
    export PRTE_MCA_hwloc_default_binding_policy=${PRTE_MCA_hwloc_default_binding_policy:-none}
    binding=(--cpu-bind=none)
fi

# When Slurm requeues, preempts or cancels a job, every process gets SIGTERM, and the ranks need the
# time until SIGKILL for a checkpoint. mpirun would kill them at once, so it is made deaf to SIGTERM.
# Its daemons on other nodes cannot be, so there srun starts the ranks.
if [[ -n ${THRONG_LAUNCHER:-} ]]; then
    read -ra launcher <<<"$THRONG_LAUNCHER"
elif ((${SLURM_JOB_NUM_NODES:-1} > 1)) && [[ $(srun --mpi=list 2>&1) == *pmix* ]]; then
    launcher=(srun --mpi=pmix --input=none --kill-on-bad-exit "${binding[@]}")
else
    launcher=(mpirun --stdin none)
fi
if [[ ${launcher[0]} == *mpirun* ]] && env --block-signal=TERM true 2>/dev/null; then
    launcher=(env --block-signal=TERM "${launcher[@]}")
fi

"${launcher[@]}" "${THRONG:-throng}" run "$scenario" "${options[@]}" "$@" &
job=$!

# SIGUSR2 makes the ranks checkpoint and stop. The warning of the time limit, SIGUSR1, reaches this
# shell alone. After SIGTERM it is for Slurm to say whether the job runs again.
out_of_time=false terminated=false
trap 'out_of_time=true; kill -USR2 $job 2>/dev/null || true' USR1
trap 'terminated=true; kill -USR2 $job 2>/dev/null || true' TERM

# `wait` also returns when a trap has run.
while kill -0 $job 2>/dev/null; do
    wait $job || true
done
wait $job

if $out_of_time && ! $terminated && grep -q '"ended": *"stopped"' "$folder/summary.json"; then
    scontrol requeue "$SLURM_JOB_ID"
fi
