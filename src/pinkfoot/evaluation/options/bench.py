"""One truth with its chance drawn, on which every option is judged against one reference."""

from dataclasses import replace

import numpy as np

from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.dynamics.nine import WeightedModels
from pinkfoot.dynamics.outcomes import Discrete
from pinkfoot.evaluation.choices import TrialSettings
from pinkfoot.evaluation.closed_loop import Errors, World, seasons
from pinkfoot.evaluation.measures import Tally, summarise, tally
from pinkfoot.evaluation.options.results import Example, Option, Question, TruthName
from pinkfoot.evaluation.truths import IpmTruth, NineTruth, Truth
from pinkfoot.monitoring.reading.values import DAYS_IN_MAY
from pinkfoot.strategy.basis import Basis
from pinkfoot.strategy.objectives import Objective
from pinkfoot.strategy.rules import Rule

# Separate streams of one seed, so that no rule is tuned on the chance that judges it.
JUDGING, TUNING = 0, 1


def generator_for(settings: TrialSettings, stream: int = JUDGING) -> np.random.Generator:
    return np.random.default_rng([settings.seed, stream])


def warmer(may: Discrete, extra_days: float) -> Discrete:
    """Return every May with more thaw days."""
    return replace(may, values=tuple(min(days + extra_days, DAYS_IN_MAY) for days in may.values))


def world_for(settings: TrialSettings, truth: Truth, generator: np.random.Generator) -> World:
    may, years = settings.thaw_day_distribution, settings.simulation.years
    return World.draw(truth, settings.objective.goal, may, years, generator)


def own_world(settings: TrialSettings, basis: Basis, runs: int, stream: int = JUDGING) -> World:
    """Return the world in which the basis is true: its weights, posterior or published values."""
    generator = generator_for(settings, stream)
    if isinstance(basis.dynamics, WeightedModels):
        return world_for(settings, NineTruth(basis.dynamics, runs), generator)
    source = basis.posterior or basis.dynamics
    assert not isinstance(source, IpmTable)
    truth = IpmTruth.drawn(source, runs, generator)
    return world_for(settings, truth, generator)


class Bench:
    """The first option judged becomes the reference for the rest."""

    def __init__(self, settings: TrialSettings, truth: TruthName, world: World) -> None:
        self.settings, self.truth, self.world = settings, truth, world
        assumed = settings.simulation
        self.errors = Errors(assumed.count_error, assumed.bag_error, assumed.bag_share)
        self._reference: tuple[str, Tally] | None = None

    def judge(
        self,
        question: Question,
        option_id: str,
        name: str,
        rule: Rule,
        definition: dict[str, float] | None = None,
        *,
        quota_now: float | None = None,
        errors: Errors | None = None,
        objective: Objective | None = None,
        extra_thaw_days: float = 0,
    ) -> Option:
        """Simulate a rule. `objective` is the option's own, at whose goal its runs start."""
        may = warmer(self.settings.thaw_day_distribution, extra_thaw_days)
        start = objective.goal if objective else self.world.start
        world = replace(self.world, start=start, thaw_days=np.array(may.values))
        groups = world.truth.groups
        played = list(seasons(world, rule, errors or self.errors))
        runs = tally(played, self.settings.objective.build(), objective)
        reference, self._reference = self._reference, self._reference or (option_id, runs)
        alone = [replace(group, weight=1.0) for group in groups if len(groups) > 1]
        shown = max(groups, key=lambda group: group.weight).runs
        middle = (shown.start + shown.stop) // 2
        return Option(
            option_id,
            question,
            name,
            definition or {},
            self.truth,
            groups[-1].runs.stop,
            None if quota_now is None else round(quota_now),
            summarise(runs, groups),
            reference[0] if reference else None,
            summarise(runs, groups, reference[1]) if reference else None,
            {group.name: summarise(runs, [group]) for group in alone},
            Example(
                tuple(round(season.quota[middle]) for season in played),
                tuple(round(season.population[middle]) for season in played),
            ),
        )
