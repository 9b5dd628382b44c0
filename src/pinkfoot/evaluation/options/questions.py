"""The options for the questions on steadiness, the cycle, optimisation and the objective."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from pinkfoot.arrays import Floats
from pinkfoot.evaluation.choices import OBJECTIVES, OptionSettings
from pinkfoot.evaluation.closed_loop import tune
from pinkfoot.evaluation.options.bench import TUNING, own_world
from pinkfoot.evaluation.options.results import Option
from pinkfoot.evaluation.options.study import Study
from pinkfoot.formatting import birds, percent
from pinkfoot.strategy.choices import MAX_BIRDS
from pinkfoot.strategy.objectives import Objective
from pinkfoot.strategy.rules import constant_quota, constant_rate, nearest

PENALTIES = {"light": 0.03, "moderate": 0.1, "strong": 0.3, "severe": 1.0}
CAPS = {"tight": 1 / 24, "middle": 1 / 12, "loose": 1 / 6}  # as shares of the goal
RATES = np.arange(41) / 100
_TUNING_RUNS = 500


def steady(study: Study) -> Iterator[Option]:
    """Johnson & Madsen (2016, section 4): dampen the knife-edge."""
    for word, penalty in PENALTIES.items():
        option = OptionSettings(name=f"{word.capitalize()} penalty on change", penalty=penalty)
        yield study.solved("steady", f"penalty-{word}", option)
    step, goal = round(study.quota_step()), study.settings.objective.goal
    caps = {max(1, round(goal * share / step)) * step: word for word, share in CAPS.items()}
    for cap, word in reversed(caps.items()):
        option = OptionSettings(name=f"Change capped at {birds(cap)}", cap=cap)
        yield study.solved("steady", f"cap-{word}", option)


def cycle(study: Study) -> Iterator[Option]:
    """Baveco et al. (2013, section 2): hold a quota for three years, as was done in 2013–2015."""
    for years, word in ((2, "Two"), (3, "Three")):
        option = OptionSettings(name=f"{word}-year quota", cycle=years)
        yield study.solved("cycle", f"cycle-{years}", option)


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

    def reward(self, population: Floats, harvest: Floats) -> Floats:
        return 2 * self.usual_harvest * self.objective.utility(population) - harvest


def optimisation(study: Study) -> Iterator[Option]:
    """Baveco et al. (2013, section 2): the most and the least harvest, and simple rules."""
    usual = study.settings.objective
    most = Objective(usual.goal, usual.width, usual.shape, values_harvest=True)
    plan = study.plan if usual.values_harvest else study.planner.plan(most)
    yield study.judge("optimisation", "most-harvest", "Most harvest", plan)
    plan = study.planner.plan(LeastHarvest(most, study.usual_harvest))
    yield study.judge("optimisation", "least-harvest", "Least harvest", plan)
    yield from _simple_rules(study)


def _simple_rules(study: Study) -> Iterator[Option]:
    planner, basis, errors = study.planner, study.basis, study.bench.errors
    quotas, judge = planner.quotas, partial(study.bench.judge, "optimisation")
    _, miss = planner.problem.reward_and_tie_cost(
        planner.problem.outcomes(basis.state(), basis.thaw_days)
    )
    # With nothing to shoot every quota misses alike, and the first is the closed season.
    now = float(quotas[miss.argmin()])
    yield judge("onto-goal", "Aim at the goal each year", planner.onto_goal(), quota_now=now)

    world = own_world(study.settings, basis, _TUNING_RUNS, TUNING)
    objective = study.settings.objective.build()
    rate = tune(world, partial(constant_rate, quotas=quotas), RATES, errors, objective)
    now = float(quotas[nearest(quotas, np.array(rate * basis.population))])
    name = f"Constant rate of {percent(rate)}"
    yield judge("constant-rate", name, constant_rate(rate, quotas), {"rate": rate}, quota_now=now)

    possible = quotas[quotas <= RATES[-1] * objective.goal]
    quota = tune(world, constant_quota, possible, errors, objective)
    name = f"Constant quota of {birds(quota)}"
    yield judge("constant-quota", name, constant_quota(quota), {"quota": quota}, quota_now=quota)


def objective(study: Study) -> Iterator[Option]:
    """Baveco et al. (2013, on page 18): do the objective's form, width and goal matter?"""
    goal, width = study.settings.objective.goal, study.settings.objective.width
    for year in OBJECTIVES:
        option = OptionSettings.model_validate({"name": f"Objective of {year}", "objective": year})
        yield study.solved("objective", f"objective-{year}", option)
    for word, other in (("narrow", width // 2), ("wide", 2 * width)):
        if 100 <= other < goal:
            option = OptionSettings(name=f"Width of {birds(other)}", width=other)
            yield study.solved("objective", f"width-{word}", option)
    for word, other in (("low", goal - width), ("high", goal + width)):
        if width < other <= MAX_BIRDS:
            option = OptionSettings(name=f"Goal of {birds(other)}", goal=other)
            yield study.solved("objective", f"goal-{word}", option)
