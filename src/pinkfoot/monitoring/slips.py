"""Moved."""

from pinkfoot.monitoring.plausibility import misplaced as misplaced
