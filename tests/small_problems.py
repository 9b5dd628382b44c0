"""Simulated decision problems that are small enough to check by other means."""

import numpy as np
from scipy import stats

import pinkfoot


def stock(growth=0.8, sd=0.15, **changes):
    """A logistic stock whose catch is the reward."""

    def step(x, catch, z):
        left = np.maximum(x - catch, 0)
        return {"x": (left + growth * left * (1 - left / 20)) * np.exp(z)}

    arguments = {
        "states": {"x": np.arange(31)},
        "actions": {"catch": np.arange(16)},
        "shocks": {"z": stats.norm(0, sd)},
        "step": step,
        "reward": lambda x, catch: np.minimum(x, catch),
        "discount": 0.95,
    }
    return pinkfoot.Problem(**arguments | changes)


def random_arrays(seed, states=4, actions=3):
    """Return rewards [state, action] and chances [state, action, next state]."""
    generator = np.random.default_rng(seed)
    chances = generator.dirichlet(np.ones(states), (states, actions))
    return generator.normal(size=(states, actions)), chances


def limiting_gain(rewards, chances):
    """Return each state's average reward in any Markov chain, by squaring its matrix."""
    limit = (np.eye(len(chances)) + chances) / 2  # the same average, but never periodic
    for _ in range(25):
        limit = limit @ limit
        limit /= limit.sum(axis=1, keepdims=True)
    return limit @ rewards


def from_arrays(rewards, chances, **options):
    return pinkfoot.Problem(
        states={"s": np.arange(len(rewards))},
        actions={"a": np.arange(rewards.shape[1])},
        chance=lambda s, a, next_s: chances[s, a, next_s],
        reward=lambda s, a: rewards[s, a],
        **options,
    )
