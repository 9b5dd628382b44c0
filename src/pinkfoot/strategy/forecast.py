"""Next year's population as a mixture of the models' lognormals, or as a sample of years."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from pinkfoot.core.arrays import Floats

_HALVINGS = 40


@dataclass(frozen=True)
class Forecast:
    """The components' weights, medians in birds, and standard deviations on the log scale."""

    weights: Floats
    medians: Floats
    log_sds: Floats

    def chance_below(self, birds: float) -> float:
        with np.errstate(divide="ignore"):  # an extinct component lies below everything
            return float(self.weights @ ndtr(np.log(birds / self.medians) / self.log_sds))

    def quantile(self, probability: float) -> float:
        # Bisection, since scipy.optimize takes longer to import than a quota takes to compute.
        low, high = 0.0, float((self.medians * np.exp(8 * self.log_sds)).max())
        for _ in range(_HALVINGS if high > 0 else 0):
            middle = (low + high) / 2
            low, high = (middle, high) if self.chance_below(middle) < probability else (low, middle)
        return (low + high) / 2


@dataclass(frozen=True)
class Sampled:
    """Equally likely populations."""

    populations: Floats

    def chance_below(self, birds: float) -> float:
        return float(np.mean(self.populations < birds))

    def quantile(self, probability: float) -> float:
        return float(np.quantile(self.populations, probability))
