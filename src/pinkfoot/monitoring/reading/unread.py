"""Name the columns that were not read, and hold back the advice if one may be a core stream."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from statistics import median
from typing import NamedTuple

from pinkfoot.formatting import listing, year_spans
from pinkfoot.monitoring.files.cells import Row
from pinkfoot.monitoring.files.grid import Grid
from pinkfoot.monitoring.reading import values, words
from pinkfoot.monitoring.reading.ambiguous import is_unqualified
from pinkfoot.monitoring.reading.columns import Columns, key
from pinkfoot.monitoring.reading.headers import IGNORE, Names
from pinkfoot.monitoring.table import (
    AUTUMN_COLUMNS,
    BAGS,
    LABELS,
    SPRING_COLUMNS,
    TOTAL,
    Monitoring,
)

# The core streams, each with the sizes that it is written in. These only order the guesses.
_USUAL = {
    "thaw_days": (9,),
    "may_count": (60_000, 60),
    "november_count": (60_000, 60),
    "proportion_young": (0.13, 13),
    "harvest_norway": (1_800,),
    "harvest_denmark": (6_000,),
}
_FURTHEST_GUESS = math.log(8)
# A column that fills a stream's gaps continues it, if its values are within this factor.
_CONTINUES = 3
ASK = f'Say what each column holds, or "{IGNORE}". If these guesses are right'


class Unread(NamedTuple):
    """A column of numbers. `key` is for [columns], and is empty on another sheet."""

    heading: str
    key: str
    numbers: Mapping[int, float]


def columns_of_numbers(
    grid: Grid, columns: Sequence[int], rows: Sequence[tuple[int, Row]]
) -> dict[int, Unread]:
    """Return those of `columns` that hold mostly numbers, other than years or row numbers."""
    found = {}
    for column in columns:
        cells = {year: row.cell(column) for year, row in rows if not row.cell(column).is_missing}
        numbers = {y: n for y, cell in cells.items() if (n := values.rough(cell)) is not None}
        offsets = {number - year for year, number in numbers.items()}
        only_counts_rows = len(numbers) > 3 and len(offsets) == 1
        if numbers and 3 * len(numbers) >= len(cells) and not only_counts_rows:
            found[column] = Unread(grid.heading(column), key(grid, column), numbers)
    return found


def note_unread(
    grid: Grid,
    names: Names,
    columns: Columns,
    rows: Sequence[tuple[int, Row]],
    table: Monitoring,
    elsewhere: Sequence[Unread],
) -> None:
    """Note what was left out. `elsewhere` are the columns of numbers on other sheets."""
    numbers = columns_of_numbers(grid, columns.unread, rows)
    if texts := [grid.heading(column) for column in columns.unread if column not in numbers]:
        grid.note("reading", f"{_were(texts)} not read.")
    here = list(numbers.values())
    total = key(grid, columns.read[TOTAL]) if table.given(TOTAL) else ""
    is_bare = is_unqualified(total, names) and not all(map(table.given, BAGS))
    is_half = any(_may_be_half(each, table, is_bare) for each in here)
    absent = list(_absent(table, has_total=bool(total) and not is_half))
    suspects = here + [each for each in elsewhere if set(guesses([each], absent)) != {IGNORE}]
    if absent and suspects:
        lack = listing([f"no {LABELS[stream]}" for stream in absent])
        # A column headed only "bag" is then the other country's.
        other = [Unread(total, total, table.given(TOTAL))] * (is_bare and {*BAGS} <= {*absent})
        both = [*suspects, *other]
        _hold_back(grid, names, suspects, lack, [*zip(both, guesses(both, absent), strict=True)])
    elif continued := dict(_continued(table, here)):
        for stream, each in continued.items():
            lack = f"no {LABELS[stream]} for {year_spans(each.numbers)}"
            cure = f"Move its values into the column of the {LABELS[stream]}. If it is unrelated"
            _hold_back(grid, names, [each], lack, [(each, IGNORE)], cure)
    elif here:
        lines = listing([f'"{each.key}" = "{IGNORE}"' for each in here[:3]])
        headings = _were([each.heading for each in here])
        grid.note(
            "unread-numbers",
            f"{headings} not read. If that is right, put {lines} under [columns] in the settings.",
        )


def _were(headings: Sequence[str]) -> str:
    named = listing([re.sub("^column ", "", each) for each in headings])
    return f"the column {named} was" if len(headings) == 1 else f"the columns {named} were"


def _hold_back(
    grid: Grid,
    names: Names,
    suspects: Sequence[Unread],
    lack: str,
    targets: Sequence[tuple[Unread, str]],
    cure: str = ASK,
) -> None:
    lines = [(each.key, target) for each, target in targets if each.key]
    gather = "Only one sheet is read, so bring the columns together on it. "
    gather *= len(lines) < len(targets)
    if not lines:
        headers = [each.heading.split('"')[1] for each in suspects]
        lines = [(header, IGNORE) for header in headers if not names.recognise(header)]
        cure = "If they are unrelated"
    paste = f"{cure}, paste this {names.paste(lines)}" if lines else ""
    grid.note(
        "half-understood",
        f"{_were([each.heading for each in suspects])} not read, and the table has {lack}, "
        f"so no advice is given. {gather}{paste}".rstrip(),
    )


def _may_be_half(column: Unread, table: Monitoring, is_bare: bool) -> bool:
    """Say whether an unread column may be one country's bag, and the "total" the other's."""
    totals = table.given(TOTAL)
    if not totals or _distance(column, median(totals.values())) >= _FURTHEST_GUESS:
        return False
    has_no_header = column.heading == column.key
    is_hinted = has_no_header or words.ideas(column.key) & {"bag", "norway", "denmark"}
    is_series = 2 * len(column.numbers) >= len(totals)
    is_count = _distance(column, max(table.census[table.census > 0], default=0)) < math.log(2.5)
    return (is_bare and is_series and not is_count) or (
        bool(is_hinted) and not any(map(table.given, BAGS))
    )


def _absent(table: Monitoring, has_total: bool) -> Iterator[str]:
    for stream in _USUAL:
        covered = table.given("census") if "count" in stream else has_total and stream in BAGS
        if not (covered or table.given(stream)):
            yield stream


def _continued(table: Monitoring, unread: Sequence[Unread]) -> Iterator[tuple[str, Unread]]:
    """Yield a column that has its values just where a stream has none, as after a renaming."""
    last = int(table.years[-1])
    is_june = all(table.value(name, last) is None for name in AUTUMN_COLUMNS)
    for each in unread:
        distances = {}
        for stream in _USUAL:
            given = table.given(stream)
            # No column holds the observations of an autumn that is still to come.
            years = each.numbers.keys() - ({last} if is_june and stream in AUTUMN_COLUMNS else {0})
            if given and 2 * len(years & given.keys()) < len(years):
                nearest = sorted(given, key=lambda year: abs(year - max(each.numbers)))[:3]
                distances[stream] = _distance(each, median(given[year] for year in nearest))
        if distances and min(distances.values()) < math.log(_CONTINUES):
            yield min(distances, key=distances.__getitem__), each


def _distance(column: Unread, usual: float) -> float:
    typical = median(column.numbers.values())
    return abs(math.log(typical / usual)) if typical > 0 and usual > 0 else math.inf


def guesses(unread: Sequence[Unread], absent: Sequence[str] = tuple(_USUAL)) -> list[str]:
    """Pair columns with absent streams by their words and the size of their numbers."""
    last = max((year for each in unread for year in each.numbers), default=0)
    pairs = []
    for position, each in enumerate(unread):
        hints = words.ideas(each.key or each.heading)
        is_constant = len(each.numbers) > 2 and len({*each.numbers.values()}) == 1
        for stream in () if is_constant else absent:
            distance = min(_distance(each, usual) for usual in _USUAL[stream])
            if distance < _FURTHEST_GUESS:
                # Only spring's values stand in the last row in June.
                untimely = (last in each.numbers) != (stream in SPRING_COLUMNS)
                named = len(hints & {*stream.split("_")})
                pairs.append((distance + untimely - 2 * named, position, stream))
    targets = [IGNORE] * len(unread)
    for _, position, stream in sorted(pairs):
        if targets[position] == IGNORE and stream not in targets:
            targets[position] = stream
    return targets
