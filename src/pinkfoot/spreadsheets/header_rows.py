"""The vocabulary of a kind of table, and the joining of a header that runs over several rows."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from itertools import combinations, takewhile
from typing import NamedTuple

from pinkfoot.spreadsheets import textfile
from pinkfoot.spreadsheets.cells import Cell, Row, Sheet

ROWS_SEARCHED_FOR_HEADER = 100
_ROWS_ABOVE, _ROWS_BELOW = 2, 2
_SUMMARY = re.compile(
    "(grand|sub)?totals?|totalt|totaal|sum|ialt|mean|average|avg|median|sd|stdev|se|min(imum)?|"
    "max(imum)?|gennemsnit|gjennomsnitt|snitt|gemiddelde?"
)


def plain(text: str) -> str:
    """Return a text's letters and digits in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text.casefold())))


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
    """What marks the header of one kind of table."""

    subject: str  # the name of the sheet to read, where several hold a table
    recognise: Callable[[str], str | None]  # gives the name of the column that a header means
    suffices: Callable[[Collection[str]], bool]  # whether these columns make a table
    expected: str  # describes the table, in a refusal
    yearly: Collection[str] = ()  # the columns of values, if the table has a row for each "year"
    plain: Callable[[str], str] = plain  # reduces a header to what is compared
    # Whether some labels keep their meaning without another over the same column.
    may_drop: Callable[[Sequence[Label], Label], bool] = lambda kept, dropped: True
    is_complete: Callable[[str], bool] = lambda label: False  # whatever stands over the label
    if_several: str = ""  # advice, where several sheets hold a table
    minor: Collection[str] = ()  # the names that a column's labels make only if they make no other

    def is_summary(self, label: str) -> bool:
        """Say whether a label is that of a total or an average."""
        return bool(_SUMMARY.fullmatch(self.plain(label).rstrip("0123456789")))


def joined(labels: Sequence[Label]) -> str:
    return " ".join({label.text.casefold(): label.text for label in labels}.values())


def header_at(sheet: Sheet, position: int, vocabulary: Vocabulary) -> tuple[Row, range]:
    """Return the header whose main row is at `position`, and the positions of all its rows."""
    main = sheet.rows[position]
    # Between spaces an empty cell leaves no trace, so nothing shows what stands over what.
    is_aligned = sheet.separator in (None, *textfile.DELIMITERS)
    if not is_aligned or sum(cell.looks_numeric for cell in main.cells) > 1:
        return main, range(position, position + 1)
    start = position
    for row in reversed(sheet.rows[max(position - _ROWS_ABOVE, 0) : position]):
        if row.number != sheet.rows[start].number - 1 or not _is_text(row):
            break
        start -= 1
    below = [*takewhile(_is_subheader, sheet.rows[position + 1 : position + 1 + _ROWS_BELOW])]
    positions = range(start, position + 1 + len(below))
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
    return Row(main.number, cells), positions


def _is_text(row: Row) -> bool:
    """Say whether a row has words, and no number but a unit or a level such as (1000) or 2.5%."""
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
    minor = ""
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
                and (name := vocabulary.recognise(joined(kept)))
                and all(vocabulary.may_drop(kept, label) for label in dropped)
            ):
                if name not in vocabulary.minor:
                    return joined(kept)
                minor = minor or joined(kept)
    return minor or joined(labels)
