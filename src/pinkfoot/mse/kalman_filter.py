"""An extended Kalman filter on the log of May's population, in place of refitting the IPM yearly.

It projects last May's estimate with the counted young and the reported bag, and weighs the
November count and the two May streams against that. The IPM's heavy-tailed yearly change becomes a
mixture of normal ones, so counts that agree on a die-off are believed. Its parameters stay fixed.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics.ipm import EARLY_SHARE
from pinkfoot.dynamics.ipm_draws import IpmDraws

STREAMS = ("may_count", "november_count", "mark_resight")
# Student's t with 2 degrees of freedom is a normal whose variance is 1 / an exponential variable.
# These are that variance's medians in three classes, and their chances.
_CHANCES = np.array([0.75, 0.22, 0.03])
_VARIANCES = -1 / np.log(np.cumsum(_CHANCES) - _CHANCES / 2)
_TINY = 1e-14  # keeps an exact count from dividing by zero


@dataclass(frozen=True)
class Survey:
    """A survey's error on the log scale. It is made `every` so many years; 0 is never."""

    error: float
    every: int = 1

    def is_made(self, year: int) -> bool:
        return self.every > 0 and year % self.every == 0


@dataclass(frozen=True)
class Surveys:
    """The observation model: three surveys, and the errors of the log age ratio and log bag.

    `early_share` of the bag is shot before the November count.
    """

    may_count: Survey
    november_count: Survey
    mark_resight: Survey
    young_error: float
    bag_error: float
    early_share: float = EARLY_SHARE

    def scaled(self, factor: float) -> "Surveys":
        """Return the three streams with other errors."""
        streams = {name: getattr(self, name) for name in STREAMS}
        return replace(self, **{n: replace(s, error=factor * s.error) for n, s in streams.items()})


class SurveyData(NamedTuple):
    """What was observed in the year up to a May. A stream that was not made is None."""

    may_count: Floats | None
    november_count: Floats | None
    mark_resight: Floats | None
    thaw_days: Floats  # of the May before
    age_ratio: Floats
    bag: Floats


class StateEstimate(NamedTuple):
    """The mean and variance of the log population."""

    mean: Floats
    variance: Floats


def _log(birds: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(birds, 1)))


@dataclass(frozen=True)
class KalmanFilter:
    """The estimator. Its `model` is at the posterior means, and their error joins the yearly."""

    surveys: Surveys
    model: IpmDraws
    ratio_covariance: Floats  # of the intercept and the slope
    change_variances: Floats
    change_chances: Floats

    @classmethod
    def of(cls, draws: IpmDraws, surveys: Surveys) -> "KalmanFilter":
        model = draws.at_means()
        normal = draws.log_survival_variance() + np.mean(draws.residual_sd**2)
        ratio = np.cov(draws.age_ratio_intercept, draws.age_ratio_slope, ddof=0)
        if not model.process_error[0]:
            return cls(surveys, model, ratio, np.array([normal]), np.ones(1))
        variances = normal + model.process_error[0] ** 2 * _VARIANCES
        return cls(surveys, model, ratio, variances, _CHANCES)

    def from_may(self, may_count: Floats | None, mark_resight: Floats | None) -> StateEstimate:
        """Return what a May's streams say by themselves. At least one must be there."""
        streams = ((may_count, self.surveys.may_count), (mark_resight, self.surveys.mark_resight))
        made = [(_log(n), 1 / (s.error**2 + _TINY)) for n, s in streams if n is not None]
        precision = sum(weight for _, weight in made)
        mean = np.asarray(sum(log * (weight / precision) for log, weight in made))
        return StateEstimate(mean, np.array(1 / precision))

    def updated(self, last: StateEstimate, data: SurveyData) -> StateEstimate:
        """Return this May's estimate, from last May's and the year's observations."""
        (november, may), covariance = self._projected(last, data)
        shape = (-1, *[1] * may.ndim)
        change, weights = self.change_variances.reshape(shape), self.change_chances.reshape(shape)
        # An even share φ of the year's change comes before November: E φ² = 1/3 and E φ = 1/2.
        early, both, late = (c + change / n for c, n in zip(covariance, (3, 2, 1), strict=True))
        evidence = []
        if data.november_count is not None:
            total = early + self.surveys.november_count.error**2 + _TINY
            miss = _log(data.november_count) - november
            may, late = may + both / total * miss, np.maximum(late - both**2 / total, _TINY)
            evidence.append((miss, total))
        if data.may_count is not None or data.mark_resight is not None:
            counted = self.from_may(data.may_count, data.mark_resight)
            total, miss = late + counted.variance, counted.mean - may
            may, late = may + late / total * miss, late * counted.variance / total
            evidence.append((miss, total))
        if evidence and len(weights) > 1:
            surprise = np.asarray(sum(miss**2 / total + np.log(total) for miss, total in evidence))
            weights = weights * np.exp((surprise.min(axis=0) - surprise) / 2)
            weights = weights / weights.sum(axis=0)
        mean = (weights * may).sum(axis=0)
        return StateEstimate(mean, (weights * (late + (may - mean) ** 2)).sum(axis=0))

    def _projected(self, last: StateEstimate, data: SurveyData) -> tuple[tuple[Floats, ...], ...]:
        """Return the logs of November and May, and their covariances before the year's change."""
        model, may = self.model, np.exp(last.mean)
        spread = model.log_ratio_variance(self.ratio_covariance, data.thaw_days)
        gain = spread / (spread + self.surveys.young_error**2)
        rates = model.usual_rates(may, data.thaw_days)
        usual, survival = rates.age_ratio, model.expected_survival(rates.survival)
        ratio = usual * np.exp(gain * np.log(np.maximum(data.age_ratio / (usual + _TINY), _TINY)))
        of_summer = last.variance + (ratio / (1 + ratio)) ** 2 * spread * (1 - gain)
        rates = rates._replace(age_ratio=ratio)
        logs, (early, late) = rates.linearised(may, data.bag, survival, self.surveys.early_share)

        def covariance(one: Floats, other: Floats) -> Floats:
            of_bag = (one - 1) * (other - 1) * self.surveys.bag_error**2
            return np.asarray(one * other * of_summer + of_bag)

        return logs, (covariance(early, early), covariance(early, late), covariance(late, late))

    def settled_error(self, population: float, thaw_days: float) -> float:
        """Return the error that the filter states for a population that is held steady."""
        birds, days = np.array([float(population)]), np.array([thaw_days])
        rates = self.model.usual_rates(birds, days)
        ratio, bag = np.asarray(rates.age_ratio), rates.surplus(birds)
        data = SurveyData(birds, birds, birds, days, ratio, bag)
        estimate = self.from_may(birds, birds)
        for _ in range(10):
            estimate = self.updated(estimate, data)
        return float(np.sqrt(estimate.variance[0]))
