# Sourced by the jobs of `pkc slurm`. It sets cores, and cap in MiB, which is 0 if
# Slurm names no amount of memory.
# shellcheck shell=sh disable=SC2034 # the caller uses them

cores=${SLURM_CPUS_PER_TASK:-1}
for_node=${SLURM_MEM_PER_NODE:-0}
for_cores=$((${SLURM_MEM_PER_CPU:-0} * cores))

# Slurm sets one of the two. The other can only be inherited, so the smaller is safe.
allocated=$for_node
if [ "$for_cores" -gt 0 ] && { [ "$for_node" -eq 0 ] || [ "$for_cores" -lt "$for_node" ]; }; then
	allocated=$for_cores
fi

# The process may pass its cap by a fifth, and must still fit the allocation.
cap=$((allocated * 4 / 5))
