"""The fitted model that a quota rests on, and its forecast of next year's population."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from pinkfoot.core.arrays import Floats
from pinkfoot.core.cautions import Caution
from pinkfoot.dynamics.ipm import EARLY_SHARE, IpmParameters, IpmRates
from pinkfoot.dynamics.ipm_draws import IpmDraws, quasi_random_normals
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.dynamics.outcomes import State
from pinkfoot.strategy.settings import ModelName, QuotaIs, Source

_STEPS = 2**40  # between zero and the top of a forecast, among which a quantile is sought


@dataclass(frozen=True)
class Forecast:
    """A mixture of lognormals: their weights, medians in birds, and sds on the log scale."""

    weights: Floats
    medians: Floats
    log_sds: Floats

    def chance_below(self, birds: float) -> float:
        with np.errstate(divide="ignore"):  # an extinct component lies below everything
            return float(self.weights @ ndtr(np.log(birds / self.medians) / self.log_sds))

    def quantile(self, probability: float) -> float:
        # scipy.optimize takes longer to import than a quota takes to compute.
        step = float((self.medians * np.exp(8 * self.log_sds)).max()) / _STEPS
        steps = range(1, _STEPS if step else 0)
        below = bisect_left(steps, probability, key=lambda n: self.chance_below(n * step))
        return (below + 0.5) * step


@dataclass(frozen=True)
class SampledForecast:
    """A posterior predictive sample of equally likely populations."""

    populations: Floats

    def chance_below(self, birds: float) -> float:
        return float(np.mean(self.populations < birds))

    def quantile(self, probability: float) -> float:
        return float(np.quantile(self.populations, probability))


@dataclass(frozen=True)
class FittedModel:
    """A population model with its parameters, and the estimate of today's state."""

    model: ModelName
    source: Source
    dynamics: WeightedModels | IpmParameters | IpmTable
    birds: tuple[float, ...]  # young and adults in November, or the population in May
    thaw_days: float
    prediction_sd: float = 0.0  # if there is no posterior
    interval: tuple[float, float] | None = None  # 95%, of today's population
    posterior: IpmDraws | None = None
    cautions: tuple[Caution, ...] = ()
    quota_is: QuotaIs = "bag"
    # Of the May count, the November count and the mark-resight estimate, if they were fitted.
    count_errors: tuple[float, float, float] | None = None
    early_share: float = EARLY_SHARE  # of the bag, shot before the November count

    @property
    def population(self) -> float:
        return sum(self.birds)

    def state(self, population: Floats | None = None) -> State:
        """Return today's state, or others of the same age structure."""
        if population is None:
            return tuple(np.array(float(birds)) for birds in self.birds)
        all_adults = np.eye(len(self.birds))[-1]
        shares = np.array(self.birds) / self.population if self.population else all_adults
        return tuple(share * population for share in shares)

    def with_population(self, population: float) -> "FittedModel":
        """Return the model at another population, which is taken as exact."""
        if draws := self.posterior:
            draws = replace(draws, population=np.full(len(draws), float(population)))
        birds = tuple(map(float, self.state(np.array(population))))
        return replace(self, birds=birds, interval=None, posterior=draws)

    @cached_property
    def _coming_year(self) -> tuple[Floats, IpmRates, Floats]:
        """The posterior's population, rates and exp(ε), which are the same under any harvest."""
        assert self.posterior is not None
        draws, deviates = self.posterior.repeated(), quasi_random_normals()
        rates = draws.rates_in(draws.population, self.thaw_days, deviates)
        return draws.population, rates, draws.factor_in(deviates)

    def next_year(self, harvest: float) -> Floats:
        """Return the posterior predictive sample. Each draw has a run of neighbouring values."""
        may, rates, factor = self._coming_year
        return np.asarray(rates.next_may(may, harvest) * factor)

    def forecast(self, harvest: float) -> Forecast | SampledForecast:
        """Return the distribution of next year's population if `harvest` birds are shot."""
        if self.posterior is not None:
            return SampledForecast(self.next_year(harvest))
        days, bag = np.array(self.thaw_days), np.array(harvest)
        outcomes = list(self.dynamics.outcomes(self.state(), days, bag))
        return Forecast(
            np.array([outcome.probability for outcome in outcomes]),
            np.array([outcome.population for outcome in outcomes]),
            np.full(len(outcomes), self.prediction_sd),
        )
