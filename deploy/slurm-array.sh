#!/bin/sh
# Usage: sbatch deploy/slurm-array.sh MATRICES RESULTS, with both folders on a shared file system.
#SBATCH --job-name=kmd
#SBATCH --array=0-3
#SBATCH --cpus-per-task=2
#SBATCH --requeue
exec kmd batch "$1" --out "$2" --part "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT"
