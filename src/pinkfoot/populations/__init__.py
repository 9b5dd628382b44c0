"""The yearly assessment of a user's own population. docs/your-own-population.md is the tutorial.

`inputs.py` reads and checks the user's files, `assess.py` computes a year from them, and
`report.py` writes it up.
"""
