"""The settings that bring estimates from elsewhere: a report's figures, or another fit's draws."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationInfo, create_model, field_validator, model_validator
from scipy.special import betaincinv, ndtr, ndtri

from pinkfoot.core.arrays import Floats
from pinkfoot.core.intervals import QUANTILES
from pinkfoot.estimation.ipm.priors import PROJECTED, RECORDS
from pinkfoot.strategy.settings import MAX_BIRDS, Number, Section

Positive = Annotated[Number, Field(gt=0)]


class PublishedEstimate(Section):
    """A posterior median with its 95% interval."""

    median: Number
    lower: Number
    upper: Number

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if not self.lower <= self.median <= self.upper:
            raise ValueError("the median must lie between lower and upper")
        return self

    @property
    def estimate(self) -> Self:
        return self


class PublishedParameter(Section):
    """An estimate, whose median is used; or a distribution, which is redrawn yearly."""

    median: Number | None = None
    lower: Number | None = None
    upper: Number | None = None
    mean: Number | None = None
    sd: Positive | None = None
    beta: tuple[Positive, Positive] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = set(self.model_dump(exclude_none=True))
        if given not in ({"median", "lower", "upper"}, {"mean", "sd"}, {"beta"}):
            raise ValueError("give median, lower and upper; or mean and sd; or beta = [a, b]")
        if self.median is not None and not self.lower <= self.median <= self.upper:  # type: ignore[operator]
            raise ValueError("the median must lie between lower and upper")
        return self

    @property
    def varies(self) -> bool:
        return self.median is None

    def at(self, scores: Floats) -> Floats:
        """Return the values that lie at these normal scores."""
        if self.beta:
            return np.asarray(betaincinv(*self.beta, ndtr(scores)))
        if self.mean is not None and self.sd:
            return self.mean + self.sd * scores
        return np.full(np.shape(scores), self.median)

    @property
    def estimate(self) -> PublishedEstimate:
        given = [self.median, self.lower, self.upper]
        found = self.at(ndtri(QUANTILES)).tolist() if self.varies else given
        return PublishedEstimate.model_construct(median=found[0], lower=found[1], upper=found[2])


_Figure = PublishedEstimate | PublishedParameter


class PublishedIpm(Section):
    """The `[published.ipm]` table: a report's estimates of the population and the parameters."""

    may_population: PublishedEstimate
    survival: PublishedParameter
    vulnerability: PublishedEstimate | None = None
    crippling: PublishedParameter | None = None
    age_ratio_intercept: PublishedParameter
    age_ratio_slope: PublishedParameter
    age_ratio_correlation: Annotated[Number, Field(ge=-1, le=1)] = 0
    residual_sd: PublishedEstimate | None = None

    @field_validator("*")
    @classmethod
    def _within_range(cls, given: object, field: ValidationInfo) -> object:
        if isinstance(given, _Figure):
            record = RECORDS.get(field.field_name or "")
            low, high = record.published if record else (1000, MAX_BIRDS)  # the population
            if not low <= given.estimate.lower <= given.estimate.upper <= high:
                raise ValueError(f"the values must lie between {low:,} and {high:,}")
        return given

    @model_validator(mode="after")
    def _has_chance(self) -> Self:
        if not (self.varies or self.residual_sd):
            raise ValueError("give residual_sd, or some parameter as a distribution")
        both = self.age_ratio_intercept.varies and self.age_ratio_slope.varies
        if self.age_ratio_correlation and not both:
            raise ValueError("age_ratio_correlation needs a mean and sd for intercept and slope")
        return self

    @property
    def varies(self) -> bool:
        return any(isinstance(each, PublishedParameter) and each.varies for _, each in self)

    @property
    def estimates(self) -> dict[str, PublishedEstimate]:
        """The median and 95% interval of each figure that is given."""
        return {name: each.estimate for name, each in self if isinstance(each, _Figure)}


Header = Annotated[str, Field(min_length=1, max_length=100)] | None


class DrawNames(Section):
    """The `[draws.names]` table: a file's header for any of our names."""

    may_population: Header = None

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        headers = [header for _, header in self if header]
        if twice := [header for header in headers if headers.count(header) > 1]:
            raise ValueError(f"{twice[0]} is given twice")
        return self


# It also has a key for each parameter of the projection.
_HEADERS: dict[str, Any] = dict.fromkeys(PROJECTED, (Header, None))
DrawNames = create_model("DrawNames", __base__=DrawNames, **_HEADERS)  # type: ignore[misc]


class DrawsSettings(Section):
    """The `[draws]` table. Later years inherit the names and the unit, but never the file."""

    file: Annotated[str, Field(min_length=1, max_length=500)] | None = None
    year: Annotated[int, Field(strict=True)] | None = None
    birds: Literal["birds", "thousands"] = "birds"
    names: DrawNames = DrawNames()

    @model_validator(mode="after")
    def _dated(self) -> Self:
        if self.file and not self.file.isprintable():
            raise ValueError("write the file's path with / between folders")
        if self.file and self.year is None:
            raise ValueError("give the year of the May that the draws are for, beside the file")
        return self
