"""Solve an option as the settings describe it, and judge it against the current strategy."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import whole
from pinkfoot.dynamics.ipm_draws import IpmDraws
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.dynamics.outcomes import Discrete, State
from pinkfoot.monitoring.reading.values import DAYS_IN_MAY
from pinkfoot.mse.kalman_filter import KalmanFilter, Survey, Surveys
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
from pinkfoot.mse.three_stage_model import StageModel
from pinkfoot.mse.trial import (
    JUDGING,
    ManagementProcedure,
    Trial,
    generator_for,
    harvest_response,
    own_truth,
    replicates_for,
)
from pinkfoot.strategy.constraints import YEARLY, QuotaConstraints
from pinkfoot.strategy.control_rules import ObservedState
from pinkfoot.strategy.model import FittedModel
from pinkfoot.strategy.partial_control import PartialControlProblem
from pinkfoot.strategy.planner import Plan, Planner
from pinkfoot.strategy.problem import HarvestProblem


@dataclass(frozen=True)
class TrialInputs:
    """All that a year's options depend on. The settings' bag limit has been worked out.

    `season_errors` are those of the counted young and of the reported bag.
    """

    settings: TrialSettings
    fitted: FittedModel
    recent_mays: tuple[float, ...] = ()
    season_errors: tuple[float, float] = (0.1, 0.1)
    lower_limit: int | None = None  # of the bag limit's interval
    stages: StageModel | None = None
    last_quota: float | None = None


@dataclass
class Study:
    """`any_state` widens the grids to hold today's population, however large it is."""

    case: TrialInputs
    any_state: bool = False
    # Options come in runs that share their transitions. Each set is large, so one is kept.
    _kept: dict[object, Planner] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.settings, self.fitted = self.case.settings, self.case.fitted

    @cached_property
    def planner(self) -> Planner:
        return Planner(affordable(self.problem(self.settings)))

    @cached_property
    def plan(self) -> Plan:
        return self.planner.plan()

    @cached_property
    def filter(self) -> KalmanFilter | None:
        """The nine models have none: their managers act on the census itself."""
        assumed = self.settings.simulation
        model = true_model(self.fitted, assumed.count_error)
        if isinstance(model, WeightedModels):
            return None
        fitted = self.fitted.count_errors if assumed.fitted_errors else None
        may, november, resight = map(Survey, fitted or [assumed.count_error] * 3)
        surveys = Surveys(may, november, resight, *self.case.season_errors)
        return KalmanFilter.of(as_draws(model), surveys)

    def new_trial(
        self, runs: int, stream: int, years: int = 0, settling: int = SETTLING_YEARS
    ) -> Trial:
        generator = generator_for(self.settings, stream)
        truth = own_truth(self.settings, self.fitted, runs, generator)
        replicates = replicates_for(self.settings, truth, generator, years, settling)
        return Trial(
            self.settings, self.fitted.model, replicates, self.case.recent_mays, self.filter
        )

    @cached_property
    def current(self) -> ManagementProcedure:
        return self.planned("current", "current", "Current strategy", self.plan)

    @cached_property
    def _judged_first(self) -> tuple[Trial, Option]:
        trial = self.new_trial(self.settings.simulation.runs, JUDGING)
        return trial, trial.judge(self.current)

    @property
    def trial(self) -> Trial:
        return self._judged_first[0]

    @cached_property
    def small_trial(self) -> Trial:
        """For the other truths, which differ by far more than the error of half the runs."""
        return self.new_trial(self.settings.simulation.runs // 2, JUDGING)

    @property
    def reference(self) -> Option:
        """The current strategy, judged."""
        return self._judged_first[1]

    def judge(self, policy: ManagementProcedure) -> Option:
        """Simulate a policy, and add what it would advise today."""
        option = self.trial.judge(policy)
        state = self.today(policy.objective.goal if policy.objective else None)
        if not (state and policy.exact):
            return option
        exact = policy.exact

        def after(*past: Floats) -> Floats:
            return exact(ObservedState(0, state, state, np.array(self.fitted.thaw_days), past))

        if not policy.constraints.remembers:
            return replace(option, quota_now=round(float(after())))
        last = np.array(self.settings.quotas.quotas, dtype=float)
        pairs = {round(q): round(now) for q, now in zip(last, after(last), strict=True) if now >= 0}
        issued = self.case.last_quota
        now = np.nan if issued is None else float(after(np.array(issued)))
        return replace(option, quota_after=pairs, quota_now=round(now) if now >= 0 else None)

    def planned(
        self, question: Question, option_id: str, name: str, plan: Plan
    ) -> ManagementProcedure:
        note = thinning_note(plan.problem, self.settings)
        return ManagementProcedure(
            question,
            option_id,
            name,
            plan.rule,
            plan.exact,
            constraints=plan.constraints,
            note=note,
        )

    def solved(
        self, question: Question, option_id: str, option: OptionSettings
    ) -> ManagementProcedure:
        """Solve an option. Raise InputError if it cannot be solved as it is written."""
        settings = option.applied_to(self.settings)
        plan = self._plan_for(option, settings)
        return replace(
            self.planned(question, option_id, option.name, plan),
            definition=option.model_dump(exclude_defaults=True, exclude={"name"}),
            objective=settings.objective.build(),
            extra_thaw_days=option.extra_thaw_days,
            conditions=option.conditions,
            response=plan.problem.response
            if isinstance(plan.problem, PartialControlProblem)
            else None,
            note=thinning_note(plan.problem, settings),
        )

    def forget(self) -> None:
        """Free the last option's transitions, before others are built."""
        self._kept.clear()

    def today(self, goal: float | None = None) -> State:
        """Return today's state, or none if it is too far above the goal to be worth a grid."""
        top = (goal or self.settings.objective.goal) * self.settings.grid.goals_to_top
        return self.fitted.state() if self.any_state or self.fitted.population <= top else ()

    def problem(self, settings: TrialSettings, steps: int = USUAL_STEPS) -> HarvestProblem:
        state = self.today(settings.objective.goal)
        return coarse_problem(settings, self.fitted.dynamics, steps, state)

    def quota_step(self) -> float:
        """Return the step between the quotas of a strategy with a cap or a penalty."""
        steps = COARSE_STEPS[self.fitted.model]
        return affordable(self.problem(self.settings, steps), remembers=True).actions[1]

    @property
    def usual_harvest(self) -> float:
        """The mean bag of the current strategy, to two figures: a scale for rewards in birds."""
        mean = max(self.reference.measures.harvest.mean, self.settings.quotas.step)
        return float(f"{mean:.2g}")

    def _plan_for(self, option: OptionSettings, settings: TrialSettings) -> Plan:
        objective = settings.objective.build()
        constraints = QuotaConstraints(
            option.cycle, option.cap, option.penalty or None, emergency=option.emergency
        )
        planner = self._planner_for(option, settings, constraints)
        if option.cap and option.cap < (step := planner.problem.actions[1]):
            raise InputError(
                f"With so many quotas a cap is solved in steps of {whole(step)}, which is more "
                "than the cap. Use a larger cap or a smaller quota_maximum."
            )
        if option.penalty and objective.values_harvest:
            constraints = replace(constraints, penalty=option.penalty * self.usual_harvest)
        is_current = constraints == YEARLY and objective == self.settings.objective.build()
        return (
            self.plan
            if is_current and planner is self.planner
            else planner.plan(objective, constraints)
        )

    def _planner_for(
        self, option: OptionSettings, own: TrialSettings, constraints: QuotaConstraints
    ) -> Planner:
        # Transitions depend on the objective only through the goal, which scales the grid.
        objective = self.settings.objective.model_copy(update={"goal": own.objective.goal})
        shared = own.model_copy(update={"objective": objective})
        is_usual = not (option.extra_thaw_days or option.knows_limits)
        if shared == self.settings and is_usual and constraints == YEARLY:
            return self.planner
        steps = USUAL_STEPS if constraints == YEARLY else COARSE_STEPS[self.fitted.model]
        limits = option.knows_limits and (own.objective, option.conditions)
        key = (shared, option.extra_thaw_days, steps, constraints.remembers, limits)
        if key not in self._kept:
            self.forget()
            problem = self.problem(own if limits else shared, steps)
            problem = replace(problem, thaw_days=_warmer(problem.thaw_days, option.extra_thaw_days))
            problem = self._with_limits(problem, option) if limits else problem
            self._kept[key] = Planner(affordable(problem, constraints.remembers))
        return self._kept[key]

    def _with_limits(
        self, problem: HarvestProblem, option: OptionSettings
    ) -> PartialControlProblem:
        assumed, aim = self.settings.simulation.changed(option.conditions), problem.objective
        error = assumed.count_error
        if self.filter:
            # The basis's own dynamics hold the estimate's error, which the reward now takes in.
            model = true_model(self.fitted, error)
            if isinstance(model, IpmDraws):
                known = IpmTable.of(replace(model, population=np.ones(len(model))))
                problem = replace(problem, dynamics=known)
            else:
                problem = replace(problem, dynamics=model)
            error = self.filter.settled_error(aim.goal, USUAL_THAW_DAYS)
        response, floor = harvest_response(assumed), aim.goal - aim.width
        return PartialControlProblem(**vars(problem), response=response, error=error, floor=floor)


def _warmer(may: Discrete, extra_days: float) -> Discrete:
    return replace(may, values=tuple(min(days + extra_days, DAYS_IN_MAY) for days in may.values))
