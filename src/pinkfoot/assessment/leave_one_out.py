"""Leave-one-out: what the quota would be without a latest value that a caution doubts."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from pinkfoot.assessment.decision_rule import quota_today
from pinkfoot.assessment.fitted_model import GivenState, fitted_model, from_fit
from pinkfoot.assessment.inputs import Inputs, is_latest
from pinkfoot.core.cautions import Caution, Doubt
from pinkfoot.core.errors import PinkfootError
from pinkfoot.core.formatting import listing
from pinkfoot.core.progress import step
from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.monitoring.columns import BAGS, LABELS
from pinkfoot.strategy.model import FittedModel

if TYPE_CHECKING:
    from pinkfoot.estimation.ipm.result import IpmFit


def start_refits(cautions: Iterable[Caution], inputs: Inputs, main: "IpmFit | None") -> None:
    """Have workers begin the fits that `with_quotas_without` will need."""
    if inputs.settings.model != "ipm":
        return
    # Imported here, so that advice from the nine models never loads Stan.
    from pinkfoot.assessment.secondary_fits import start_short_fit

    for doubt in (doubt for each in cautions if each.current for doubt in each.doubts):
        if _is_answerable(doubt, inputs):
            start_short_fit(_without(inputs, doubt), main)


def with_quotas_without(
    cautions: Iterable[Caution], inputs: Inputs, fitted: FittedModel, main: "IpmFit | None"
) -> tuple[Caution, ...]:
    """Assess the year again for each doubted value. If too little is left, there is no quota.

    The IPM is refitted briefly, from the `main` fit to all the values if there is one.
    """

    @cache
    def quota_without(doubt: Doubt) -> int | None:
        if not _is_answerable(doubt, inputs):
            return None
        what = listing([LABELS[column] for column in doubt.columns])
        try:
            with step(f"Assessing {inputs.year} again without the {what} of {doubt.year}"):
                less, is_ipm = _without(inputs, doubt), fitted.model == "ipm"
                return _ipm_quota(less, fitted, main) if is_ipm else _nine_quota(less, fitted)
        except PinkfootError:
            return None

    def answered(caution: Caution) -> Caution:
        doubts = (replace(doubt, quota_without=quota_without(doubt)) for doubt in caution.doubts)
        return replace(caution, doubts=tuple(doubts))

    return tuple(answered(each) if each.current else each for each in cautions)


def _is_answerable(doubt: Doubt, inputs: Inputs) -> bool:
    is_there = any(inputs.table.value(c, doubt.year) is not None for c in doubt.columns)
    return is_latest(doubt, inputs.year) and is_there and "thaw_days" not in doubt.columns


def _nine_quota(less: Inputs, fitted: FittedModel) -> int:
    assert isinstance(fitted.dynamics, WeightedModels)
    weights = None if fitted.source == "data" else fitted.dynamics.weights
    other = fitted_model(less, GivenState(thaw_days=fitted.thaw_days, weights=weights), refit=True)
    return quota_today(less, other)


def _ipm_quota(less: Inputs, fitted: FittedModel, main: "IpmFit | None") -> int:
    from pinkfoot.assessment.secondary_fits import rounded_quota, short_fit_for

    less.require(less.lacking_population())
    fit = short_fit_for(less, main)
    return rounded_quota(less, from_fit(fit, less.settings.hunt, fitted.thaw_days)).quota


def _without(inputs: Inputs, doubt: Doubt) -> Inputs:
    """Drop the values, and the total or census that would bring them back."""
    table, season = inputs.table, doubt.year - doubt.columns[0].startswith("may")
    dropped = [table.value(column, doubt.year) for column in doubt.columns]
    repeats = ["harvest_total"] * any(column in BAGS for column in doubt.columns)
    repeats += ["census"] * (table.value("census", season) in dropped)
    return replace(inputs, table=table.without(doubt.columns, doubt.year).without(repeats, season))
