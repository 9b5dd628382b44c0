"""The three published harvest problems, as the assessment and the parity checks solve them."""

from dataclasses import replace

import numpy as np

from pinkfoot.assessment import robustness
from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.records import load_inputs
from pinkfoot.core.arrays import Floats
from pinkfoot.core.project import bundled
from pinkfoot.decisions.grid import Grid
from pinkfoot.dynamics.harvest_rate import RateModels
from pinkfoot.parity.rate_study import EQUAL
from pinkfoot.strategy.harvest import HarvestStrategy, at_goal
from pinkfoot.strategy.problem import HarvestProblem
from pinkfoot.strategy.quota_rule import problem_for

YEARS = (2014, 2016, 2019)


def published_problem(year: int) -> HarvestProblem:
    """2014: harvest rates under equal weights. 2016: the nine models' quota. 2019: the IPM's."""
    if year == 2014:
        grid = Grid((robustness.YOUNG, robustness.ADULTS))
        dynamics = RateModels(EQUAL)
        return HarvestProblem(dynamics, grid, robustness.RATES, robustness.OBJECTIVE)
    inputs = load_inputs(year, bundled("data"))
    return problem_for(inputs.settings, fitted_model(inputs).dynamics)


def regridded(problem: HarvestProblem, factor: float) -> HarvestProblem:
    """Return the problem with `factor` times the grid points, spaced in the same proportions."""
    axes, along_each = problem.grid.axes, factor ** (1 / len(problem.grid.axes))
    finer = tuple(_resampled(axis, along_each) for axis in axes)
    return replace(problem, grid=replace(problem.grid, axes=finer))


def with_more_actions(problem: HarvestProblem, factor: float) -> HarvestProblem:
    return replace(problem, actions=tuple(_resampled(np.array(problem.actions), factor).tolist()))


def _resampled(nodes: Floats, factor: float) -> Floats:
    positions = np.linspace(0, len(nodes) - 1, round(factor * len(nodes)))
    return np.interp(positions, np.arange(len(nodes)), nodes)


def average_reward(strategy: HarvestStrategy) -> float:
    """Return a yearly strategy's mean reward in the long run, from a population at the goal."""
    return float(at_goal(strategy.problem) @ strategy.gain)
