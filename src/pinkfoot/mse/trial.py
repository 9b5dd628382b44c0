"""One truth with its chance drawn, on which every option is judged against one reference."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.mse.closed_loop import ManagementErrors, Season, seasons
from pinkfoot.mse.kalman_filter import KalmanFilter
from pinkfoot.mse.measures import Measures, Tally, summarise, tally
from pinkfoot.mse.operating_models import (
    IpmOperatingModel,
    NineOperatingModel,
    OperatingModel,
    true_model,
)
from pinkfoot.mse.replicates import SETTLING_YEARS, Replicates
from pinkfoot.mse.results import Definition, Example, Option, Question, TruthName
from pinkfoot.mse.settings import NO_LIMIT, Conditions, Simulation, TrialSettings
from pinkfoot.strategy.constraints import YEARLY, QuotaConstraints
from pinkfoot.strategy.control_rules import Rule
from pinkfoot.strategy.model import FittedModel
from pinkfoot.strategy.objectives import Objective
from pinkfoot.strategy.partial_control import HarvestResponse

# Separate streams of one seed, so that no rule is tuned on the chance that judges it.
JUDGING, TUNING, OUTLOOK = 0, 1, 2
AS_SET = Conditions()


@dataclass(frozen=True)
class ManagementProcedure:
    """A way to set the quota. `rule` is quick, and `exact` chooses at the state itself.

    `objective` is its own, at whose goal its runs start. It meets `extra_thaw_days` and
    `conditions` in its own row of the comparison.
    """

    question: Question
    id: str
    name: str
    rule: Rule
    exact: Rule | None = None
    definition: Definition = field(default_factory=dict)
    constraints: QuotaConstraints = YEARLY
    objective: Objective | None = None
    extra_thaw_days: float = 0
    conditions: Conditions = AS_SET
    note: str = ""
    response: HarvestResponse | None = None  # those that it was solved for, if they fall short


def generator_for(settings: TrialSettings, stream: int = JUDGING) -> np.random.Generator:
    return np.random.default_rng([settings.seed, stream])


def harvest_response(assumed: Simulation) -> HarvestResponse:
    limit = assumed.bag_limit or NO_LIMIT
    return HarvestResponse(
        assumed.bag_error, assumed.bag_share, math.inf if limit == NO_LIMIT else limit
    )


def replicates_for(
    settings: TrialSettings,
    truth: OperatingModel,
    generator: np.random.Generator,
    years: int | None = None,
    settling: int = SETTLING_YEARS,
) -> Replicates:
    may, years = settings.thaw_day_distribution, years or settings.simulation.years
    return Replicates.draw(truth, settings.objective.goal, may, years, generator, settling)


def own_truth(
    settings: TrialSettings, fitted: FittedModel, runs: int, generator: np.random.Generator
) -> OperatingModel:
    """Return the basis as the truth: its weights, posterior or published values."""
    model = true_model(fitted, settings.simulation.count_error)
    if isinstance(model, WeightedModels):
        return NineOperatingModel(model, runs)
    return IpmOperatingModel.drawn(model, runs, generator)


@dataclass
class Trial:
    """The first option judged becomes the reference for the rest."""

    settings: TrialSettings
    truth: TruthName
    plain: Replicates
    recent_mays: Sequence[float]
    filter: KalmanFilter | None = None
    _reference: tuple[str, Tally] | None = None

    def replicates(self, conditions: Conditions = AS_SET) -> Replicates:
        return self.plain.under(self.settings.simulation.changed(conditions), self.recent_mays)

    def errors(self, conditions: Conditions = AS_SET) -> ManagementErrors:
        assumed = self.settings.simulation.changed(conditions)
        return ManagementErrors(assumed.count_error, harvest_response(assumed), self.filter)

    def played(
        self, procedure: ManagementProcedure, errors: ManagementErrors | None = None
    ) -> list[Season]:
        replicates = self.replicates(procedure.conditions).warmer(procedure.extra_thaw_days)
        replicates = (
            replicates.starting_at(procedure.objective.goal) if procedure.objective else replicates
        )
        return list(
            seasons(replicates, procedure.rule, errors or self.errors(procedure.conditions))
        )

    def under(
        self,
        procedure: ManagementProcedure,
        conditions: Conditions,
        errors: ManagementErrors | None = None,
    ) -> Measures:
        """Return how a rule fares under another truth, which replaces the policy's own."""
        played = self.played(replace(procedure, conditions=conditions, extra_thaw_days=0), errors)
        runs = tally(played, self.settings.objective.build(), procedure.objective)
        return summarise(runs, self.plain.truth.groups)

    def judge(
        self, procedure: ManagementProcedure, errors: ManagementErrors | None = None
    ) -> Option:
        groups, played = self.plain.truth.groups, self.played(procedure, errors)
        runs = tally(played, self.settings.objective.build(), procedure.objective)
        reference, self._reference = self._reference, self._reference or (procedure.id, runs)
        alone = [replace(group, weight=1.0) for group in groups if len(groups) > 1]
        shown = max(groups, key=lambda group: group.weight).runs
        middle = (shown.start + shown.stop) // 2
        return Option(
            procedure.id,
            procedure.question,
            procedure.name,
            procedure.definition,
            self.truth,
            groups[-1].runs.stop,
            None,
            summarise(runs, groups),
            reference[0] if reference else None,
            summarise(runs, groups, reference[1]) if reference else None,
            {group.name: summarise(runs, [group]) for group in alone},
            Example(
                tuple(round(season.quota[middle]) for season in played),
                tuple(round(season.population[middle]) for season in played),
            ),
            note=procedure.note,
        )
