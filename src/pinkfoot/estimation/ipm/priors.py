"""What the integrated population model assumes before it sees the data.

A prior is written as the range that holds 95% of it, such as `survival = [0.85, 0.98]`. It is a
normal distribution on the parameter's own scale: logit for a proportion, log for a positive
number. No default draws on the published estimates of the same model.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

Scale = Literal["plain", "log", "logit", "above one", "days"]
_LIMITS: dict[Scale, tuple[float, float]] = {
    "plain": (-10, 10),
    "log": (0, math.inf),
    "logit": (0, 1),
    "above one": (1, 10),
    "days": (0, 31),
}
Number = Annotated[float, Field(strict=True)]
Range = tuple[Number, Number]
Error = Annotated[float, Field(strict=True, ge=0.01, le=1)]


@dataclass(frozen=True)
class About:
    """A parameter's name in the report, the scale of its prior, and the reason for the default."""

    label: str
    scale: Scale
    reason: str


def _prior(lower: float, upper: float, label: str, scale: Scale, reason: str) -> Any:
    field: Any = Field(default=(lower, upper), title=label, description=reason)
    field.metadata.append(About(label, scale, reason))
    return field


class IpmPriors(BaseModel):
    """The `[priors]` table of the settings."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    survival: Range = _prior(
        0.85, 0.98, "Natural survival", "logit",
        "Without hunting, a grown goose could expect another 6 to 50 years.",
    )  # fmt: skip
    vulnerability: Range = _prior(
        1.5, 3.0, "Vulnerability of young", "above one",
        "The ages of shot birds put it near 2 (Johnson et al. 2014).",
    )  # fmt: skip
    crippling: Range = _prior(
        0.02, 0.30, "Crippling rate, latest season", "logit",
        "From a few shot birds lost in a hundred to nearly one in three.",
    )  # fmt: skip
    age_ratio_intercept: Range = _prior(
        -3.0, -0.7, "Age ratio: intercept", "plain",
        "From 0.05 to 0.5 young for each older bird after a May without thaw.",
    )  # fmt: skip
    age_ratio_slope: Range = _prior(
        -1.0, 1.0, "Age ratio: slope for 10 thaw days", "plain",
        "Favours neither sign, and lets 10 days change the ratio almost threefold.",
    )  # fmt: skip
    denmark_share: Range = _prior(
        0.15, 0.85, "Danish share before November, latest season", "logit",
        "The count falls within a season that runs from September to January.",
    )  # fmt: skip
    mortality_variation: Range = _prior(
        0.15, 0.8, "Yearly variation in natural mortality", "log",
        "As a share of typical mortality: from nearly constant to doubling in a bad year.",
    )  # fmt: skip
    age_ratio_variation: Range = _prior(
        0.15, 0.8, "Yearly variation in the age ratio", "log",
        "Arctic breeding success varies widely, even between equally warm springs.",
    )  # fmt: skip
    process_error: Range = _prior(
        0.015, 0.06, "Unexplained yearly change", "log",
        "A few percent in an ordinary year, since few birds join or leave the flyway.",
    )  # fmt: skip
    harvest_rate_drift: Range = _prior(
        0.1, 0.8, "Yearly change in harvest rates", "log",
        "From steady hunting to rates that can double or halve with the rules.",
    )  # fmt: skip
    crippling_drift: Range = _prior(
        0.1, 0.8, "Five-year change in crippling", "log",
        "Hunters’ practice changes, but slowly.",
    )  # fmt: skip
    denmark_share_drift: Range = _prior(
        0.1, 0.8, "Five-year change in the Danish share", "log",
        "The length of the season and of the birds’ stay change, but slowly.",
    )  # fmt: skip
    may_count_error: Range = _prior(
        0.03, 0.2, "Error of the May count", "log",
        "Whole flocks can be missed or counted twice.",
    )  # fmt: skip
    november_count_error: Range = _prior(
        0.03, 0.2, "Error of the November count", "log",
        "As for May.",
    )  # fmt: skip
    may_estimate_error: Range = _prior(
        0.01, 0.1, "Extra error of the mark–resight estimate", "log",
        "Its own interval leaves out uneven mixing of marked birds.",
    )  # fmt: skip
    denmark_share_error: Range = _prior(
        0.1, 0.8, "Scatter of the Danish share", "log",
        "From 2 to 20 percentage points around a share of one half.",
    )  # fmt: skip
    crippling_error: Range = _prior(
        0.1, 0.8, "Scatter of the crippling rate", "log",
        "It is inferred from small samples of birds that carry shot.",
    )  # fmt: skip
    annual_survival_error: Range = _prior(
        0.01, 0.06, "Extra error of the survival estimates", "log",
        "From 1 to 6 percentage points beyond the least, as they come without standard errors.",
    )  # fmt: skip
    thaw_days: Range = _prior(
        2.0, 20.0, "Typical thaw days", "days",
        "Most of what May allows. It matters only where a year’s value is missing.",
    )  # fmt: skip
    thaw_days_variation: Range = _prior(
        0.4, 2.0, "Yearly variation in thaw days", "log",
        "From about 2 to 10 days either way.",
    )  # fmt: skip
    # Only May counts or estimates in the same years identify this bias.
    november_bias: Range = _prior(
        0.7, 1.4, "November count over population, latest season", "log",
        "Favours neither sign: a count can miss three birds in ten, or see as many twice.",
    )  # fmt: skip
    november_bias_drift: Range = _prior(
        0.015, 0.08, "Yearly change in the November bias", "log",
        "In 25 years it can wander by between a tenth and a half.",
    )  # fmt: skip
    crowding: Range = _prior(
        0.005, 0.2, "Crowding: fall in the log age ratio for 10,000 geese", "log",
        "From almost none to more than the 0.14 of Johnson et al. (2014).",
    )  # fmt: skip
    first_harvest_rate: Range = _prior(
        0.002, 0.2, "Each country’s first harvest rate", "log",
        "From hardly any hunting to more than the population could bear.",
    )  # fmt: skip
    first_population: Range = _prior(
        5_000, 500_000, "First May population", "log",
        "Wide enough to leave it to the counts.",
    )  # fmt: skip

    # No data can tell these errors from real yearly change, so each is one number.
    bag_error: Error = 0.1
    """Standard deviation of a reported bag, on the log scale."""
    proportion_young_error: Error = 0.1
    """On the logit scale: about one percentage point, as from 1,000 independent birds."""
    may_estimate_default_error: Error = 0.1
    """On the log scale, for a mark–resight estimate that comes without its interval."""
    annual_survival_least_error: Error = 0.01
    """No estimate from marked birds is better. Near zero error, the sampler would also stick."""

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        for name, about in ABOUT.items():
            lower, upper = getattr(self, name)
            least, most = _LIMITS[about.scale]
            if not least < lower < upper < most:
                ceiling = f" and below {most}" if math.isfinite(most) else ""
                raise ValueError(
                    f"{name} must be [lower, upper] with lower < upper, both above {least}"
                    f"{ceiling}, not [{lower:g}, {upper:g}]"
                )
        return self


ABOUT: dict[str, About] = {
    name: about
    for name, field in IpmPriors.model_fields.items()
    for about in field.metadata
    if isinstance(about, About)
}
