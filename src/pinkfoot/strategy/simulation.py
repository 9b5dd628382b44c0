"""Independent runs of a population, year by year and off the grid."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics.outcomes import THAW_DAYS, Discrete, Dynamics, State

# The action for each run, from its state and this May's thaw days.
Rule = Callable[[State, Floats], Floats]


@dataclass(frozen=True)
class Year:
    """One year of every run: what was done, what was shot, and the state that followed."""

    action: Floats
    harvest: Floats
    state: State

    @property
    def population(self) -> Floats:
        return np.asarray(sum(self.state))


def simulate(
    dynamics: Dynamics,
    rule: Rule,
    start: State,
    years: int,
    seed: int,
    thaw_days: Discrete = THAW_DAYS,
) -> Iterator[Year]:
    """Yield each year of the runs in `start`. One seed gives every rule the same weather."""
    generator = np.random.default_rng(seed)
    state, shape = start, start[0].shape

    def pick(probabilities: Floats | list[float]) -> np.typing.NDArray[np.intp]:
        return np.searchsorted(np.cumsum(probabilities)[:-1], generator.random(shape))

    def draw(quantity: Discrete) -> Floats:
        return np.array(quantity.values, dtype=float)[pick(quantity.probabilities)]

    for _ in range(years):
        days = draw(thaw_days)
        action = rule(state, days)
        outcomes = list(dynamics.outcomes(state, days, action))
        which = pick([outcome.probability for outcome in outcomes])
        results = np.array([np.broadcast_arrays(o.harvest, *o.state) for o in outcomes])
        harvest, *birds = np.take_along_axis(results, which[None, None], axis=0)[0]
        for age_class, factor in enumerate(dynamics.noise):
            birds[age_class] *= draw(factor)
        state = tuple(birds)
        yield Year(action, harvest, state)
