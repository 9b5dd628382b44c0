"""What the report shows besides the verdicts: the paper's figures, and two closer looks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pinkfoot.arrays import Floats
from pinkfoot.assessment.robustness import ADULTS, YOUNG
from pinkfoot.cache import cached
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.parity.materials import Materials
from pinkfoot.parity.older_count import WithCount, both_counts
from pinkfoot.parity.rate_study import DAYS, rate_study
from pinkfoot.parity.survival_years import predicted_census
from pinkfoot.parity.verdicts import Figure
from pinkfoot.parity.whole_table import WholeTable, column_errors, whole_table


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
    table_3: WholeTable
    counts_of_2008: tuple[WithCount, WithCount]


def exhibits(materials: Materials, figures: Sequence[Figure]) -> Exhibits:
    table, study = materials.review, rate_study()
    printed = {figure.id: figure.published for figure in figures}
    return Exhibits(
        table,
        predicted_census(table),
        DAYS,
        YOUNG,
        ADULTS,
        study.rates,
        study.harvests,
        whole_table(printed, cached(column_errors)),
        cached(both_counts, materials),
    )
