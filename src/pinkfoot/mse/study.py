"""Solve an option as the settings describe it, and judge it against the current strategy."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import birds
from pinkfoot.dynamics.ipm_draws import IpmDraws
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.dynamics.outcomes import Discrete, State
from pinkfoot.monitoring.reading.values import DAYS_IN_MAY
from pinkfoot.mse.kalman_filter import Filter, Stream, Surveys
from pinkfoot.mse.operating_models import USUAL_THAW_DAYS, as_draws, true_model
from pinkfoot.mse.replicates import SETTLING_YEARS
from pinkfoot.mse.results import Option, Question
from pinkfoot.mse.settings import OptionSettings, TrialSettings
from pinkfoot.mse.sizes import (
    COARSE_STEPS,
    USUAL_STEPS,
    affordable,
    coarse_problem,
    thinning_note,
)
from pinkfoot.mse.three_stage_model import StageBasis
from pinkfoot.mse.trial import (
    JUDGING,
    Bench,
    Policy,
    generator_for,
    hunters_of,
    own_truth,
    world_for,
)
from pinkfoot.strategy.constraints import YEARLY, Terms
from pinkfoot.strategy.control_rules import Known
from pinkfoot.strategy.model import Basis
from pinkfoot.strategy.partial_control import LimitedProblem
from pinkfoot.strategy.planner import Plan, Planner
from pinkfoot.strategy.problem import HarvestProblem


@dataclass(frozen=True)
class Case:
    """All that a year's options depend on. The settings' bag limit has been worked out.

    `season_errors` are those of the counted young and of the reported bag.
    """

    settings: TrialSettings
    basis: Basis
    recent_mays: tuple[float, ...] = ()
    season_errors: tuple[float, float] = (0.1, 0.1)
    lower_limit: int | None = None  # of the bag limit's interval
    stages: StageBasis | None = None
    last_quota: float | None = None


@dataclass
class Study:
    """`any_state` widens the grids to hold today's population, however large it is."""

    case: Case
    any_state: bool = False
    # Options come in runs that share their transitions. Each set is large, so one is kept.
    _kept: dict[object, Planner] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.settings, self.basis = self.case.settings, self.case.basis

    @cached_property
    def planner(self) -> Planner:
        return Planner(affordable(self.problem(self.settings)))

    @cached_property
    def plan(self) -> Plan:
        return self.planner.plan()

    @cached_property
    def filter(self) -> Filter | None:
        """The nine models have none: their managers act on the census itself."""
        assumed = self.settings.simulation
        model = true_model(self.basis, assumed.count_error)
        if isinstance(model, WeightedModels):
            return None
        fitted = self.basis.count_errors if assumed.fitted_errors else None
        may, november, resight = map(Stream, fitted or [assumed.count_error] * 3)
        surveys = Surveys(may, november, resight, *self.case.season_errors)
        return Filter.of(as_draws(model), surveys)

    def new_bench(
        self, runs: int, stream: int, years: int = 0, settling: int = SETTLING_YEARS
    ) -> Bench:
        generator = generator_for(self.settings, stream)
        truth = own_truth(self.settings, self.basis, runs, generator)
        world = world_for(self.settings, truth, generator, years, settling)
        return Bench(self.settings, self.basis.model, world, self.case.recent_mays, self.filter)

    @cached_property
    def current(self) -> Policy:
        return self.planned("current", "current", "Current strategy", self.plan)

    @cached_property
    def _judged_first(self) -> tuple[Bench, Option]:
        bench = self.new_bench(self.settings.simulation.runs, JUDGING)
        return bench, bench.judge(self.current)

    @property
    def bench(self) -> Bench:
        return self._judged_first[0]

    @cached_property
    def small_bench(self) -> Bench:
        """For the other truths, which differ by far more than the error of half the runs."""
        return self.new_bench(self.settings.simulation.runs // 2, JUDGING)

    @property
    def reference(self) -> Option:
        """The current strategy, judged."""
        return self._judged_first[1]

    def judge(self, policy: Policy) -> Option:
        """Simulate a policy, and add what it would advise today."""
        option = self.bench.judge(policy)
        state = self.today(policy.objective.goal if policy.objective else None)
        if not (state and policy.exact):
            return option
        exact = policy.exact

        def after(*past: Floats) -> Floats:
            return exact(Known(0, state, state, np.array(self.basis.thaw_days), past))

        if not policy.terms.remembers:
            return replace(option, quota_now=round(float(after())))
        last = np.array(self.settings.quotas.quotas, dtype=float)
        pairs = {round(q): round(now) for q, now in zip(last, after(last), strict=True) if now >= 0}
        issued = self.case.last_quota
        now = np.nan if issued is None else float(after(np.array(issued)))
        return replace(option, quota_after=pairs, quota_now=round(now) if now >= 0 else None)

    def planned(self, question: Question, option_id: str, name: str, plan: Plan) -> Policy:
        note = thinning_note(plan.problem, self.settings)
        return Policy(question, option_id, name, plan.rule, plan.exact, terms=plan.terms, note=note)

    def solved(self, question: Question, option_id: str, option: OptionSettings) -> Policy:
        """Solve an option. Raise InputError if it cannot be solved as it is written."""
        settings = option.applied_to(self.settings)
        plan = self._plan_for(option, settings)
        return replace(
            self.planned(question, option_id, option.name, plan),
            definition=option.model_dump(exclude_defaults=True, exclude={"name"}),
            objective=settings.objective.build(),
            extra_thaw_days=option.extra_thaw_days,
            conditions=option.conditions,
            hunters=plan.problem.hunters if isinstance(plan.problem, LimitedProblem) else None,
            note=thinning_note(plan.problem, settings),
        )

    def forget(self) -> None:
        """Free the last option's transitions, before others are built."""
        self._kept.clear()

    def today(self, goal: float | None = None) -> State:
        """Return today's state, or none if it is too far above the goal to be worth a grid."""
        top = (goal or self.settings.objective.goal) * self.settings.grid.goals_to_top
        return self.basis.state() if self.any_state or self.basis.population <= top else ()

    def problem(self, settings: TrialSettings, steps: int = USUAL_STEPS) -> HarvestProblem:
        state = self.today(settings.objective.goal)
        return coarse_problem(settings, self.basis.dynamics, steps, state)

    def quota_step(self) -> float:
        """Return the step between the quotas of a strategy with a cap or a penalty."""
        steps = COARSE_STEPS[self.basis.model]
        return affordable(self.problem(self.settings, steps), remembers=True).actions[1]

    @property
    def usual_harvest(self) -> float:
        """The mean bag of the current strategy, to two figures: a scale for rewards in birds."""
        mean = max(self.reference.measures.harvest.mean, self.settings.quotas.step)
        return float(f"{mean:.2g}")

    def _plan_for(self, option: OptionSettings, settings: TrialSettings) -> Plan:
        objective = settings.objective.build()
        terms = Terms(option.cycle, option.cap, option.penalty or None, emergency=option.emergency)
        planner = self._planner_for(option, settings, terms)
        if option.cap and option.cap < (step := planner.problem.actions[1]):
            raise InputError(
                f"With so many quotas a cap is solved in steps of {birds(step)}, which is more "
                "than the cap. Use a larger cap or a smaller quota_maximum."
            )
        if option.penalty and objective.values_harvest:
            terms = replace(terms, penalty=option.penalty * self.usual_harvest)
        is_current = terms == YEARLY and objective == self.settings.objective.build()
        return (
            self.plan if is_current and planner is self.planner else planner.plan(objective, terms)
        )

    def _planner_for(self, option: OptionSettings, own: TrialSettings, terms: Terms) -> Planner:
        # Transitions depend on the objective only through the goal, which scales the grid.
        objective = self.settings.objective.model_copy(update={"goal": own.objective.goal})
        shared = own.model_copy(update={"objective": objective})
        is_usual = not (option.extra_thaw_days or option.knows_limits)
        if shared == self.settings and is_usual and terms == YEARLY:
            return self.planner
        steps = USUAL_STEPS if terms == YEARLY else COARSE_STEPS[self.basis.model]
        limits = option.knows_limits and (own.objective, option.conditions)
        key = (shared, option.extra_thaw_days, steps, terms.remembers, limits)
        if key not in self._kept:
            self.forget()
            problem = self.problem(own if limits else shared, steps)
            problem = replace(problem, thaw_days=_warmer(problem.thaw_days, option.extra_thaw_days))
            problem = self._with_limits(problem, option) if limits else problem
            self._kept[key] = Planner(affordable(problem, terms.remembers))
        return self._kept[key]

    def _with_limits(self, problem: HarvestProblem, option: OptionSettings) -> LimitedProblem:
        assumed, aim = self.settings.simulation.changed(option.conditions), problem.objective
        error = assumed.count_error
        if self.filter:
            # The basis's own dynamics hold the estimate's error, which the reward now takes in.
            model = true_model(self.basis, error)
            if isinstance(model, IpmDraws):
                known = IpmTable.of(replace(model, population=np.ones(len(model))))
                problem = replace(problem, dynamics=known)
            else:
                problem = replace(problem, dynamics=model)
            error = self.filter.settled_error(aim.goal, USUAL_THAW_DAYS)
        hunters, floor = hunters_of(assumed), aim.goal - aim.width
        return LimitedProblem(**vars(problem), hunters=hunters, error=error, floor=floor)


def _warmer(may: Discrete, extra_days: float) -> Discrete:
    return replace(may, values=tuple(min(days + extra_days, DAYS_IN_MAY) for days in may.values))
