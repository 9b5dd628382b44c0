"""Sampling a Stan program, behind one interface to two engines."""
