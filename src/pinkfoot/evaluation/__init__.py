"""Simulated truths, counts and hunters, and the options that are tried on them."""
