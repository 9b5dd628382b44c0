"""Weigh the cautions by what their values do to the quota, and keep one for each cause."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pinkfoot.assessment.fitted_model import ipm_fit_for, model_of
from pinkfoot.assessment.influence import LEAST, Influence, new_values, predicted_text
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.leave_one_out import LeaveOneOut
from pinkfoot.assessment.review import is_latest, marked
from pinkfoot.core.cache import Task
from pinkfoot.core.cautions import KINDS, Caution, Doubt, caution
from pinkfoot.core.intervals import Z95
from pinkfoot.core.progress import step
from pinkfoot.estimation.ipm.cautions import FAR
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.monitoring.caution_text import by_importance
from pinkfoot.monitoring.columns import SCHEMA
from pinkfoot.monitoring.plausibility import is_usual_winter
from pinkfoot.strategy.model import FittedModel

# Half of the tenth that a slip must not move the quota by unnoticed, since the right value would
# have had some effect too.
BEARING = 0.05
# Normal scores that one sound value in 20 passes, and one in 40. The first is for a value that
# raises the quota: a surplus can be shot later, but a shortfall must grow back.
RAISING, LOWERING = 1.645, Z95
STILL_ODD = 1.0  # such a value's score in a fit that has seen it, but no gross value
# A caution that doubts more values than this is shown, without a refit for each.
MOST_DOUBTS = 3


class Weighed(NamedTuple):
    """The cautions in the order of their effect, and the influence of each new value."""

    cautions: tuple[Caution, ...]
    influence: tuple[Influence, ...]


def weighed(inputs: Inputs, fitted: FittedModel, cautions: tuple[Caution, ...]) -> Weighed:
    """Judge the cautions by their effect, unless the advice rests on another's estimates."""
    if fitted.model == "ipm" and fitted.source != "data":
        return Weighed(cautions, new_values(inputs))
    main = ipm_fit_for(inputs) if fitted.model == "ipm" else None
    return weighing(inputs, fitted, cautions, main).result()


def weighing(
    inputs: Inputs, fitted: FittedModel, cautions: Sequence[Caution], main: IpmFit | None
) -> Task[Weighed]:
    """Return the task that weighs the model's `cautions`. `main` is our own fit of the IPM."""
    inputs = replace(inputs.with_engine() if main else inputs, data_file=None, draws=None)
    if main and fitted.source == "published":
        return Task(_by_own_fit, inputs, cautions, main)
    return Task(_weighed, inputs, fitted, (*inputs.cautions, *fitted.cautions, *cautions), main)


def _by_own_fit(inputs: Inputs, cautions: Sequence[Caution], fit: IpmFit) -> Weighed:
    """Published estimates cannot be had without a value, so our own fit gives the quotas."""
    without = LeaveOneOut(inputs, model_of(inputs, fit), fit)

    def answered(found: Caution) -> Caution:
        doubts = (replace(doubt, quota_without=without(doubt).quota) for doubt in found.doubts)
        return replace(found, doubts=tuple(doubts)) if found.current else found

    return Weighed(tuple(map(answered, cautions)), tuple(_influence(without)))


def _weighed(
    inputs: Inputs, fitted: FittedModel, found: Sequence[Caution], main: IpmFit | None
) -> Weighed:
    with step(f"Assessing {inputs.year} without each new or doubted value"):
        without = LeaveOneOut(inputs, fitted, main)
        # First the gross values, since much else may look odd only because of them.
        gross = [c for c in inputs.reviewed(found) if c.is_always_shown and c.origin == "data"]
        gross = [_measured(each, without, must_refit=True) for each in gross]
        refits = [refit for each in gross for refit in _refits(each, without)]
        without.is_patient = not refits
        influence = tuple(_influence(without))
        if main:
            unexpected = [*_unexpected(influence, without, refits)]
            doubted = {doubt for each in unexpected for doubt in each.doubts}
            kept = (c for c in found if _is_borne_out(c, without, doubted, refits or [main]))
            found = [*kept, *unexpected]
        else:
            found = [each for each in found if not is_usual_winter(each, inputs.table)]
        left = [each for each in inputs.reviewed(found) if not _is_symptom(each, main, refits)]
        cautions: list[Caution] = []
        for each in by_importance(_measured(each, without) for each in left):
            if not _is_symptom(each, main, refits):
                cautions.append(each)
                refits += _refits(each, without)
    return Weighed(tuple(cautions), influence)


def _measured(found: Caution, without: LeaveOneOut, must_refit: bool = False) -> Caution:
    """Give each doubt its quota, unless the caution has been looked into and put aside."""
    is_settled = found.acknowledged and not found.current
    doubts, inputs = found.doubts, without.inputs
    if not is_settled and KINDS[found.kind].shown != "never" and len(doubts) <= MOST_DOUBTS:
        doubts = tuple(replace(d, quota_without=without(d, must_refit).quota) for d in doubts)
    effects = [abs(d.quota_without - without.quota) for d in doubts if d.quota_without is not None]
    measured = replace(found, doubts=doubts, effect=max(effects, default=None))
    least = max(BEARING * without.quota, LEAST * inputs.settings.objective.goal)
    return marked(measured, inputs.year, inputs.acknowledged, least)


def _refits(cause: Caution, without: LeaveOneOut) -> list[IpmFit]:
    """Return the refits without each value of a caution that the user has yet to answer."""
    if not cause.current or cause.acknowledged or cause.effect is None:
        return []
    return [refit for doubt in cause.doubts if (refit := without(doubt).refit)]


def _is_symptom(found: Caution, main: IpmFit | None, refits: Iterable[IpmFit]) -> bool:
    """Say whether a caution about the fit is gone from a fit without some cause."""

    def has_it(fit: IpmFit) -> bool:
        mark = (found.kind, found.years)
        return any((each.kind, each.years) == mark for each in fit.cautions)

    is_of_the_fit = main and found.text in main.warnings and found.origin == "model"
    return bool(is_of_the_fit) and not all(map(has_it, refits))


def _influence(without: LeaveOneOut) -> Iterator[Influence]:
    for new in new_values(without.inputs):
        # Thaw days that the caller gave leave the table's without effect.
        if new.column != "thaw_days" or new.value == without.fitted.thaw_days:
            found = without(new.doubt)
            yield replace(new, quota_without=found.quota, predicted=found.predicted)


def _unexpected(
    influence: Iterable[Influence], without: LeaveOneOut, refits: Sequence[IpmFit]
) -> Iterator[Caution]:
    """Doubt a new value that is far from the prediction, or unexpected and of large effect."""
    width = without.inputs.settings.objective.width
    for new in influence:
        found, limit = without(new.doubt), FAR
        # Such an effect takes the population half way from the goal to the edge of its range.
        if found.quota is not None and abs(without.quota - found.quota) >= width / 2:
            limit = RAISING if without.quota > found.quota else LOWERING
        if abs(found.score) > limit and _misfits(new.doubt, refits, STILL_ODD):
            text = (
                f"{without.inputs.table.named(new.column, new.year)} is well "
                f"{'above' if found.score > 0 else 'below'} the {predicted_text(new)} that the IPM "
                "predicts without it."
            )
            kind = "latest-count" if SCHEMA[new.column].kind == "count" else "outlier"
            yield caution(kind, text, doubts=[new.doubt])


def _is_borne_out(
    found: Caution, without: LeaveOneOut, doubted: set[Doubt], fits: Sequence[IpmFit]
) -> bool:
    """Let the fit judge a winter's change, since it knows how far these counts usually err."""

    def is_odd(doubt: Doubt) -> bool:
        if is_latest(doubt, without.inputs.year):
            return doubt in doubted or without(doubt).quota is None
        return _misfits(doubt, fits, Z95)

    return found.kind != "winter-change" or any(map(is_odd, found.doubts))


def _misfits(doubt: Doubt, fits: Iterable[IpmFit], score: float) -> bool:
    """Say whether a value lies beyond this normal score in each of the fits that have it."""
    checks = filter(None, (fit.checks.get(doubt.columns[0]) for fit in fits))
    return all((abs(each.surprise[each.years == doubt.year]) > score).all() for each in checks)
