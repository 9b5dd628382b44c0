"""Test the 2014 paper's Table 3 as a whole.

The runs under one model shared their random numbers, so a column's cells err together. That
leaves far less room between two strategies than either cell's own tolerance does.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from pinkfoot.core.arrays import Floats
from pinkfoot.decisions.value_of_information import WEIGHTED
from pinkfoot.dynamics.nine_models import MODELS
from pinkfoot.parity import rate_study as paper

CLAIM = "2014-paper/table-3"
_RUNS, _YEARS, _PAPERS_YEARS = 600, 200, 1000
_PRINTED_STEP = 0.01
_CHANCE = 2 * special.ndtr(-3)  # as for the three standard errors of a single cell


@dataclass(frozen=True)
class WholeTable:
    """Chi-squares of the printed table against ours, and against equal weights in every row.

    `gap` is the root mean square difference, in thousands, after each column's shared error.
    """

    cells: int
    chi_square: float
    wrong_strategy: float
    limit: float
    gap: float

    @property
    def differs(self) -> bool:
        return self.chi_square > self.limit


def column_errors() -> Floats:
    """Return the covariance of each column's printed cells, indexed [model, strategy, strategy]."""
    study, found = paper.rate_study(), []
    for seed, model in enumerate(MODELS):
        runs = [
            paper.simulated(study.rates[name], model, _RUNS, _YEARS, seed)["objective"].mean(axis=0)
            for name in study.performance.strategies
        ]
        rounding = np.eye(len(runs)) * _PRINTED_STEP**2 / 12
        found.append(np.cov(np.divide(runs, 1000)) * _YEARS / _PAPERS_YEARS + rounding)
    return np.array(found)


def whole_table(printed: Mapping[str, float], errors: Floats) -> WholeTable:
    """`printed` has the cells by ledger id, and `errors` is from `column_errors`."""
    exact = paper.rate_study().performance
    rows = ["equal" if name == WEIGHTED else name for name in exact.strategies]
    theirs = np.array([[printed[f"{CLAIM}/{r}/{m}"] for r in rows] for m in exact.models])
    ours = exact.values.T / 1000

    def chi_square(gaps: Floats) -> float:
        return float((gaps * np.linalg.solve(errors, gaps[..., None])[..., 0]).sum())

    gaps = theirs - ours
    return WholeTable(
        theirs.size,
        chi_square(gaps),
        chi_square(theirs - ours[:, [rows.index("equal")]]),
        float(special.chdtri(theirs.size, _CHANCE)),
        float(np.sqrt(gaps.var(axis=1).mean())),
    )
