"""This release of pinkfoot."""

__version__ = "0.3.0"
