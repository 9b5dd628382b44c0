"""Classical estimates, and the regression data that the sub-models share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.errors import InputError
from pinkfoot.core.intervals import Z95_EXACT

# Fewer years than this leave too little to judge a regression's scatter by.
FEWEST_YEARS = 6


@dataclass(frozen=True)
class Estimate:
    """An estimate (`mean`), its standard error (`sd`) and its 95% confidence interval.

    `p_value` tests a regression coefficient against zero.
    """

    mean: float
    sd: float
    lower: float
    upper: float
    p_value: float | None = None

    @classmethod
    def positive(cls, value: float, sd: float) -> "Estimate":
        """Return an estimate whose interval is symmetric on the log scale, and so above zero."""
        factor = float(np.exp(min(Z95_EXACT * sd / value, 100)))
        return cls(float(value), float(sd), float(value / factor), float(value * factor))


@dataclass(frozen=True)
class ClassicalFit:
    """A frequentist fit. Its `aic` counts every parameter, even a residual variance, as R does."""

    years: tuple[int, ...]
    parameters: Mapping[str, Estimate]
    aic: float | None = None

    def __getitem__(self, name: str) -> float:
        return self.parameters[name].mean


def complete_rows(years: Integers, needs: str, *columns: Floats) -> Integers:
    """Return the rows in which no column is missing. `needs` names the columns for the error."""
    rows = np.flatnonzero(np.isfinite(np.column_stack([years, *columns])).all(axis=1))
    if len(rows) < FEWEST_YEARS:
        raise InputError(
            f"it needs at least {FEWEST_YEARS} years with {needs}, and the data have {len(rows)}"
        )
    return rows


def design_matrix(covariates: Mapping[str, Floats], names: Sequence[str], rows: int) -> Floats:
    """Return a column of ones and the named covariates, if their effects can be told apart."""
    design = np.column_stack([np.ones(rows), *(covariates[name] for name in names)])
    if np.linalg.matrix_rank(design) < design.shape[1]:
        what = " and ".join(name.replace("_", " ") for name in names)
        raise InputError(f"the data on {what} vary too little to estimate an effect")
    return design


def next_year(values: Floats) -> Floats:
    return np.append(values[1:], np.nan)


def last_year(values: Floats) -> Floats:
    return np.append(np.nan, values[:-1])
