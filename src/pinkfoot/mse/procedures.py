"""Build the management procedure of an option.

The catalogue names its builders from here. One takes the study, the option's name and its keys,
and returns None if the settings leave no room for the option.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.cache import Task
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import percent, whole
from pinkfoot.decisions.grid import Grid, stretched_axis
from pinkfoot.mse.catalogue import CATALOGUE, PUBLISHED_RULE, BuiltIn
from pinkfoot.mse.closed_loop import tune
from pinkfoot.mse.replicates import TUNING
from pinkfoot.mse.settings import OptionChoice, OptionSettings
from pinkfoot.mse.study import USUAL_STEPS, Study, affordable, thinning_note
from pinkfoot.mse.three_stage_model import PROPORTIONS, as_proportions
from pinkfoot.mse.trial import ManagementProcedure
from pinkfoot.strategy.control_rules import constant_quota, constant_rate, onto_goal, translated
from pinkfoot.strategy.harvest import Planner
from pinkfoot.strategy.problem import ShareProblem
from pinkfoot.strategy.settings import MAX_BIRDS, Objective

RATES = np.arange(41) / 100
# The 2014 paper chose among five harvest rates, of which the largest takes about 17,000 of 80,000
# birds (its section 2.4).
SHARES_OF_2014 = tuple(np.linspace(0, 17_000 / 80_000, 5).tolist())
_TUNING_RUNS = 500


def built(study: Study, option: BuiltIn) -> ManagementProcedure | None:
    builder: Callable[..., ManagementProcedure | None] = globals()[option.builder]
    return builder(study, option.name, **option.keys)


def procedure_of(study: Study, choice: OptionChoice) -> ManagementProcedure:
    if isinstance(choice, OptionSettings):
        return study.solved(choice)
    procedure = study.current if choice == PUBLISHED_RULE else built(study, CATALOGUE[choice])
    if procedure is None:
        raise InputError(f"With this goal, width and step between quotas there is no {choice}.")
    return procedure


def stated(study: Study, name: str, **keys: object) -> ManagementProcedure:
    """An option that the settings could have stated."""
    return study.solved(OptionSettings.model_validate({"name": name, **keys}))


def capped(study: Study, name: str, share_of_goal: float) -> ManagementProcedure | None:
    """A cap on the quota's change in whole steps, unless a looser one comes to the same."""
    step, goal = round(study.quota_step()), study.settings.objective.goal
    shares = np.array([each.keys.get("share_of_goal", 0) for each in CATALOGUE.values()])
    own_and_larger = (share_of_goal, *shares[shares > share_of_goal])
    cap, *looser = (max(1, round(goal * share / step)) * step for share in own_and_larger)
    return None if cap in looser else stated(study, name.format(whole(cap)), cap=cap)


def other_width(study: Study, name: str, factor: float) -> ManagementProcedure | None:
    width = int(factor * study.settings.objective.width)
    has_room = 100 <= width < study.settings.objective.goal
    return stated(study, name.format(whole(width)), width=width) if has_room else None


def other_goal(study: Study, name: str, widths: int) -> ManagementProcedure | None:
    goal = study.settings.objective.goal + widths * study.settings.objective.width
    has_room = study.settings.objective.width < goal <= MAX_BIRDS
    return stated(study, name.format(whole(goal)), goal=goal) if has_room else None


def most_harvest(study: Study, name: str) -> ManagementProcedure:
    usual = study.settings.objective
    most = usual.model_copy(update={"values_harvest": True})
    return study.planned(name, study.plan if usual.values_harvest else study.planner.plan(most))


class LeastHarvest(Objective):
    """The mirror of harvest × utility: u(N')·2H̄ - H, with H̄ the usual harvest.

    At H̄ and full utility, each bird shot costs the share of the reward that it would add under
    harvest × utility. The cost is not multiplied by u, or a cull in a bad year would be free.
    """

    usual_harvest: float = 0

    def reward(self, population: Floats, harvest: Floats) -> Floats:
        return 2 * self.usual_harvest * self.utility(population) - harvest


def least_harvest(study: Study, name: str) -> ManagementProcedure:
    objective = LeastHarvest(**dict(study.settings.objective), usual_harvest=study.usual_harvest)
    return study.planned(name, study.planner.plan(objective))


def aimed_at_goal(study: Study, name: str) -> ManagementProcedure:
    planner = study.planner
    return ManagementProcedure(name, planner.onto_goal(), partial(onto_goal, planner.problem))


def best_constant_rate(study: Study, name: str) -> ManagementProcedure:
    family = partial(constant_rate, study.planner.quotas)
    rule = partial(family, rate := _tuned(study, "rate", family, RATES))
    return ManagementProcedure(name.format(percent(rate)), rule, rule, {"rate": rate})


def best_constant_quota(study: Study, name: str) -> ManagementProcedure:
    quotas, most = study.planner.quotas, RATES[-1] * study.settings.objective.goal
    quota = _tuned(study, "quota", constant_quota, quotas[quotas <= most])
    rule = partial(constant_quota, quota)
    return ManagementProcedure(name.format(whole(quota)), rule, rule, {"quota": quota})


def _tuned(study: Study, kind: str, family: Callable[..., Floats], values: Floats) -> float:
    key = [kind, replace(study.inputs, stages=None, last_quota=None), study.planner.quotas]
    return Task.keyed(key, _best_value, study, family, values).result()


def _best_value(study: Study, family: Callable[..., Floats], values: Floats) -> float:
    trial, objective = study.new_trial(_TUNING_RUNS, TUNING), study.settings.objective
    rules = partial(family, values[:, None])
    return float(values[tune(trial.replicates(), rules, trial.errors(), objective)])


def objective_of_2014(study: Study, name: str) -> ManagementProcedure:
    settings = OptionSettings(name=name, objective=2014).applied_to(study.settings)
    problem = replace(study.problem(settings), actions=SHARES_OF_2014)
    plan = Planner(ShareProblem(**vars(problem), step=100)).plan()
    definition = {"objective": 2014, "largest_share": SHARES_OF_2014[-1]}
    return ManagementProcedure(name, plan.rule, plan.exact, {**definition})


def three_stage(study: Study, name: str) -> ManagementProcedure | None:
    if not (stages := study.inputs.stages):
        return None
    usual, goal = study.problem(study.settings), study.settings.objective.goal
    totals = stretched_axis(goal / USUAL_STEPS, 1.5 * goal, usual.grid.axes[-1][-1])
    grid = Grid((PROPORTIONS, PROPORTIONS, totals), keep_alive=True)
    study.last_planner.clear()
    plan = Planner(affordable(replace(usual, dynamics=stages.draws.dynamics(), grid=grid))).plan()
    rule = partial(translated, plan.rule, as_proportions)
    exact = partial(translated, plan.exact, stages.state_today)
    note = f"Its model was fitted to {stages.years}. {thinning_note(plan.problem, study.settings)}"
    return ManagementProcedure(name, rule, exact, note=note.strip())
