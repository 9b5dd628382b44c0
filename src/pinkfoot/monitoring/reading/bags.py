"""Tell a closed season from a bag that is not known yet. Only a typed 0 closes a season."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import groupby

from pinkfoot.core.cautions import Doubt
from pinkfoot.core.formatting import listing, year_spans
from pinkfoot.monitoring import published
from pinkfoot.monitoring.columns import BAGS, DECISIONS, LABELS, TOTAL
from pinkfoot.monitoring.reading.agreement import BAG_ROUNDING, Observations
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Row


def settle_bags(
    grid: CellTable, columns: Mapping[str, int], by_year: Mapping[int, tuple[Row, Observations]]
) -> None:
    """Drop the zeros and totals that only stand for empty cells, and say what was done."""
    totals = {year: seen[TOTAL] for year, (_, seen) in by_year.items() if TOTAL in seen}
    # The review's totals are what its model used, and assume no Norwegian bag before 2001.
    is_review = bool(totals) and totals == published.series(TOTAL, published.REVIEW)
    found: dict[tuple[str, str, tuple[str, ...]], list[int]] = defaultdict(list)
    for year, (row, seen) in by_year.items():
        for finding in () if is_review else _settle(columns, row, seen):
            found[finding].append(year)
    for (kind, text, names), years in found.items():
        for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0]):
            doubts = [Doubt(names, year) for _, year in run]
            what = listing([LABELS[name] for name in names])
            when = year_spans(doubt.year for doubt in doubts)
            grid.note(kind, text.format(what=what, when=when), doubts=doubts)


def _settle(
    columns: Mapping[str, int], row: Row, seen: Observations
) -> Iterator[tuple[str, str, tuple[str, ...]]]:
    """Yield a caution's kind, its text and its columns."""

    def is_formulas_zero(name: str) -> bool:
        return seen.get(name) == 0 and row.cell(columns[name]).formula

    if is_formulas_zero("thaw_days"):
        text = "the {what} of {when} is a formula's 0. Check that its cells are not just empty."
        yield "layout", text, ("thaw_days",)
    has_countries = any(name in columns for name in BAGS)
    for name in filter(is_formulas_zero, (*(BAGS if has_countries else [TOTAL]), *DECISIONS)):
        del seen[name]
        text = "the {what} of {when} is a formula's 0, and is taken as missing. "
        yield "total-only", text + "Type 0 if the season was closed.", (name,)
    lacking = tuple(name for name in BAGS if name not in seen)
    given = sum(seen.get(name, 0) for name in BAGS)
    if has_countries and lacking and abs(seen.get(TOTAL, -9) - given) <= BAG_ROUNDING:
        del seen[TOTAL]
        cause = "is 0 over empty cells" if len(lacking) == 2 else "only repeats the other country's"
        text = f"the total bag of {{when}} {cause}, so the {{what}} {_stay(lacking)} missing. "
        yield "total-only", text + "For a closed season, type 0 as the country's bag.", lacking
    closed = tuple(name for name in (BAGS if has_countries else (TOTAL,)) if seen.get(name) == 0)
    if closed:
        text = "0 as the {what} of {when} is taken as a closed season. "
        yield "closed-season", text + "If a bag is not known, leave its cell empty.", closed


def _stay(names: tuple[str, ...]) -> str:
    return "stays" if len(names) == 1 else "stay"
