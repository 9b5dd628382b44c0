"""Sampling a Stan program on either of two engines, with its diagnostics."""
