"""One truth with its chance drawn, on which every option is judged against one reference."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.mse.closed_loop import Errors, Season, seasons
from pinkfoot.mse.kalman_filter import Filter
from pinkfoot.mse.measures import Measures, Tally, summarise, tally
from pinkfoot.mse.operating_models import IpmTruth, NineTruth, Truth, true_model
from pinkfoot.mse.replicates import SETTLING_YEARS, World
from pinkfoot.mse.results import Definition, Example, Option, Question, TruthName
from pinkfoot.mse.settings import NO_LIMIT, Conditions, Simulation, TrialSettings
from pinkfoot.strategy.constraints import YEARLY, Terms
from pinkfoot.strategy.control_rules import Rule
from pinkfoot.strategy.hunters import Hunters
from pinkfoot.strategy.model import Basis
from pinkfoot.strategy.objectives import Objective

# Separate streams of one seed, so that no rule is tuned on the chance that judges it.
JUDGING, TUNING, OUTLOOK = 0, 1, 2
AS_SET = Conditions()


@dataclass(frozen=True)
class Policy:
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
    terms: Terms = YEARLY
    objective: Objective | None = None
    extra_thaw_days: float = 0
    conditions: Conditions = AS_SET
    note: str = ""
    hunters: Hunters | None = None  # those that it was solved for, if they fall short


def generator_for(settings: TrialSettings, stream: int = JUDGING) -> np.random.Generator:
    return np.random.default_rng([settings.seed, stream])


def hunters_of(assumed: Simulation) -> Hunters:
    limit = assumed.bag_limit or NO_LIMIT
    return Hunters(assumed.bag_error, assumed.bag_share, math.inf if limit == NO_LIMIT else limit)


def world_for(
    settings: TrialSettings,
    truth: Truth,
    generator: np.random.Generator,
    years: int | None = None,
    settling: int = SETTLING_YEARS,
) -> World:
    may, years = settings.thaw_day_distribution, years or settings.simulation.years
    return World.draw(truth, settings.objective.goal, may, years, generator, settling)


def own_truth(
    settings: TrialSettings, basis: Basis, runs: int, generator: np.random.Generator
) -> Truth:
    """Return the basis as the truth: its weights, posterior or published values."""
    model = true_model(basis, settings.simulation.count_error)
    if isinstance(model, WeightedModels):
        return NineTruth(model, runs)
    return IpmTruth.drawn(model, runs, generator)


@dataclass
class Bench:
    """The first option judged becomes the reference for the rest."""

    settings: TrialSettings
    truth: TruthName
    plain: World
    recent_mays: Sequence[float]
    filter: Filter | None = None
    _reference: tuple[str, Tally] | None = None

    def world(self, conditions: Conditions = AS_SET) -> World:
        return self.plain.under(self.settings.simulation.changed(conditions), self.recent_mays)

    def errors(self, conditions: Conditions = AS_SET) -> Errors:
        assumed = self.settings.simulation.changed(conditions)
        return Errors(assumed.count_error, hunters_of(assumed), self.filter)

    def played(self, policy: Policy, errors: Errors | None = None) -> list[Season]:
        world = self.world(policy.conditions).warmer(policy.extra_thaw_days)
        world = world.starting_at(policy.objective.goal) if policy.objective else world
        return list(seasons(world, policy.rule, errors or self.errors(policy.conditions)))

    def under(
        self, policy: Policy, conditions: Conditions, errors: Errors | None = None
    ) -> Measures:
        """Return how a rule fares under another truth, which replaces the policy's own."""
        played = self.played(replace(policy, conditions=conditions, extra_thaw_days=0), errors)
        runs = tally(played, self.settings.objective.build(), policy.objective)
        return summarise(runs, self.plain.truth.groups)

    def judge(self, policy: Policy, errors: Errors | None = None) -> Option:
        groups, played = self.plain.truth.groups, self.played(policy, errors)
        runs = tally(played, self.settings.objective.build(), policy.objective)
        reference, self._reference = self._reference, self._reference or (policy.id, runs)
        alone = [replace(group, weight=1.0) for group in groups if len(groups) > 1]
        shown = max(groups, key=lambda group: group.weight).runs
        middle = (shown.start + shown.stop) // 2
        return Option(
            policy.id,
            policy.question,
            policy.name,
            policy.definition,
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
            note=policy.note,
        )
