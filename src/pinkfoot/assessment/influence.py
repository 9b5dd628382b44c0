"""What each new or doubted value does to the quota, and the cautions as that judges them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from pinkfoot.assessment.fitted_model import ipm_fit_for, model_of
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.leave_one_out import LeaveOneOut
from pinkfoot.assessment.review import is_latest, marked
from pinkfoot.core.cache import Task
from pinkfoot.core.cautions import KINDS, Caution, Doubt, caution
from pinkfoot.core.display import TextTable
from pinkfoot.core.formatting import MISSING, decimal, hundreds, whole
from pinkfoot.core.intervals import Z95
from pinkfoot.core.progress import step
from pinkfoot.monitoring.caution_text import by_importance
from pinkfoot.monitoring.columns import COLUMNS, LABELS, LIMITS, SCHEMA, known_by
from pinkfoot.monitoring.plausibility import is_usual_winter
from pinkfoot.strategy.model import FittedModel

if TYPE_CHECKING:
    from pinkfoot.estimation.ipm.result import IpmFit

LARGE = 0.1  # of the quota
# Half of the tenth that a slip must not move the quota by unnoticed, since the right value would
# have had some effect too. Under a fortieth of the goal, an effect is within Monte Carlo error.
BEARING, LEAST_BEARING = 0.05, 0.025
# Normal scores that one sound value in 20 passes, in 40, and in 400 on either side. The first is
# for a value that raises the quota: a surplus can be shot later, but a shortfall must grow back.
RAISING, LOWERING, FAR = 1.645, Z95, 3.0
# A caution that doubts more values than this is shown, without a refit for each.
MOST_DOUBTS = 3


@dataclass(frozen=True)
class Influence:
    """One of the year's new values, with the quota and what the model predicts without it."""

    column: str
    year: int
    value: float
    quota_without: int | None = None
    predicted: float | None = None

    @property
    def doubt(self) -> Doubt:
        return Doubt((self.column,), self.year)


class Weighed(NamedTuple):
    """The cautions in the order of their effect, and the influence of each new value."""

    cautions: tuple[Caution, ...]
    influence: tuple[Influence, ...]


def new_values(inputs: Inputs) -> tuple[Influence, ...]:
    """Return what has been observed since last year's assessment, as yet without its effect."""
    years = {column: inputs.year - known_by(column, 0) for column in COLUMNS}
    return tuple(
        Influence(column, year, round(value) if SCHEMA[column].is_birds else value)
        for column, year in years.items()
        if column not in LIMITS and (value := inputs.table.value(column, year)) is not None
    )


def weighed(inputs: Inputs, fitted: FittedModel, cautions: tuple[Caution, ...]) -> Weighed:
    """Judge the cautions by their effect, unless the advice rests on another's estimates."""
    if fitted.model == "nine":
        return weighing(inputs, fitted, cautions, None).result()
    if fitted.source == "data":
        return weighing(inputs, fitted, cautions, ipm_fit_for(inputs)).result()
    return Weighed(cautions, new_values(inputs))


def weighing(
    inputs: Inputs, fitted: FittedModel, cautions: Sequence[Caution], main: "IpmFit | None"
) -> Task[Weighed]:
    """Return the task that weighs the model's `cautions`. `main` is our own fit of the IPM."""
    inputs = replace(inputs.with_engine() if main else inputs, data_file=None, draws=None)
    if main and fitted.source == "published":
        return Task(_by_own_fit, inputs, cautions, main)
    return Task(_weighed, inputs, fitted, (*inputs.cautions, *fitted.cautions, *cautions), main)


def _by_own_fit(inputs: Inputs, cautions: Sequence[Caution], fit: "IpmFit") -> Weighed:
    """Published estimates cannot be had without a value, so our own fit gives the quotas."""
    without = LeaveOneOut(inputs, model_of(inputs, fit), fit)

    def answered(found: Caution) -> Caution:
        doubts = (replace(doubt, quota_without=without(doubt).quota) for doubt in found.doubts)
        return replace(found, doubts=tuple(doubts)) if found.current else found

    return Weighed(tuple(map(answered, cautions)), tuple(_influence(without)))


def _weighed(
    inputs: Inputs, fitted: FittedModel, found: Sequence[Caution], main: "IpmFit | None"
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
            kept = (each for each in found if _is_borne_out(each, without, doubted, refits))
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
    least = max(BEARING * without.quota, LEAST_BEARING * inputs.settings.objective.goal)
    return marked(measured, inputs.year, inputs.acknowledged, least)


def _refits(cause: Caution, without: LeaveOneOut) -> list["IpmFit"]:
    """Return the refits without each value of a caution that the user has yet to answer."""
    if not cause.current or cause.acknowledged or cause.effect is None:
        return []
    return [refit for doubt in cause.doubts if (refit := without(doubt).refit)]


def _is_symptom(found: Caution, main: "IpmFit | None", refits: Iterable["IpmFit"]) -> bool:
    """Say whether a caution about the fit is gone from a fit without some cause."""

    def has_it(fit: "IpmFit") -> bool:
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
    influence: Iterable[Influence], without: LeaveOneOut, refits: Sequence["IpmFit"]
) -> Iterator[Caution]:
    """Doubt a new value that is far from the prediction, or unexpected and of large effect."""
    width = without.inputs.settings.objective.width
    for new in influence:
        found, limit = without(new.doubt), FAR
        # Such an effect takes the population half way from the goal to the edge of its range.
        if found.quota is not None and abs(without.quota - found.quota) >= width / 2:
            limit = RAISING if without.quota > found.quota else LOWERING
        if abs(found.score) > limit and _misfits(new.doubt, refits, 1):
            text = (
                f"{without.inputs.table.named(new.column, new.year)} is well "
                f"{'above' if found.score > 0 else 'below'} the {_predicted(new)} that the IPM "
                "predicts without it."
            )
            kind = "latest-count" if SCHEMA[new.column].kind == "count" else "outlier"
            yield caution(kind, text, doubts=[new.doubt])


def _is_borne_out(
    found: Caution, without: LeaveOneOut, doubted: set[Doubt], refits: Sequence["IpmFit"]
) -> bool:
    """Let the fit judge a winter's change, since it knows how far these counts usually err."""
    assert without.main

    def is_odd(doubt: Doubt, main: "IpmFit" = without.main) -> bool:
        if is_latest(doubt, without.inputs.year):
            return doubt in doubted or without(doubt).quota is None
        return _misfits(doubt, refits or [main], Z95)

    return found.kind != "winter-change" or any(map(is_odd, found.doubts))


def _misfits(doubt: Doubt, fits: Iterable["IpmFit"], score: float) -> bool:
    """Say whether a value lies beyond this normal score in each of the fits that have it."""
    checks = filter(None, (fit.checks.get(doubt.columns[0]) for fit in fits))
    return all((abs(each.surprise[each.years == doubt.year]) > score).all() for each in checks)


def _predicted(new: Influence) -> str:
    if new.predicted is None or SCHEMA[new.column].is_birds:
        return hundreds(new.predicted)
    return decimal(new.predicted, 0 if new.column == "thaw_days" else 3)


def influence_table(influence: Iterable[Influence]) -> TextTable | None:
    """Return the new values with their quotas, unless the advice does not rest on them."""
    rows = [
        [
            f"{SCHEMA[new.column].heading}, {new.year}",
            SCHEMA[new.column].text(new.value),
            _predicted(new),
            whole(new.quota_without),
        ]
        for new in influence
    ]
    header = ["New value", "Observed", "Expected without it", "Quota without it"]
    return TextTable(header, rows, "lrrr") if any(row[-1] != MISSING for row in rows) else None


def largest_effect(influence: Iterable[Influence], cautions: Iterable[Caution], quota: int) -> str:
    """Name the new value that moves the quota most, if that is much and no caution does."""
    effects = {new: new.quota_without for new in influence if new.quota_without is not None}
    new = max(effects, key=lambda new: abs(effects[new] - quota), default=None)
    is_said = any(each.current and (each.effect or 0) > BEARING * quota for each in cautions)
    if not new or is_said or abs(effects[new] - quota) < max(LARGE * quota, 1):
        return ""
    instead = "in a usual May" if new.column == "thaw_days" else "without it"
    return (
        f"Of the new values, the {LABELS[new.column]} of {new.year} "
        f"({SCHEMA[new.column].text(new.value)}) moves the quota most: {instead}, that would be "
        f"{whole(effects[new])}."
    )
