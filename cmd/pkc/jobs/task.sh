#!/bin/sh
# One task of the job array that `pkc slurm` submits, run in the shards' folder.
# Usage: task.sh PKC SEED [BUDGET FLAGS]
set -eu
pkc=$1
seed=$(($2 + SLURM_ARRAY_TASK_ID))
shift 2

. ./allocation.sh
if [ "$cap" -gt 0 ]; then
	set -- --memory "${cap}MiB" "$@"
fi

# A requeued task finds its checkpoint, and spends what is left of its budget.
shard=shard-$SLURM_ARRAY_TASK_ID.pdd
start=prepared.pdd
if [ -e "$shard" ]; then
	start=$shard
fi

# With exec, Slurm's signals go straight to pkc.
exec "$pkc" resume "$start" -o "$shard" --seed "$seed" --jobs "$cores" --total "$@"
