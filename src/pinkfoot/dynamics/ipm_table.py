"""The IPM's posterior predictive distribution, condensed into a few outcomes for the solver.

In any one year N' = (growth·N - loss·H) × a factor. Over all draws and years, growth is replaced
by a few nodes with its own quantiles, mean and variance, and loss by its regression on growth.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.decisions.quadrature import normal_nodes
from pinkfoot.dynamics.ipm_draws import IpmDraws, quasi_random_normals
from pinkfoot.dynamics.outcomes import Discrete, Outcome, State

NODES = 7
_DAYS = np.arange(0.0, 33, 2)
_CROWDED = 1000.0 * np.array([0, 15, 30, 45, 55, 65, 75, 90, 110, 140, 180, 250, 400, 1000])
_FACTOR_EDGES = ndtr(np.linspace(-3.8, 3.8, 39))


@dataclass(frozen=True)
class IpmTable:
    """The IPM's transitions. `growth` and `loss` are indexed [outcome, thaw days, population]."""

    chances: Floats
    populations: Floats
    growth: Floats
    loss: Floats
    noise: tuple[Discrete, ...]

    @classmethod
    def of(cls, draws: IpmDraws) -> "IpmTable":
        """Condense draws. Each one's population is its error of the estimate, in any year."""
        years, deviates = draws.repeated(), quasi_random_normals()
        centre = np.median(draws.population)
        error = years.population / centre if centre else np.ones(len(years))
        scores, chances = normal_nodes(NODES)
        populations = _CROWDED if draws.density_dependent else _CROWDED[:1]
        table = np.empty((2, NODES, len(_DAYS), len(populations)))
        for column, population in enumerate(populations):
            rates = years.rates_in(error * population, _DAYS[:, None], deviates)
            growth, loss = np.broadcast_arrays(*rates.coefficients(error))
            for row in range(len(_DAYS)):
                table[..., row, column] = _condensed(growth[row], loss[row], scores, chances)
        return cls(chances, populations, table[0], table[1], (_binned(years.factor_in(deviates)),))

    def outcomes(self, state: State, thaw_days: Floats, action: Floats) -> Iterator[Outcome]:
        growth, loss = (self._at(each, state[0], thaw_days) for each in (self.growth, self.loss))

        def moved(growth: Floats, loss: Floats) -> Floats:
            return np.maximum(growth * state[0] - loss * action, 0)

        expected = moved(*(np.tensordot(self.chances, each, 1) for each in (growth, loss)))
        for chance, *node in zip(self.chances, growth, loss, strict=True):
            yield Outcome(float(chance), (moved(*node),), action, expected)

    def _at(self, table: Floats, population: Floats, thaw_days: Floats) -> Floats:
        population, thaw_days = np.broadcast_arrays(population, thaw_days)
        corners = (
            table[:, row, column] * (row_share * column_share)
            for row, row_share in _between(_DAYS, thaw_days)
            for column, column_share in _between(self.populations, population)
        )
        return np.asarray(sum(corners))


def _between(axis: Floats, values: Floats) -> list[tuple[Integers, Floats]]:
    position = np.interp(values, axis, np.arange(len(axis)))
    below = np.asarray(position).astype(int)
    above = np.minimum(below + 1, len(axis) - 1)
    return [(below, 1 - (position - below)), (above, position - below)]


def _condensed(growth: Floats, loss: Floats, scores: Floats, chances: Floats) -> list[Floats]:
    ordered = np.sort(growth)
    shape = ordered[(ndtr(scores) * (len(growth) - 1)).round().astype(int)]
    shape -= chances @ shape
    if (spread := np.sqrt(chances @ shape**2)) < 1e-9:
        return [np.full(len(scores), each.mean()) for each in (growth, loss)]
    standard, mean, sd = shape / spread, growth.mean(), growth.std()
    with_growth = np.mean((growth - mean) * loss) / sd
    return [mean + sd * standard, loss.mean() + with_growth * standard]


def _binned(factors: Floats) -> Discrete:
    """Replace a sample by the means of bins that grow finer towards its tails."""
    if not np.ptp(factors):
        return Discrete.equally_likely(float(factors[0]))
    bins = np.split(np.sort(factors), (_FACTOR_EDGES * len(factors)).astype(int))
    return Discrete(tuple(float(b.mean()) for b in bins), tuple(float(len(b)) for b in bins))
