"""Decide which column of a table gives each kind of value."""

import re
from collections import defaultdict
from typing import NamedTuple

from pinkfoot.monitoring.reading import values, words
from pinkfoot.monitoring.reading.ambiguous import settle_ambiguous
from pinkfoot.monitoring.reading.headers import IGNORE, Certainty, Names, similar_name
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Row, quoted

_COUNTED_BUT_NOT_HUNTED = re.compile(r"(?i)netherlands|nederland|holland|belgi|^(nl|be)$")


class Columns(NamedTuple):
    """The position of each column that is read, and of those that have values and are not."""

    read: dict[str, int]
    unread: list[int]


def key(grid: CellTable, column: int) -> str:
    """Return what [columns] calls a column: its header, or "column H" if that is not its own."""
    header = grid.header.cell(column).text
    is_own = [cell.text.casefold() for cell in grid.header.cells].count(header.casefold()) == 1
    return header if header and is_own else grid.position(column)


def assign(grid: CellTable, names: Names) -> Columns:
    """Match the headers with our columns. Two equally sure ones for one column are a fault."""
    filled: dict[int, list[Row]] = defaultdict(list)
    for row in grid.rows:
        for column, cell in enumerate(row.cells):
            if not cell.is_missing:
                filled[column].append(row)
    rivals: dict[str, list[tuple[tuple[bool, Certainty], int]]] = defaultdict(list)
    for column in sorted({*range(len(grid.header.cells)), *filled}):
        if found := _meaning(grid, names, column, filled.get(column, [])):
            is_shown = not grid.sheet.hides(grid.header.address(column))
            rivals[found[0]].append(((is_shown, found[1]), column))
    passed = [column for name in (IGNORE, "note") for _, column in rivals.pop(name, [])]
    # An empty column, such as a heading over the countries, gives way to one with values.
    for ranked in rivals.values():
        ranked[:] = [each for each in ranked if each[1] in filled] or ranked
    if "proportion_young" in rivals and "young" in rivals:
        # Beside a proportion, "number of young" is as likely those in the flocks that were aged.
        rivals["young"] = [each for each in rivals["young"] if each[0][1] != Certainty.BY_WORDS]
    read = {
        name: surest
        for name, ranked in rivals.items()
        if ranked and (surest := _surest(grid, name, ranked, passed)) is not None
    }
    settle_ambiguous(grid, names, read)
    unread = [column for column in sorted(filled) if column not in (*passed, *read.values())]
    return Columns(read, [c for c in unread if _may_stay(grid, names, read, c, filled[c])])


def _meaning(
    grid: CellTable, names: Names, column: int, filled: list[Row]
) -> tuple[str, Certainty] | None:
    header = grid.position(column)
    header = header if names.target(header) else grid.header.cell(column).text or header
    found = names.understand(header)
    if found is None or found[1] == Certainty.CHOSEN:
        return found
    if words.ideas(header) in ({"norway"}, {"denmark"}):
        is_count = any(_COUNTED_BUT_NOT_HUNTED.search(cell.text) for cell in grid.header.cells)
        return None if is_count else found
    cells = [row.cell(column) for row in filled if row.cell(column).looks_numeric]
    shares = [cell.text.endswith("%") or 0 < (values.rough(cell) or 0) < 1 for cell in cells]
    if found[0] == "young" and 2 * sum(shares) > len(shares):
        return "proportion_young", found[1]
    return found


def _surest(
    grid: CellTable, name: str, ranked: list[tuple[tuple[bool, Certainty], int]], passed: list[int]
) -> int | None:
    best = max(rank for rank, _ in ranked)
    first, *others = [column for rank, column in ranked if rank == best]
    if best[1] == Certainty.BY_WORDS:
        return None if others and name != "year" else first
    for column in others:
        both = f"{grid.heading(column)} and the earlier {grid.heading(first)}"
        cure = "Put all values beside one series of years." if name == "year" else "Keep one."
        grid.fault(f"{both} both mean {name}. {cure}", grid.header, column)
        passed.append(column)
    return first


def _may_stay(
    grid: CellTable, names: Names, read: dict[str, int], column: int, rows: list[Row]
) -> bool:
    """Refuse a column that looks meant for reading, and pass over row numbers."""
    header = grid.header.cell(column).text
    numeric = [row for row in rows if row.cell(column).looks_numeric]
    if not header:
        # A text row that is too long is a fault of its own.
        too_long = grid.sheet.separator and column >= len(grid.header.cells)
        if not numeric or too_long or column < min(read.values(), default=0):
            return False
        if column > max(read.values(), default=0):
            return True
        grid.fault("this column has numbers but no header.", grid.header, column)
        return False
    meant = (
        None if names.understand(header) or "?" not in words.ideas(header) else similar_name(header)
    )
    if meant and any(meant not in read or row.cell(read[meant]).is_missing for row in numeric):
        cause = f"{quoted(header)} is not a known column. Is it a misspelling of {meant}?"
        cure = f"If it is unrelated, paste this {names.paste([(header, IGNORE)])}"
        if meant not in read:
            cure = f'If not, write "{IGNORE}" for it; then paste this '
            cure += names.paste([(header, meant)])
        grid.fault(f"{cause} {cure}", grid.header, column)
        return False
    return True
