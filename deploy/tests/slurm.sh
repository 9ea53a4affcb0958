#!/usr/bin/env bash
# Runs deploy/slurm on a cluster of one node, from a temporary folder. Needs root and slurm-wlm.
# shellcheck source=deploy/tests/common.sh
source "$(dirname "$0")/common.sh"

show_logs() { tail -n 20 "$scratch"/*.log; }
start_daemon() {
    "$@" >"$scratch/$1.log" 2>&1 &
    on_exit "kill $!; wait $!"
}
node_is_idle() { [[ $(sinfo --noheader --format %t) == idle ]]; }
job_completed() { scontrol show job "$1" | grep JobState=COMPLETED; }

step "start Slurm"
export SLURM_CONF=$scratch/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$(free_port)
SlurmdPort=$(free_port)
SlurmUser=root
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$scratch/munge.socket
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=node Default=YES
CONF
mkdir "$scratch/state" "$scratch/spool"
mungekey --create --keyfile "$scratch/munge.key"
start_daemon munged --foreground --force --key-file "$scratch/munge.key" \
    --socket "$scratch/munge.socket" --pid-file "$scratch/munge.pid" --seed-file "$scratch/munge.seed"
eventually test -S "$scratch/munge.socket"
start_daemon slurmctld -D
start_daemon slurmd -D -N node
eventually node_is_idle

step "two tasks join the farm and solve a problem"
make_problem
start_local_farm
job=$(PATH=$(dirname "$shopfarm"):$PATH SHOPFARM_IDLE=10s \
    sbatch --parsable --chdir "$scratch" --ntasks 2 --cpus-per-task 1 deploy/slurm/workers.sbatch)
on_exit "scancel $job; eventually node_is_idle"
eventually farm_has '[.workers[].threads] == [1, 1]'
submit_and_check

step "idle workers give the allocation back"
eventually job_completed "$job"
quietly farm_has '.workers == []'
