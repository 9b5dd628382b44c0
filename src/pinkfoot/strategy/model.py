"""What a quota rests on: a model with its parameters, and the state of the population."""

from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.cautions import Caution
from pinkfoot.dynamics.ipm import IpmParameters
from pinkfoot.dynamics.ipm_draws import IpmDraws, quasi_random_normals
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.dynamics.outcomes import State
from pinkfoot.strategy.forecast import Forecast, Sampled
from pinkfoot.strategy.settings import ModelName, QuotaIs, Source


@dataclass(frozen=True)
class FittedModel:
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

    def forecast(self, harvest: float) -> Forecast | Sampled:
        """Return the distribution of next year's population if `harvest` birds are shot."""
        if self.posterior is not None:
            years = self.posterior.repeated()
            return Sampled(
                years.step(years.population, self.thaw_days, harvest, quasi_random_normals())
            )
        days, bag = np.array(self.thaw_days), np.array(harvest)
        outcomes = list(self.dynamics.outcomes(self.state(), days, bag))
        return Forecast(
            np.array([outcome.probability for outcome in outcomes]),
            np.array([outcome.population for outcome in outcomes]),
            np.full(len(outcomes), self.prediction_sd),
        )
