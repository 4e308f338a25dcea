#!/usr/bin/env bash
# A Slurm job that checkpoints before its time limit and requeues itself until the run is done.
#
#   sbatch --ntasks=64 --time=4:00:00 throng.sbatch SCENARIO FOLDER [options of throng run]
#
# FOLDER gets run.h5, summary.json and checkpoints/. Submitting again with the same FOLDER goes on
# from the last checkpoint, on any number of tasks. THRONG names the program.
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
if [[ " $*" =~ \ --(bus|view) ]]; then
    export OMPI_MCA_hwloc_base_binding_policy=${OMPI_MCA_hwloc_base_binding_policy:-none}
fi

mpirun --stdin none "${THRONG:-throng}" run "$scenario" "${options[@]}" "$@" &
mpirun=$!

# Slurm's warning reaches this shell alone. SIGUSR2 makes the ranks checkpoint and stop.
out_of_time=false
trap 'out_of_time=true; kill -USR2 $mpirun' USR1

# `wait` also returns when a trap has run.
while kill -0 $mpirun 2>/dev/null; do
    wait $mpirun || true
done
wait $mpirun

if $out_of_time && grep -q '"ended": *"stopped"' "$folder/summary.json"; then
    scontrol requeue "$SLURM_JOB_ID"
fi
