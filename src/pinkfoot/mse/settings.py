"""The settings of the management strategy evaluation: [simulation], [[options]] and [rule]."""

import difflib
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pinkfoot.mse.catalogue import CATALOGUE, PUBLISHED_RULE
from pinkfoot.strategy.constraints import Emergency
from pinkfoot.strategy.settings import (
    MAX_BIRDS,
    Birds,
    Number,
    Objective,
    QuotaSet,
    Section,
    Shape,
    StrategySettings,
)

# The published objectives by year: the utility's shape, and whether harvest multiplies it.
OBJECTIVES: dict[int, tuple[Shape, bool]] = {
    2014: ("bell", True),
    2016: ("plateau", True),
    2019: ("plateau", False),
}
NO_LIMIT = MAX_BIRDS
Flag = Annotated[bool, Field(strict=True)]


def _limit(given: object) -> object:
    if given is None:
        return None
    if isinstance(given, int | float) and not isinstance(given, bool) and given > 0:
        return min(given, NO_LIMIT)
    if str(given).strip().lower() == "none":
        return NO_LIMIT
    raise ValueError('give a number of birds above 0, or "none" for no limit')


class Conditions(Section):
    """Departures of the operating model from the fitted one. None leaves a thing as it is."""

    bag_limit: Annotated[Birds | None, BeforeValidator(_limit)] = None
    count_bias: Annotated[Number, Field(ge=0.5, le=2)] | None = None
    count_drift: Annotated[Number, Field(ge=-0.03, le=0.03)] | None = None
    recent_mays: Flag | None = None
    warming: Annotated[Number, Field(ge=0, le=10)] | None = None
    crowding: Annotated[Number, Field(ge=0, le=0.3)] | None = None
    die_off: Annotated[Number, Field(ge=0, le=0.9)] | None = None

    @property
    def conditions(self) -> "Conditions":
        return Conditions(**{name: getattr(self, name) for name in Conditions.model_fields})

    def changed(self, other: "Conditions") -> Self:
        return self.model_copy(update=other.conditions.model_dump(exclude_none=True))


class Simulation(Conditions):
    """The base case, with its observation and implementation errors: see docs/options.md."""

    # An assumption, near the errors that the IPM finds in the bundled counts.
    count_error: Annotated[Number, Field(ge=0, le=0.5)] = 0.07
    fitted_errors: Flag = True
    bag_error: Annotated[Number, Field(ge=0, le=0.5)] = 0.15
    bag_share: Annotated[Number, Field(ge=0.25, le=2)] = 1.0
    runs: Annotated[int, Field(strict=True, ge=200, le=10_000)] = 2000
    years: Annotated[int, Field(strict=True, ge=10, le=120)] = 30

    @model_validator(mode="before")
    @classmethod
    def _given_error_holds(cls, given: object) -> object:
        if isinstance(given, dict) and "count_error" in given:
            return {"fitted_errors": False, **given}
        return given


def _one_line(name: str) -> str:
    if not name.strip() or not name.isprintable():
        raise ValueError("give the option a name, on one line")
    return name.strip()


class OptionSettings(Conditions):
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
    emergency: Emergency | None = None
    knows_limits: Flag = False

    @model_validator(mode="after")
    def _terms_agree(self) -> Self:
        if self.emergency and (self.cycle == 1 or self.cap or self.penalty):
            raise ValueError("an emergency needs a cycle of 2 years or more, and no cap or penalty")
        if self.knows_limits and (self.cycle > 1 or self.cap):
            raise ValueError(
                "knows_limits must be free to lower the quota, so it takes no cap or cycle"
            )
        return self

    @property
    def operating_model_keys(self) -> list[str]:
        """Name its keys that change the operating model and not the management procedure."""
        given = self.conditions.model_dump(exclude_none=True)
        return [key for key in given if not (key == "bag_limit" and self.knows_limits)]

    def applied_to(self, settings: "TrialSettings") -> "TrialSettings":
        """Return the settings with this option's objective and quotas, checked together."""
        usual = settings.objective
        shape, harvest = OBJECTIVES.get(self.objective or 0, (usual.shape, usual.values_harvest))
        goal, width = self.goal or usual.goal, self.width or usual.width
        objective = Objective(goal=goal, width=width, shape=shape, values_harvest=harvest)
        quotas = QuotaSet(
            maximum=self.quota_maximum or settings.quotas.maximum,
            step=self.quota_step or settings.quotas.step,
        )
        if self.cap and self.cap < quotas.step:
            raise ValueError(f"a cap under the step of {quotas.step:,} lets no quota change")
        return settings.model_copy(update={"objective": objective, "quotas": quotas})


OptionChoice = str | OptionSettings  # a built-in option's id, or one of the user's


def by_id(options: tuple[OptionSettings, ...]) -> dict[str, OptionSettings]:
    return {f"own-{number}": option for number, option in enumerate(options, 1)}


class RuleSettings(Section):
    """The option that gives the advice: a built-in one's id, or the name of one of the user's."""

    option: Annotated[str, AfterValidator(str.strip)] = PUBLISHED_RULE
    from_year: Annotated[int, Field(strict=True, ge=1000, le=9999)] | None = None

    def chosen(self, options: tuple[OptionSettings, ...]) -> tuple[str, OptionChoice]:
        """Return the id of the option that it names, and that option."""
        own = (pair for pair in by_id(options).items() if self.option in (pair[0], pair[1].name))
        return next(own, (self.option, self.option))

    def check(self, options: tuple[OptionSettings, ...]) -> None:
        """Raise ValueError unless it names a way to set the quota, with all that this needs."""
        _, choice = self.chosen(options)
        own = choice if isinstance(choice, OptionSettings) else None
        observed = [*(each.name for each in options), PUBLISHED_RULE, *CATALOGUE]
        if not own and self.option not in observed:
            # "Moderate penalty on change" is how the tables show penalty-moderate.
            words = set(self.option.lower().split())
            guess = [key for key in CATALOGUE if set(key.split("-")) <= words][-1:]
            guess = guess or difflib.get_close_matches(self.option, observed, n=1, cutoff=0.75)
            hint = f"is {guess[0]!r} meant?" if guess else f"give one of {', '.join(observed)}"
            raise ValueError(f"rule.option {self.option!r} is no way to set the quota; {hint}")
        if own and self.option in (PUBLISHED_RULE, *CATALOGUE):
            raise ValueError(f"rule.option {self.option!r} is a built-in option too; rename yours")
        if own and own.operating_model_keys:
            raise ValueError(
                f"the option {own.name!r} cannot give the advice: its "
                f"{own.operating_model_keys[0]} changes only the simulated truth, and not the quota"
            )
        keys = CATALOGUE[self.option].keys if self.option in CATALOGUE else {}
        if (own.cycle if own else keys.get("cycle", 1)) != 1 and not self.from_year:
            raise ValueError(f"{self.option!r} needs rule.from_year, the first year of a cycle")
        if self.from_year and self.option == PUBLISHED_RULE:
            raise ValueError("rule.from_year needs a rule.option to start in that year")


class TrialSettings(StrategySettings):
    """The part of the settings that the trials depend on."""

    seed: Annotated[int, Field(strict=True, ge=0, lt=2**31)] = 1
    simulation: Simulation = Simulation()
