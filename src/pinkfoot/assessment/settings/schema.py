"""One assessment year's settings. The defaults are the conventions of 2019."""

import difflib
import math
import re
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError, model_validator

from pinkfoot.assessment.settings.estimates import DrawsSettings, PublishedIpm
from pinkfoot.core.cautions import KINDS, Caution
from pinkfoot.dynamics.nine_models import MODELS
from pinkfoot.estimation.ipm.priors import IpmPriors
from pinkfoot.estimation.ipm.variants import IpmForm, VariantName, form_of
from pinkfoot.estimation.sub_models.weights import PREDICTION_SD
from pinkfoot.monitoring.reading.headers import TARGETS
from pinkfoot.mse.settings import OptionSettings, RuleSettings, TrialSettings
from pinkfoot.strategy.settings import Days, ModelName, Number, QuotaIs, Section, Share, sums_to_one

FORMAT = 1
MAX_OPTIONS = 20
_MOST_ACKNOWLEDGEMENTS, _MOST_YEARS = 500, 10_000


def nine_weights(weights: Sequence[float]) -> tuple[float, ...]:
    """Return checked weights for M0 to M8."""
    if len(weights) != len(MODELS):
        raise ValueError(f"M0 to M8 need {len(MODELS)}, not {len(weights)}")
    return sums_to_one(weights)


Weights = Annotated[tuple[Number, ...], AfterValidator(nine_weights)]


class Allocation(Section):
    """The countries' shares of the quota."""

    norway: Share = 0.3
    denmark: Share = 0.7

    @model_validator(mode="after")
    def _whole_quota(self) -> Self:
        if not math.isclose(self.norway + self.denmark, 1):
            raise ValueError(f"the shares sum to {self.norway + self.denmark:g}, not to 1")
        return self


MONTHS = (
    *("May", "June", "July", "August", "September", "October", "November", "December"),
    *("January", "February", "March", "April"),
)


def _month(name: object) -> str:
    found = [m for m in MONTHS if str(name).strip().lower() in (m.lower(), m[:3].lower())]
    if not found:
        raise ValueError('give the name of a month in English, such as "September"')
    return found[0]


class Hunt(Section):
    """When the hunt falls, and what the quota counts. The 2019 equations put it all in May."""

    month: Annotated[str, BeforeValidator(_month)] = "May"
    quota_is: QuotaIs | None = None

    @property
    def months_after_may(self) -> int:
        return MONTHS.index(self.month)

    def counting(self, has_crippling: bool) -> QuotaIs:
        """Another's model without crippling gives the kill, unless the settings say otherwise."""
        return self.quota_is or ("bag" if has_crippling else "kill")


class Published(Section):
    """Figures taken from a report as inputs. They hold for one year and are never inherited."""

    source: str
    year: Annotated[int, Field(strict=True)]
    data_fingerprint: str | None = None
    thaw_days: Days | None = None
    weights: Weights | None = None
    ipm: PublishedIpm | None = None


class Settings(TrialSettings):
    """All that settings/YEAR.toml chooses: see docs/settings.md."""

    format: Literal[1] = 1
    model: ModelName = "ipm"
    title: Annotated[str, Field(max_length=200)] = "Harvest advice for Svalbard pink-footed geese"
    prediction_sd: Annotated[Number, Field(ge=0.01, le=1)] = PREDICTION_SD
    allocation: Allocation = Allocation()
    priors: IpmPriors = IpmPriors()
    variant: VariantName = "standard"
    hunt: Hunt = Hunt()
    draws: DrawsSettings = DrawsSettings()
    published: Published | None = None
    options: Annotated[tuple[OptionSettings, ...], Field(max_length=MAX_OPTIONS)] = ()
    rule: RuleSettings = RuleSettings()

    @property
    def form(self) -> IpmForm:
        return form_of(self.variant, self.priors, self.hunt.months_after_may)

    def without_estimates(self) -> Self:
        """Return the settings as another year may use them."""
        draws = self.draws.model_copy(update={"file": None, "year": None})
        return self.model_copy(update={"published": None, "draws": draws})

    @model_validator(mode="after")
    def _nothing_overruled(self) -> Self:
        """Refuse a choice that would have no effect, since its maker expects one."""
        if self.model == "nine":
            chosen = {
                "variant": self.variant != "standard",
                "[hunt]": self.hunt.months_after_may or self.hunt.quota_is == "kill",
                "draws.file": self.draws.file,
            }
            for key in (key for key, is_chosen in chosen.items() if is_chosen):
                raise ValueError(f'{key} belongs to the IPM, but model is "nine"')
        form, own = self.form, self.priors.model_fields_set
        clashes = [f"priors.{k}" for k in own if getattr(form.priors, k) != getattr(self.priors, k)]
        # With draws, the month is that of their model.
        is_set = "month" in self.hunt.model_fields_set and not self.draws.file
        if is_set and form.hunt_months != self.hunt.months_after_may:
            clashes.append("hunt.month")
        if clashes:
            raise ValueError(f"the variant {self.variant} sets {clashes[0]} itself; remove one")
        return self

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
        self.rule.check(self.options)
        return self


def _one_of(known: Sequence[str], what: str, hint: str) -> AfterValidator:
    def check(name: str) -> str:
        if name not in known:
            guesses = difflib.get_close_matches(name, known, n=1)
            raise ValueError(f"not {what}; {f'is {guesses[0]} meant?' if guesses else hint}")
        return name

    return AfterValidator(check)


_SPAN = r"(\d{4})(?: ?[-–] ?(\d{4}))?"


def _tables(given: object) -> object:
    if isinstance(given, list) and len(given) > _MOST_ACKNOWLEDGEMENTS:
        raise ValueError(f"there are more than the limit of {_MOST_ACKNOWLEDGEMENTS}")
    # [acknowledged] in single brackets gives one table, and not a list.
    return [given] if isinstance(given, dict) else given


def _reason(text: str) -> str:
    if not text.strip():
        raise ValueError("give a reason, which the report will print")
    return " ".join(text.split())


def _years(given: object) -> object:
    """Take years as `pinkfoot data` prints them too: "1991 and 2016–2018"."""
    years: list[object] = []
    for each in given if isinstance(given, list | tuple) else [given]:
        if isinstance(each, str) and re.fullmatch(rf"{_SPAN}((, ?| and ){_SPAN})*", each):
            for first, last in re.findall(_SPAN, each):
                if last and last < first:
                    raise ValueError(f"{first}–{last} runs backwards")
                years += range(int(first), int(last or first) + 1)
                if len(years) > _MOST_YEARS:
                    raise ValueError(f"that is more than the limit of {_MOST_YEARS:,} years")
        else:
            years.append(each)
    return years


class Acknowledgement(Section):
    """The user's word that a caution has been looked into."""

    kind: Annotated[str, _one_of(list(KINDS), "a kind of caution", "`pinkfoot data` shows them")]
    years: Annotated[tuple[Annotated[int, Field(strict=True)], ...], BeforeValidator(_years)] = ()
    reason: Annotated[str, Field(max_length=500), AfterValidator(_reason)]

    def covers(self, caution: Caution) -> bool:
        """Say whether this is about `caution`. One that comes to name another year is a new one."""
        same_years = {*caution.years} <= {*self.years} if caution.years else not self.years
        return caution.kind == self.kind and same_years


class TableNotes(Section):
    """The keys that describe the table and not a year, so that they need no repeating."""

    columns: dict[str, Annotated[str, _one_of(TARGETS, "a column", 'name one, or "ignore"')]] = (
        Field(default_factory=dict)
    )
    acknowledged: Annotated[tuple[Acknowledgement, ...], BeforeValidator(_tables)] = ()
