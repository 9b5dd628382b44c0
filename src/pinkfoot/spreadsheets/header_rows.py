"""Join a header that runs over several rows into one text for each column."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import combinations, takewhile
from typing import NamedTuple

from pinkfoot.spreadsheets import textfile
from pinkfoot.spreadsheets.cells import Cell, Row, Sheet

_ROWS_ABOVE, _ROWS_BELOW = 2, 2


class Label(NamedTuple):
    """One of the texts over a column, in the file's row `row`.

    It is `shared` if it stands over other columns too, and `carried` if it is only presumed to
    stand over this one, because the cells from it to here are empty.
    """

    text: str
    row: int
    shared: bool = False
    carried: bool = False


class Vocabulary(NamedTuple):
    """What marks the header of one kind of table.

    `may_drop` says whether some labels keep their meaning without another over the same column.
    `arrange` brings a sheet of another layout into the usual one. `is_complete` says that a label
    means the same whatever stands over it. `if_several` is the advice for several sheets.
    """

    subject: str
    recognise: Callable[[str], str | None]
    suffices: Callable[[Collection[str]], bool]
    expected: str
    may_drop: Callable[[Sequence[Label], Label], bool] = lambda kept, dropped: True
    arrange: Callable[[Sheet], Sheet] = lambda sheet: sheet
    is_complete: Callable[[str], bool] = lambda label: False
    if_several: str = ""


class Header(NamedTuple):
    """The joined row, and the positions in the sheet of the rows that it was made from."""

    row: Row
    positions: range


def joined(labels: Sequence[Label]) -> str:
    return " ".join({label.text.casefold(): label.text for label in labels}.values())


def header_at(sheet: Sheet, position: int, vocabulary: Vocabulary) -> Header:
    """Return the header that has the row at `position` as its main row."""
    main = sheet.rows[position]
    # Between spaces an empty cell leaves no trace, so nothing shows what stands over what.
    is_aligned = sheet.separator in (None, *textfile.DELIMITERS)
    if not is_aligned or sum(cell.looks_numeric for cell in main.cells) > 1:
        return Header(main, range(position, position + 1))
    near = enumerate(reversed(sheet.rows[max(position - _ROWS_ABOVE, 0) : position]), 1)
    above = [*takewhile(lambda x: x[1].number == main.number - x[0] and _is_text(x[1]), near)]
    below = [*takewhile(_is_subheader, sheet.rows[position + 1 : position + 1 + _ROWS_BELOW])]
    positions = range(position - len(above), position + 1 + len(below))
    rows = sheet.rows[positions.start : positions.stop]
    first = next(column for column, cell in enumerate(main.cells) if cell.text)
    # Text in the table's first column is a title or a remark, unless it is a header of ours.
    rows = [row if row is main else _without_title(row, first, vocabulary) for row in rows]
    filled = [column + 1 for row in rows for column, cell in enumerate(row.cells) if cell.text]
    width = max(len(main.cells), *filled)
    spread = [_spread(row, rows[index + 1 :], width, sheet) for index, row in enumerate(rows)]
    labels = [[found[column] for found in spread if column in found] for column in range(width)]
    texts = [_meaning(each, main.number, vocabulary) for each in labels]
    cells = []
    for column, text in enumerate(texts):
        source = next((row for row in (main, *rows) if row.cell(column).text), main)
        # What tells two columns apart is no remark.
        name = joined(labels[column]) if texts.count(text) > 1 else text
        cells.append(source.cell(column)._replace(text=name))
    return Header(Row(main.number, cells), positions)


def _is_text(row: Row) -> bool:
    """A unit or a level, such as (1000) or 2.5%, is no observation."""
    numbers = [cell for cell in row.cells if cell.looks_numeric]
    return any(cell.words or cell.text == "%" for cell in row.cells) and all(
        cell.text.endswith(("%", ")")) for cell in numbers
    )


def _is_subheader(row: Row) -> bool:
    return _is_text(row) and not any(re.search(r"\b(19|20)\d\d\b", c.text) for c in row.cells)


def _without_title(row: Row, first: int, vocabulary: Vocabulary) -> Row:
    cells = [
        Cell() if column <= first and not vocabulary.recognise(cell.text) else cell
        for column, cell in enumerate(row.cells)
    ]
    return Row(row.number, cells)


def _spread(row: Row, lower: list[Row], width: int, sheet: Sheet) -> dict[int, Label]:
    """Return a row's label for each column. One reaches right, over columns with a lower label."""

    def has_lower(column: int) -> bool:
        return any(each.cell(column).text for each in lower)

    merged = {m.columns.start: m.columns.stop for m in sheet.merges if m.rows.start == row.number}
    labels = {}
    for start, cell in enumerate(row.cells[:width]):
        if not cell.text:
            continue
        reach = range(start + 1, min(merged.get(start, width), width) if has_lower(start) else 0)
        further = [*takewhile(lambda c: not row.cell(c).text and has_lower(c), reach)]
        labels[start] = Label(cell.text, row.number, shared=bool(further))
        labels |= dict.fromkeys(further, Label(cell.text, row.number, True, start not in merged))
    return labels


def _meaning(labels: list[Label], main: int, vocabulary: Vocabulary) -> str:
    """Return as many of a column's labels as make a known name, or else all of them."""
    for label in labels:
        if label.row == main and not label.shared and vocabulary.is_complete(label.text):
            return label.text
    for size in range(len(labels), 0, -1):
        choices = sorted(
            combinations(labels, size), key=lambda kept: all(each.row != main for each in kept)
        )
        for kept in choices:
            dropped = [label for label in labels if label not in kept]
            # What stands over several columns cannot be the whole name of one.
            is_own = not dropped or not all(label.shared for label in kept)
            if (
                is_own
                and vocabulary.recognise(joined(kept))
                and all(vocabulary.may_drop(kept, label) for label in dropped)
            ):
                return joined(kept)
    return joined(labels)
