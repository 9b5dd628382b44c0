"""What the quota would be without a latest value that a caution doubts."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from pinkfoot.assessment.basis import Given, basis_for
from pinkfoot.assessment.cautions import is_latest
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.rule import quota_by_rule
from pinkfoot.cautions import Caution, Doubt
from pinkfoot.dynamics.nine import WeightedModels
from pinkfoot.errors import PinkfootError
from pinkfoot.formatting import listing
from pinkfoot.monitoring.table import BAGS, LABELS, Monitoring
from pinkfoot.strategy.basis import Basis

_log = logging.getLogger(__name__)


def with_quotas_without(
    cautions: Iterable[Caution], inputs: Inputs, basis: Basis, engine: str | None
) -> tuple[Caution, ...]:
    """Assess the year again for each doubted value. If too little is left, there is no quota."""
    keeps_weights = isinstance(basis.dynamics, WeightedModels) and basis.source != "data"
    weights = getattr(basis.dynamics, "weights", None) if keeps_weights else None
    given = Given(thaw_days=basis.thaw_days, weights=weights)

    @cache
    def quota_without(doubt: Doubt) -> int | None:
        is_there = any(inputs.table.value(c, doubt.year) is not None for c in doubt.columns)
        if not (is_latest(doubt, inputs.year) and is_there) or "thaw_days" in doubt.columns:
            return None
        what = listing([LABELS[column] for column in doubt.columns])
        _log.info("Assessing %d again without the %s of %d.", inputs.year, what, doubt.year)
        try:
            less = replace(inputs, table=_without(inputs.table, doubt))
            other = basis_for(less, given, refit=True, engine=engine)
            quota = quota_by_rule(less, other, other.state(), other.thaw_days)
        except PinkfootError:
            return None
        return round(float(quota))

    def answered(caution: Caution) -> Caution:
        doubts = (replace(doubt, quota_without=quota_without(doubt)) for doubt in caution.doubts)
        return replace(caution, doubts=tuple(doubts))

    return tuple(answered(each) if each.current else each for each in cautions)


def _without(table: Monitoring, doubt: Doubt) -> Monitoring:
    """Drop the values, and the total or census that would bring them back."""
    season = doubt.year - doubt.columns[0].startswith("may")
    dropped = [table.value(column, doubt.year) for column in doubt.columns]
    repeats = ["harvest_total"] * any(column in BAGS for column in doubt.columns)
    repeats += ["census"] * (table.value("census", season) in dropped)
    return table.without(doubt.columns, doubt.year).without(repeats, season)
