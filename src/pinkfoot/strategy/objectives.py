"""The management objective: a population near the goal and, perhaps, a harvest."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pinkfoot.core.arrays import Floats

Shape = Literal["plateau", "bell"]


@dataclass(frozen=True)
class Objective:
    """The utility of next year's population N', multiplied by the harvest if `values_harvest`.

    plateau: 1 / (1 + exp((|N' - goal| - width) / 1000)), as in the progress summaries.
    bell: exp(-((N' - goal) / width)² / 2), and zero at extinction (2014, equation 26).
    """

    goal: float
    width: float
    shape: Shape = "plateau"
    values_harvest: bool = False

    def utility(self, population: Floats) -> Floats:
        distance = np.abs(population - self.goal)
        if self.shape == "bell":
            return np.where(population > 0, np.exp(-((distance / self.width) ** 2) / 2), 0.0)
        # The cap keeps exp finite; the utility there is zero for every purpose.
        return np.asarray(1 / (1 + np.exp(np.minimum((distance - self.width) / 1000, 200))))

    def reward(self, population: Floats, harvest: Floats) -> Floats:
        utility = self.utility(population)
        if not self.values_harvest:
            return utility
        # A quota beyond the last bird is no harvest; a wide utility would pay for it every year.
        return utility * np.where(population > 1, harvest, 0.0)
