"""What the 2014 paper's figures show, from our own computations."""

from collections.abc import Mapping
from dataclasses import dataclass

from pinkfoot.arrays import Floats
from pinkfoot.assessment.robustness import ADULTS, YOUNG
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.parity.materials import Materials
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


def exhibits(materials: Materials) -> Exhibits:
    table, study = materials.review, rate_study()
    predicted = predicted_census(table)
    return Exhibits(table, predicted, DAYS, YOUNG, ADULTS, study.rates, study.harvests)
