"""Name the columns that were not read, and hold back the advice if one may be a core stream."""

import math
import re
from collections.abc import Iterator, Sequence
from statistics import median

from pinkfoot.core.formatting import listing, year_spans
from pinkfoot.monitoring.columns import AUTUMN_COLUMNS, BAGS, LABELS, TOTAL
from pinkfoot.monitoring.reading import sums, words
from pinkfoot.monitoring.reading.ambiguous import is_unqualified
from pinkfoot.monitoring.reading.columns import Columns, key
from pinkfoot.monitoring.reading.guessing import (
    ASK,
    FURTHEST_GUESS,
    USUAL,
    Unread,
    columns_of_numbers,
    distance_from,
    guesses,
)
from pinkfoot.monitoring.reading.headers import IGNORE, Names
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Row

# A column may continue a stream if its values are within this factor, or 5% in the same years.
_CONTINUES, _REPEATS = 3, 1.05
_SUCCESSORS = {"census": ("november_count",), TOTAL: BAGS}


def note_unread(
    grid: CellTable,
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
    sums.note_unfinished_sums(grid, table, [*here, *elsewhere])
    total = key(grid, columns.read[TOTAL]) if table.given(TOTAL) else ""
    is_bare = is_unqualified(total, names) and not all(map(table.given, BAGS))
    is_half = any(_may_be_half(each, table, is_bare) for each in here)
    absent = list(_absent(table, has_total=bool(total) and not is_half))
    suspects = here + [each for each in elsewhere if set(guesses([each], absent)) != {IGNORE}]
    if absent and suspects:
        lack = listing([f"no {LABELS[stream]}" for stream in absent])
        # A column headed only "bag" is then the other country's.
        other = [Unread(total, total, table.given(TOTAL))] * (is_bare and {*BAGS} <= {*absent})
        _hold_back(grid, names, suspects, lack, _targets([*suspects, *other], absent, table))
    elif continued := dict(_continued(table, here)):
        for stream, each in continued.items():
            lack = f"no {LABELS[stream]} for {year_spans(_after(table, stream, each))}"
            if stream in _SUCCESSORS:
                later = [column for column in here if _after(table, stream, column)]
                _hold_back(grid, names, later, lack, _targets(later, _SUCCESSORS[stream], table))
                continue
            cure = f"Move its values into the column of the {LABELS[stream]}. If it is unrelated"
            _hold_back(grid, names, [each], lack, [(each, IGNORE)], cure)
    elif here:
        lines = listing([f'"{each.key}" = "{IGNORE}"' for each in here[:3]])
        headings = _were([each.heading for each in here])
        grid.note(
            "unread-numbers",
            f"{headings} not read. If that is right, put {lines} under [columns] in the settings.",
        )


def _targets(
    columns: Sequence[Unread], absent: Sequence[str], table: Monitoring
) -> list[tuple[Unread, str]]:
    """Guess what each column holds. The sum of two others is neither country's bag."""
    known = [*map(table.given, BAGS), *(each.numbers for each in columns)]
    parts = [each for each in columns if not sums.is_sum_of_two(each.numbers, known)]
    # Unless its parts are all one country's, as two regions may be.
    parts += [each for each in columns if each not in parts and _country(each)]
    guessed = guesses(parts, absent)
    return [(each, guessed[parts.index(each)] if each in parts else IGNORE) for each in columns]


def _country(column: Unread) -> str:
    named = words.ideas(column.key) & {"norway", "denmark"}
    return f"harvest_{min(named)}" if len(named) == 1 else ""


def _were(headings: Sequence[str]) -> str:
    named = listing([re.sub("^column ", "", each) for each in headings])
    return f"the column {named} was" if len(headings) == 1 else f"the columns {named} were"


def _hold_back(
    grid: CellTable,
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
    for bag in (target for _, target in targets if target in BAGS):
        rivals = [each for each, _ in targets if _country(each) == bag]
        if len(rivals) > 1:
            headings = listing([each.heading for each in rivals])
            gather += f"If {headings} are parts of one bag, add them up in a column {bag}. "
            lines = [line for line in lines if line[0] not in [each.key for each in rivals]]
    paste = f"{cure}, paste this {names.paste(lines)}" if lines else ""
    grid.note(
        "half-understood",
        f"{_were([each.heading for each in suspects])} not read, and the table has {lack}, "
        f"so no advice is given. {gather}{paste}".rstrip(),
    )


def _may_be_half(column: Unread, table: Monitoring, is_bare: bool) -> bool:
    """Say whether an unread column may be one country's bag, and the "total" the other's."""
    totals = table.given(TOTAL)
    if not totals or distance_from(column, median(totals.values())) >= FURTHEST_GUESS:
        return False
    has_no_header = column.heading == column.key
    is_hinted = has_no_header or words.ideas(column.key) & {"bag", "norway", "denmark"}
    is_series = 2 * len(column.numbers) >= len(totals)
    is_count = distance_from(column, max(table.census[table.census > 0], default=0)) < math.log(2.5)
    return (is_bare and is_series and not is_count) or (
        bool(is_hinted) and not any(map(table.given, BAGS))
    )


def _absent(table: Monitoring, has_total: bool) -> Iterator[str]:
    for stream in USUAL:
        covered = table.given("census") if "count" in stream else has_total and stream in BAGS
        if not (covered or table.given(stream)):
            yield stream


def _continued(table: Monitoring, unread: Sequence[Unread]) -> Iterator[tuple[str, Unread]]:
    """Yield a column that goes on where a stream ends, as after a renaming."""
    for each in unread:
        distances = {}
        for stream in () if each.is_constant else (*USUAL, *_SUCCESSORS):
            given = table.given(stream)
            if not (given and (later := _after(table, stream, each))):
                continue
            shared = [year for year in given if given[year] > 0 and each.numbers.get(year, 0) > 0]
            apart = [abs(math.log(each.numbers[year] / given[year])) for year in shared]
            if shared and median(apart) < math.log(_REPEATS):
                distances[stream] = 0.0
            elif len(shared) < len(later):
                distances[stream] = distance_from(each, median([*given.values()][-3:]))
        if distances and min(distances.values()) < math.log(_CONTINUES):
            yield min(distances, key=distances.__getitem__), each


def _after(table: Monitoring, stream: str, column: Unread) -> list[int]:
    """Return a column's years after a stream's last, without an autumn that is still to come."""
    last = int(table.years[-1])
    is_june = all(table.value(name, last) is None for name in AUTUMN_COLUMNS)
    last -= is_june and stream in AUTUMN_COLUMNS
    others = _SUCCESSORS.get(stream, ())
    end = max(max(table.given(name), default=0) for name in (stream, *others))
    return [year for year in column.numbers if end < year <= last]
