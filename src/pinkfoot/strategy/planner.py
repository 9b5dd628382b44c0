"""Names that have moved to strategy.harvest."""

from pinkfoot.strategy.harvest import HarvestStrategy as HarvestStrategy
from pinkfoot.strategy.harvest import Planner as Planner

Plan = HarvestStrategy
