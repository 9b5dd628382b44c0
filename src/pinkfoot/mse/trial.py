"""A trial: one operating model and its replicates, on which procedures are evaluated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pinkfoot.dynamics.outcomes import Discrete
from pinkfoot.mse.catalogue import Question
from pinkfoot.mse.closed_loop import ManagementErrors, Season, seasons
from pinkfoot.mse.kalman_filter import KalmanFilter
from pinkfoot.mse.measures import Measures, Tally, summarise, tally
from pinkfoot.mse.operating_models import OperatingModel
from pinkfoot.mse.replicates import SETTLING_YEARS, Replicates
from pinkfoot.mse.results import Definition, Example, OperatingModelName, Option
from pinkfoot.mse.settings import NO_LIMIT, Conditions, Simulation, TrialSettings
from pinkfoot.strategy.constraints import YEARLY, QuotaConstraints
from pinkfoot.strategy.control_rules import Rule, side_by_side
from pinkfoot.strategy.objectives import Objective
from pinkfoot.strategy.partial_control import HarvestResponse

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
        self._reference: tuple[str, Tally] | None = None

    def replicates(self, conditions: Conditions = BASE_CASE) -> Replicates:
        return self._drawn.under(self.settings.simulation.changed(conditions), self.recent_mays)

    def errors(self, conditions: Conditions = BASE_CASE) -> ManagementErrors:
        assumed = self.settings.simulation.changed(conditions)
        return ManagementErrors(assumed.count_error, harvest_response(assumed), self.filter)

    def _simulate(
        self, procedure: ManagementProcedure, errors: ManagementErrors | None
    ) -> tuple[list[Season], Tally]:
        replicates = self.replicates(procedure.conditions).warmer(procedure.extra_thaw_days)
        if procedure.objective:
            replicates = replicates.starting_at(procedure.objective.goal)
        errors = errors or self.errors(procedure.conditions)
        years = list(seasons(replicates, procedure.rule, errors))
        return years, tally(years, self.settings.objective.build(), procedure.objective)

    def under(
        self,
        procedure: ManagementProcedure,
        conditions: Conditions,
        errors: ManagementErrors | None = None,
    ) -> Measures:
        """Return a procedure's performance under other conditions, which replace its own."""
        procedure = replace(procedure, conditions=conditions, extra_thaw_days=0)
        return summarise(self._simulate(procedure, errors)[1], self.model.strata)

    def side_by_side(
        self,
        procedures: Sequence[ManagementProcedure],
        conditions: Conditions = BASE_CASE,
        response: HarvestResponse | None = None,
    ) -> list[Tally]:
        """Simulate procedures all at once from the settings' goal, with any other `response`."""
        replicates, errors = self.replicates(conditions), self.errors(conditions)
        start = tuple(np.tile(birds, (len(procedures), 1)) for birds in replicates.start)
        rule = side_by_side([each.rule for each in procedures])
        errors = replace(errors, response=response or errors.response)
        years = list(seasons(replace(replicates, start=start), rule, errors))
        objective = self.settings.objective.build()
        return [
            tally((s.of(row) for s in years), objective, each.objective)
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
        strata, (years, runs) = self.model.strata, self._simulate(procedure, errors)
        reference, self._reference = self._reference, self._reference or (id, runs)
        alone = [replace(stratum, weight=1.0) for stratum in strata if len(strata) > 1]
        heaviest = max(strata, key=lambda stratum: stratum.weight).runs
        shown = (heaviest.start + heaviest.stop) // 2
        return Option(
            id,
            question,
            procedure.name,
            procedure.definition,
            self.name,
            runs=strata[-1].runs.stop,
            quota_now=None,
            measures=summarise(runs, strata),
            reference=reference[0] if reference else None,
            difference=summarise(runs, strata, reference[1]) if reference else None,
            by_model={stratum.name: summarise(runs, [stratum]) for stratum in alone},
            example=Example(
                tuple(round(year.quota[shown]) for year in years),
                tuple(round(year.population[shown]) for year in years),
            ),
            note=procedure.note,
        )
