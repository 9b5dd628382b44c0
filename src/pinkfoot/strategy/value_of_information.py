"""Policy evaluation of the goose strategies under each model (Johnson et al. 2014, 2.4.2)."""

from collections.abc import Callable, Mapping

import numpy as np

from pinkfoot.core.errors import InputError
from pinkfoot.decisions.policy_evaluation import mean_reward
from pinkfoot.decisions.value_of_information import WEIGHTED, Performance, shares_of
from pinkfoot.strategy.harvest import HarvestStrategy, at_goal, solve_strategy
from pinkfoot.strategy.problem import GridProblem, HarvestProblem


def performance_table(
    strategies: Mapping[str, HarvestStrategy],
    models: Mapping[str, HarvestProblem],
    years: int = 1000,
) -> Performance:
    """Return each strategy's exact expected mean reward over `years`, starting at the goal.

    The horizon is finite because a strategy for the wrong model may lose control of the population
    once in many thousand years, and an infinite average would show nothing else.
    """
    if years < 1:
        raise InputError("A strategy must be followed for at least one year.")
    values = np.empty((len(strategies), len(models)))
    for column, problem in enumerate(models.values()):
        gridded, start = GridProblem(problem), at_goal(problem)
        for row, (name, strategy) in enumerate(strategies.items()):
            if _layout(strategy.problem) != _layout(problem):
                raise InputError(f"Strategy {name} has another grid, other actions or other days.")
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


def _layout(problem: HarvestProblem) -> object:
    return [axis.tolist() for axis in problem.grid.axes], problem.actions, problem.thaw_days.values
