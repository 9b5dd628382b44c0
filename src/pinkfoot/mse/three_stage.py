"""A strategy from the three-stage model's posterior (Baveco et al. 2013, discussion point 4)."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from pinkfoot.decisions.grid import Grid, stretched_axis
from pinkfoot.dynamics.outcomes import State
from pinkfoot.mse.results import Option, Question
from pinkfoot.mse.sizes import USUAL_STEPS, affordable, thinning_note
from pinkfoot.mse.study import Study
from pinkfoot.mse.three_stage_model import PROPORTIONS, as_proportions, merged
from pinkfoot.mse.trial import ManagementProcedure, Trial, generator_for, replicates_for
from pinkfoot.strategy.control_rules import ObservedState, translated
from pinkfoot.strategy.planner import Planner

NAME = "Three-stage strategy"


def policy(study: Study, question: Question, key: str) -> ManagementProcedure | None:
    if not (stages := study.case.stages):
        return None
    usual, goal = study.problem(study.settings), study.settings.objective.goal
    totals = stretched_axis(goal / USUAL_STEPS, 1.5 * goal, usual.grid.axes[-1][-1])
    grid = Grid((PROPORTIONS, PROPORTIONS, totals), keep_alive=True)
    study.forget()
    plan = Planner(affordable(replace(usual, dynamics=stages.draws.dynamics(), grid=grid))).plan()
    rule = translated(plan.rule, as_proportions)
    exact = translated(plan.exact, partial(_as_observed, stages.proportions))
    note = f"Its model was fitted to {stages.years}. {thinning_note(plan.problem, study.settings)}"
    return ManagementProcedure(question, key, NAME, rule, exact, note=note.strip())


def _as_observed(proportions: tuple[float, ...], known: ObservedState) -> State:
    seen = np.clip(proportions, PROPORTIONS[0], PROPORTIONS[-1])
    return (*map(np.array, seen), np.asarray(sum(known.count)))


def under_its_truth(study: Study, own: ManagementProcedure) -> Iterator[Option]:
    """Judge the current strategy and the three-stage one with that model as the truth."""
    settings, stages, generator = study.settings, study.case.stages, generator_for(study.settings)
    assert stages is not None
    chosen = generator.integers(stages.draws.survival_sd.size, size=settings.simulation.runs)
    replicates = replicates_for(settings, stages.draws.taken(chosen), generator)
    trial = Trial(settings, "three-stage", replicates, study.case.recent_mays)
    current = translated(study.plan.rule, partial(merged, age_classes=len(study.fitted.birds)))
    for key, name, rule in (
        ("current-three-stage-true", "Three stages true: current", current),
        ("three-stage-true", "Three stages true: its own", own.rule),
    ):
        yield trial.judge(ManagementProcedure("three-stage", key, name, rule))
