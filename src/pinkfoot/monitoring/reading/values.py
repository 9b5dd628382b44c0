"""Moved."""

from pinkfoot.monitoring.columns import DAYS_IN_MAY as DAYS_IN_MAY
