"""Recognise a column that is the sum of others, by its numbers and not by any formula."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

from pinkfoot.core.cautions import Doubt
from pinkfoot.core.formatting import listing, whole
from pinkfoot.monitoring.columns import BAGS, LABELS, TOTAL
from pinkfoot.monitoring.reading.agreement import BAG_ROUNDING
from pinkfoot.monitoring.reading.guessing import Unread
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.spreadsheets.cell_table import CellTable

Numbers = Mapping[int, float]
_FEWEST_YEARS, _MOST_PARTS, _MOST_COLUMNS = 3, 6, 30


def is_sum(totals: Numbers, parts: Iterable[Numbers]) -> bool:
    """Say whether `whole` is the parts' sum in most of the years that have them all."""
    parts = list(parts)
    years = [year for year in totals if all(part.get(year) for part in parts)]
    fits = sum(_adds_up(totals, parts, year) for year in years)
    return fits >= _FEWEST_YEARS and 2 * fits > len(years)


def is_sum_of_two(totals: Numbers, others: Sequence[Numbers]) -> bool:
    return any(is_sum(totals, pair) for pair in combinations(others[:_MOST_COLUMNS], 2))


def note_unfinished_sums(grid: CellTable, table: Monitoring, unread: Sequence[Unread]) -> None:
    """Note a last count or bag that sums its parts while one of them is still empty."""
    for name in ("may_count", "november_count", "census", *BAGS, TOTAL):
        totals = table.given(name)
        year = max(totals, default=0)
        for run in _runs(unread[:_MOST_COLUMNS]) if totals else ():
            parts = [each.numbers for each in run]
            empty = [each.heading for each in run if year not in each.numbers]
            if empty and is_sum(totals, parts) and _adds_up(totals, parts, year):
                text = (
                    f"the {LABELS[name]} of {year} ({whole(totals[year])}) is a sum that still "
                    f"lacks {listing(empty)}. If that is not known yet, empty the sum's cell."
                )
                grid.note("part-season", text, doubts=[Doubt((name,), year)])
                break


def _adds_up(totals: Numbers, parts: Sequence[Numbers], year: int) -> bool:
    return abs(totals[year] - sum(part.get(year, 0) for part in parts)) <= BAG_ROUNDING


def _runs(columns: Sequence[Unread]) -> Iterator[Sequence[Unread]]:
    for size in range(2, _MOST_PARTS + 1):
        yield from (columns[start : start + size] for start in range(len(columns) - size + 1))
