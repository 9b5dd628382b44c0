"""Leave-one-out: the year assessed again without a value, by the quickest way that is sound."""

from dataclasses import dataclass, replace

import numpy as np

from pinkfoot.assessment.decision_rule import is_adopted, quota_today
from pinkfoot.assessment.fitted_model import GivenState, fitted_model, model_of
from pinkfoot.assessment.fitting.ipm import short_fit_task
from pinkfoot.assessment.fitting.weights import history_for
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.review import is_latest
from pinkfoot.assessment.ties import rounded_quota
from pinkfoot.core.cautions import Doubt
from pinkfoot.core.errors import PinkfootError
from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.monitoring.columns import BAGS, TOTAL
from pinkfoot.strategy.model import FittedModel
from pinkfoot.strategy.quota_rule import advised_quota


@dataclass(frozen=True)
class LeftOut:
    """The quota without a value, and for a new one what is `predicted` then, with its `score`."""

    quota: int | None = None
    predicted: float | None = None
    score: float = 0
    refit: IpmFit | None = None


class LeaveOneOut:
    """Assesses the year without any doubt's values, once each. `main` is the IPM's fit to them all.

    If too little is left, there is no quota. This May's thaw days give way to those of a usual May.
    """

    def __init__(self, inputs: Inputs, fitted: FittedModel, main: IpmFit | None) -> None:
        self.inputs, self.fitted, self.main = inputs, fitted, main
        self.quota = quota_today(inputs, fitted)
        # A gross value spoils every other refit, and a full one would then be slow and in vain.
        self.is_patient = True
        self._done: dict[Doubt, LeftOut] = {}

    def __call__(self, doubt: Doubt, must_refit: bool = False) -> LeftOut:
        doubt = replace(doubt, quota_without=None)
        if doubt not in self._done:
            try:
                self._done[doubt] = self._assessed(doubt, must_refit)
            except PinkfootError:
                self._done[doubt] = LeftOut()
        return self._done[doubt]

    def _assessed(self, doubt: Doubt, must_refit: bool) -> LeftOut:
        inputs, fitted = self.inputs, self.fitted
        if doubt == Doubt(("thaw_days",), inputs.year):
            usual = inputs.settings.thaw_day_distribution.mean
            return LeftOut(quota_today(inputs, replace(fitted, thaw_days=usual)), usual)
        less = _without(inputs, doubt)
        if self.main is None:
            return _by_nine_models(doubt, less, inputs, fitted)
        # An edited program may have another likelihood than the one that the weights undo.
        may_weigh = not (must_refit or inputs.engine.program("ipm").edited)
        return self._by_ipm(self.main, less, is_latest(doubt, inputs.year), may_weigh)

    def _by_ipm(self, main: IpmFit, less: Inputs, is_new: bool, may_weigh: bool) -> LeftOut:
        # Imported here, so that advice from the nine models never waits for arviz-stats.
        from pinkfoot.estimation.ipm import left_out

        def model(fit: IpmFit) -> FittedModel:
            return model_of(less, fit, self.fitted.thaw_days)

        if (rows := left_out.lost(main, less.table)) == []:
            return LeftOut(self.quota)
        row = rows[0] if rows and len(rows) == 1 else None
        if row is not None and may_weigh and (weighted := left_out.without(main, row)):
            projection, judged = weighted
            return LeftOut(quota_today(less, model(replace(main, projection=projection))), *judged)
        refit = short_fit_task(less, main, self.is_patient).result()
        quota = rounded_quota(less, model(refit)).quota
        if row is not None and is_new and refit.years[-1] == main.years[-1]:
            return LeftOut(quota, *left_out.judged(refit, main, row), refit)
        return LeftOut(quota, refit=refit)


def _without(inputs: Inputs, doubt: Doubt) -> Inputs:
    """Drop the values, and the total or census that would bring them back."""
    table, season = inputs.table, doubt.year - doubt.columns[0].startswith("may")
    dropped = [table.value(column, doubt.year) for column in doubt.columns]
    repeats = [TOTAL] * any(column in BAGS for column in doubt.columns)
    repeats += ["census"] * (table.value("census", season) in dropped)
    return replace(inputs, table=table.without(doubt.columns, doubt.year).without(repeats, season))


def _by_nine_models(doubt: Doubt, less: Inputs, inputs: Inputs, fitted: FittedModel) -> LeftOut:
    """Put the models' prediction in place of a census that is gone, or the usual share of young."""
    assert isinstance(fitted.dynamics, WeightedModels)
    last, history = inputs.year - 1, history_for(inputs)
    before = history.weights[max(len(history.years) - 2, 0)]
    expected = float(history.predicted[-1] @ before)
    shares = [*less.table.given("proportion_young").values()]
    usual = float(np.mean(shares)) if shares else np.nan
    total, share = less.census(last) or expected, less.table.value("proportion_young", last)
    young = total * (usual if share is None else share)
    if np.isnan(young):
        return LeftOut()
    weights = None if fitted.source == "data" else fitted.dynamics.weights
    given = GivenState(young, total - young, thaw_days=fitted.thaw_days, weights=weights)
    other = fitted_model(less, given, refit=True)
    predicted = {"november_count": total, "census": total, "proportion_young": usual}
    return LeftOut(_nine_quota(less, other, fitted), predicted.get(doubt.columns[0]))


def _nine_quota(less: Inputs, other: FittedModel, fitted: FittedModel) -> int:
    """Solve again only if the quota changes when the years after this one are taken as solved."""
    quota = quota_today(less, fitted)
    state, days = other.state(), other.thaw_days
    if is_adopted(less) or quota != advised_quota(
        less.settings, other.dynamics, state, days, later=fitted.dynamics
    ):
        return quota_today(less, other)
    return quota
