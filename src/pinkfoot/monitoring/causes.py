"""One caution for each cause, where several checks have noticed the same thing."""

from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from statistics import median
from typing import NamedTuple

from pinkfoot.core.cautions import KINDS, Caution, caution
from pinkfoot.core.formatting import whole
from pinkfoot.monitoring.columns import known_by
from pinkfoot.monitoring.table import Monitoring

_MONTHS = {"may_count": "May", "may_estimate": "May", "november_count": "November", "census": ""}
# A count is low if it is under this share of the median of so many counts before it.
_LOW, _COUNTS_BEFORE = 0.8, 4
_AGREEING = 1.5  # the largest factor between two counts that bear each other out
_NEWEST, _DIGIT_LOST = 3, 0.2  # a year's counts at most, and a fall that looks like a slip
_YEARS_AROUND = 3  # in which a fall makes sound counts look odd beside their neighbours


class _Count(NamedTuple):
    column: str
    year: int
    birds: float

    def __str__(self) -> str:
        return f"{whole(self.birds)} in {_MONTHS[self.column]} {self.year}".replace("  ", " ")


def by_cause(cautions: Iterable[Caution], table: Monitoring) -> list[Caution]:
    """Return each caution once, without those that are only symptoms of another."""
    found = [*{each.text: each for each in cautions}.values()]
    counts = [_Count(c, year, birds) for c in _MONTHS for year, birds in table.given(c).items()]
    # A census may only repeat one of the winter's counts, and cannot bear that out.
    dated = {round(count.birds, -2) for count in counts if count.column != "census"}
    counts = [c for c in counts if c.column != "census" or round(c.birds, -2) not in dated]
    counts.sort(key=lambda count: (count.year, known_by(count.column, count.year)))
    for fall in _falls(counts):
        found = _as_die_off(found, fall, counts)
    order, claimed, symptoms = list(KINDS), set[tuple[str, int]](), []
    # A fact stands, whatever else is said of its value.
    doubting = (each for each in found if not KINDS[each.kind].is_fact)
    for each in sorted(
        doubting, key=lambda each: (not each.is_always_shown, order.index(each.kind))
    ):
        if not each.is_always_shown and _cells(each) & claimed:
            symptoms.append(each)
        else:
            claimed |= _cells(each)
    return [each for each in found if each not in symptoms]


def _cells(caution: Caution) -> set[tuple[str, int]]:
    return {(column, doubt.year) for doubt in caution.doubts for column in doubt.columns}


def _falls(counts: list[_Count]) -> Iterator[list[_Count]]:
    """Yield each run of low counts that the next does not undo, with the count before it."""

    def is_low(at: int) -> bool:
        before = counts[max(at - _COUNTS_BEFORE, 0) : at]
        return counts[at].birds < _LOW * median(count.birds for count in before)

    for low, places in groupby(range(3, len(counts)), is_low):
        first, *later = places
        if low and later:
            last, *after = counts[later[-1] : later[-1] + 2]
            if not after or after[0].birds < _AGREEING * last.birds:
                yield counts[first - 1 : later[-1] + 1]


def _as_die_off(found: list[Caution], fall: list[_Count], counts: list[_Count]) -> list[Caution]:
    """Put one statement in place of the doubts about counts that bear each other out."""
    years = range(fall[1].year, fall[-1].year + 1)
    agreeing = {
        count[:2]
        for pair in pairwise(counts)
        for count in pair
        if max(each.birds for each in pair) < _AGREEING * min(each.birds for each in pair)
    }
    within = agreeing & {count[:2] for count in fall}
    # The newest counts answer for themselves, unless they are part of the fall.
    near = range(years[0] - _YEARS_AROUND, years[-1] + _YEARS_AROUND + 1)
    around = within | agreeing & {count[:2] for count in counts[:-_NEWEST] if count.year in near}
    slips = " or the same slip in each" * (fall[1].birds < _DIGIT_LOST * fall[0].birds)
    text = (
        f"The counts agree on a fall, from {fall[0]} to {fall[-1]}, which may be a die-off{slips}. "
        "The advice follows the counts, but does not expect such losses to go on."
    )

    def is_symptom(each: Caution) -> bool:
        explained = around if each.kind == "extreme-value" else within
        return each.text == text or bool(each.doubts and _cells(each) <= explained)

    symptoms = [*filter(is_symptom, found)]
    # A heavy hunt can also make a fall, and then no more than a winter looks odd.
    if all(each.kind == "winter-change" or KINDS[each.kind].is_fact for each in symptoms):
        return found
    is_gross = any(each.gross for each in symptoms)
    rest = [each for each in found if each not in symptoms]
    return [caution("unexplained-change", text, years, gross=is_gross), *rest]
