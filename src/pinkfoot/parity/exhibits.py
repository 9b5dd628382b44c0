"""What the report shows besides the verdicts: the paper's figures, and the count of 2008."""

from collections.abc import Mapping
from dataclasses import dataclass

from pinkfoot.assessment.robustness import ADULTS, YOUNG
from pinkfoot.core.arrays import Floats
from pinkfoot.core.cache import cached
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.parity.materials import Materials
from pinkfoot.parity.older_count import WithCount, both_counts
from pinkfoot.parity.rate_study import DAYS, rate_study
from pinkfoot.parity.survival_years import predicted_census


@dataclass(frozen=True)
class Exhibits:
    """`rates`, by strategy, and the equal-weight `harvests` are indexed [days, young, adults]."""

    table: Monitoring
    predicted: Floats
    days: Floats
    young: Floats
    adults: Floats
    rates: Mapping[str, Floats]
    harvests: Floats
    counts_of_2008: tuple[WithCount, WithCount]


def exhibits(materials: Materials) -> Exhibits:
    table, study = materials.review, rate_study()
    return Exhibits(
        table,
        predicted_census(table),
        DAYS,
        YOUNG,
        ADULTS,
        study.rates,
        study.harvests,
        cached(both_counts, materials),
    )
