"""The strategy under one year's settings, for a state of any size."""

import math
from dataclasses import replace

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.decisions.grid import Grid, stretched_axis
from pinkfoot.dynamics.outcomes import Dynamics, State
from pinkfoot.strategy.harvest import HarvestStrategy, Planner
from pinkfoot.strategy.problem import HarvestProblem
from pinkfoot.strategy.settings import StrategySettings

_REMOTE = 0.01  # a chance that counts as none


def problem_for(
    settings: StrategySettings, dynamics: Dynamics, state: State = (), steps: int | None = None
) -> HarvestProblem:
    """Return the year's problem, with room above `state`. `steps` overrules `steps_to_goal`."""
    goal = settings.objective.goal
    step, top = goal / (steps or settings.grid.steps_to_goal), goal * settings.grid.goals_to_top
    if state:
        # In whole goals, so that nearby states share a strategy.
        top = max(top, goal * math.ceil(1.5 * np.max(sum(state)) / goal))
    if len(dynamics.noise) == 1:
        axes: State = (stretched_axis(step / 4, 2 * goal, top),)
    else:
        young_top = max(top / 4, np.max(state[0]) if state else 0)
        axes = (stretched_axis(step, goal / 3, young_top), stretched_axis(step, 1.5 * goal, top))
    return HarvestProblem(
        dynamics,
        Grid(axes, keep_alive=True),
        settings.quotas.quotas,
        settings.objective,
        settings.thaw_day_distribution,
    )


def strategy_for(
    settings: StrategySettings, dynamics: Dynamics, state: State = ()
) -> HarvestStrategy:
    return Planner(problem_for(settings, dynamics, state)).optimal()


def advised_quota(
    settings: StrategySettings,
    dynamics: Dynamics,
    state: State,
    thaw_days: Floats | float,
    later: Dynamics | None = None,
) -> Floats:
    """Return the quota for each state. The grid widens to hold them.

    `later` gives the dynamics after this year, if they differ.

    Where the population grows and even the largest quota all but surely leaves twice the goal, that
    quota is the advice without solving: it lands nearest the goal, now and later.
    """
    *birds, days = np.broadcast_arrays(*state, thaw_days)
    largest, far = float(settings.quotas.maximum), 2 * settings.objective.goal
    hunted = dynamics.outcomes(tuple(birds), days, np.array(largest))
    unhunted = dynamics.outcomes(tuple(birds), days, np.zeros(()))
    in_reach = sum(each.probability * (each.population <= far) for each in hunted) > _REMOTE
    grows = sum(each.probability * each.population for each in unhunted) > sum(birds)
    open_choice = np.asarray(in_reach | np.logical_not(grows))
    quota = np.full(days.shape, largest)
    if open_choice.any():
        inside = tuple(age_class[open_choice] for age_class in birds)
        strategy = strategy_for(settings, later or dynamics, inside)
        strategy = replace(strategy, problem=replace(strategy.problem, dynamics=dynamics))
        quota[open_choice] = strategy.choose(inside, days[open_choice])
    return quota
