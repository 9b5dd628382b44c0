"""How far two honest runs may lie apart, from one run's Monte Carlo error."""

import numpy as np
from numpy.typing import NDArray

from pinkfoot.core.arrays import Floats
from pinkfoot.sampling.posterior import summarise

# Of a difference between two runs. A dozen results are judged, and each error is an estimate.
STANDARD_ERRORS = 4.5
# One run cannot measure the error of a chance so small that few draws show it.
RARE = 0.005


def allowance(error: float) -> float:
    return float(STANDARD_ERRORS * np.sqrt(2) * error)


def error_of_mean(values: Floats | NDArray[np.bool_], draws: int) -> float:
    """Return the Monte Carlo error of a mean. Each draw has a run of neighbouring `values`."""
    draw = np.arange(len(values)) * draws // len(values)
    return summarise(np.bincount(draw, values) / np.bincount(draw)).mcse


def of_share(holds: NDArray[np.bool_], draws: int) -> float:
    return allowance(error_of_mean(holds, draws))


def of_quantile(values: Floats, draws: int, probability: float) -> float:
    """Carry the error of the share below a quantile over to the quantile."""
    error = of_share(values < np.quantile(values, probability), draws)
    ends = np.clip(probability + error * np.array([-1, 1]), 0, 1)
    return float(np.ptp(np.quantile(values, ends)) / 2)


def of_median(draws: Floats) -> float:
    return of_quantile(draws, len(draws), 0.5)
