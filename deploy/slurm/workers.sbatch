#!/bin/bash
# Lends an allocation to a farm: one worker for each task, one thread for each CPU of the task.
#
#   export SHOPFARM_COORDINATOR=http://HOST:7411 SHOPFARM_TOKEN_FILE=$HOME/.shopfarm-token
#   sbatch --ntasks 8 --cpus-per-task 16 deploy/slurm/workers.sbatch
#
# The nodes need `shopfarm` on PATH, and the token file at the same path.
#
#SBATCH --job-name=shopfarm
#SBATCH --output=shopfarm-%j.log
#SBATCH --time=04:00:00
# Workers keep nothing, so preemption or a failed node loses only the attempts under way.
#SBATCH --requeue
#SBATCH --no-kill
set -euo pipefail

: "${SHOPFARM_COORDINATOR:?give the URL of the coordinator}"

# Some versions of srun do not inherit --cpus-per-task. The other options let the rest of the
# workers carry on when one exits.
exec srun --cpus-per-task "${SLURM_CPUS_PER_TASK:-1}" --kill-on-bad-exit=0 --wait=0 --no-kill \
    shopfarm worker --exit-when-idle "${SHOPFARM_IDLE:-2m}"
