"""A strategy from the three-stage model's posterior (Baveco et al. 2013, discussion point 4)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pinkfoot.decisions.grid import Grid, stretched_axis
from pinkfoot.evaluation.options.bench import Bench, generator_for, world_for
from pinkfoot.evaluation.options.results import Option
from pinkfoot.evaluation.options.study import USUAL_STEPS, Study, affordable, thinning_note
from pinkfoot.evaluation.stages import PROPORTIONS, StageDraws, as_proportions, merged
from pinkfoot.strategy.planner import Planner
from pinkfoot.strategy.rules import translated

NAME = "Three-stage strategy"


@dataclass(frozen=True)
class StageBasis:
    """The posterior, the years behind it, and the proportions of young in the last two autumns."""

    draws: StageDraws
    years: str
    proportions: tuple[float, ...]


def three_stage(study: Study, stages: StageBasis) -> Iterator[Option]:
    """Judge the strategy under the year's own truth, then both strategies under its truth."""
    settings, basis, goal = study.settings, study.basis, study.settings.objective.goal
    totals = stretched_axis(goal / USUAL_STEPS, 1.5 * goal, study.planner.problem.grid.axes[-1][-1])
    grid = Grid((PROPORTIONS, PROPORTIONS, totals), keep_alive=True)
    problem = replace(study.planner.problem, dynamics=stages.draws.dynamics(), grid=grid)
    study.forget()
    plan = Planner(affordable(problem)).plan()
    rule = translated(plan.rule, as_proportions)
    today = (*np.clip(stages.proportions, PROPORTIONS[0], PROPORTIONS[-1]), basis.population)
    state = tuple(map(np.array, today))
    now = plan.quota_at(state, basis.thaw_days) if study.today(settings) else None
    option = study.bench.judge("three-stage", "three-stage", NAME, rule, quota_now=now)
    note = f"Its model was fitted to {stages.years}. {thinning_note(plan.problem, settings)}"
    yield replace(option, note=note.strip())

    generator = generator_for(settings)
    chosen = generator.integers(stages.draws.survival_sd.size, size=settings.simulation.runs)
    bench = Bench(
        settings, "three-stage", world_for(settings, stages.draws.taken(chosen), generator)
    )
    current = translated(study.plan.rule, partial(merged, age_classes=len(basis.birds)))
    judge = partial(bench.judge, "three-stage")
    yield judge("current-three-stage-true", "Three stages true: current", current)
    yield judge("three-stage-true", "Three stages true: own strategy", rule)
