"""A trial: one operating model and its replicates, on which procedures are evaluated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pinkfoot.dynamics.outcomes import Discrete
from pinkfoot.mse.catalogue import Question
from pinkfoot.mse.closed_loop import ManagementErrors, seasons
from pinkfoot.mse.kalman_filter import KalmanFilter
from pinkfoot.mse.measures import Tally, summarise, tally
from pinkfoot.mse.operating_models import OperatingModel
from pinkfoot.mse.replicates import SETTLING_YEARS, Replicates
from pinkfoot.mse.results import Definition, Example, OperatingModelName, Option
from pinkfoot.mse.settings import NO_LIMIT, Conditions, Simulation, TrialSettings
from pinkfoot.strategy.constraints import YEARLY, QuotaConstraints
from pinkfoot.strategy.control_rules import Rule, side_by_side
from pinkfoot.strategy.partial_control import HarvestResponse
from pinkfoot.strategy.settings import Objective

BASE_CASE = Conditions()


@dataclass(frozen=True)
class ManagementProcedure:
    """A way to set the quota. Its harvest control `rule` is quick; `exact` is for the advice.

    `objective` is its own, at whose goal its replicates start. `extra_thaw_days` and `conditions`
    change the operating model in its own row of the comparison.
    """

    name: str
    rule: Rule
    exact: Rule | None = None
    definition: Definition = field(default_factory=dict)
    constraints: QuotaConstraints = YEARLY
    objective: Objective | None = None
    extra_thaw_days: float = 0
    conditions: Conditions = BASE_CASE
    note: str = ""
    response: HarvestResponse | None = None  # the implementation model that it was solved for


def harvest_response(assumed: Simulation) -> HarvestResponse:
    limit = assumed.bag_limit if assumed.bag_limit and assumed.bag_limit < NO_LIMIT else math.inf
    return HarvestResponse(assumed.bag_error, assumed.bag_share, limit)


class Trial:
    """An operating model with its replicates. The first procedure evaluated is the reference."""

    def __init__(
        self,
        settings: TrialSettings,
        name: OperatingModelName,
        model: OperatingModel,
        generator: np.random.Generator,
        mays: Discrete,
        recent_mays: Sequence[float],
        filter: KalmanFilter | None = None,
        years: int | None = None,
        settling: int = SETTLING_YEARS,
    ) -> None:
        self.settings, self.name, self.model = settings, name, model
        self.recent_mays, self.filter = recent_mays, filter
        goal, years = settings.objective.goal, years or settings.simulation.years
        self._drawn = Replicates.draw(model, goal, mays, years, generator, settling)
        self.options: list[Option] = []
        self._reference: Tally | None = None

    def replicates(self, conditions: Conditions = BASE_CASE) -> Replicates:
        return self._drawn.under(self.settings.simulation.changed(conditions), self.recent_mays)

    def errors(self, conditions: Conditions = BASE_CASE) -> ManagementErrors:
        assumed = self.settings.simulation.changed(conditions)
        return ManagementErrors(assumed.count_error, harvest_response(assumed), self.filter)

    def side_by_side(
        self,
        procedures: Sequence[ManagementProcedure],
        conditions: Conditions = BASE_CASE,
        errors: ManagementErrors | None = None,
    ) -> list[Tally]:
        """Simulate procedures all at once, under conditions that replace their own.

        With other `errors` than those of the conditions, all start from the settings' goal.
        """
        replicates, usual = self.replicates(conditions), self.settings.objective
        goals = [(usual if errors else each.objective or usual).goal for each in procedures]
        start = tuple(np.stack([replicates.starting_at(goal).start for goal in goals], axis=1))
        rule, errors = side_by_side([p.rule for p in procedures]), errors or self.errors(conditions)
        years = list(seasons(replace(replicates, start=start), rule, errors))
        return [
            tally((s.of(row) for s in years), usual, each.objective)
            for row, each in enumerate(procedures)
        ]

    def evaluate(
        self,
        procedure: ManagementProcedure,
        question: Question,
        id: str,
        errors: ManagementErrors | None = None,
    ) -> Option:
        """Return a procedure's performance as the row `id` of the comparison."""
        replicates = self.replicates(procedure.conditions).warmer(procedure.extra_thaw_days)
        if procedure.objective:
            replicates = replicates.starting_at(procedure.objective.goal)
        errors, strata = errors or self.errors(procedure.conditions), self.model.strata
        years = list(seasons(replicates, procedure.rule, errors))
        runs = tally(years, self.settings.objective, procedure.objective)
        reference, self._reference = self._reference, self._reference or runs
        alone = [replace(stratum, weight=1.0) for stratum in strata if len(strata) > 1]
        heaviest = max(strata, key=lambda stratum: stratum.weight).runs
        shown = (heaviest.start + heaviest.stop) // 2
        option = Option(
            id,
            question,
            procedure.name,
            procedure.definition,
            self.name,
            runs=strata[-1].runs.stop,
            quota_now=None,
            measures=summarise(runs, strata),
            reference=self.options[0].id if reference else None,
            difference=summarise(runs, strata, reference) if reference else None,
            by_model={stratum.name: summarise(runs, [stratum]) for stratum in alone},
            example=Example(
                tuple(round(year.quota[shown]) for year in years),
                tuple(round(year.population[shown]) for year in years),
            ),
            note=procedure.note,
        )
        self.options.append(option)
        return option
