"""Moved."""

from pinkfoot.spreadsheets.years import MAX_YEARS as MAX_YEARS
