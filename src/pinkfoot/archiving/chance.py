"""How far two honest runs of an assessment may lie apart, from our own run's Monte Carlo error.

An archive's own statement of its error is never used, since it could excuse anything.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pinkfoot.arrays import Floats
from pinkfoot.assessment.annual.whole import Assessment
from pinkfoot.assessment.rule import quota_by_rule
from pinkfoot.dynamics.ipm_draws import even_luck
from pinkfoot.estimation.engines.posterior import summarise
from pinkfoot.strategy.basis import Basis

# Of a difference between two runs. A dozen results are judged, and each error is an estimate.
STANDARD_ERRORS = 4.5
# These rules are tuned by simulation, or rest on a fit of their own.
_SEEDED_RULES = ("constant-rate", "constant-quota", "three-stage")
_OTHER_SEEDS = 5


def allowance(error: float) -> float:
    return float(STANDARD_ERRORS * np.sqrt(2) * error)


def _of_mean(draws: Floats) -> float:
    return allowance(summarise(draws).mcse)


def _of_quantile(values: Floats, draws: int, probability: float) -> float:
    """Carry the error of the share below a quantile over to it. Each draw has a run of `values`."""
    draw = np.arange(len(values)) * draws // len(values)
    below = np.bincount(draw, values < np.quantile(values, probability)) / np.bincount(draw)
    ends = np.clip(probability + _of_mean(below) * np.array([-1, 1]), 0, 1)
    return float(np.ptp(np.quantile(values, ends)) / 2)


def of_median(draws: Floats) -> float:
    return _of_quantile(draws, len(draws), 0.5)


class Chance:
    """The allowances of the advice on one basis. They are zero unless it is our own fit."""

    def __init__(self, result: Assessment, basis: Basis, quota: int) -> None:
        self._result, self._basis, self._quota = result, basis, quota
        self._draws = basis.posterior if basis.source == "data" else None
        rule = result.advice.rule
        self._has_seeded_rule = bool(rule and rule.id in _SEEDED_RULES)
        self.plays_a_part = self._draws is not None or self._has_seeded_rule

    def of_population(self) -> float:
        return 0 if self._draws is None else of_median(self._draws.population)

    def of_prediction(self, harvest: int, probability: float) -> float:
        if self._draws is None:
            return 0
        years = self._draws.for_even_luck()
        following = years.step(years.population, self._basis.thaw_days, harvest, even_luck())
        return _of_quantile(following, len(self._draws), probability)

    def of_simulation(self, error: float) -> float:
        """A simulation's stated error leaves out that of the draws which all its runs share."""
        fit, runs = self._result.ipm, self._result.inputs.settings.simulation.runs
        shared = runs / fit.diagnostics.ess_bulk if fit and self._draws is not None else 0
        return allowance(error * np.sqrt(1 + shared))

    def of_quota(self, other: int) -> float:
        """Return how far the quota can move towards `other`, which it does in steps."""
        if other == self._quota:
            return 0
        side = np.sign(other - self._quota)
        moved = max(float((side * (self._nearby_quotas - self._quota)).max()), 0)
        return moved + (self._of_rule if self._has_seeded_rule else 0)

    @property
    def shift(self) -> float:
        """The change in today's population that is worth as much as the fit's error to a rule."""
        if (draws := self._draws) is None:
            return 0
        today, days = self._basis.population, self._basis.thaw_days
        expected, more = (draws.expected(today + n, days, self._quota) for n in (0, 1))
        growth = max(float((more - expected).mean()), 0.5)
        # Each draw moves next year's population by its rates, and today's median by its side.
        side = np.sign(draws.population - today)
        return _of_mean(expected / growth + side * self.of_population() / _of_mean(side))

    @cached_property
    def _nearby_quotas(self) -> Floats:
        basis = self._basis
        populations = basis.population + self.shift * np.linspace(-1, 1, 21)
        return quota_by_rule(self._result.inputs, basis, basis.state(populations), basis.thaw_days)

    @cached_property
    def _of_rule(self) -> float:
        inputs, basis, quotas = self._result.inputs, self._basis, [float(self._quota)]
        for step in range(1, _OTHER_SEEDS + 1):
            settings = inputs.settings.model_copy(update={"seed": inputs.settings.seed ^ step})
            again = replace(inputs, settings=settings)
            quotas.append(float(quota_by_rule(again, basis, basis.state(), basis.thaw_days)))
        return max(allowance(float(np.std(quotas, ddof=1))), inputs.settings.quotas.step)
