"""The IPM with uncertain parameters, and with the yearly variation that it was fitted with."""

from dataclasses import dataclass, fields, replace
from functools import cache, cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.decisions.quadrature import normal_nodes
from pinkfoot.dynamics.ipm import age_ratio, next_may

DEVIATES_A_YEAR = 4  # the residual error, natural mortality, the age ratio and ε
YEARS = 64_000  # enough to put a 95% limit within about 0.1%
CROWDING_CENTRE, CROWDING_UNIT = 60_000, 10_000
# Student's t with 2 degrees of freedom has no finite mean growth, so a year's ε is cut here.
LARGEST_CHANGE = np.log(2)


@cache
def quasi_random_normals(sources: int = DEVIATES_A_YEAR) -> Floats:
    """Return normal scores [source, year] that fill the space more evenly than random ones."""
    steps = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23])[:sources, None]
    return np.asarray(ndtri((np.arange(YEARS) + 0.5) * steps % 1))


def yearly_survival(typical: Floats, deviation: Floats) -> Floats:
    """θ in one year, as in stan/ipm.stan."""
    return np.asarray(typical ** np.logaddexp(0, np.log(np.e - 1) + deviation * np.e / (np.e - 1)))


@dataclass(frozen=True)
class IpmDraws:
    """Element i of every array belongs to the same draw. Variation that is absent is zero.

    `afresh` says that the spread between draws is itself the yearly variation.
    """

    population: Floats
    survival: Floats
    age_ratio_intercept: Floats
    age_ratio_slope: Floats
    crippling: Floats
    crowding: Floats
    mortality_variation: Floats
    age_ratio_variation: Floats
    process_error: Floats
    residual_sd: Floats  # a lognormal factor with median one
    hunt_months: int = 0
    redrawn_yearly: bool = False

    @classmethod
    def of(
        cls, hunt_months: int = 0, redrawn_yearly: bool = False, **given: Floats | float
    ) -> "IpmDraws":
        """Take the arrays that are among `given`. A number holds for every draw."""
        values = np.broadcast_arrays(*(np.atleast_1d(given.get(name, 0.0)) for name in ARRAYS))
        arrays = dict(zip(ARRAYS, np.array(values, dtype=float), strict=True))
        return cls(**arrays, hunt_months=hunt_months, redrawn_yearly=redrawn_yearly)

    def __len__(self) -> int:
        return len(self.survival)

    def taken(self, rows: Integers | slice) -> "IpmDraws":
        return replace(self, **{name: getattr(self, name)[rows] for name in ARRAYS})

    def counting_the_kill(self) -> "IpmDraws":
        """Return the draws for a harvest that already includes the crippled birds."""
        return replace(self, crippling=np.zeros(len(self)))

    def repeated(self) -> "IpmDraws":
        """Repeat the draws, so that each meets several of the years of `even_luck`."""
        return self.taken(np.arange(YEARS) * len(self) // YEARS)

    def usual_ratio(self, population: Floats | float, thaw_days: Floats | float) -> Floats:
        """The median age ratio."""
        crowded = self.crowding * (population - CROWDING_CENTRE) / CROWDING_UNIT
        return age_ratio(self.age_ratio_intercept - crowded, self.age_ratio_slope, thaw_days)

    def survival_in(self, deviates: Floats) -> Floats:
        if not self.mortality_variation.any():
            return self.survival
        return yearly_survival(self.survival, self.mortality_variation * deviates[1])

    def ratio_in(
        self, population: Floats | float, days: Floats | float, deviates: Floats
    ) -> Floats:
        luck_factor: Floats = np.exp(self.age_ratio_variation * deviates[2])
        return self.usual_ratio(population, days) * luck_factor

    def factor_in(self, deviates: Floats) -> Floats:
        """exp(ε), with the residual error."""
        if not self.process_error.any():
            return np.asarray(np.exp(self.residual_sd * deviates[0]))
        tail = np.maximum(ndtr(-np.abs(deviates[3])), 1e-12)
        student = np.sign(deviates[3]) * (1 - 2 * tail) / np.sqrt(2 * tail * (1 - tail))
        change = np.clip(self.process_error * student, -LARGEST_CHANGE, LARGEST_CHANGE)
        return np.asarray(np.exp(change + self.residual_sd * deviates[0]))

    def step(
        self,
        population: Floats | float,
        days: Floats | float,
        bag: Floats | float,
        deviates: Floats,
    ) -> Floats:
        """Return next May's population. `luck` holds normal scores, with the source first."""
        survival, ratio = self.survival_in(deviates), self.ratio_in(population, days, deviates)
        moved = next_may(population, bag, survival, ratio, self.crippling, self.hunt_months)
        return moved * self.factor_in(deviates)

    @cached_property
    def mean_survival(self) -> Floats:
        if not self.mortality_variation.any():
            return self.survival
        scores, weights = normal_nodes(7)
        years = yearly_survival(self.survival, self.mortality_variation * scores[:, None])
        return np.asarray(weights @ years)

    def expected(
        self, population: Floats | float, days: Floats | float, bag: Floats | float
    ) -> Floats:
        """Return next May's mean population, before the factor."""
        ratio = self.usual_ratio(population, days) * np.exp(self.age_ratio_variation**2 / 2)
        survival = self.mean_survival
        return next_may(population, bag, survival, ratio, self.crippling, self.hunt_months)


ARRAYS = tuple(f.name for f in fields(IpmDraws) if f.name not in ("hunt_months", "redrawn_yearly"))
