"""One year in one zip, and its recomputation by someone else."""
