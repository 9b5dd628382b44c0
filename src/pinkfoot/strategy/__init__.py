"""Objectives, the solver and simulation. Nothing here knows of files or of Stan."""
