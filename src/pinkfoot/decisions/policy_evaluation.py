"""What a given policy earns and where it leads, perhaps under another model than its own."""

from collections.abc import Sequence

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.decisions.solver import taken
from pinkfoot.decisions.transitions import Transitions

_SETTLED = 1e-12


def mean_reward(problem: Transitions, policy: Integers, start: Floats, periods: int) -> float:
    """Return the exact expected mean reward over `periods`, from a distribution of states."""
    chain = problem.chain(policy)
    reward = problem.shock_probabilities @ taken(problem.rewards, policy)
    total, scale = 0.0, np.abs(reward).max()
    for period in range(periods):
        total += float(start @ reward)
        following = chain.expect(reward)
        if np.abs(following - reward).max() <= _SETTLED * scale:
            return float((total + (periods - period - 1) * (start @ following)) / periods)
        reward = following
    return float(total / periods)


def finite_values(
    problem: Transitions, policies: Sequence[Integers], discount: float, last_values: Floats
) -> list[Floats]:
    """Return each grid state's value before each period, and after the last."""
    values = [last_values]
    for policy in reversed(policies):
        action_values = problem.rewards + discount * problem.expect(values[0])
        values.insert(0, problem.shock_probabilities @ taken(action_values, policy))
    return values
