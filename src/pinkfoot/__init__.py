"""Harvest assessment for the Svalbard population of pink-footed geese."""

__version__ = "0.1.0"
