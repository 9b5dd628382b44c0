"""What a year's options share: their inputs, transitions and trials."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import whole
from pinkfoot.dynamics.ipm_draws import IpmDraws
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.dynamics.outcomes import THAW_DAYS, Discrete, State
from pinkfoot.monitoring.columns import DAYS_IN_MAY
from pinkfoot.mse.catalogue import PUBLISHED_RULE, Question
from pinkfoot.mse.kalman_filter import KalmanFilter, Survey, Surveys
from pinkfoot.mse.operating_models import USUAL_THAW_DAYS, as_draws, operating_model, true_model
from pinkfoot.mse.replicates import EVALUATION, SETTLING_YEARS, generator_for
from pinkfoot.mse.results import Option
from pinkfoot.mse.settings import OptionSettings, TrialSettings
from pinkfoot.mse.three_stage_model import StageModel
from pinkfoot.mse.trial import ManagementProcedure, Trial, harvest_response
from pinkfoot.strategy.constraints import YEARLY, QuotaConstraints
from pinkfoot.strategy.control_rules import ObservedState
from pinkfoot.strategy.harvest import HarvestStrategy, Planner
from pinkfoot.strategy.model import FittedModel
from pinkfoot.strategy.partial_control import HarvestResponse, PartialControlProblem
from pinkfoot.strategy.problem import HarvestProblem
from pinkfoot.strategy.quota_rule import problem_for
from pinkfoot.strategy.settings import GridSettings, StrategySettings

USUAL_STEPS = GridSettings().steps_to_goal
# A quota that binds later years multiplies the states, so those strategies get a coarser grid.
COARSE_STEPS = {"nine": 20, "ipm": 10}
# Thaw-day values × states × quotas, times the quotas in force or the models in two age classes.
# A cell takes about 50 bytes.
MAX_CELLS = 4_500_000


@dataclass(frozen=True)
class TrialInputs:
    """All that a year's options depend on. The settings' bag limit has been worked out.

    `season_errors` are those of the counted young and of the reported bag. The operating models
    draw from `mays`, which need not be those that the settings give the strategies.
    """

    settings: TrialSettings
    fitted: FittedModel
    recent_mays: tuple[float, ...] = ()
    season_errors: tuple[float, float] = (0.1, 0.1)
    lower_limit: int | None = None  # of the bag limit's interval
    mays: Discrete = THAW_DAYS
    other_responses: Mapping[str, HarvestResponse] = field(default_factory=dict)
    stages: StageModel | None = None
    last_quota: float | None = None


class Study:
    """Solves a year's options, and evaluates them against the current strategy.

    `any_state` widens the grids to hold today's population, however large it is.
    """

    def __init__(self, inputs: TrialInputs, any_state: bool = False) -> None:
        self.inputs, self.settings, self.fitted = inputs, inputs.settings, inputs.fitted
        self.any_state = any_state
        # Consecutive options often share their transitions. Each set is large, so one is kept.
        self.last_planner: dict[object, Planner] = {}

    @cached_property
    def planner(self) -> Planner:
        return Planner(affordable(self.problem(self.settings)))

    @cached_property
    def plan(self) -> HarvestStrategy:
        return self.planner.plan()

    @cached_property
    def filter(self) -> KalmanFilter | None:
        """The estimation method. The nine models have none: their managers act on the census."""
        assumed = self.settings.simulation
        model = true_model(self.fitted, assumed.count_error)
        if isinstance(model, WeightedModels):
            return None
        fitted = self.fitted.count_errors if assumed.fitted_errors else None
        may, november, resight = map(Survey, fitted or [assumed.count_error] * 3)
        others = (*self.inputs.season_errors, self.fitted.early_share)
        return KalmanFilter.of(as_draws(model), Surveys(may, november, resight, *others))

    def new_trial(
        self, runs: int, stream: int = EVALUATION, years: int = 0, settling: int = SETTLING_YEARS
    ) -> Trial:
        generator = generator_for(self.settings, stream)
        model = operating_model(self.fitted, self.settings.simulation.count_error, runs, generator)
        name, mays = self.fitted.model, (self.inputs.mays, self.inputs.recent_mays)
        return Trial(self.settings, name, model, generator, *mays, self.filter, years, settling)

    @cached_property
    def current(self) -> ManagementProcedure:
        return self.planned("Current strategy", self.plan)

    @cached_property
    def trial(self) -> Trial:
        """The base case. Its first option is the current strategy."""
        trial = self.new_trial(self.settings.simulation.runs)
        trial.evaluate(self.current, "current", PUBLISHED_RULE)
        return trial

    @cached_property
    def small_trial(self) -> Trial:
        """For the robustness trials, which differ by far more than the error of half the runs."""
        return self.new_trial(self.settings.simulation.runs // 2)

    def evaluate(self, procedure: ManagementProcedure, question: Question, id: str) -> Option:
        """Simulate a procedure, and add what it would advise today."""
        option = self.trial.evaluate(procedure, question, id)
        state = self.today(procedure.objective.goal if procedure.objective else None)
        if not (state and (exact := procedure.exact)):
            return option

        def after(*past: Floats) -> Floats:
            return exact(ObservedState(0, state, state, np.array(self.fitted.thaw_days), past))

        if not procedure.constraints.remembers:
            return replace(option, quota_now=round(float(after())))
        last = np.array(self.settings.quotas.quotas, dtype=float)
        pairs = {round(q): round(now) for q, now in zip(last, after(last), strict=True) if now >= 0}
        issued = self.inputs.last_quota
        now = np.nan if issued is None else float(after(np.array(issued)))
        return replace(option, quota_after=pairs, quota_now=round(now) if now >= 0 else None)

    def planned(self, name: str, plan: HarvestStrategy) -> ManagementProcedure:
        note = thinning_note(plan.problem, self.settings)
        return ManagementProcedure(name, plan.rule, plan.exact, {}, plan.constraints, note=note)

    def solved(self, option: OptionSettings) -> ManagementProcedure:
        """Solve an option. Raise InputError if it cannot be solved as it is written."""
        settings = option.applied_to(self.settings)
        plan = self._plan_for(option, settings)
        problem = plan.problem
        return replace(
            self.planned(option.name, plan),
            definition=option.model_dump(exclude_defaults=True, exclude={"name"}),
            objective=settings.objective,
            extra_thaw_days=option.extra_thaw_days,
            conditions=option.conditions,
            response=problem.response if isinstance(problem, PartialControlProblem) else None,
            note=thinning_note(problem, settings),
        )

    def today(self, goal: float | None = None) -> State:
        """Return today's state, or none if it is too far above the goal to be worth a grid."""
        top = (goal or self.settings.objective.goal) * self.settings.grid.goals_to_top
        return self.fitted.state() if self.any_state or self.fitted.population <= top else ()

    def problem(self, settings: TrialSettings, steps: int = USUAL_STEPS) -> HarvestProblem:
        state = self.today(settings.objective.goal)
        return problem_for(settings, self.fitted.dynamics, state, steps)

    def quota_step(self) -> float:
        """Return the step between the quotas of a strategy with a cap or a penalty."""
        steps = COARSE_STEPS[self.fitted.model]
        return affordable(self.problem(self.settings, steps), remembers=True).actions[1]

    @property
    def usual_harvest(self) -> float:
        """The mean bag of the current strategy, to two figures: a scale for rewards in birds."""
        mean = max(self.trial.options[0].measures.harvest.mean, self.settings.quotas.step)
        return float(round(mean, 1 - math.floor(math.log10(mean))))

    def _plan_for(self, option: OptionSettings, settings: TrialSettings) -> HarvestStrategy:
        objective, penalty, emergency = settings.objective, option.penalty or None, option.emergency
        constraints = QuotaConstraints(option.cycle, option.cap, penalty, emergency=emergency)
        planner = self._planner_for(option, settings, constraints)
        if option.cap and option.cap < (step := planner.problem.actions[1]):
            raise InputError(
                f"With so many quotas a cap is solved in steps of {whole(step)}, which is more "
                "than the cap. Use a larger cap or a smaller quota_maximum."
            )
        if option.penalty and objective.values_harvest:
            constraints = replace(constraints, penalty=option.penalty * self.usual_harvest)
        is_current = constraints == YEARLY and objective == self.settings.objective
        if is_current and planner is self.planner:
            return self.plan
        return planner.plan(objective, constraints)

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
        if key not in self.last_planner:
            self.last_planner.clear()
            problem = self.problem(own if limits else shared, steps)
            days = (min(d + option.extra_thaw_days, DAYS_IN_MAY) for d in problem.thaw_days.values)
            problem = replace(problem, thaw_days=replace(problem.thaw_days, values=tuple(days)))
            problem = self._partly_controlled(problem, option) if limits else problem
            self.last_planner[key] = Planner(affordable(problem, constraints.remembers))
        return self.last_planner[key]

    def _partly_controlled(
        self, problem: HarvestProblem, option: OptionSettings
    ) -> PartialControlProblem:
        """Add observation and implementation error to the problem: "Knows its limits"."""
        assumed = self.settings.simulation.changed(option.conditions)
        goal, error = problem.objective.goal, assumed.count_error
        if self.filter:
            # The fitted dynamics hold the estimate's error, which the reward now takes in.
            model = true_model(self.fitted, error)
            if isinstance(model, IpmDraws):
                table = IpmTable.of(replace(model, population=np.ones(len(model))))
                problem = replace(problem, dynamics=table)
            else:
                problem = replace(problem, dynamics=model)
            error = self.filter.settled_error(goal, USUAL_THAW_DAYS)
        response, floor = harvest_response(assumed), goal - problem.objective.width
        return PartialControlProblem(**vars(problem), response=response, error=error, floor=floor)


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
