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
from pinkfoot.strategy.basis import Basis

# Of a difference between two runs. A dozen results are judged, and each error is an estimate.
STANDARD_ERRORS = 4.5
_BATCHES = 40
# These rules are tuned by simulation, or rest on a fit of their own.
_SEEDED_RULES = ("constant-rate", "constant-quota", "three-stage")
_OTHER_SEEDS = 5


def allowance(error: float) -> float:
    return float(STANDARD_ERRORS * np.sqrt(2) * error)


def _batches(values: Floats) -> Floats:
    """Neighbouring draws are correlated, so the error is taken between runs of them."""
    return values[: len(values) // _BATCHES * _BATCHES].reshape(_BATCHES, -1)


def _from_batches(estimates: Floats) -> float:
    return allowance(estimates.std(ddof=1) / np.sqrt(_BATCHES))


def of_median(draws: Floats) -> float:
    return _from_batches(np.median(_batches(draws), axis=1))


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
        return _from_batches(np.quantile(_batches(following), probability, axis=1))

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

    @cached_property
    def _nearby_quotas(self) -> Floats:
        """An error in next year's expected population acts as a shift in today's."""
        basis, shift = self._basis, 0.0
        if self._draws is not None:
            draws = self._draws.taken(slice(len(self._draws) // _BATCHES * _BATCHES))
            today = np.median(_batches(draws.population), axis=1).repeat(len(draws) // _BATCHES)
            expected = draws.expected(today, basis.thaw_days, self._quota)
            shift = _from_batches(_batches(expected).mean(axis=1))
        populations = basis.population + shift * np.linspace(-1, 1, 21)
        return quota_by_rule(self._result.inputs, basis, basis.state(populations), basis.thaw_days)

    @cached_property
    def _of_rule(self) -> float:
        inputs, basis, quotas = self._result.inputs, self._basis, [float(self._quota)]
        for step in range(1, _OTHER_SEEDS + 1):
            settings = inputs.settings.model_copy(update={"seed": inputs.settings.seed ^ step})
            again = replace(inputs, settings=settings)
            quotas.append(float(quota_by_rule(again, basis, basis.state(), basis.thaw_days)))
        return max(allowance(float(np.std(quotas, ddof=1))), inputs.settings.quotas.step)
