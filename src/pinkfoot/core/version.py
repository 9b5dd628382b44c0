"""This release of pinkfoot."""

__version__ = "0.2.0"
