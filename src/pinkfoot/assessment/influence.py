"""What each of the year's new values does to the quota, in a table and in a sentence."""

from collections.abc import Iterable
from dataclasses import dataclass

from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.cautions import Caution, Doubt
from pinkfoot.core.display import TextTable
from pinkfoot.core.formatting import MISSING, decimal, hundreds, whole
from pinkfoot.monitoring.columns import COLUMNS, LABELS, LIMITS, SCHEMA, known_by

LARGE = 0.1  # of the quota
LEAST = 0.025  # of the goal; a smaller effect is within Monte Carlo error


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


def new_values(inputs: Inputs) -> tuple[Influence, ...]:
    """Return what has been observed since last year's assessment, as yet without its effect."""
    years = {column: inputs.year - known_by(column, 0) for column in COLUMNS}
    return tuple(
        Influence(column, year, round(value) if SCHEMA[column].is_birds else value)
        for column, year in years.items()
        if column not in LIMITS and (value := inputs.table.value(column, year)) is not None
    )


def predicted_text(new: Influence) -> str:
    if new.predicted is None or SCHEMA[new.column].is_birds:
        return hundreds(new.predicted)
    return decimal(new.predicted, 0 if new.column == "thaw_days" else 3)


def influence_table(influence: Iterable[Influence]) -> TextTable | None:
    """Return the new values with their quotas, unless the advice does not rest on them."""
    rows = [
        [
            f"{SCHEMA[new.column].heading}, {new.year}",
            SCHEMA[new.column].text(new.value),
            predicted_text(new),
            whole(new.quota_without),
        ]
        for new in influence
    ]
    header = ["New value", "Observed", "Expected without it", "Quota without it"]
    return TextTable(header, rows, "lrrr") if any(row[-1] != MISSING for row in rows) else None


def largest_effect(
    influence: Iterable[Influence], cautions: Iterable[Caution], quota: int, goal: int
) -> str:
    """Name the new value that moves the quota most, if that is much and no caution does."""
    known = {new: new.quota_without for new in influence if new.quota_without is not None}
    new = max(known, key=lambda new: abs(known[new] - quota), default=None)
    large = max(LARGE * quota, LEAST * goal)
    if not new or abs(known[new] - quota) < large:
        return ""
    for each in (each for each in cautions if each.current):
        is_named = any(d.year == new.year and new.column in d.columns for d in each.doubts)
        # Beside a gross value that moves the quota much, a sound one can seem to move it more.
        if is_named or (each.gross and (each.effect or 0) >= large):
            return ""
    instead = "In a usual May" if new.column == "thaw_days" else "Without it"
    return (
        f"Of the new values, the {LABELS[new.column]} of {new.year} "
        f"({SCHEMA[new.column].text(new.value)}) moves the quota most. {instead}, the quota "
        f"would be {whole(known[new])}."
    )
