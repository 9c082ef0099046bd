#!/bin/bash
# One shard of a sweep for each task of a Slurm job array. The arguments are those of `hydrolink sweep`:
#
#   sbatch --wait --array=1-8 scripts/sweep.sbatch scenarios/hitch-lift.toml \
#       --vary "load=20 kN:30 kN:10000" --metric "peak=max(A.pressure)"
#   hydrolink merge output/hitch-lift.sweep.*-of-8.h5
#
# Shortly before its time limit a task saves its cases; submit it again to resume it.
# A shard that is finished is kept as it is.
# HYDROLINK names the program, if it is not on the PATH.
# SHARDS is the number of shards, if the array has only some: SHARDS=8 sbatch --array=3,5 ...
#
#SBATCH --job-name=hydrolink
#SBATCH --nodes=1
#SBATCH --time=1:00:00
#SBATCH --signal=B:TERM@60
#SBATCH --output=hydrolink-%A-%a.log
set -u

task=${SLURM_ARRAY_TASK_ID:?submit this with sbatch --array=1-N}
threads=(--threads "${SLURM_CPUS_PER_TASK:-1}")
report=(--no-report)
for argument; do
    case $argument in
    --threads | --threads=*) threads=() ;;
    --no-report) report=() ;;
    esac
done
"${HYDROLINK:-hydrolink}" sweep "$@" --shard "$task/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" \
    ${threads[@]+"${threads[@]}"} ${report[@]+"${report[@]}"} &
sweep=$!
trap 'kill -TERM "$sweep"; wait "$sweep"; exit' TERM
wait "$sweep"
status=$?

# A case that misses a requirement is a result, which `merge` reports; the task has not failed.
exit $((status == 1 ? 0 : status))
