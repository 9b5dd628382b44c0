"""What follows from the census of 2008, which the summaries give larger than the review does."""

from dataclasses import dataclass, replace

import numpy as np

from pinkfoot.assessment.advice import Advice, advise
from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.fitting.weights import history_for
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.errors import ConvergenceError
from pinkfoot.parity.materials import Materials

YEAR = 2008
# A target: the "final weights 2016" of Chapter_11_pinkfeet_altmodels.m, in the lead author's
# repository FredJohnson00/Adaptive-Management on GitHub.
_SCRIPTS_WEIGHTS = (0.02001, 0.02272, 0, 0.24811, 0.20749, 0, 0.21812, 0.28355, 0)


@dataclass(frozen=True)
class WithCount:
    """`gap` is the largest between our weights for 2016 and the script's. Advice is from data."""

    census: float
    gap: float
    nine_2016: Advice
    nine_2019: Advice
    ipm_2019: Advice | None  # None if the fit did not converge


def both_counts(materials: Materials) -> tuple[WithCount, WithCount]:
    """Return the results with the review's count, and with the summaries'."""
    older, newer = (
        float(table.census[table.years == YEAR][0])
        for table in (materials.review, materials.monitoring)
    )
    return _with(materials, older), _with(materials, newer)


def _with(materials: Materials, census: float) -> WithCount:
    table = materials.monitoring
    counts = {
        name: np.where((table.years == YEAR) & np.isfinite(table[name]), census, table[name])
        for name in ("census", "november_count")
    }
    changed = replace(materials, monitoring=replace(table, columns={**table.columns, **counts}))

    def from_data(inputs: Inputs) -> Advice:
        return advise(inputs, fitted_model(inputs, refit=True))

    try:
        ipm = from_data(changed.inputs(2019, "ipm"))
    except ConvergenceError:
        ipm = None
    weights = history_for(changed.inputs(2016)).latest
    return WithCount(
        census,
        float(np.abs(np.subtract(weights, _SCRIPTS_WEIGHTS)).max()),
        from_data(changed.inputs(2016)),
        from_data(changed.inputs(2019, "nine")),
        ipm,
    )
