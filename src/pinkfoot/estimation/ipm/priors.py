"""The parameters of the integrated population model, one record each, with their priors.

A prior is written as the range that holds 95% of it, such as `survival = [0.85, 0.98]`. It is a
normal distribution on the parameter's own scale: logit for a proportion, log for a positive
number. None of the standard form's draws on the published estimates of the same model.

The settings, Stan's data and starting values, files of draws and the report follow these records.
Their order is that of results and of the random starting values, so move none.
"""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from pinkfoot.core.intervals import Z95
from pinkfoot.dynamics.ipm_draws import ARRAYS
from pinkfoot.estimation.ipm.scales import LINKS, Scale, to_scale

Number = Annotated[float, Field(strict=True)]
Range = tuple[Number, Number]
Error = Annotated[float, Field(strict=True, ge=0.01, le=1)]


@dataclass(frozen=True)
class Parameter:
    """A parameter's name in the report, its prior's scale, the default's reason, and its uses."""

    label: str
    scale: Scale
    reason: str = ""  # for a prior, the docstring under it
    _: KW_ONLY
    switch: str = ""  # the field of IpmForm that turns it on, if it is not in every form
    initial: bool = False  # a prior for the first year's state, and no variable of its own
    headline: bool = False  # joins the 2019 summary's parameters in the report's table
    # It is a field of IpmDraws, and so a column of a file of draws. An absent one is zero.
    projection: Literal["required", "optional"] | None = None
    possible: Range = (-np.inf, np.inf)  # a draw outside it is refused
    usual: Range = (-np.inf, np.inf)  # another fit's median outside it is queried
    published: Range = (-np.inf, np.inf)  # an estimate under [published.ipm] must lie within it


def _prior(lower: float, upper: float, label: str, scale: Scale, **uses: Any) -> Any:
    field: Any = Field(default=(lower, upper))
    field.metadata.append(Parameter(label, scale, **uses))
    return field


class IpmPriors(BaseModel):
    """The `[priors]` table of the settings."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    # The official estimates run from 0.88 to 0.95.
    survival: Range = _prior(
        0.85, 0.98, "Natural survival", "logit",
        projection="required", possible=(0.01, 1), usual=(0.85, 1), published=(0.3, 1),
    )  # fmt: skip
    """Without hunting, a grown goose could expect another 6 to 50 years."""
    vulnerability: Range = _prior(
        1.5, 3.0, "Vulnerability of young", "above one", published=(0.1, 10)
    )
    """The ages of shot birds put it near 2 (Johnson et al. 2014)."""
    crippling: Range = _prior(
        0.02, 0.30, "Crippling rate, latest season", "logit", switch="crippling",
        projection="optional", possible=(0, 0.95), usual=(0, 0.4), published=(0, 0.9),
    )  # fmt: skip
    """From a few shot birds lost in a hundred to nearly one in three."""
    age_ratio_intercept: Range = _prior(
        -3.0, -0.7, "Age ratio: intercept", "plain",
        projection="required", possible=(-10, 3), usual=(-3.5, -0.5), published=(-6, 1),
    )  # fmt: skip
    """From 0.05 to 0.5 young for each older bird after a May without thaw."""
    age_ratio_slope: Range = _prior(
        -1.0, 1.0, "Age ratio: slope for 10 thaw days", "plain",
        projection="required", possible=(-5, 5), usual=(0, 1), published=(-2, 2),
    )  # fmt: skip
    """Favours neither sign, and lets 10 days change the ratio almost threefold."""
    denmark_share: Range = _prior(
        0.15, 0.85, "Danish share before November, latest season", "logit"
    )
    """The count falls within a season that runs from September to January."""
    mortality_variation: Range = _prior(
        0.15, 0.8, "Yearly variation in natural mortality", "log",
        projection="optional", possible=(0, 3), usual=(0, 1),
    )  # fmt: skip
    """As a share of typical mortality: from nearly constant to doubling in a bad year."""
    age_ratio_variation: Range = _prior(
        0.15, 0.8, "Yearly variation in the age ratio", "log",
        projection="optional", possible=(0, 3), usual=(0, 1),
    )  # fmt: skip
    """Arctic breeding success varies widely, even between equally warm springs."""
    process_error: Range = _prior(
        0.015, 0.06, "Unexplained yearly change", "log",
        projection="optional", possible=(0, 3), usual=(0, 0.3),
    )  # fmt: skip
    """A few percent in an ordinary year, since few birds join or leave the flyway."""
    harvest_rate_drift: Range = _prior(0.1, 0.8, "Yearly change in harvest rates", "log")
    """From steady hunting to rates that can double or halve with the rules."""
    crippling_drift: Range = _prior(
        0.1, 0.8, "Five-year change in crippling", "log", switch="crippling"
    )
    """Hunters’ practice changes, but slowly."""
    denmark_share_drift: Range = _prior(0.1, 0.8, "Five-year change in the Danish share", "log")
    """The length of the season and of the birds’ stay change, but slowly."""
    may_count_error: Range = _prior(0.03, 0.2, "Error of the May count", "log")
    """Whole flocks can be missed or counted twice."""
    november_count_error: Range = _prior(0.03, 0.2, "Error of the November count", "log")
    """As for May."""
    may_estimate_error: Range = _prior(0.01, 0.1, "Extra error of the mark–resight estimate", "log")
    """Its own interval leaves out uneven mixing of marked birds."""
    denmark_share_error: Range = _prior(0.1, 0.8, "Scatter of the Danish share", "log")
    """From 2 to 20 percentage points around a share of one half."""
    crippling_error: Range = _prior(
        0.1, 0.8, "Scatter of the crippling rate", "log", switch="crippling"
    )
    """It is inferred from small samples of birds that carry shot."""
    annual_survival_error: Range = _prior(
        0.01, 0.06, "Extra error of the survival estimates", "log", switch="survival_estimates"
    )
    """From 1 to 6 percentage points beyond the least, as they come without standard errors."""
    thaw_days: Range = _prior(2.0, 20.0, "Typical thaw days", "days")
    """Most of what May allows. It matters only where a year’s value is missing."""
    thaw_days_variation: Range = _prior(0.4, 2.0, "Yearly variation in thaw days", "log")
    """From about 2 to 10 days either way."""
    # Only May counts or estimates in the same years identify this bias.
    november_bias: Range = _prior(
        0.7, 1.4, "November count over population, latest season", "log",
        switch="november_bias", headline=True,
    )  # fmt: skip
    """Favours neither sign: a count can miss three birds in ten, or see as many twice."""
    november_bias_drift: Range = _prior(
        0.015, 0.08, "Yearly change in the November bias", "log", switch="november_bias"
    )
    """In 25 years it can wander by between a tenth and a half."""
    crowding: Range = _prior(
        0.005, 0.2, "Crowding: fall in the log age ratio for 10,000 geese", "log",
        switch="crowding", headline=True, projection="optional", possible=(0, 2), usual=(0, 0.5),
    )  # fmt: skip
    """From almost none to more than the 0.14 of Johnson et al. (2014)."""
    # An input: the official fits of 2022 and 2023 have 19% young in autumn, where 13% are counted.
    young_bias: Range = _prior(
        0.55, 0.75, "Young counted for each one present", "log", switch="young_bias", headline=True
    )
    """Around the two in three that the official fits of 2022 and 2023 imply."""
    missed_flocks: Range = _prior(
        0.05, 0.4, "Chance that a count misses flocks", "logit",
        switch="missed_flocks", headline=True,
    )  # fmt: skip
    """From one count in twenty to two in five. Such a count is about a fifth too low."""
    first_harvest_rate: Range = _prior(
        0.002, 0.2, "Each country’s first harvest rate", "log", initial=True
    )
    """From hardly any hunting to more than the population could bear."""
    first_population: Range = _prior(5_000, 500_000, "First May population", "log", initial=True)
    """Wide enough to leave it to the counts."""

    # No data can tell these errors from real yearly change, so each is one number.
    bag_error: Error = 0.1  # the standard deviation of a reported bag, on the log scale
    proportion_young_error: Error = 0.1
    """On the logit scale: about one percentage point, as from 1,000 independent birds."""
    may_estimate_default_error: Error = 0.1
    """On the log scale, for a mark–resight estimate that comes without its interval."""
    annual_survival_least_error: Error = 0.01
    """No estimate from marked birds is better. Near zero error, the sampler would also stick."""

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        for name, record in PARAMETERS.items():
            lower, upper = getattr(self, name)
            least, most = LINKS[record.scale].limits
            if not least < lower < upper < most:
                ceiling = f" and below {most}" if np.isfinite(most) else ""
                raise ValueError(
                    f"{name} must be [lower, upper] with lower < upper, both above {least}"
                    f"{ceiling}, not [{lower:g}, {upper:g}]"
                )
        return self

    def normal(self, name: str) -> tuple[float, float]:
        """Return a prior's mean and standard deviation on its scale."""
        lower, upper = to_scale(np.array(getattr(self, name)), PARAMETERS[name].scale)
        return float(lower + upper) / 2, float(upper - lower) / (2 * Z95)


PARAMETERS: dict[str, Parameter] = {
    name: replace(record, reason=field.description or "")
    for name, field in IpmPriors.model_fields.items()
    for record in field.metadata
    if isinstance(record, Parameter)
}
# Those that stan/ipm.stan declares, whichever the form.
SAMPLED = tuple(name for name, record in PARAMETERS.items() if not record.initial)
RECORDS = PARAMETERS | {
    "residual_sd": Parameter(
        "Residual error", "log", "It has no prior: it sums up the yearly variation.",
        projection="optional", possible=(0, 1), usual=(0, 0.3), published=(0.01, 1),
    )
}  # fmt: skip
PROJECTED = tuple(sorted((name for name in RECORDS if RECORDS[name].projection), key=ARRAYS.index))
