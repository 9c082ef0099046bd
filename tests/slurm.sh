#!/bin/bash
# Runs scripts/sweep.sbatch on a real one-node Slurm. The merged shards must be the very file that
# one process writes, and a task that is stopped must resume when it is submitted again.
#
#   tests/slurm.sh target/release/hydrolink
#
# Needs root and the packages slurmctld, slurmd, slurm-client and iproute2. This Slurm has no
# authentication, so it lives in a network namespace of its own, where nothing can reach it.
set -euo pipefail

if [[ ${1:-} != --isolated ]]; then
    exec unshare --net "$0" --isolated "$(realpath "${1:?give the path of the hydrolink program}")"
fi
if [[ $(ip -oneline link show up) ]]; then
    echo "this is not a fresh network namespace" >&2
    exit 1
fi
export HYDROLINK=$2
project=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
daemons=()

finish() {
    local status=$?
    ((status == 0)) || tail -n 20 "$scratch"/*.log >&2 || true
    if ((${#daemons[@]})); then
        scancel --partition=p || true
        kill "${daemons[@]}" || true
        wait
    fi
    rm -rf "$scratch"
    exit "$status"
}
trap finish EXIT

await() {
    for _ in $(seq 600); do
        if "$@"; then return; fi
        sleep 0.1
    done
    echo "gave up waiting for: $*" >&2
    return 1
}
node_is_idle() { [[ $(sinfo --noheader --format=%t) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

cd "$scratch"
ip link set lo up
# Without a second address Slurm resolves no names.
ip addr add 127.0.0.2/8 dev lo
host=$(hostname -s)
mkdir state spool
export SLURM_CONF=$scratch/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
AuthType=auth/none
CredType=cred/none
SlurmUser=root
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/controller.pid
SlurmdPidFile=$scratch/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
NodeName=$host NodeAddr=127.0.0.1 CPUs=$(nproc) State=UNKNOWN
PartitionName=p Nodes=ALL Default=YES State=UP
CONF
slurmctld -D >controller.log 2>&1 &
daemons+=($!)
slurmd -D >node.log 2>&1 &
daemons+=($!)
await node_is_idle

job=$project/scripts/sweep.sbatch
sweep=("$project/scenarios/hitch-lift.toml" --vary "load=20 kN:30 kN:50" --metric "peak=max(A.pressure)")
sbatch --wait --array=1-3 "$job" "${sweep[@]}"
"$HYDROLINK" merge output/hitch-lift.sweep.*-of-3.h5 --no-report
"$HYDROLINK" sweep "${sweep[@]}" --no-report -o whole.h5 >/dev/null
cmp whole.h5 output/hitch-lift.sweep.h5

# The signal that comes before the time limit, sent once the task has saved for the first time.
long=("$project/scenarios/hitch-shock.toml" --vary "closing=2 ms:200 ms:1000000" --metric "peak=max(V.pressure)")
for round in first second; do
    touch submitted
    id=$(SHARDS=500 sbatch --parsable --array=7 "$job" "${long[@]}")
    await test output/hitch-shock.sweep.7-of-500.h5 -nt submitted
    scancel --batch --signal=TERM "$id"
    await queue_is_empty
    mv "hydrolink-$id-7.log" "$round.log"
done
grep "interrupted after" first.log
grep "resuming" second.log
echo "Slurm: passed"
