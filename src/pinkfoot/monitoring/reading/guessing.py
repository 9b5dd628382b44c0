"""Find the columns of numbers that were not read, and guess what each holds."""

import math
from collections.abc import Mapping, Sequence
from statistics import median
from typing import NamedTuple

from pinkfoot.monitoring.columns import SCHEMA, SPRING_COLUMNS
from pinkfoot.monitoring.reading import values, words
from pinkfoot.monitoring.reading.columns import key
from pinkfoot.monitoring.reading.headers import IGNORE
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Row

# The core streams, each with the sizes that it is written in. These only order the guesses.
USUAL = {name: column.typical for name, column in SCHEMA.items() if column.typical}
FURTHEST_GUESS = math.log(8)
ASK = f'Say what each column holds, or "{IGNORE}". If these guesses are right'


class Unread(NamedTuple):
    """A column of numbers. `key` is for [columns], and is empty on another sheet."""

    heading: str
    key: str
    numbers: Mapping[int, float]

    @property
    def is_constant(self) -> bool:
        """A goal is no observation."""
        return len(self.numbers) > 2 and len({*self.numbers.values()}) == 1


def columns_of_numbers(
    grid: CellTable, columns: Sequence[int], rows: Sequence[tuple[int, Row]]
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


def distance_from(column: Unread, usual: float) -> float:
    typical = median(column.numbers.values())
    return abs(math.log(typical / usual)) if typical > 0 and usual > 0 else math.inf


def guesses(unread: Sequence[Unread], absent: Sequence[str] = tuple(USUAL)) -> list[str]:
    """Pair columns with absent streams by their words and the size of their numbers."""
    last = max((year for each in unread for year in each.numbers), default=0)
    pairs = []
    for position, each in enumerate(unread):
        hints = words.ideas(each.key or each.heading)
        for stream in () if each.is_constant else absent:
            distance = min(distance_from(each, usual) for usual in USUAL[stream])
            if distance < FURTHEST_GUESS:
                # Only spring's values stand in the last row in June.
                untimely = (last in each.numbers) != (stream in SPRING_COLUMNS)
                named = len(hints & {*stream.split("_")})
                pairs.append((distance + untimely - 2 * named, position, stream))
    targets = [IGNORE] * len(unread)
    for _, position, stream in sorted(pairs):
        if targets[position] == IGNORE and stream not in targets:
            targets[position] = stream
    return targets
