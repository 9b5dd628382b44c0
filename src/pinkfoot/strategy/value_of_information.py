"""Policy evaluation of the goose strategies under each model (Johnson et al. 2014, 2.4.2)."""

from collections.abc import Callable, Mapping

import numpy as np

from pinkfoot.core.errors import InputError
from pinkfoot.decisions.solver import mean_reward
from pinkfoot.decisions.value_of_information import WEIGHTED, Performance, shares_of
from pinkfoot.strategy.harvest import HarvestStrategy, at_goal, solve_strategy
from pinkfoot.strategy.problem import GridProblem, HarvestProblem


def performance_table(
    strategies: Mapping[str, HarvestStrategy],
    models: Mapping[str, HarvestProblem],
    years: int = 1000,
) -> Performance:
    """Return each strategy's exact expected mean reward over `years`, starting at the goal.

    All must share a grid. The horizon is finite because a strategy for the wrong model may lose
    control once in many thousand years, and an infinite average would show nothing else.
    """
    values = np.empty((len(strategies), len(models)))
    for column, problem in enumerate(models.values()):
        gridded, start = GridProblem(problem), at_goal(problem)
        for row, strategy in enumerate(strategies.values()):
            values[row, column] = mean_reward(gridded, strategy.policy, start, years)
    return Performance(tuple(strategies), tuple(models), values)


def compare_models(
    problem_for: Callable[[tuple[float, ...]], HarvestProblem],
    weights: Mapping[str, float],
    years: int = 1000,
    solve: Callable[[HarvestProblem], HarvestStrategy] = solve_strategy,
) -> tuple[dict[str, HarvestStrategy], Performance]:
    """Solve each named model alone and all of them weighted, and try each under every model."""
    shares = shares_of(list(weights.values()), len(weights))
    if WEIGHTED in weights:
        raise InputError(f"No model may be named {WEIGHTED!r}.")
    models = {name: problem_for(tuple(float(name == n) for n in weights)) for name in weights}
    problems = {**models, WEIGHTED: problem_for(tuple(shares.tolist()))}
    strategies = {name: solve(problem) for name, problem in problems.items()}
    return strategies, performance_table(strategies, models, years)
