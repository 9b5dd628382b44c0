"""Leave-one-out: what the quota would be without a latest value that a caution doubts."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from pinkfoot.assessment.decision_rule import quota_by_rule
from pinkfoot.assessment.fitted_model import GivenState, fitted_model, start_ipm_fit
from pinkfoot.assessment.inputs import Inputs, is_latest
from pinkfoot.core.cautions import Caution, Doubt
from pinkfoot.core.errors import PinkfootError
from pinkfoot.core.formatting import listing
from pinkfoot.core.progress import step
from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.monitoring.columns import BAGS, LABELS
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.strategy.model import FittedModel


def start_refits(cautions: Iterable[Caution], inputs: Inputs) -> None:
    """Have workers begin the fits that `with_quotas_without` will need."""
    for doubt in (doubt for each in cautions if each.current for doubt in each.doubts):
        if inputs.settings.model == "ipm" and _is_answerable(doubt, inputs):
            start_ipm_fit(replace(inputs, table=_without(inputs.table, doubt)))


def with_quotas_without(
    cautions: Iterable[Caution], inputs: Inputs, fitted: FittedModel
) -> tuple[Caution, ...]:
    """Assess the year again for each doubted value. If too little is left, there is no quota."""

    @cache
    def quota_without(doubt: Doubt) -> int | None:
        if not _is_answerable(doubt, inputs):
            return None
        what = listing([LABELS[column] for column in doubt.columns])
        try:
            with step(f"Assessing {inputs.year} again without the {what} of {doubt.year}"):
                less, other = _assessed_without(doubt, inputs, fitted)
                return round(float(quota_by_rule(less, other, other.state(), other.thaw_days)))
        except PinkfootError:
            return None

    def answered(caution: Caution) -> Caution:
        doubts = (replace(doubt, quota_without=quota_without(doubt)) for doubt in caution.doubts)
        return replace(caution, doubts=tuple(doubts))

    return tuple(answered(each) if each.current else each for each in cautions)


def _is_answerable(doubt: Doubt, inputs: Inputs) -> bool:
    is_there = any(inputs.table.value(c, doubt.year) is not None for c in doubt.columns)
    return is_latest(doubt, inputs.year) and is_there and "thaw_days" not in doubt.columns


def _assessed_without(
    doubt: Doubt, inputs: Inputs, fitted: FittedModel
) -> tuple[Inputs, FittedModel]:
    keeps_weights = isinstance(fitted.dynamics, WeightedModels) and fitted.source != "data"
    weights = getattr(fitted.dynamics, "weights", None) if keeps_weights else None
    given = GivenState(thaw_days=fitted.thaw_days, weights=weights)
    less = replace(inputs, table=_without(inputs.table, doubt))
    return less, fitted_model(less, given, refit=True)


def _without(table: Monitoring, doubt: Doubt) -> Monitoring:
    """Drop the values, and the total or census that would bring them back."""
    season = doubt.year - doubt.columns[0].startswith("may")
    dropped = [table.value(column, doubt.year) for column in doubt.columns]
    repeats = ["harvest_total"] * any(column in BAGS for column in doubt.columns)
    repeats += ["census"] * (table.value("census", season) in dropped)
    return table.without(doubt.columns, doubt.year).without(repeats, season)
