"""Power-scaling of the priors, against real refits of a simulated table."""

import numpy as np
import pytest
from ipm_fits import SHORT, fitted
from scipy.special import expit, logit

from pinkfoot.assessment.annual import prior_sensitivity
from pinkfoot.assessment.annual.prior_sensitivity import POWERS, weights_under
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.settings.schema import Settings


@pytest.mark.slow
@pytest.mark.parametrize("power", POWERS)
def test_weighting_the_draws_does_what_a_refit_under_that_prior_does(power):
    fit = fitted(SHORT.table)
    ends = logit(fit.priors.survival)
    scaled = expit(ends.mean() + (ends - ends.mean()) / np.sqrt(power))
    refit = fitted(SHORT.table, survival=tuple(scaled.tolist())).parameters["survival"]
    weights, draws = weights_under(fit, ["survival"], power), fit.draws["survival"]
    error = np.hypot(
        refit.mcse, fit.parameters["survival"].mcse / np.sqrt(1 / (weights**2).sum() / len(draws))
    )
    assert weights @ draws == pytest.approx(refit.mean, abs=4 * error)


@pytest.mark.parametrize(("power", "factor"), [(0.5, np.sqrt(2)), (2, np.sqrt(0.5))])
def test_a_parameter_that_no_data_inform_follows_its_scaled_prior(power, factor):
    fit = fitted(SHORT.table)
    logs = np.log(fit.draws["may_estimate_error"])
    weights = weights_under(fit, ["may_estimate_error"], power)
    sd = np.sqrt(weights @ (logs - weights @ logs) ** 2)
    # The data trim that prior's upper tail, so the width moves by less than the prior's.
    assert np.log(sd / logs.std()) / np.log(factor) == pytest.approx(0.85, abs=0.3)


def test_weights_on_too_few_draws_give_no_quota():
    fit, year = fitted(SHORT.table), int(SHORT.table.years[-1])
    inputs = Inputs(year, SHORT.table.seen_by_may(year), Settings(), "the defaults")
    weights = np.where(np.arange(len(fit.projection)) < 50, 1 / 50, 0)
    found = prior_sensitivity._scaled(inputs, fit, "all", 2, weights)
    assert (found.quota, found.survival, found.effective_draws) == (None, None, 50)
