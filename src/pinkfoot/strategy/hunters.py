"""What hunters make of a quota."""

import math
from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats


@dataclass(frozen=True)
class HarvestResponse:
    """They take `share` of a small quota, and ever less of a larger one, up to `limit` birds.

    `error` is the standard deviation of a season's bag around that mean, on the log scale.
    """

    error: float = 0.0
    share: float = 1.0
    limit: float = math.inf

    def mean_bag(self, quota: Floats | float) -> Floats:
        sought = np.asarray(self.share * quota)
        return sought if math.isinf(self.limit) else self.limit * np.tanh(sought / self.limit)

    def bag(self, quota: Floats, scores: Floats) -> Floats:
        """Return the bag in seasons with these normal scores."""
        return np.asarray(self.mean_bag(quota) * np.exp(self.error * scores - self.error**2 / 2))
