"""Regressions, model weights and the Stan fits."""
