"""Policy evaluation: what a given policy earns, perhaps under another model than its own."""

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.decisions.solver import taken
from pinkfoot.decisions.transitions import Transitions

_SETTLED = 1e-12


def mean_reward(process: Transitions, policy: Integers, start: Floats, periods: int) -> float:
    """Return the exact expected mean reward over `periods`, from a distribution of states."""
    chain = process.chain(policy)
    reward = process.shock_probabilities @ taken(process.rewards, policy)
    total, scale = 0.0, np.abs(reward).max()
    for period in range(periods):
        total += float(start @ reward)
        following = chain.expect(reward)
        if np.abs(following - reward).max() <= _SETTLED * scale:
            return float((total + (periods - period - 1) * (start @ following)) / periods)
        reward = following
    return float(total / periods)
