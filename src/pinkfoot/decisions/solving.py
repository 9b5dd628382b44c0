"""Names that have moved to decisions.strategy."""

from pinkfoot.decisions.strategy import solve as solve
