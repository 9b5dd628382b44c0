"""What a fit of the integrated population model gives."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.cautions import Cautioned
from pinkfoot.core.intervals import QUANTILES, Interval
from pinkfoot.dynamics.ipm_draws import IpmDraws
from pinkfoot.estimation.ipm.checks import PriorOverlap, StreamCheck
from pinkfoot.estimation.ipm.hindcast import Hindcast
from pinkfoot.estimation.ipm.priors import IpmPriors
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.engines import Engine
from pinkfoot.sampling.posterior import Diagnostics, Summary


@dataclass(frozen=True)
class Band:
    """A posterior median and 95% credible interval for each year."""

    years: Integers
    median: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, years: Integers, draws: Floats) -> "Band":
        """Summarise draws shaped (draw, year)."""
        median, lower, upper = np.quantile(draws, QUANTILES, axis=0)
        return cls(years, median, lower, upper)

    def at(self, year: int) -> Interval[float]:
        """Return one year's estimate."""
        row = self.years.tolist().index(year)
        return Interval(float(self.median[row]), float(self.lower[row]), float(self.upper[row]))

    def by_year(self) -> dict[int, Interval[float]]:
        """Return every year's estimate."""
        return {year: self.at(year) for year in self.years.tolist()}

    def in_whole_birds(self) -> dict[int, Interval[int]]:
        return {year: birds.rounded() for year, birds in self.by_year().items()}


@dataclass(frozen=True)
class IpmFit(Cautioned):
    """The posterior. Row i of every array of draws belongs to the same draw."""

    table: Monitoring
    """The observations as the model used them."""
    form: IpmForm
    may_population: Floats
    """Birds, shaped (draw, year), up to the table's last May."""
    november_population: Floats
    """Birds, shaped (draw, year), up to the November before that."""
    draws: Mapping[str, Floats]
    """Each of the form's parameters, and residual_sd after a typical May."""
    parameters: Mapping[str, Summary]
    """The summaries of `draws`."""
    series: Mapping[str, Band]
    """Yearly populations and rates. A season goes by the year in which it opens."""
    checks: Mapping[str, StreamCheck]
    overlap: Mapping[str, PriorOverlap]
    projection: IpmDraws
    """What carries the last May's population to the next."""
    hindcast: Hindcast
    last_share_shot: Floats
    """The latest open season's bag over its May population."""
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
