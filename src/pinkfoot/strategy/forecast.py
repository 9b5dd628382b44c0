"""Names that have moved to strategy.model."""

from pinkfoot.strategy.model import Forecast as Forecast
