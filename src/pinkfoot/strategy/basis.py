"""What a quota rests on: a model with its parameters, and the state of the population."""

from dataclasses import dataclass

import numpy as np

from pinkfoot.arrays import Floats
from pinkfoot.cautions import Caution
from pinkfoot.dynamics.ipm import IpmParameters, age_ratio, next_may
from pinkfoot.dynamics.nine import WeightedModels
from pinkfoot.dynamics.outcomes import State
from pinkfoot.strategy.choices import ModelName, Source
from pinkfoot.strategy.forecast import Forecast


@dataclass(frozen=True)
class Posterior:
    """Joint draws of today's population and of the parameters that carry it to next May."""

    population: Floats
    survival: Floats
    crippling: Floats
    age_ratio_intercept: Floats
    age_ratio_slope: Floats
    residual_sd: Floats  # after a typical May
    coming_year_sd: Floats  # after this one: more young are also more uncertain


@dataclass(frozen=True)
class Basis:
    model: ModelName
    source: Source
    dynamics: WeightedModels | IpmParameters
    birds: tuple[float, ...]  # young and adults in November, or the population in May
    thaw_days: float
    prediction_sd: float
    interval: tuple[float, float] | None = None  # 95%, of today's population
    posterior: Posterior | None = None
    cautions: tuple[Caution, ...] = ()

    @property
    def population(self) -> float:
        return sum(self.birds)

    def state(self, population: Floats | None = None) -> State:
        """Return today's state, or others of the same age structure."""
        if population is None:
            return tuple(np.array(float(birds)) for birds in self.birds)
        shares = np.array(self.birds) / self.population if self.population else None
        shares = np.eye(len(self.birds))[-1] if shares is None else shares
        return tuple(share * population for share in shares)

    def forecast(self, harvest: float) -> Forecast:
        """Return the distribution of next year's population if `harvest` birds are shot."""
        if draws := self.posterior:
            ratio = age_ratio(draws.age_ratio_intercept, draws.age_ratio_slope, self.thaw_days)
            medians = next_may(draws.population, harvest, draws.survival, ratio, draws.crippling)
            return Forecast(np.full(medians.size, 1 / medians.size), medians, draws.coming_year_sd)
        days, bag = np.array(self.thaw_days), np.array(harvest)
        outcomes = list(self.dynamics.outcomes(self.state(), days, bag))
        return Forecast(
            np.array([outcome.probability for outcome in outcomes]),
            np.array([outcome.population for outcome in outcomes]),
            np.full(len(outcomes), self.prediction_sd),
        )
