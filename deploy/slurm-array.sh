#!/bin/sh
# Usage: sbatch deploy/slurm-array.sh MATRICES RESULTS [PARTS], with both folders on a shared file system.
# PARTS is fixed, and not the array's size, so that `sbatch --array=2` does that same part again.
#SBATCH --job-name=kmd
#SBATCH --array=0-3
#SBATCH --cpus-per-task=2
#SBATCH --requeue
parts=${3:-4}
if [ "$SLURM_ARRAY_TASK_ID" -ge "$parts" ]; then
	echo "task $SLURM_ARRAY_TASK_ID is not one of $parts parts: number the tasks from 0, and give their count as PARTS" >&2
	exit 2
fi
exec kmd batch "$1" --out "$2" --part "$SLURM_ARRAY_TASK_ID/$parts"
