"""The IPM with parametric uncertainty and environmental variation, as stan/ipm.stan fits it.

Each year θ and r vary around their usual values, and N' is multiplied by exp(ε), the process error.
A year's chance is given as standard normal `deviates`, indexed by their source first.
"""

from dataclasses import dataclass, fields, replace
from functools import cache, cached_property

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.intervals import Z95
from pinkfoot.decisions.quadrature import normal_nodes
from pinkfoot.dynamics.ipm import IpmRates, age_ratio
from pinkfoot.dynamics.outcomes import Numbers

DEVIATES_A_YEAR = 4  # the residual error, natural mortality, the age ratio and ε
YEARS = 64_000  # enough to put a 95% limit within about 0.1%
CROWDING_CENTRE, CROWDING_UNIT = 60_000, 10_000
# ε is Student's t with 2 degrees of freedom. That has no finite mean growth, so it is cut.
PROCESS_FREEDOM, LARGEST_CHANGE = 2, np.log(2)
_SCORES, _WEIGHTS = normal_nodes(7)


@cache
def quasi_random_normals(sources: int = DEVIATES_A_YEAR) -> Floats:
    """Return deviates [source, year] that fill the space more evenly than random ones."""
    steps = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23])[:sources, None]
    return np.asarray(ndtri((np.arange(YEARS) + 0.5) * steps % 1))


@dataclass(frozen=True)
class IpmDraws:
    """Joint draws of today's population and of the parameters that project it.

    A parameter that a model lacks is zero. The order is that of [draws.names] in the settings.
    """

    population: Floats
    survival: Floats
    age_ratio_intercept: Floats
    age_ratio_slope: Floats
    crippling: Floats
    residual_sd: Floats  # of a lognormal factor with median one
    mortality_variation: Floats
    age_ratio_variation: Floats
    process_error: Floats
    crowding: Floats
    hunt_months: int = 0
    redrawn_yearly: bool = False  # the spread between draws is itself the yearly variation

    @classmethod
    def of(cls, hunt_months: int = 0, redrawn_yearly: bool = False, **given: Numbers) -> "IpmDraws":
        """Take the arrays that are among `given`. A number holds for every draw."""
        values = np.broadcast_arrays(*(np.atleast_1d(given.get(name, 0.0)) for name in ARRAYS))
        arrays = dict(zip(ARRAYS, np.array(values, dtype=float), strict=True))
        return cls(**arrays, hunt_months=hunt_months, redrawn_yearly=redrawn_yearly)

    def __len__(self) -> int:
        return len(self.survival)

    def taken(self, rows: Integers | slice) -> "IpmDraws":
        return replace(self, **{name: getattr(self, name)[rows] for name in ARRAYS})

    def at_means(self, copies: int = 1) -> "IpmDraws":
        means = {name: np.full(copies, getattr(self, name).mean()) for name in ARRAYS}
        return IpmDraws.of(self.hunt_months, False, **means)

    def counting_the_kill(self) -> "IpmDraws":
        """Return the draws for a harvest that already includes the crippled birds."""
        return replace(self, crippling=np.zeros(len(self)))

    def repeated(self) -> "IpmDraws":
        """Repeat the draws, so that each meets several of the years of `quasi_random_normals`."""
        return self.taken(np.arange(YEARS) * len(self) // YEARS)

    @property
    def density_dependent(self) -> bool:
        """Whether any rate depends on the population, found by asking `usual_rates`."""
        few, many = (self.usual_rates(may, 10) for may in (0, 10 * CROWDING_CENTRE))
        return not all(map(np.array_equal, few, many))

    def usual_rates(self, may: Numbers, thaw_days: Numbers) -> IpmRates:
        """Return the rates of a median year. Every covariate of θ and r enters here."""
        crowded: Numbers = 0.0  # then many populations at once can share their rates
        if self.crowding.any():
            crowded = self.crowding * (may - CROWDING_CENTRE) / CROWDING_UNIT
        ratio = age_ratio(self.age_ratio_intercept - crowded, self.age_ratio_slope, thaw_days)
        return IpmRates(self.survival, ratio, self.crippling, self.hunt_months)

    def rates_in(self, may: Numbers, thaw_days: Numbers, deviates: Floats) -> IpmRates:
        """Return the rates of one year."""
        rates = self.usual_rates(may, thaw_days)
        if self.mortality_variation.any():
            rates = rates._replace(survival=self._yearly_survival(rates.survival, deviates[1]))
        factor = np.exp(self.age_ratio_variation * deviates[2])
        return rates._replace(age_ratio=rates.age_ratio * factor)

    def mean_rates(self, may: Numbers, thaw_days: Numbers) -> IpmRates:
        """Return the rates averaged over years, which the skew moves from the usual ones."""
        usual = self.usual_rates(may, thaw_days)
        ratio = usual.age_ratio * np.exp(self.age_ratio_variation**2 / 2)
        return usual._replace(survival=self.expected_survival(usual.survival), age_ratio=ratio)

    def _yearly_survival(self, usual: Numbers, deviate: Floats) -> Floats:
        """θ in one year. Its mortality is the usual one times a positive factor of median one."""
        deviation = self.mortality_variation * deviate
        power = np.logaddexp(0, np.log(np.e - 1) + deviation * np.e / (np.e - 1))
        return np.asarray(usual**power)

    def expected_survival(self, usual: Numbers) -> Numbers:
        """Return the mean of θ over years. Without a covariate it is worked out only once."""
        return self.mean_survival if usual is self.survival else self._over_years(usual)

    @cached_property
    def mean_survival(self) -> Numbers:
        return self._over_years(self.survival)

    def _over_years(self, usual: Numbers) -> Numbers:
        if not self.mortality_variation.any():
            return usual
        return _WEIGHTS @ self._yearly_survival(np.expand_dims(usual, -2), _SCORES[:, None])

    def log_ratio_variance(self, covariance: Floats, thaw_days: Numbers) -> Floats:
        """The variance of log r over years, and over intercepts and slopes of this covariance."""
        (intercept, both), (_, slope), tens = *covariance, thaw_days / 10
        yearly = self.age_ratio_variation**2
        return np.asarray(yearly + intercept + tens * (2 * both + tens * slope))

    def log_survival_variance(self) -> float:
        """The variance of log θ over years and draws together."""
        logs = np.log(self._yearly_survival(self.survival, _SCORES[:, None]))
        return float(_WEIGHTS @ np.mean((logs - (_WEIGHTS @ logs).mean()) ** 2, axis=1))

    def factor_in(self, deviates: Floats) -> Floats:
        """exp(ε), with the residual error."""
        if not self.process_error.any():
            return np.asarray(np.exp(self.residual_sd * deviates[0]))
        tail = np.maximum(ndtr(-np.abs(deviates[3])), 1e-12)
        student = np.sign(deviates[3]) * (1 - 2 * tail) / np.sqrt(2 * tail * (1 - tail))
        change = np.clip(self.process_error * student, -LARGEST_CHANGE, LARGEST_CHANGE)
        return np.asarray(np.exp(change + self.residual_sd * deviates[0]))

    def step(self, may: Numbers, thaw_days: Numbers, bag: Numbers, deviates: Floats) -> Floats:
        """Return next May's population."""
        return self.rates_in(may, thaw_days, deviates).next_may(may, bag) * self.factor_in(deviates)

    def expected(self, may: Numbers, thaw_days: Numbers, bag: Numbers) -> Floats:
        """Return next May's mean population, before exp(ε)."""
        return self.mean_rates(may, thaw_days).next_may(may, bag)

    def equivalent_residual_sd(self, thaw_days: Numbers) -> Floats:
        """Return each draw's sd of log N' from θ, r and ε, to set beside a published residual sd.

        The bag holds the population steady, so that N'/N = 1 + θ·(r - its median). ε has no finite
        variance, so it counts as the normal distribution with the same 95% interval.
        """
        nodes, weights = normal_nodes(21)
        z, usual = nodes[:, None], self.usual_rates(CROWDING_CENTRE, thaw_days)
        change = usual.survival * usual.age_ratio * np.expm1(self.age_ratio_variation * z)
        # With over one young a bird, a failed summer and a steady bag could leave less than none.
        logs = np.log(self._yearly_survival(usual.survival, z)), np.log1p(np.maximum(change, -0.9))
        survival, breeding = (weights @ each**2 - (weights @ each) ** 2 for each in logs)
        process = self.process_error * stdtrit(PROCESS_FREEDOM, 0.975) / Z95
        return np.asarray(np.sqrt(survival + breeding + process**2))


ARRAYS = tuple(f.name for f in fields(IpmDraws) if f.name not in ("hunt_months", "redrawn_yearly"))
