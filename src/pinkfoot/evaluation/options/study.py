"""Solve an option as the settings describe it, and judge it against the current strategy."""

from dataclasses import replace

import numpy as np

from pinkfoot.dynamics.outcomes import Dynamics, State
from pinkfoot.errors import InputError
from pinkfoot.evaluation.choices import OptionSettings, TrialSettings
from pinkfoot.evaluation.options.bench import Bench, own_world, warmer
from pinkfoot.evaluation.options.results import Option, Question
from pinkfoot.formatting import birds
from pinkfoot.strategy.basis import Basis
from pinkfoot.strategy.choices import GridSettings
from pinkfoot.strategy.commitment import Terms
from pinkfoot.strategy.planner import YEARLY, Plan, Planner
from pinkfoot.strategy.problem import HarvestProblem
from pinkfoot.strategy.quota_rule import advised_quota, problem_for

USUAL_STEPS = GridSettings().steps_to_goal
# A quota that binds later years multiplies the states, so those strategies get a coarser grid.
COARSE_STEPS = {"nine": 20, "ipm": 10}
# Thaw-day values × states × quotas, times the quotas in force or the models in two age classes.
# A cell takes about 50 bytes.
MAX_CELLS = 4_500_000


def coarse_problem(
    settings: TrialSettings, dynamics: Dynamics, steps: int, state: State = ()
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


def thinning_note(problem: HarvestProblem, settings: TrialSettings) -> str:
    if len(problem.actions) == len(settings.quotas.quotas):
        return ""
    return f"Solved with quotas in steps of {birds(problem.actions[1])}, to keep it small enough."


class Study:
    """The current strategy under its own model, and other options beside it."""

    def __init__(self, settings: TrialSettings, basis: Basis) -> None:
        self.settings, self.basis = settings, basis
        advice = advised_quota(settings, basis.dynamics, basis.state(), basis.thaw_days)
        world = own_world(settings, basis, settings.simulation.runs)
        self.bench = Bench(settings, basis.model, world)
        # Options come in runs that share their transitions. Each set is large, so one is kept.
        self._kept: dict[object, Planner] = {}
        self.planner = self._new_planner(settings, 0, USUAL_STEPS, False)
        self.plan = self.planner.plan()
        current = self.judge("current", "current", "Current strategy", self.plan)
        self.current = replace(current, quota_now=round(float(advice)))

    def judge(self, question: Question, option_id: str, name: str, plan: Plan) -> Option:
        """Judge a plan that was solved on the current strategy's transitions."""
        state = self.today(self.settings)
        now = plan.quota_at(state, self.basis.thaw_days) if state else None
        option = self.bench.judge(question, option_id, name, plan.rule, quota_now=now)
        return replace(option, note=thinning_note(plan.problem, self.settings))

    def solved(self, question: Question, option_id: str, option: OptionSettings) -> Option:
        """Solve and judge an option. Raise InputError if it cannot be solved as it is written."""
        settings = option.applied_to(self.settings)
        plan = self._plan_for(option, settings)
        state, days = self.today(settings), self.basis.thaw_days
        remembers, last = plan.terms.remembers, np.array(self.settings.quotas.quotas, dtype=float)
        judged = self.bench.judge(
            question,
            option_id,
            option.name,
            plan.rule,
            option.model_dump(exclude_defaults=True, exclude={"name"}),
            quota_now=plan.quota_at(state, days) if state and not remembers else None,
            objective=settings.objective.build(),
            extra_thaw_days=option.extra_thaw_days,
        )
        after = plan.quotas_after(state, days, last) if state and remembers else {}
        return replace(judged, quota_after=after, note=thinning_note(plan.problem, settings))

    def forget(self) -> None:
        """Free the last option's transitions, before others are built."""
        self._kept.clear()

    def today(self, settings: TrialSettings) -> State:
        """Return today's state, or none if it is too far above the goal to be worth a grid."""
        top = settings.objective.goal * settings.grid.goals_to_top
        return self.basis.state() if self.basis.population <= top else ()

    def quota_step(self) -> float:
        """Return the step between the quotas of a strategy with a cap or a penalty."""
        return self._planner_for(self.settings, 0, Terms(penalty=1)).problem.actions[1]

    def _plan_for(self, option: OptionSettings, settings: TrialSettings) -> Plan:
        objective = settings.objective.build()
        terms = Terms(option.cycle, option.cap, option.penalty or None)
        planner = self._planner_for(settings, option.extra_thaw_days, terms)
        if option.cap and option.cap < (step := planner.problem.actions[1]):
            raise InputError(
                f"With so many quotas a cap is solved in steps of {birds(step)}, which is more "
                "than the cap. Use a larger cap or a smaller quota_maximum."
            )
        if option.penalty and objective.values_harvest:
            terms = replace(terms, penalty=option.penalty * self.usual_harvest)
        if planner is self.planner and (objective, terms) == (self.plan.problem.objective, YEARLY):
            return self.plan
        return planner.plan(objective, terms)

    @property
    def usual_harvest(self) -> float:
        """The mean bag of the current strategy, to two figures: a scale for rewards in birds."""
        mean = max(self.current.measures.harvest.mean, self.settings.quotas.step)
        return float(f"{mean:.2g}")

    def _planner_for(self, settings: TrialSettings, extra_days: float, terms: Terms) -> Planner:
        # Transitions depend on the objective only through the goal, which scales the grid.
        objective = self.settings.objective.model_copy(update={"goal": settings.objective.goal})
        shared = settings.model_copy(update={"objective": objective})
        if shared == self.settings and not extra_days and terms == YEARLY:
            return self.planner
        steps = USUAL_STEPS if terms == YEARLY else COARSE_STEPS[self.basis.model]
        key = (shared, extra_days, steps, terms.remembers)
        if key not in self._kept:
            self.forget()
            self._kept[key] = self._new_planner(*key)
        return self._kept[key]

    def _new_planner(
        self, settings: TrialSettings, extra_days: float, steps: int, remembers: bool
    ) -> Planner:
        problem = coarse_problem(settings, self.basis.dynamics, steps, self.today(settings))
        problem = replace(problem, thaw_days=warmer(problem.thaw_days, extra_days))
        return Planner(affordable(problem, remembers))
