"""Markov decision processes and adaptive management, for any harvested population."""
