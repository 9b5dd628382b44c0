"""Names that have moved to strategy.simulation."""

from pinkfoot.strategy.simulation import carrying_capacities as carrying_capacities
from pinkfoot.strategy.simulation import unhunted as unhunted
