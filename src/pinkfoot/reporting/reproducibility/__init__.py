"""The reproducibility report."""
