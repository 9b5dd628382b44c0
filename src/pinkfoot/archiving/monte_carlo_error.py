"""How far two honest runs of an assessment may lie apart, from our own run's Monte Carlo error.

An archive's own statement of its error is never used, since it could excuse anything.
"""

from functools import cached_property

import numpy as np

from pinkfoot.assessment.decision_rule import is_adopted, quota_by_rule
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.ties import carried_error
from pinkfoot.core.arrays import Floats
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.mse.catalogue import CATALOGUE
from pinkfoot.sampling.allowances import RARE, allowance, of_median, of_quantile, of_share
from pinkfoot.strategy.model import FittedModel

_OTHER_SEEDS = 5


class MonteCarloError:
    """The allowances for Monte Carlo error in the advice; zero unless it rests on our own fit."""

    def __init__(self, inputs: Inputs, fitted: FittedModel, quota: int) -> None:
        self._inputs, self._fitted, self._quota = inputs, fitted, quota
        self._draws = fitted.posterior if fitted.source == "data" else None
        option = CATALOGUE.get(inputs.settings.rule.option)
        self._has_seeded_rule = bool(is_adopted(inputs) and option and option.is_seeded)
        self.plays_a_part = self._draws is not None or self._has_seeded_rule

    def of_population(self) -> float:
        return 0 if self._draws is None else of_median(self._draws.population)

    def of_prediction(self, harvest: int, probability: float) -> float:
        if self._draws is None:
            return 0
        return of_quantile(self._fitted.next_year(harvest), len(self._draws), probability)

    def of_chances(self, harvest: int) -> float:
        """Return one allowance for the chances of being below, within and above the range."""
        if self._draws is None:
            return 0
        aim = self._inputs.settings.objective
        gap = (self._fitted.next_year(harvest) - aim.goal) / aim.width
        events = (gap < -1, np.abs(gap) <= 1, gap > 1)
        return max(*(of_share(each, len(self._draws)) for each in events), RARE)

    def of_simulation(self, error: float, fit: IpmFit | None) -> float:
        """Return a simulated measure's allowance, with the error of the draws that runs share."""
        runs = self._inputs.settings.simulation.runs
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
        """The quotas under a change in today's population worth as much as the fit's error."""
        fitted, shift = self._fitted, 0.0
        if self._draws is not None:
            shift, _ = carried_error(fitted, self._quota, self.of_population() / allowance(1))
        populations = fitted.population + allowance(shift) * np.linspace(-1, 1, 21)
        return quota_by_rule(self._inputs, fitted, fitted.state(populations), fitted.thaw_days)

    @cached_property
    def _of_rule(self) -> float:
        inputs, fitted, quotas = self._inputs, self._fitted, [float(self._quota)]
        for step in range(1, _OTHER_SEEDS + 1):
            again = inputs.with_settings(seed=inputs.settings.seed ^ step)
            quotas.append(float(quota_by_rule(again, fitted, fitted.state(), fitted.thaw_days)))
        return max(allowance(float(np.std(quotas, ddof=1))), inputs.settings.quotas.step)
