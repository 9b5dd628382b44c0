"""The settings that decide a strategy. The defaults are the conventions of 2019."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics.outcomes import THAW_DAYS, Discrete

MAX_BIRDS = 10_000_000
# A population below this is more likely to be in thousands than to be true.
FEWEST_BIRDS = 1000
MAX_QUOTAS = 1001
MAX_GOAL_STEPS = 600
# Nine weights printed to three decimals can miss one by this much.
_ROUNDING = 0.0045

Shape = Literal["plateau", "bell"]
ModelName = Literal["nine", "ipm"]
# Where parameters come from: this table, a report, the caller, or another fit.
Source = Literal["data", "published", "given", "draws"]
# What a quota counts: the retrieved birds, or the crippled ones too.
QuotaIs = Literal["bag", "kill"]
QUOTA_COUNTS = {"bag": "retrieved birds only", "kill": "the whole kill, crippled birds included"}


def sums_to_one(shares: Sequence[float]) -> tuple[float, ...]:
    """Return the shares rescaled, if they miss one only by rounding."""
    if not all(math.isfinite(share) and share >= 0 for share in shares):
        raise ValueError("each must be a number, zero or more")
    if abs(sum(shares) - 1) > _ROUNDING:
        raise ValueError(f"they sum to {sum(shares):g}, not to 1")
    return tuple(share / sum(shares) for share in shares)


def _not_thousands(birds: int) -> int:
    if birds < 100:
        raise ValueError("give it in birds, not in thousands")
    return birds


Number = Annotated[float, Field(strict=True)]
Share = Annotated[Number, Field(ge=0, le=1)]
Birds = Annotated[int, Field(strict=True, le=MAX_BIRDS), AfterValidator(_not_thousands)]
Days = Annotated[Number, Field(ge=0, le=31)]


class Section(BaseModel):
    """A table of settings. A misspelt key is an error, or it would leave a default in force."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Objective(Section):
    """The utility of next year's population N', multiplied by the harvest if `values_harvest`.

    plateau: 1 / (1 + exp((|N' - goal| - width) / 1000)), as in the progress summaries.
    bell: exp(-((N' - goal) / width)² / 2), and zero at extinction (2014, equation 26).
    """

    goal: Birds = 60_000
    width: Birds = 10_000
    shape: Shape = "plateau"
    values_harvest: Annotated[bool, Field(strict=True)] = False

    @model_validator(mode="after")
    def _width_under_goal(self) -> Self:
        if self.width >= self.goal:
            raise ValueError("the width must be smaller than the goal")
        return self

    def utility(self, population: Floats) -> Floats:
        distance = np.abs(population - self.goal)
        if self.shape == "bell":
            return np.where(population > 0, np.exp(-((distance / self.width) ** 2) / 2), 0.0)
        # The cap keeps exp finite; the utility there is zero for every purpose.
        return np.asarray(1 / (1 + np.exp(np.minimum((distance - self.width) / 1000, 200))))

    def reward(self, population: Floats, harvest: Floats) -> Floats:
        utility = self.utility(population)
        if not self.values_harvest:
            return utility
        # A quota beyond the last bird is no harvest; a wide utility would pay for it every year.
        return utility * np.where(population > 1, harvest, 0.0)


class QuotaSet(Section):
    """The quotas to choose among, from zero to the maximum."""

    maximum: Birds = 50_000
    step: Birds = 1_000

    @model_validator(mode="after")
    def _whole_steps(self) -> Self:
        if self.maximum % self.step:
            raise ValueError("the maximum must be a whole number of steps")
        if self.maximum // self.step >= MAX_QUOTAS:
            raise ValueError(f"that is more than the limit of {MAX_QUOTAS:,} quotas")
        return self

    @property
    def quotas(self) -> tuple[int, ...]:
        return tuple(range(0, self.maximum + 1, self.step))


class GridSettings(Section):
    """The grid's fineness and reach, both relative to the goal."""

    steps_to_goal: Annotated[int, Field(strict=True, ge=30, le=MAX_GOAL_STEPS)] = 30
    goals_to_top: Annotated[Number, Field(ge=3, le=20)] = 4


class FutureThawDays(Section):
    """The distribution of future thaw days: as two lists, or as the years to take it from."""

    days: Annotated[tuple[Days, ...], Field(max_length=32)] = ()
    probabilities: Annotated[tuple[Number, ...], AfterValidator(sums_to_one)] = ()
    from_year: Annotated[int, Field(strict=True, ge=1000, le=9999)] | None = None
    to_year: Annotated[int, Field(strict=True, ge=1000, le=9999)] | None = None

    @model_validator(mode="after")
    def _paired(self) -> Self:
        is_listed = bool(self.days or self.probabilities)
        if is_listed == bool(self.from_year) or (self.to_year and not self.from_year):
            raise ValueError("give either days and probabilities, or from_year and perhaps to_year")
        if len(self.days) != len(self.probabilities):
            raise ValueError("give one probability for each number of days")
        return self


class StrategySettings(Section):
    """All the settings that the solver needs."""

    objective: Objective = Objective()
    quotas: QuotaSet = QuotaSet()
    grid: GridSettings = GridSettings()
    future_thaw_days: FutureThawDays | None = None

    @property
    def thaw_day_distribution(self) -> Discrete:
        chosen = self.future_thaw_days
        return Discrete(chosen.days, chosen.probabilities) if chosen else THAW_DAYS
