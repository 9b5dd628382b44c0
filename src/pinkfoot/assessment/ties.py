"""Ties between quotas: near ones, and those that a fit's Monte Carlo error leaves open."""

import numpy as np

from pinkfoot.assessment.decision_rule import quota_by_rule, quota_today
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.arrays import Floats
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
