"""One assessment year's settings. The defaults are the conventions of 2019."""

import difflib
import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from pinkfoot.cautions import KINDS, Caution
from pinkfoot.dynamics.nine import MODELS
from pinkfoot.dynamics.outcomes import THAW_DAYS, Discrete
from pinkfoot.estimation.ipm.priors import IpmPriors
from pinkfoot.estimation.sub_models.weights import PREDICTION_SD
from pinkfoot.monitoring.reading.headers import TARGETS
from pinkfoot.strategy.objectives import Objective, Shape

FORMAT = 1
MAX_BIRDS = 10_000_000
MAX_QUOTAS = 1001
MAX_GOAL_STEPS = 600
MAX_OPTIONS = 20
# Nine weights printed to three decimals can miss one by this much.
_ROUNDING = 0.0045

ModelName = Literal["nine", "ipm"]
# The published objectives by year: the utility's shape, and whether harvest multiplies it.
OBJECTIVES: dict[int, tuple[Shape, bool]] = {
    2014: ("bell", True),
    2016: ("plateau", True),
    2019: ("plateau", False),
}


def sums_to_one(shares: Sequence[float]) -> tuple[float, ...]:
    """Return the shares rescaled, if they miss one only by rounding."""
    if not all(math.isfinite(share) and share >= 0 for share in shares):
        raise ValueError("each must be a number, zero or more")
    if abs(sum(shares) - 1) > _ROUNDING:
        raise ValueError(f"they sum to {sum(shares):g}, not to 1")
    return tuple(share / sum(shares) for share in shares)


def nine_weights(weights: Sequence[float]) -> tuple[float, ...]:
    """Return checked weights for M0 to M8."""
    if len(weights) != len(MODELS):
        raise ValueError(f"there are {len(weights)}, and M0 to M8 need {len(MODELS)}")
    return sums_to_one(weights)


def _not_thousands(birds: int) -> int:
    if birds < 100:
        raise ValueError("give it in birds, not in thousands")
    return birds


Number = Annotated[float, Field(strict=True)]
Share = Annotated[Number, Field(ge=0, le=1)]
Birds = Annotated[int, Field(strict=True, le=MAX_BIRDS), AfterValidator(_not_thousands)]
Days = Annotated[Number, Field(ge=0, le=31)]
Weights = Annotated[tuple[Number, ...], AfterValidator(nine_weights)]


class Section(BaseModel):
    """A misspelt key is an error, since it would otherwise leave a default in force."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ObjectiveSettings(Section):
    goal: Birds = 60_000
    width: Birds = 10_000
    shape: Shape = "plateau"
    values_harvest: Annotated[bool, Field(strict=True)] = False

    @model_validator(mode="after")
    def _width_under_goal(self) -> Self:
        if self.width >= self.goal:
            raise ValueError("the width must be smaller than the goal")
        return self

    def build(self) -> Objective:
        return Objective(self.goal, self.width, self.shape, self.values_harvest)


class QuotaSet(Section):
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


class Allocation(Section):
    norway: Share = 0.3
    denmark: Share = 0.7

    @model_validator(mode="after")
    def _whole_quota(self) -> Self:
        if not math.isclose(self.norway + self.denmark, 1):
            raise ValueError(f"the shares sum to {self.norway + self.denmark:g}, not to 1")
        return self


class GridSettings(Section):
    """The grid's fineness and reach, both relative to the goal."""

    steps_to_goal: Annotated[int, Field(strict=True, ge=30, le=MAX_GOAL_STEPS)] = 30
    goals_to_top: Annotated[Number, Field(ge=3, le=20)] = 4


class FutureThawDays(Section):
    days: Annotated[tuple[Days, ...], Field(max_length=32)]
    probabilities: Annotated[tuple[Number, ...], AfterValidator(sums_to_one)]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.days) != len(self.probabilities):
            raise ValueError("give one probability for each number of days")
        return self


class Estimate(Section):
    """A posterior median with its 95% interval."""

    median: Number
    lower: Number
    upper: Number

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if not self.lower <= self.median <= self.upper:
            raise ValueError("the median must lie between lower and upper")
        return self


def _within(low: float, high: float) -> AfterValidator:
    def check(estimate: Estimate) -> Estimate:
        if estimate.lower < low or estimate.upper > high:
            raise ValueError(f"the values must lie between {low:,} and {high:,}")
        return estimate

    return AfterValidator(check)


class PublishedIpm(Section):
    may_population: Annotated[Estimate, _within(1000, MAX_BIRDS)]
    survival: Annotated[Estimate, _within(0.3, 1)]
    vulnerability: Annotated[Estimate, _within(0.1, 10)]
    crippling: Annotated[Estimate, _within(0, 0.9)]
    age_ratio_intercept: Annotated[Estimate, _within(-6, 1)]
    age_ratio_slope: Annotated[Estimate, _within(-2, 2)]
    residual_sd: Annotated[Estimate, _within(0.01, 1)]


class Published(Section):
    """Figures taken from a report as inputs. They hold for one year and are never inherited."""

    source: str
    year: Annotated[int, Field(strict=True)]
    data_fingerprint: str | None = None
    thaw_days: Days | None = None
    weights: Weights | None = None
    ipm: PublishedIpm | None = None


class Simulation(Section):
    """How management options are judged. The errors are assumptions: see docs/options.md."""

    count_error: Annotated[Number, Field(ge=0, le=0.5)] = 0.07
    bag_error: Annotated[Number, Field(ge=0, le=0.5)] = 0.15
    bag_share: Annotated[Number, Field(ge=0.25, le=2)] = 1.0
    runs: Annotated[int, Field(strict=True, ge=200, le=10_000)] = 2000
    years: Annotated[int, Field(strict=True, ge=10, le=120)] = 30


def _one_line(name: str) -> str:
    if not name.strip() or not name.isprintable():
        raise ValueError("give the option a name, on one line")
    return name.strip()


class OptionSettings(Section):
    """A management option of the user's. What it leaves out is as in the rest of the settings."""

    name: Annotated[str, Field(max_length=60), AfterValidator(_one_line)]
    goal: Birds | None = None
    width: Birds | None = None
    objective: Literal[2014, 2016, 2019] | None = None
    quota_maximum: Birds | None = None
    quota_step: Birds | None = None
    cap: Birds | None = None
    penalty: Annotated[Number, Field(ge=0, le=10)] = 0
    cycle: Annotated[int, Field(strict=True, ge=1, le=6)] = 1
    extra_thaw_days: Annotated[Number, Field(ge=0, le=20)] = 0

    def applied_to(self, settings: "Settings") -> "Settings":
        """Return the settings with this option's objective and quotas, checked together."""
        usual = settings.objective
        shape, harvest = OBJECTIVES.get(self.objective or 0, (usual.shape, usual.values_harvest))
        goal, width = self.goal or usual.goal, self.width or usual.width
        objective = ObjectiveSettings(goal=goal, width=width, shape=shape, values_harvest=harvest)
        quotas = QuotaSet(
            maximum=self.quota_maximum or settings.quotas.maximum,
            step=self.quota_step or settings.quotas.step,
        )
        if self.cap and self.cap < quotas.step:
            raise ValueError(f"a cap under the step of {quotas.step:,} lets no quota change")
        return settings.model_copy(update={"objective": objective, "quotas": quotas})


class Settings(Section):
    format: Literal[1] = 1
    model: ModelName = "ipm"
    title: Annotated[str, Field(max_length=200)] = "Harvest advice for Svalbard pink-footed geese"
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**31)] = 1
    prediction_sd: Annotated[Number, Field(ge=0.01, le=1)] = PREDICTION_SD
    objective: ObjectiveSettings = ObjectiveSettings()
    quotas: QuotaSet = QuotaSet()
    allocation: Allocation = Allocation()
    grid: GridSettings = GridSettings()
    future_thaw_days: FutureThawDays | None = None
    priors: IpmPriors = IpmPriors()
    published: Published | None = None
    simulation: Simulation = Simulation()
    options: Annotated[tuple[OptionSettings, ...], Field(max_length=MAX_OPTIONS)] = ()

    @model_validator(mode="after")
    def _options_fit(self) -> Self:
        names = [option.name for option in self.options]
        for option in self.options:
            if names.count(option.name) > 1:
                raise ValueError(f"two options are named {option.name!r}")
            try:
                option.applied_to(self)
            except ValueError as error:
                cause = error.errors()[0]["msg"] if isinstance(error, ValidationError) else error
                cause = str(cause).removeprefix("Value error, ")
                raise ValueError(f"in the option {option.name!r}, {cause}") from None
        return self

    @property
    def thaw_day_distribution(self) -> Discrete:
        chosen = self.future_thaw_days
        return Discrete(chosen.days, chosen.probabilities) if chosen else THAW_DAYS


def _one_of(known: Sequence[str], what: str, hint: str) -> AfterValidator:
    def check(name: str) -> str:
        if name not in known:
            guesses = difflib.get_close_matches(name, known, n=1)
            raise ValueError(f"not {what}; {f'is {guesses[0]} meant?' if guesses else hint}")
        return name

    return AfterValidator(check)


def _reason(text: str) -> str:
    if not text.strip():
        raise ValueError("give a reason, which the report will print")
    return " ".join(text.split())


class Acknowledgement(Section):
    """The user's word that a caution has been looked into."""

    kind: Annotated[str, _one_of(list(KINDS), "a kind of caution", "`pinkfoot data` shows them")]
    years: Annotated[
        tuple[Annotated[int, Field(strict=True)], ...],
        BeforeValidator(lambda years: [years] if isinstance(years, int) else years),
    ] = ()
    reason: Annotated[str, Field(max_length=500), AfterValidator(_reason)]

    def covers(self, caution: Caution) -> bool:
        """A caution that comes to name another year is a new one."""
        same_years = {*caution.years} <= {*self.years} if caution.years else not self.years
        return caution.kind == self.kind and same_years


class TableNotes(Section):
    """The keys that describe the table and not a year, so that they need no repeating."""

    columns: dict[str, Annotated[str, _one_of(TARGETS, "a column", 'name one, or "ignore"')]] = {}
    acknowledged: tuple[Acknowledgement, ...] = ()
