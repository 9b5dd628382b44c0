"""The IPM's yearly variation summed up as one lognormal error, to set beside a published one."""

from collections.abc import Mapping

import numpy as np
from scipy.special import stdtrit

from pinkfoot.core.arrays import Floats
from pinkfoot.core.intervals import Z95
from pinkfoot.decisions.quadrature import normal_nodes
from pinkfoot.dynamics.ipm import age_ratio
from pinkfoot.dynamics.ipm_draws import yearly_survival
from pinkfoot.estimation.ipm.checks import PROCESS_FREEDOM


def residual_sd(values: Mapping[str, Floats], thaw_days: Floats | float) -> Floats:
    """Return each draw's sd of log N' from yearly survival, the age ratio and ε.

    The age ratio's part is taken at these thaw days and at the bag that holds
    the population steady, where N'/N = 1 + θ·(r - its median). ε has no finite
    variance, so it counts as the normal distribution with the same 95% interval.
    """
    nodes, weights = normal_nodes(21)
    z = nodes[:, None]

    def variance(outcomes: Floats) -> Floats:
        return np.asarray(weights @ outcomes**2 - (weights @ outcomes) ** 2)

    log_survival = np.log(yearly_survival(values["survival"], values["mortality_variation"] * z))
    usual = age_ratio(values["age_ratio_intercept"], values["age_ratio_slope"], thaw_days)
    change = values["survival"] * usual * np.expm1(values["age_ratio_variation"] * z)
    # With over one young a bird, a failed summer and a steady bag could leave less than none.
    log_growth = np.log1p(np.maximum(change, -0.9))
    process = values["process_error"] * stdtrit(PROCESS_FREEDOM, 0.975) / Z95
    return np.asarray(np.sqrt(variance(log_survival) + variance(log_growth) + process**2))
