"""How sure a quota is: near ties, and the ties and rounding due to a fit's Monte Carlo error."""

from dataclasses import dataclass

import numpy as np

from pinkfoot.assessment.decision_rule import quota_by_rule, quota_today
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.arrays import Floats
from pinkfoot.core.formatting import round_step
from pinkfoot.sampling.posterior import summarise
from pinkfoot.strategy.model import FittedModel

# Two quotas are nearly tied when this small a change in the population turns one into the other.
NEAR_TIE = 0.0025
# Of a quota that lies on a step, about one fit in a hundred then misses the tie.
STANDARD_ERRORS = 2.5
_OUTWARDS = np.array([-1, 1, -2, 2, -3, 3, -4, 4]) / 4


def near_tie(inputs: Inputs, fitted: FittedModel) -> int | None:
    return _neighbour(inputs, fitted, NEAR_TIE * fitted.population * np.array([-1, 1]))


def tie(inputs: Inputs, fitted: FittedModel) -> int | None:
    """Return a quota that another seed could give in place of this fit's, if there is one."""
    if fitted.source != "data" or fitted.posterior is None:
        return None
    error, _ = carried_error(fitted, quota_today(inputs, fitted))
    return _neighbour(inputs, fitted, STANDARD_ERRORS * error * _OUTWARDS)


def _neighbour(inputs: Inputs, fitted: FittedModel, shifts: Floats) -> int | None:
    """Return the first other quota that one of these shifts in today's population gives."""
    nearby = np.maximum(fitted.population + np.append(0, shifts), 0)
    quotas = quota_by_rule(inputs, fitted, fitted.state(nearby), fitted.thaw_days).round()
    return next((int(other) for other in quotas if other != quotas[0]), None)


def carried_error(
    fitted: FittedModel, quota: int, median_error: float | None = None
) -> tuple[float, float]:
    """Return a fit's Monte Carlo error as a rule feels it: in today's birds, and in next May's.

    A rule that aims at a goal passes the second into its quota about bird for bird. `median_error`
    is that of today's population; by default as if its posterior were normal.
    """
    draws, today = fitted.posterior, fitted.population
    assert draws is not None
    expected, more = (draws.expected(today + n, fitted.thaw_days, quota) for n in (0, 1))
    growth = max(float((more - expected).mean()), 0.5)
    # Each draw moves next year's population by its rates, and today's median by its side.
    side = np.sign(draws.population - today)
    weight = draws.population.std() * np.sqrt(np.pi / 2)
    if median_error is not None:
        weight = median_error / summarise(side).mcse
    shift = summarise(expected / growth + weight * side).mcse
    return shift, shift * growth


@dataclass(frozen=True)
class RoundedQuota:
    """A quota with its Monte Carlo standard error, and the `unit` to which that has rounded it."""

    quota: int
    error: int
    unit: int = 0


def rounded_quota(inputs: Inputs, fitted: FittedModel) -> RoundedQuota:
    """Return a fit's quota, in coarser steps than the settings' if the error exceeds those."""

    def quota_at(shift: float) -> int:
        state = fitted.state(np.array(max(fitted.population + shift, 0)))
        return round(float(quota_by_rule(inputs, fitted, state, fitted.thaw_days)))

    quota, quotas = quota_at(0), inputs.settings.quotas
    shift, error = carried_error(fitted, quota)
    # A closed season, the largest quota or one that stands for years does not feel the error.
    reach = 3 * shift + quotas.step
    if quota_at(-reach) == quota == quota_at(reach):
        return RoundedQuota(quota, 0)
    if error <= quotas.step:
        return RoundedQuota(quota, round(error))
    unit = round(round_step(error))
    rounded = min(round(quota / unit) * unit, max(quota, quotas.maximum))
    # Zero would read as a closed season.
    return RoundedQuota(rounded or quota, round(error), unit)
