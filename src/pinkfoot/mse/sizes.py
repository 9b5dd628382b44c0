"""Keep the options' problems small enough for dozens to be solved in seconds."""

from dataclasses import replace

from pinkfoot.core.formatting import whole
from pinkfoot.dynamics.outcomes import Dynamics, State
from pinkfoot.strategy.problem import HarvestProblem
from pinkfoot.strategy.quota_rule import problem_for
from pinkfoot.strategy.settings import GridSettings, StrategySettings

USUAL_STEPS = GridSettings().steps_to_goal
# A quota that binds later years multiplies the states, so those strategies get a coarser grid.
COARSE_STEPS = {"nine": 20, "ipm": 10}
# Thaw-day values × states × quotas, times the quotas in force or the models in two age classes.
# A cell takes about 50 bytes.
MAX_CELLS = 4_500_000


def coarse_problem(
    settings: StrategySettings, dynamics: Dynamics, steps: int, state: State = ()
) -> HarvestProblem:
    grid = settings.grid.model_copy(update={"steps_to_goal": steps})
    return problem_for(settings.model_copy(update={"grid": grid}), dynamics, state)


def affordable(problem: HarvestProblem, remembers: bool = False) -> HarvestProblem:
    """Return the problem, with only every so many quotas if all would take too much memory."""
    corner = tuple(axis[-1:] for axis in problem.grid.axes)
    outcomes = max(1, len(problem.outcomes(corner, 0.0)) * 2 ** len(corner) // 4)
    situations, quotas = problem.grid.size * len(problem.thaw_days.values), problem.actions
    for stride in range(1, len(quotas) + 1):
        kept = (*quotas[:-1:stride], quotas[-1])
        if situations * len(kept) * max(outcomes, remembers * len(kept)) <= MAX_CELLS:
            break
    return replace(problem, actions=kept)


def thinning_note(problem: HarvestProblem, settings: StrategySettings) -> str:
    if len(problem.actions) == len(settings.quotas.quotas):
        return ""
    return f"Solved with quotas in steps of {whole(problem.actions[1])}, to keep it small enough."
