"""The settings that bring estimates from elsewhere: a report's figures, or another fit's draws."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator
from scipy.special import betaincinv, ndtr, ndtri

from pinkfoot.core.arrays import Floats
from pinkfoot.strategy.settings import MAX_BIRDS, Number, Section

Year = Annotated[int, Field(strict=True)]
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


class PublishedParameter(Section):
    """An estimate, whose median is used; or a distribution, which is drawn afresh each year."""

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
        found = self.at(ndtri([0.5, 0.025, 0.975])).tolist() if self.varies else given
        return PublishedEstimate.model_construct(median=found[0], lower=found[1], upper=found[2])


def _within(low: float, high: float) -> AfterValidator:
    def check(
        given: PublishedEstimate | PublishedParameter,
    ) -> PublishedEstimate | PublishedParameter:
        estimate = given.estimate if isinstance(given, PublishedParameter) else given
        if not low <= estimate.lower <= estimate.upper <= high:
            raise ValueError(f"the values must lie between {low:,} and {high:,}")
        return given

    return AfterValidator(check)


class PublishedIpm(Section):
    may_population: Annotated[PublishedEstimate, _within(1000, MAX_BIRDS)]
    survival: Annotated[PublishedParameter, _within(0.3, 1)]
    vulnerability: Annotated[PublishedEstimate, _within(0.1, 10)] | None = None
    crippling: Annotated[PublishedParameter, _within(0, 0.9)] | None = None
    age_ratio_intercept: Annotated[PublishedParameter, _within(-6, 1)]
    age_ratio_slope: Annotated[PublishedParameter, _within(-2, 2)]
    age_ratio_correlation: Annotated[Number, Field(ge=-1, le=1)] = 0
    residual_sd: Annotated[PublishedEstimate, _within(0.01, 1)] | None = None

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
        given = {
            name: each
            for name, each in self
            if isinstance(each, PublishedEstimate | PublishedParameter)
        }
        return {
            n: each.estimate if isinstance(each, PublishedParameter) else each
            for n, each in given.items()
        }


Header = Annotated[str, Field(min_length=1, max_length=100)] | None


class DrawNames(Section):
    """The file's header for each of our names."""

    may_population: Header = None
    survival: Header = None
    age_ratio_intercept: Header = None
    age_ratio_slope: Header = None
    crippling: Header = None
    residual_sd: Header = None
    mortality_variation: Header = None
    age_ratio_variation: Header = None
    process_error: Header = None
    crowding: Header = None

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        headers = [header for _, header in self if header]
        if twice := [header for header in headers if headers.count(header) > 1]:
            raise ValueError(f"{twice[0]} is given twice")
        return self


class DrawsSettings(Section):
    """`file` holds for one year and is never inherited. The names and the unit are."""

    file: Annotated[str, Field(min_length=1, max_length=500)] | None = None
    year: Year | None = None
    birds: Literal["birds", "thousands"] = "birds"
    names: DrawNames = DrawNames()

    @model_validator(mode="after")
    def _dated(self) -> Self:
        if self.file and not self.file.isprintable():
            raise ValueError("write the file's path with / between folders")
        if self.file and self.year is None:
            raise ValueError("give the year of the May that the draws are for, beside the file")
        return self
