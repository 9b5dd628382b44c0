"""The error of a count that can be far off, on the log scale, as `far_off` in ipm.stan has it."""

import numpy as np
from scipy.special import ndtr, ndtri, stdtr

from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics.outcomes import Numbers

# A count that misses flocks is about a fifth too low, as that of May 2015 was judged to be.
_MISSED, _MISSED_SD, _FREEDOM = -0.2, 0.1, 2


def chance_below(miss: Floats, error: Numbers, missed_flocks: Numbers) -> Floats:
    """Return the distribution function of log(count / population)."""
    usual, low = stdtr(_FREEDOM, miss / error), ndtr((miss - _MISSED) / _MISSED_SD)
    return np.asarray((1 - missed_flocks) * usual + missed_flocks * low)


def density(miss: Floats, error: Numbers, missed_flocks: Numbers) -> Floats:
    """Return the density of log(count / population)."""
    usual = (_FREEDOM + (miss / error) ** 2) ** -1.5 / error
    low = np.exp(-(((miss - _MISSED) / _MISSED_SD) ** 2) / 2) / (_MISSED_SD * np.sqrt(2 * np.pi))
    return np.asarray((1 - missed_flocks) * usual + missed_flocks * low)


def like_normal(error: float, missed_flocks: float) -> float:
    """Return the standard deviation of the normal error whose 80% interval is as wide."""
    misses = np.linspace(-2, 2, 4001)
    ends = np.interp([0.1, 0.9], chance_below(misses, error, missed_flocks), misses)
    return float(np.ptp(ends) / (2 * ndtri(0.9)))
