"""Replicates, drawn once so that every rule meets the same weather and errors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import InputError
from pinkfoot.dynamics.outcomes import Discrete, State
from pinkfoot.monitoring.columns import DAYS_IN_MAY
from pinkfoot.mse.conditioning import FEWEST_MAYS
from pinkfoot.mse.operating_models import OperatingModel, crowded, sample
from pinkfoot.mse.settings import Conditions, TrialSettings

SETTLING_YEARS = 10
DIE_OFF_YEARS = 20  # between die-offs, on average
# Separate streams of one seed, so that no rule is tuned on the replicates that evaluate it.
EVALUATION, TUNING, OUTLOOK = 0, 1, 2


def generator_for(settings: TrialSettings, stream: int = EVALUATION) -> np.random.Generator:
    return np.random.default_rng([settings.seed, stream])


class ErrorSource(IntEnum):
    """The sources of `Replicates.other_deviates`: four standard normals, and then uniforms."""

    NOVEMBER_COUNT = 0
    MARK_RESIGHT = 1
    YOUNG = 2
    REPORTED_BAG = 3
    TIMING = 4
    DIE_OFF = 5
    RECENT_MAY = 6


@dataclass(frozen=True)
class Replicates:
    """An operating model with its common random numbers, indexed [year, (source,) replicate].

    `bias` is each year's count over the population, and `spared` the share left by a die-off.
    `known_thaw_days` replace the first year's, and may differ along a further axis of starts.
    """

    model: OperatingModel
    start: State
    thaw_days: Floats
    count_deviates: Floats
    bag_deviates: Floats
    process_deviates: Floats
    other_deviates: Floats
    bias: Floats
    spared: Floats
    settling: int = SETTLING_YEARS
    known_thaw_days: Floats | None = None

    @classmethod
    def draw(
        cls,
        model: OperatingModel,
        start: float,
        may: Discrete,
        years: int,
        generator: np.random.Generator,
        settling: int = SETTLING_YEARS,
    ) -> "Replicates":
        """Draw `years` to be evaluated, after `settling` years from a population of `start`."""
        shape = (settling + years, model.strata[-1].runs.stop)
        days = sample(may, generator, shape)
        count, bag = generator.standard_normal((2, *shape))
        process = model.deviates(generator, shape)
        normal = generator.standard_normal((shape[0], ErrorSource.TIMING, shape[1]))
        uniform = generator.random((shape[0], len(ErrorSource) - ErrorSource.TIMING, shape[1]))
        other = np.concatenate([normal, uniform], axis=1)
        bias, spared = np.ones(shape[0]), np.ones(shape)
        replicates = cls(model, (), days, count, bag, process, other, bias, spared, settling)
        return replicates.starting_at(start)

    def thaw_days_of(self, year: int) -> Floats:
        is_drawn = year or self.known_thaw_days is None
        return np.asarray(self.thaw_days[year] if is_drawn else self.known_thaw_days)

    def starting_at(self, population: float) -> "Replicates":
        runs = self.thaw_days.shape[1]
        start = tuple(np.full(runs, population * share) for share in self.model.age_shares)
        return replace(self, start=start)

    def with_mays(self, mays: Discrete) -> "Replicates":
        edges = np.cumsum(mays.probabilities)[:-1]
        place = np.searchsorted(edges, self.other_deviates[:, ErrorSource.RECENT_MAY], side="right")
        return replace(self, thaw_days=np.array(mays.values, dtype=float)[place])

    def warmer(self, extra_days: Floats | float) -> "Replicates":
        return replace(self, thaw_days=np.minimum(self.thaw_days + extra_days, DAYS_IN_MAY))

    def under(self, conditions: Conditions, recent_mays: Sequence[float]) -> "Replicates":
        """Return the replicates under a trial's conditions. Trends start when the settling ends."""
        elapsed = np.maximum(np.arange(len(self.bias)) - self.settling, 0)
        days = self.thaw_days
        if conditions.recent_mays:
            if not recent_mays:
                raise InputError(f"recent_mays needs the thaw days of {FEWEST_MAYS} Mays or more.")
            days = self.with_mays(Discrete.equally_likely(*recent_mays)).thaw_days
        is_struck = self.other_deviates[:, ErrorSource.DIE_OFF] < 1 / DIE_OFF_YEARS
        replicates = replace(
            self,
            model=crowded(self.model, conditions.crowding or 0),
            thaw_days=days,
            bias=(conditions.count_bias or 1) * (1 + (conditions.count_drift or 0)) ** elapsed,
            spared=1 - (conditions.die_off or 0) * is_struck,
        )
        return replicates.warmer((conditions.warming or 0) * elapsed[:, None] / 10)
