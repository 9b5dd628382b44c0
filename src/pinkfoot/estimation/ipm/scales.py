"""The scales on which the IPM's priors and observation errors are normal."""

import numpy as np
from scipy.special import expit, logit

from pinkfoot.core.arrays import Floats
from pinkfoot.core.intervals import Z95
from pinkfoot.estimation.ipm.priors import ABOUT, IpmPriors, Scale


def to_scale(values: Floats, scale: Scale) -> Floats:
    """Move values from their own units to `scale`."""
    match scale:
        case "log":
            return np.log(values)
        case "logit":
            return np.asarray(logit(values))
        case "above one":
            return np.log(values - 1)
        case "days":
            # Half a day at either end keeps 0 and 31 finite.
            return np.asarray(logit((values + 0.5) / 32))
        case "plain":
            return values


def from_scale(values: Floats, scale: Scale) -> Floats:
    """Undo `to_scale`."""
    match scale:
        case "log":
            return np.exp(values)
        case "logit":
            return np.asarray(expit(values))
        case "above one":
            return np.exp(values) + 1
        case "days":
            return np.asarray(32 * expit(values) - 0.5)
        case "plain":
            return values


def normal_prior(priors: IpmPriors, name: str) -> tuple[float, float]:
    """Return a prior's mean and standard deviation on its scale."""
    lower, upper = to_scale(np.array(getattr(priors, name)), ABOUT[name].scale)
    return float(lower + upper) / 2, float(upper - lower) / (2 * Z95)
