"""Name the columns that were not read, and hold back the advice if one may be a core stream.

What such a column holds is guessed from its words and the size of its numbers. A sum of others is
known by its numbers too, and not by any formula.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from statistics import median
from typing import NamedTuple

from pinkfoot.core.cautions import Doubt
from pinkfoot.core.formatting import listing, whole, year_spans
from pinkfoot.monitoring.columns import AUTUMN_COLUMNS, BAGS, LABELS, SCHEMA, SPRING_COLUMNS, TOTAL
from pinkfoot.monitoring.reading import words
from pinkfoot.monitoring.reading.headers import IGNORE, Names
from pinkfoot.monitoring.reading.matching import is_unqualified
from pinkfoot.monitoring.reading.measurements import BAG_ROUNDING
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.spreadsheets import values
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.years import dated_rows

_CORE_STREAMS = tuple(name for name in SCHEMA if SCHEMA[name].typical)
_SUCCESSORS = {"census": ("november_count",), TOTAL: BAGS}
_FURTHEST_GUESS = math.log(8)
# A column may continue a stream if its values are within this factor, or 5% in the same years.
_CONTINUES, _REPEATS = 3, 1.05
_FEWEST_YEARS_OF_SUM, _MOST_PARTS, _MOST_COLUMNS = 3, 6, 30
ASK = f'Say what each column holds, or "{IGNORE}". If these guesses are right'

Numbers = Mapping[int, float]


class Unread(NamedTuple):
    """A column of numbers that was not read."""

    heading: str
    key: str  # for the settings' [columns]; empty on another sheet
    numbers: Numbers

    @property
    def is_constant(self) -> bool:
        """Whether it never changes, as a goal does not."""
        return len(self.numbers) > 2 and len({*self.numbers.values()}) == 1


def columns_of_numbers(grid: CellTable, columns: Sequence[int]) -> dict[int, Unread]:
    """Return those of `columns` that hold mostly numbers, other than years or row numbers."""
    found, rows = {}, dated_rows(grid)
    for column in columns:
        cells = {year: row.cell(column) for year, row in rows if not row.cell(column).is_missing}
        numbers = {y: n for y, cell in cells.items() if (n := values.rough(cell)) is not None}
        offsets = {number - year for year, number in numbers.items()}
        only_counts_rows = len(numbers) > 3 and len(offsets) == 1
        if numbers and 3 * len(numbers) >= len(cells) and not only_counts_rows:
            found[column] = Unread(grid.heading(column), grid.key(column), numbers)
    return found


def guesses(unread: Sequence[Unread], absent: Sequence[str] = _CORE_STREAMS) -> list[str]:
    """Pair columns with absent streams by their words and the size of their numbers."""
    last = max((year for each in unread for year in each.numbers), default=0)
    pairs = []
    for position, each in enumerate(unread):
        hints = words.ideas(each.key or each.heading)
        for stream in () if each.is_constant else absent:
            distance = min(_log_distance(each, usual) for usual in SCHEMA[stream].typical)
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


def note_other_years(grid: CellTable, names: Names) -> None:
    """Note a second column of years or seasons that disagrees with the first."""
    first, measured, rows = grid.columns["year"], grid.measured.values(), dated_rows(grid)
    for column in grid.unread:
        given = [(y, r, own) for y, r in rows if (own := values.year_or_season(r.cell(column)))]
        years = {own for *_, own in given}
        others = [(y, row) for y, row, own in given if own != y]
        if not others:
            continue
        year, row = others[-1]
        is_run = len(years) > 2 and 2 * sum(each + 1 in years for each in years) > len(given)
        # Values go with the nearest years on their left.
        theirs = [grid.heading(c) for c in measured if column < c and not column < first < c]
        if is_run and theirs:
            text = (
                f"{grid.heading(column)} has {row.cell(column).text} beside the year {year}, so "
                f"the years of {listing(theirs)} are in doubt, and no advice is given. Put all "
                "values beside one series of years. If they are so already, paste this "
            )
            grid.note("half-understood", text + names.paste([(grid.key(column), IGNORE)]))
        elif values.season(row.cell(column)):
            text = (
                f"the row for {year} is marked as the season {row.cell(column).text}, but its "
                f"autumn values are read as those of {year}. A season belongs to the year in "
                "which it opens."
            )
            grid.note("row-too-low", text, [year for year, _ in others])


def note_unread(grid: CellTable, names: Names, table: Monitoring, elsewhere: list[Unread]) -> None:
    """Note what was left out. `elsewhere` are the columns of numbers on other sheets."""
    numbers = columns_of_numbers(grid, grid.unread)
    if texts := [grid.heading(column) for column in grid.unread if column not in numbers]:
        grid.note("reading", f"{_were(texts)} not read.")
    here = list(numbers.values())
    _note_unfinished_sums(grid, table, [*here, *elsewhere])
    total = grid.key(grid.columns[TOTAL]) if table.given(TOTAL) else ""
    is_bare = is_unqualified(total, names) and not all(map(table.given, BAGS))
    is_half = any(_may_be_half(each, table, is_bare) for each in here)
    absent = list(_absent(table, has_total=bool(total) and not is_half))
    suspects = here + [each for each in elsewhere if set(guesses([each], absent)) != {IGNORE}]
    if absent and suspects:
        lack = listing([f"no {LABELS[stream]}" for stream in absent])
        # A column headed only "bag" is then the other country's.
        is_other = is_bare and {*BAGS} <= {*absent}
        other = [Unread(total, total, table.given(TOTAL))] if is_other else []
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
            f"{headings} not read. If that is right, put {lines} under [columns] in the settings. "
            f'If not, put the name of what it holds in place of "{IGNORE}".',
        )


def _targets(
    columns: Sequence[Unread], absent: Sequence[str], table: Monitoring
) -> list[tuple[Unread, str]]:
    """Guess what each column holds. The sum of two others is neither country's bag."""
    known = [*map(table.given, BAGS), *(each.numbers for each in columns)]
    pairs = [*combinations(known[:_MOST_COLUMNS], 2)]
    parts = [each for each in columns if not any(_is_sum(each.numbers, pair) for pair in pairs)]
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
    is_spread = len(lines) < len(targets)
    gather = "Only one sheet is read, so bring the columns together on it. " if is_spread else ""
    if not lines:
        headers = [each.heading.split('"')[1] for each in suspects]
        lines = [(header, IGNORE) for header in headers if not names.recognise(header)]
        cure = "If they are unrelated"
    for bag in (target for _, target in targets if target in BAGS):
        candidates = [each for each, _ in targets if _country(each) == bag]
        if len(candidates) > 1:
            headings = listing([each.heading for each in candidates])
            gather += f"If {headings} are parts of one bag, add them up in a column {bag}. "
            lines = [line for line in lines if line[0] not in [each.key for each in candidates]]
    paste = f"{cure}, paste this {names.paste(lines)}" if lines else ""
    grid.note(
        "half-understood",
        f"{_were([each.heading for each in suspects])} not read, and the table has {lack}, "
        f"so no advice is given. {gather}{paste}".rstrip(),
    )


def _may_be_half(column: Unread, table: Monitoring, is_bare: bool) -> bool:
    """Say whether an unread column may be one country's bag, and the "total" the other's."""
    totals = table.given(TOTAL)
    if not totals or _log_distance(column, median(totals.values())) >= _FURTHEST_GUESS:
        return False
    has_no_header = column.heading == column.key
    is_hinted = has_no_header or words.ideas(column.key) & {"bag", "norway", "denmark"}
    is_series = 2 * len(column.numbers) >= len(totals)
    is_count = _log_distance(column, max(table.census[table.census > 0], default=0)) < math.log(2.5)
    has_no_country = not any(map(table.given, BAGS))
    return (is_bare and is_series and not is_count) or (bool(is_hinted) and has_no_country)


def _absent(table: Monitoring, has_total: bool) -> Iterator[str]:
    for stream in _CORE_STREAMS:
        covered = table.given("census") if "count" in stream else has_total and stream in BAGS
        if not (covered or table.given(stream)):
            yield stream


def _continued(table: Monitoring, unread: Sequence[Unread]) -> Iterator[tuple[str, Unread]]:
    """Yield a column that goes on where a stream ends, as after a renaming."""
    for each in unread:
        distances = {}
        for stream in () if each.is_constant else (*_CORE_STREAMS, *_SUCCESSORS):
            given = table.given(stream)
            if not (given and (later := _after(table, stream, each))):
                continue
            shared = [year for year in given if given[year] > 0 and each.numbers.get(year, 0) > 0]
            apart = [abs(math.log(each.numbers[year] / given[year])) for year in shared]
            if shared and median(apart) < math.log(_REPEATS):
                distances[stream] = 0.0
            elif len(shared) < len(later):
                distances[stream] = _log_distance(each, median([*given.values()][-3:]))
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


def _log_distance(column: Unread, usual: float) -> float:
    typical = median(column.numbers.values())
    return abs(math.log(typical / usual)) if typical > 0 and usual > 0 else math.inf


def _note_unfinished_sums(grid: CellTable, table: Monitoring, unread: Sequence[Unread]) -> None:
    """Note a last count or bag that sums a run of columns while one of them is still empty."""
    unread = unread[:_MOST_COLUMNS]
    sizes = range(2, _MOST_PARTS + 1)
    runs = [unread[start : start + n] for n in sizes for start in range(len(unread) - n + 1)]
    for name in ("may_count", "november_count", "census", *BAGS, TOTAL):
        totals = table.given(name)
        year = max(totals, default=0)
        for run in runs:
            parts = [each.numbers for each in run]
            empty = [each.heading for each in run if year not in each.numbers]
            if empty and _is_sum(totals, parts) and _adds_up(totals, parts, year):
                text = (
                    f"the {LABELS[name]} of {year} ({whole(totals[year])}) is a sum that still "
                    f"lacks {listing(empty)}. If that is not known yet, empty the sum's cell."
                )
                grid.note("part-season", text, doubts=[Doubt((name,), year)])
                break


def _is_sum(totals: Numbers, parts: Sequence[Numbers]) -> bool:
    """Say whether the totals are the parts' sum in most of the years that have them all."""
    years = [year for year in totals if all(part.get(year) for part in parts)]
    fits = sum(_adds_up(totals, parts, year) for year in years)
    return fits >= _FEWEST_YEARS_OF_SUM and 2 * fits > len(years)


def _adds_up(totals: Numbers, parts: Sequence[Numbers], year: int) -> bool:
    return abs(totals[year] - sum(part.get(year, 0) for part in parts)) <= BAG_ROUNDING
