"""The built-in ways to set a quota, by id. Each can be judged, and adopted for the advice."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.formatting import percent, whole
from pinkfoot.mse import three_stage
from pinkfoot.mse.closed_loop import tune
from pinkfoot.mse.results import Question
from pinkfoot.mse.settings import OptionSettings
from pinkfoot.mse.study import Study
from pinkfoot.mse.trial import TUNING, ManagementProcedure
from pinkfoot.strategy.control_rules import Rule, constant_quota, constant_rate, onto_goal
from pinkfoot.strategy.objectives import Objective
from pinkfoot.strategy.planner import Planner
from pinkfoot.strategy.problem import ShareProblem
from pinkfoot.strategy.settings import MAX_BIRDS

PENALTIES = {"light": 0.03, "moderate": 0.1, "strong": 0.3, "severe": 1.0}
CAPS = {"loose": 1 / 6, "middle": 1 / 12, "tight": 1 / 24}  # as shares of the goal
RATES = np.arange(41) / 100
# Inputs: each summary's largest quota and step. The 2014 paper chose among five harvest rates,
# of which the largest takes about 17,000 of 80,000 birds (its section 2.4).
PUBLISHED_QUOTAS = {2016: (30_000, 2500), 2019: (50_000, 1000)}
SHARES_OF_2014 = tuple(np.linspace(0, 17_000 / 80_000, 5).tolist())
_TUNING_RUNS = 500

# Given the study, the question and the id. None if the settings leave no room for the option.
Builder = Callable[[Study, Question, str], ManagementProcedure | None]


def _written(name: str, **keys: object) -> Builder:
    """An option that the settings could have held."""
    option = OptionSettings.model_validate({"name": name, **keys})
    return lambda study, question, key: study.solved(question, key, option)


def _capped(word: str, study: Study, question: Question, key: str) -> ManagementProcedure | None:
    step, goal = round(study.quota_step()), study.settings.objective.goal
    caps = {each: max(1, round(goal * share / step)) * step for each, share in CAPS.items()}
    if word != next(each for each in caps if caps[each] == caps[word]):
        return None
    return _written(f"Change capped at {whole(caps[word])}", cap=caps[word])(study, question, key)


@dataclass(frozen=True)
class LeastHarvest:
    """The mirror of harvest × utility: u(N')·2H̄ - H, with H̄ the usual harvest.

    At H̄ and full utility, each bird shot costs the share of the reward that it would add under
    harvest × utility. The cost is not multiplied by u, or a cull in a bad year would be free.
    """

    objective: Objective
    usual_harvest: float

    @property
    def goal(self) -> float:
        return self.objective.goal

    @property
    def width(self) -> float:
        return self.objective.width

    def reward(self, population: Floats, harvest: Floats) -> Floats:
        return 2 * self.usual_harvest * self.objective.utility(population) - harvest


def _most_harvest(study: Study, question: Question, key: str) -> ManagementProcedure:
    usual = study.settings.objective.build()
    most = replace(usual, values_harvest=True)
    plan = study.plan if usual.values_harvest else study.planner.plan(most)
    return study.planned(question, key, "Most harvest", plan)


def _least_harvest(study: Study, question: Question, key: str) -> ManagementProcedure:
    plan = study.planner.plan(LeastHarvest(study.settings.objective.build(), study.usual_harvest))
    return study.planned(question, key, "Least harvest", plan)


def _onto_goal(study: Study, question: Question, key: str) -> ManagementProcedure:
    exact = partial(onto_goal, study.planner.problem)
    return ManagementProcedure(
        question, key, "Aim at the goal each year", study.planner.onto_goal(), exact
    )


def _tuned(study: Study, family: Callable[[Floats], Rule], values: Floats) -> float:
    trial, objective = study.new_trial(_TUNING_RUNS, TUNING), study.settings.objective.build()
    return tune(trial.replicates(), family, values, trial.errors(), objective)


def _constant_rate(study: Study, question: Question, key: str) -> ManagementProcedure:
    quotas = study.planner.quotas
    rate = _tuned(study, partial(constant_rate, quotas=quotas), RATES)
    rule = constant_rate(rate, quotas)
    return ManagementProcedure(
        question, key, f"Constant rate of {percent(rate)}", rule, rule, {"rate": rate}
    )


def _constant_quota(study: Study, question: Question, key: str) -> ManagementProcedure:
    quotas = study.planner.quotas
    quota = _tuned(
        study, constant_quota, quotas[quotas <= RATES[-1] * study.settings.objective.goal]
    )
    rule = constant_quota(quota)
    return ManagementProcedure(
        question, key, f"Constant quota of {whole(quota)}", rule, rule, {"quota": quota}
    )


def _objective_of_2014(study: Study, question: Question, key: str) -> ManagementProcedure:
    option = OptionSettings(name="Objective of 2014", objective=2014)
    problem = replace(study.problem(option.applied_to(study.settings)), actions=SHARES_OF_2014)
    plan = Planner(ShareProblem(**vars(problem), step=100)).plan()
    definition = {"objective": 2014, "largest_share": SHARES_OF_2014[-1]}
    return ManagementProcedure(question, key, option.name, plan.rule, plan.exact, {**definition})


def _published(year: int) -> Builder:
    largest, step = PUBLISHED_QUOTAS[year]
    return _written(f"Objective of {year}", objective=year, quota_maximum=largest, quota_step=step)


def _width(factor: float, study: Study, question: Question, key: str) -> ManagementProcedure | None:
    width = int(factor * study.settings.objective.width)
    if not 100 <= width < study.settings.objective.goal:
        return None
    return _written(f"Width of {whole(width)}", width=width)(study, question, key)


def _goal(widths: int, study: Study, question: Question, key: str) -> ManagementProcedure | None:
    usual = study.settings.objective
    goal = usual.goal + widths * usual.width
    if not usual.width < goal <= MAX_BIRDS:
        return None
    return _written(f"Goal of {whole(goal)}", goal=goal)(study, question, key)


CATALOGUE: dict[Question, dict[str, Builder]] = {
    # Johnson & Madsen (2016, section 4): dampen the knife-edge.
    "steady": {
        **{
            f"penalty-{word}": _written(f"{word.capitalize()} penalty on change", penalty=penalty)
            for word, penalty in PENALTIES.items()
        },
        **{f"cap-{word}": partial(_capped, word) for word in CAPS},
    },
    # Baveco et al. (2013, section 2): hold a quota for three years, as was done in 2013–2015.
    "cycle": {
        "cycle-2": _written("Two-year quota", cycle=2),
        "cycle-3": _written("Three-year quota", cycle=3),
        "cycle-3-closure": _written("Three years, with closures", cycle=3, emergency="closure"),
        "cycle-3-revision": _written("Three years, with revisions", cycle=3, emergency="revision"),
    },
    # Baveco et al. (2013, section 2): the most and the least harvest, and simple rules.
    "optimisation": {
        "knows-limits": _written("Knows its limits", knows_limits=True),
        "knows-limits-steady": _written("Knows its limits, damped", knows_limits=True, penalty=0.1),
        "most-harvest": _most_harvest,
        "least-harvest": _least_harvest,
        "onto-goal": _onto_goal,
        "constant-rate": _constant_rate,
        "constant-quota": _constant_quota,
    },
    # Baveco et al. (2013, on page 18): do the objective's form, width and goal matter?
    "objective": {
        "objective-2014": _objective_of_2014,
        **{f"objective-{year}": _published(year) for year in PUBLISHED_QUOTAS},
        "width-narrow": partial(_width, 0.5),
        "width-wide": partial(_width, 2),
        "goal-low": partial(_goal, -1),
        "goal-high": partial(_goal, 1),
    },
    "three-stage": {"three-stage": three_stage.policy},
}
QUESTION_OF = {key: question for question, builders in CATALOGUE.items() for key in builders}


def built_in(study: Study, key: str) -> ManagementProcedure | None:
    """Solve one option. None if it does not exist under these settings."""
    question = QUESTION_OF[key]
    return CATALOGUE[question][key](study, question, key)
