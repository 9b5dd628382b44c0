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
from pinkfoot.sampling.chains import CHAINS

_NODES = {1: 61, 2: 21, 3: 11}  # by the number of states
_MOST_OUTCOMES, _FEWEST_DRAWS, _MOST_DRAWS = 1_500_000, 100, 500
_REACH, _MOST_BEYOND = 2, 0.05


def action_values(
    runs: Projector, advice: AdviceMethod, posterior: Projector
) -> tuple[Floats, list[Caution]]:
    """Return the values [strategy, action, run], and any doubts.

    A strategy is solved from each quarter of the draws, so that their spread shows the error.
    """
    actions, names = runs.description.actions.values, [*runs.states]
    grid = {name: np.array(advice.grid.get(name) or _nodes(posterior, name)) for name in names}
    shape = [*map(len, grid.values())]
    count = min(
        max(_MOST_OUTCOMES // (math.prod(shape) * len(actions)), _FEWEST_DRAWS), _MOST_DRAWS
    )
    quarters = np.linspace(0, runs.runs - 1, CHAINS * count).astype(int).reshape(CHAINS, count)
    with step("Solving the strategy"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they become cautions
        solved = [
            solve(_problem(runs.of_runs(rows), grid, advice, n)) for n, rows in enumerate(quarters)
        ]
    values = np.stack([each.table["value"].to_numpy().reshape(shape) for each in solved], axis=-1)
    value_at = RegularGridInterpolator([*grid.values()], values)
    found, doubts = [], [*max((each.warnings for each in solved), key=len)]
    for action in actions:
        after, reward = runs.reward(runs.until_action[-1], action, len(runs.decided))
        points = np.column_stack([np.clip(after[n], grid[n][0], grid[n][-1]) for n in names])
        found.append(reward + advice.discount * value_at(points).T)
    for name, today in runs.until_action[-1].items():
        if np.mean((today < grid[name][0]) | (today > grid[name][-1])) > _MOST_BEYOND:
            doubts.append(f"Today's {name} may lie beyond the grid.")
    cure = "The grid is set under [advice] in population.toml."
    cautions = [caution("settings", f"In solving the strategy: {' '.join(doubts)} {cure}")]
    return np.stack(found, axis=1), cautions if doubts else []


def _nodes(runs: Projector, name: str) -> list[float]:
    """Return a grid from zero to twice the highest that the state is likely to have been."""
    low, high = np.quantile(runs.states[name], (0.025, 0.975), axis=0)
    ends = _REACH * min(low.min(), 0), _REACH * max(high.max(), 0) or 1
    return list(np.linspace(*ends, _NODES[len(runs.states)]))


def _problem(runs: Projector, grid: Arrays, advice: AdviceMethod, stream: int) -> Problem:
    """Return the problem whose one shock is the run, with its parameters and random numbers."""
    actions, shape = runs.description.actions.values, [*map(len, grid.values())]
    rewards = np.empty((*shape, len(actions)))
    after = {name: np.empty((*rewards.shape, runs.runs)) for name in grid}
    for *node, number in np.ndindex(rewards.shape):
        state = {
            name: np.full(runs.runs, grid[name][at]) for name, at in zip(grid, node, strict=True)
        }
        states, reward = runs.reward(state, actions[number], stream)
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
