"""Each country's quota beside its last season and its largest bag."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pinkfoot.assessment.advice import Advice
from pinkfoot.assessment.annual.change import issued_before
from pinkfoot.assessment.annual.last_report import LastReport
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.monitoring.columns import BAGS, QUOTA, QUOTAS, TOTAL

Source = Literal["table", "report", "allocation"]


@dataclass(frozen=True)
class Country:
    """One country's row, or that of both. None is not known."""

    quota: int
    last_quota: int | None
    last_quota_source: Source | None
    last_bag: int | None
    share_used: float | None
    largest_bag: int | None
    largest_season: int | None
    missing_seasons: tuple[int, ...]  # since its first bag; any could have been the largest


def countries(
    inputs: Inputs, advice: Advice, before: Inputs | None, reported: LastReport | None
) -> dict[str, Country]:
    """Return the rows norway, denmark and both. `before` is last year's inputs."""
    table, last, rows = inputs.table, inputs.year - 1, {}
    quotas = {"norway": advice.norway, "denmark": advice.denmark, "both": advice.quota}
    series, issued = [*table.parts(BAGS, TOTAL), table.harvest], _issued(inputs, before, reported)
    for name, values, (last_quota, source) in zip(quotas, series, issued, strict=True):
        bags = {int(y): round(b) for y, b in zip(table.years, values, strict=True) if b >= 0}
        bag, best = bags.get(last), max(bags, key=bags.__getitem__, default=None)
        used = bag / last_quota if last_quota and bag is not None else None
        since = range(min(bags, default=inputs.year), inputs.year)
        missing = tuple(y for y in since if y not in bags and table.value(QUOTA, y) != 0)
        largest = max(bags.values(), default=None)
        rows[name] = Country(quotas[name], last_quota, source, bag, used, largest, best, missing)
    return rows


def _issued(
    inputs: Inputs, before: Inputs | None, reported: LastReport | None
) -> list[tuple[int | None, Source | None]]:
    """Return last season's quota of each row, from the surest source that has it."""
    table, issued = inputs.table, issued_before(inputs, reported)
    both = (issued.quota, issued.source) if issued else (None, None)
    given = [each[table.years == inputs.year - 1][0] for each in table.parts(QUOTAS, QUOTA)]
    if issued and np.isnan(given).all():
        if reported and reported.quota == issued.quota and reported.norway is not None:
            return [(reported.norway, "report"), (issued.quota - reported.norway, "report"), both]
        if before and before.has_own_settings:
            norway = round(issued.quota * before.settings.allocation.norway)
            return [(norway, "allocation"), (issued.quota - norway, "allocation"), both]
    return [*((round(each), "table") if each >= 0 else (None, None) for each in given), both]
