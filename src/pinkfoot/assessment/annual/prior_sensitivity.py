"""How the quota answers to the priors, by power-scaling (Kallioinen et al. 2024).

Raising a prior to a power makes it wider or narrower. The fit's own draws are weighted to show
that, so nothing is fitted again.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pinkfoot.assessment.decision_rule import RuleError, quota_today
from pinkfoot.assessment.fitted_model import model_of
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.arrays import Floats
from pinkfoot.estimation.ipm.priors import PARAMETERS
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.estimation.ipm.scales import to_scale
from pinkfoot.sampling.mixing import effective_number
from pinkfoot.sampling.posterior import resampled

POWERS = (0.5, 2.0)
# The weights' effective number of draws. With fewer, a quota would be uncertain by over a step.
FEWEST_DRAWS = 200
_NOISE = ("_variation", "_drift", "_error")


@dataclass(frozen=True)
class ScaledPriors:
    """The quota with some `priors` raised to a `power`. None if too few draws carry the weight."""

    priors: str
    power: float
    quota: int | None
    survival: float | None
    effective_draws: int


def prior_sensitivity(inputs: Inputs, fit: IpmFit) -> tuple[ScaledPriors, ...]:
    """Scale each group of priors, and then all of them."""
    names = fit.form.parameters
    groups = {
        "survival": ["survival"],
        "other rates": [n for n in names if n != "survival" and not n.endswith(_NOISE)],
        "variation and errors": [n for n in names if n.endswith(_NOISE)],
        "all": names,
    }
    return tuple(
        _scaled(inputs, fit, group, power, weights_under(fit, members, power))
        for group, members in groups.items()
        for power in POWERS
    )


def weights_under(fit: IpmFit, names: Sequence[str], power: float) -> Floats:
    """Return each draw's importance weight if the priors of `names` are raised to `power`."""
    logs = np.zeros(len(fit.projection))
    for name in names:
        mean, sd = fit.priors.normal(name)
        scores = (to_scale(fit.draws[name], PARAMETERS[name].scale) - mean) / sd
        logs += (1 - power) * scores**2 / 2
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())


def _scaled(inputs: Inputs, fit: IpmFit, group: str, power: float, weights: Floats) -> ScaledPriors:
    lacking = ScaledPriors(group, power, None, None, effective_number(weights))
    if lacking.effective_draws < FEWEST_DRAWS:
        return lacking
    draws = fit.projection.taken(resampled(weights))
    fitted = model_of(inputs, replace(fit, projection=draws))
    try:
        quota = quota_today(inputs, fitted)
    except RuleError:
        return lacking
    return replace(lacking, quota=quota, survival=float(np.median(draws.survival)))
