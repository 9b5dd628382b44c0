"""Next year's population for every population, May and bag of a grid at once.

Each table is indexed [field, population, thaw days, bag]. The fields are the median, the 95%
limits, and the chances of ending below and above a range.
"""

from collections.abc import Iterator

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtr, ndtri

from pinkfoot.core.arrays import Floats
from pinkfoot.core.intervals import QUANTILES
from pinkfoot.dynamics.ipm_draws import IpmDraws, quasi_random_normals
from pinkfoot.dynamics.outcomes import Numbers
from pinkfoot.strategy.model import FittedModel

_SHOWN = np.array(QUANTILES)
_HALVINGS = 12  # of the span between the models, which leaves under ten birds
_LEVELS = (np.arange(100) + 0.5) / 100
_NODES = 7


def forecast_table(
    fitted: FittedModel,
    populations: Floats,
    days: Floats,
    bags: Floats,
    limits: tuple[float, float],
) -> Floats:
    """Return the table. Any population but today's is taken as exact, as in `predict`."""
    if fitted.posterior is None:
        rows = [_mixture(fitted, each, days, bags, limits) for each in populations]
        return np.stack(rows, axis=1)
    draws = fitted.posterior.repeated()
    nodes = np.linspace(populations[0], populations[-1], _NODES)
    *by_node, today = _quantiles(draws, [*nodes, draws.population], days, bags)
    quantiles = (
        today if each == fitted.population else np.tensordot(weights, by_node, 1)
        for each, weights in zip(populations, _spline(nodes, populations), strict=True)
    )
    return np.stack([_summary(each, limits) for each in quantiles], axis=1)


def _mixture(
    fitted: FittedModel, population: float, days: Floats, bags: Floats, limits: tuple[float, float]
) -> Floats:
    state = fitted.state(np.array(population))
    outcomes = list(fitted.dynamics.outcomes(state, days[:, None], bags))
    weights, sd = np.array([each.probability for each in outcomes]), fitted.prediction_sd
    shape = (len(days), len(bags))
    medians = np.stack([np.broadcast_to(each.population, shape) for each in outcomes], axis=-1)
    medians = np.maximum(medians, 1e-6)
    scores = np.log(medians) / sd

    def chance_below(birds: Floats) -> Floats:
        return np.asarray(ndtr(np.log(birds)[..., None] / sd - scores) @ weights)

    # A mixture's quantile lies between those of its parts.
    spread = np.exp(sd * ndtri(_SHOWN))[:, None, None]
    low, high = spread * medians.min(axis=-1), spread * medians.max(axis=-1)
    for _ in range(_HALVINGS if len(outcomes) > 1 else 0):
        middle = (low + high) / 2
        is_under = chance_below(middle) < _SHOWN[:, None, None]
        low, high = np.where(is_under, middle, low), np.where(is_under, high, middle)
    below, not_above = (chance_below(np.array(limit)) for limit in limits)
    return np.array([*(low + high) / 2, below, 1 - not_above])


def _quantiles(
    draws: IpmDraws, populations: list[Numbers], days: Floats, bags: Floats
) -> Iterator[Floats]:
    """Yield [thaw days, bag, level] for each, from a few sorted samples and splines between them.

    A population may be negative here, since cutting it at zero would leave a kink.
    """
    day_nodes, bag_nodes = (np.linspace(axis[0], axis[-1], _NODES) for axis in (days, bags))
    deviates = quasi_random_normals()
    per_bird = draws.step(1e6, 0, 0, deviates) - draws.step(1e6, 0, 1, deviates)
    places = (np.concatenate([_SHOWN, _LEVELS]) * len(draws)).astype(int)
    for population in populations:
        unhunted = draws.step(population, day_nodes[:, None], 0, deviates)
        found = [np.sort(each - bag_nodes[:, None] * per_bird)[:, places] for each in unhunted]
        by_days = np.tensordot(_spline(day_nodes, days), np.array(found), 1)
        yield np.asarray(_spline(bag_nodes, bags) @ by_days)


def _spline(nodes: Floats, places: Floats) -> Floats:
    """Return the weight of each node at each place."""
    return np.asarray(CubicSpline(nodes, np.eye(len(nodes)))(places))


def _summary(quantiles: Floats, limits: tuple[float, float]) -> Floats:
    shown, levels = np.split(np.moveaxis(quantiles, -1, 0), [len(_SHOWN)])
    below, above = (levels < limits[0]).mean(axis=0), (levels > limits[1]).mean(axis=0)
    return np.array([*np.maximum(shown, 0), below, above])
