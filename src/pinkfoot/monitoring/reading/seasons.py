"""Settle what a season's row leaves open: whether a zero bag is a closure, and which May it means.

Only a typed 0 closes a season. A row such as 2018/19 may give the May before it or the May after.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import groupby

from pinkfoot.core.cautions import Doubt
from pinkfoot.core.formatting import listing, whole, year_spans
from pinkfoot.monitoring import published
from pinkfoot.monitoring.columns import (
    AUTUMN_COLUMNS,
    BAGS,
    DECISIONS,
    LABELS,
    QUOTA,
    QUOTA_OF,
    QUOTAS,
    SPRING_COLUMNS,
    TOTAL,
)
from pinkfoot.monitoring.reading.headers import AFTER, BEFORE, Names
from pinkfoot.monitoring.reading.measurements import BAG_ROUNDING, YearValues, disagree
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Row

# So many values must match the published record one way, and twice as many as the other way.
_FEWEST_MATCHES = 3


def settle_bags(grid: CellTable, by_year: Mapping[int, tuple[Row, YearValues]]) -> None:
    """Drop the zeros and totals that only stand for empty cells, and say what was done."""
    totals = {year: seen[TOTAL] for year, (_, seen) in by_year.items() if TOTAL in seen}
    # The review's totals are what its model used, and assume no Norwegian bag before 2001.
    is_review = bool(totals) and totals == published.series(TOTAL, published.REVIEW)
    found: dict[tuple[str, str, tuple[str, ...]], list[int]] = defaultdict(list)
    for year, (row, seen) in by_year.items():
        for finding in () if is_review else _zeros(grid.columns, row, seen):
            found[finding].append(year)
    for (kind, text, names), years in found.items():
        for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0]):
            doubts = [Doubt(names, year) for _, year in run]
            what = listing([LABELS[name] for name in names])
            when = year_spans(doubt.year for doubt in doubts)
            grid.note(kind, text.format(what=what, when=when), doubts=doubts)


def settle_quota(grid: CellTable, year: int, row: Row, seen: YearValues) -> None:
    """Take the national quotas' sum as the quota issued, unless that is given."""
    national = [seen[name] for name in QUOTAS if name in seen]
    if len(national) == len(QUOTAS):
        seen.setdefault(QUOTA, sum(national))
        bags = [seen[name] for name in BAGS if name in seen]
        if len(bags) == len(BAGS) and _far_larger(bags) * _far_larger(national) < 0:
            text = (
                f"in {year}, the country with the far larger quota has the far smaller bag. "
                "Are the Norwegian and Danish quotas, or their bags, swapped?"
            )
            grid.note("layout", text, [year])
    if QUOTA in seen and disagree(seen[QUOTA], national):
        text = (
            f"{grid.place(row, grid.columns[QUOTA], year)}: the quota is {whole(seen[QUOTA])}, but "
            f"the national quotas come to {whole(sum(national))}. The first is taken as issued."
        )
        grid.note("layout", text, [year])


def _far_larger(pair: list[float]) -> int:
    """Return 1 if the first is larger by over a half, -1 if the second is, and else 0."""
    return (pair[0] > 1.5 * pair[1]) - (pair[1] > 1.5 * pair[0])


def _zeros(
    columns: Mapping[str, int], row: Row, seen: YearValues
) -> Iterator[tuple[str, str, tuple[str, ...]]]:
    """Settle one row, and yield each caution's kind, text and columns."""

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
        stay = "stay" if len(lacking) == 2 else "stays"
        text = f"the total bag of {{when}} {cause}, so the {{what}} {stay} missing. "
        yield "total-only", text + "For a closed season, type 0 as the country's bag.", lacking
    bags = BAGS if has_countries else (TOTAL,)
    closed = tuple(name for name in bags if seen.get(name) == 0 and seen.get(QUOTA_OF[name]) != 0)
    if closed and seen.get(QUOTA) != 0 and any(seen.get(name) != 0 for name in QUOTAS):
        text = "0 as the {what} of {when} is taken as a closed season. "
        yield "closed-season", text + "If a bag is not known, leave its cell empty.", closed


def settle_mays(
    grid: CellTable, names: Names, observed: Mapping[int, YearValues], are_seasons: bool
) -> list[str]:
    """Return the columns whose values belong to the year after their row's."""
    spring = [name for name in SPRING_COLUMNS if any(name in seen for seen in observed.values())]
    chosen = {name: names.target(grid.key(grid.columns[name])) for name in spring}
    later = [name for name in spring if chosen[name].endswith(AFTER)]
    unsettled = [name for name in spring if are_seasons and ":" not in chosen[name]]
    found: dict[str | None, list[str]] = {}
    for name in unsettled:
        # An estimate and its limits are too few to judge, and go with that May's count.
        evidence = "may_count" if name.startswith("may") and "may_count" in spring else name
        when = _when(evidence, observed) if ":" not in chosen[evidence] else chosen[evidence]
        found.setdefault(when and when[when.index(":") :], []).append(name)
    year = max(observed)
    season = f"{year}/{(year + 1) % 100:02}"
    for when, group in found.items():
        what = listing([LABELS[name] for name in group])
        if when is None:
            lines = [(grid.key(grid.columns[name]), name + BEFORE) for name in group]
            grid.note(
                "half-understood",
                f"is the {what} in the row {season} that of May {year} or of May {year + 1}? "
                f'No advice is given until that is known. For May {year + 1}, write "after" in '
                f'place of "before"; then paste this {names.paste(lines)}',
            )
        else:
            may = f"May {year + (when == AFTER)}"
            grid.note(
                "layout" if when == AFTER else "reading",
                f"the rows are seasons. The row {season} is taken to give the {what} of {may}.",
            )
    return later + found.get(AFTER, [])


def _when(column: str, observed: Mapping[int, YearValues]) -> str | None:
    """Return BEFORE or AFTER, if the published record or the last row shows which."""
    given = {year: seen[column] for year, seen in observed.items() if column in seen}
    before, after = (len(published.matches(column, given, shift)) for shift in (0, 1))
    # A last May with no autumn beside it came first: the November before it would be known by then.
    comes_first = [year for year in sorted(observed) if observed[year].keys() & {*AUTUMN_COLUMNS}]
    is_alone = bool(comes_first) and max(given) == comes_first[-1] + 1
    if after >= max(_FEWEST_MATCHES, 2 * before):
        return None if is_alone else AFTER
    return BEFORE if is_alone or before >= max(_FEWEST_MATCHES, 2 * after) else None
