#!/bin/sh
# The job that `pkc slurm` runs after the array, in the shards' folder.
# Usage: merge.sh PKC [MERGE FLAGS]
set -eu
pkc=$1
shift

. ./allocation.sh
if [ "$cap" -gt 0 ]; then
	set -- --memory "${cap}MiB" "$@"
fi

# shellcheck disable=SC2046 # these names have no spaces
exec "$pkc" merge --skip-missing "$@" $(cat shards.txt)
