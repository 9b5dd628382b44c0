"""An earlier June's assessment, made again from what was known then."""

from contextlib import suppress
from dataclasses import dataclass

from pinkfoot.assessment.advice import predicted_interval
from pinkfoot.assessment.decision_rule import RuleError, quota_today
from pinkfoot.assessment.fitted_model import fitted_model, full_fit_task, is_fitted_by_ipm, model_of
from pinkfoot.assessment.fitting.ipm import short_fit_task
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.ties import rounded_quota
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.core.intervals import Interval
from pinkfoot.strategy.model import FittedModel
from pinkfoot.strategy.settings import Source


def is_short(before: Inputs, is_last: bool) -> bool:
    """Last year's fit is a full one, so that it repeats its quota if nothing was revised."""
    return is_fitted_by_ipm(before) and not (is_last and before.has_own_settings)


def start_last_year(before: Inputs) -> None:
    """Have a worker begin the fit of `model_then` for last year."""
    if is_fitted_by_ipm(before):
        # Whoever asks for the fit hears if the data are too few.
        with suppress(InputError):
            is_rough = is_short(before, is_last=True)
            (short_fit_task(before, None) if is_rough else full_fit_task(before)).start()


def model_then(before: Inputs, is_last: bool) -> FittedModel:
    """Return an earlier year's fitted model. `is_last` says that it is last year's."""
    if not is_short(before, is_last):
        return fitted_model(before)
    return model_of(before, short_fit_task(before, None).result())


@dataclass(frozen=True)
class Replay:
    """A year's advice, its estimate of the population, and its prediction under one bag.

    `count_errors` are what a May count and a mark-resight estimate add to the prediction's error.
    """

    source: Source
    quota: int | None
    estimate: int
    predicted: Interval[int] | None
    count_errors: tuple[float, float]


def replay(before: Inputs, is_last: bool, bag: int | None) -> Replay | None:
    """Assess an earlier year, or return None if its data or its fit do not allow that."""
    try:
        fitted = model_then(before, is_last)
    except (ConvergenceError, InputError):
        return None
    quota: int | None
    try:
        is_rough = is_short(before, is_last) and not is_last
        quota = rounded_quota(before, fitted).quota if is_rough else quota_today(before, fitted)
    except (RuleError, ConvergenceError):  # an adopted rule may need a fit of its own
        quota = None
    retrieved = fitted
    if fitted.quota_is != "bag":  # the table's bags are of retrieved birds
        hunt = before.settings.hunt.model_copy(update={"quota_is": "bag"})
        retrieved = model_then(before.with_settings(hunt=hunt), is_last)
    # Published errors are those of counts around predictions, so they need no addition.
    assumed = before.settings.simulation.count_error * (fitted.source == "draws")
    may, _, resight = fitted.count_errors or (assumed,) * 3
    predicted = None if bag is None else predicted_interval(retrieved, bag)
    return Replay(fitted.source, quota, round(fitted.population), predicted, (may, resight))
