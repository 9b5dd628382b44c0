"""A comparison of options in words, for the terminal, notebooks and the reports alike."""
