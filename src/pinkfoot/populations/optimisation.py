"""Advice by stochastic dynamic programming, chosen over the posterior of the state.

`solve` gives each state's value, as if the parameters were drawn anew each year and the state were
then known. Today's action has the highest reward plus next year's value, averaged over the runs.
"""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from pinkfoot.core.arrays import Floats
from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.progress import step
from pinkfoot.decisions.problem import Problem
from pinkfoot.decisions.strategy import solve
from pinkfoot.populations.description import AdviceMethod
from pinkfoot.populations.functions import Arrays
from pinkfoot.populations.projection import Projector

_NODES = {1: 61, 2: 21, 3: 11}  # by the number of states
_MOST_OUTCOMES, _FEWEST_DRAWS, _MOST_DRAWS = 4_000_000, 100, 1000
_REACH, _MOST_BEYOND = 2, 0.05


def action_values(runs: Projector, advice: AdviceMethod) -> tuple[Floats, int, list[Caution]]:
    """Return the values [action, run], how many draws the strategy rests on, and any doubts."""
    actions, names = runs.description.actions.values, [*runs.states]
    grid = {name: np.array(advice.grid.get(name) or _nodes(runs, name)) for name in names}
    cases = math.prod(map(len, grid.values())) * len(actions)
    count = min(max(_MOST_OUTCOMES // cases, _FEWEST_DRAWS), _MOST_DRAWS)
    problem = _problem(runs.of_runs(np.linspace(0, runs.runs - 1, count).astype(int)), grid, advice)
    with step("Solving the strategy"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they become cautions
        strategy = solve(problem)
    values = strategy.table["value"].to_numpy().reshape([*map(len, grid.values())])
    value_at = RegularGridInterpolator([*grid.values()], values)
    found, doubts = [], [*strategy.warnings]
    for action in actions:
        after, reward = runs.reward(runs.until_action[-1], action, len(runs.decided))
        points = np.column_stack([np.clip(after[n], grid[n][0], grid[n][-1]) for n in names])
        found.append(reward + advice.discount * value_at(points))
    for name, today in runs.until_action[-1].items():
        if np.mean((today < grid[name][0]) | (today > grid[name][-1])) > _MOST_BEYOND:
            doubts.append(f"Today's {name} may lie beyond the grid.")
    cure = "The grid is set under [advice] in population.toml."
    cautions = [caution("settings", f"In solving the strategy: {' '.join(doubts)} {cure}")]
    return np.array(found), count, cautions if doubts else []


def _nodes(runs: Projector, name: str) -> list[float]:
    """Return a grid from zero to twice the highest that the state is likely to have been."""
    low, high = np.quantile(runs.states[name], (0.025, 0.975), axis=0)
    ends = _REACH * min(low.min(), 0), _REACH * max(high.max(), 0) or 1
    return list(np.linspace(*ends, _NODES[len(runs.states)]))


def _problem(runs: Projector, grid: Arrays, advice: AdviceMethod) -> Problem:
    """Return the problem whose one shock is the run, with its parameters and random numbers."""
    actions, shape = runs.description.actions.values, [*map(len, grid.values())]
    rewards = np.empty((*shape, len(actions)))
    after = {name: np.empty((*rewards.shape, runs.runs)) for name in grid}
    for *node, number in np.ndindex(rewards.shape):
        state = {
            name: np.full(runs.runs, grid[name][at]) for name, at in zip(grid, node, strict=True)
        }
        states, reward = runs.reward(state, actions[number], 0)
        rewards[*node, number] = reward.mean()
        for name in grid:
            after[name][*node, number] = states[name]

    def looked_up(read: Callable[[tuple[Any, ...], Any], Any]) -> Callable[..., Any]:
        def function(**given: Any) -> Any:
            node = (np.searchsorted(nodes, given[name]) for name, nodes in grid.items())
            return read((*node, given["_action"].astype(int)), given["_run"].astype(int))

        return function

    return Problem(
        states=grid,
        actions={"_action": np.arange(len(actions))},
        shocks={"_run": np.arange(runs.runs)},
        step=looked_up(lambda case, run: {name: each[*case, run] for name, each in after.items()}),
        reward=looked_up(lambda case, _: rewards[case]),
        discount=advice.discount,
    )
