"""The posterior of the integrated population model, with its checks."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.cautions import Cautioned
from pinkfoot.dynamics.ipm_draws import IpmDraws
from pinkfoot.estimation.ipm.checks import PriorOverlap, StreamCheck
from pinkfoot.estimation.ipm.hindcast import Hindcast
from pinkfoot.estimation.ipm.priors import IpmPriors
from pinkfoot.estimation.ipm.trends import Trends
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.engines import Engine
from pinkfoot.sampling.posterior import Band, Diagnostics, Summary


def yearly_rates(draws: Mapping[str, Floats]) -> dict[str, Floats]:
    """Return the rates, shaped (draw, season), from the program's yearly variables."""
    return {
        "survival": np.exp(draws["log_survival"]),
        "kill_rate": (draws["norway_rate"] + draws["denmark_rate"]) / draws["retrieved"],
        "harvest_rate_norway": draws["norway_rate"],
        "harvest_rate_denmark": draws["denmark_rate"],
        "age_ratio": draws["age_ratio"],
        "annual_survival": draws["adult_survival"],
        "unexplained": np.expm1(draws["unexplained"]),
    }


@dataclass(frozen=True)
class IpmFit(Cautioned):
    """A fitted IPM. Row i of every array of draws belongs to the same draw."""

    table: Monitoring  # the observations as the model used them
    form: IpmForm
    may_population: Floats  # birds, shaped (draw, year), up to the table's last May
    november_population: Floats  # birds, shaped (draw, year), up to the November before that
    draws: Mapping[str, Floats]  # the form's parameters, and residual_sd after a typical May
    yearly: Mapping[str, Floats]  # the program's yearly variables, in single precision
    parameters: Mapping[str, Summary]  # the summaries of `draws`
    series: Mapping[str, Band]  # yearly populations and rates; a season bears its opening year
    checks: Mapping[str, StreamCheck]
    overlap: Mapping[str, PriorOverlap]
    projection: IpmDraws  # what carries the last May's population to the next
    hindcast: Hindcast
    trends: Trends
    early_share: float  # of the latest open season's bag, shot before the November count
    diagnostics: Diagnostics
    engine: Engine
    seed: int
    versions: Mapping[str, str]

    @property
    def years(self) -> Integers:
        """The years of `may_population`."""
        return self.table.years

    @property
    def priors(self) -> IpmPriors:
        return self.form.priors
