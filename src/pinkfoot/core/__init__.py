"""What every folder needs: the project, the cache, workers, errors and formatting."""
