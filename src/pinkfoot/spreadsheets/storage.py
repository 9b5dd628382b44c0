"""What workbooks store besides text, in any format: typed values, formulas and sizes."""

import datetime
import re
from decimal import Decimal

from pinkfoot.spreadsheets.cells import Cell, Merge, Row, Sheet, check_cell_count, quoted, tidy

# A row or a column under this many points shows nothing, and counts as hidden.
VISIBLE_POINTS = 3
POINTS_A_CHARACTER = 5.25
LAST_COLUMN = 16_384
# A hidden sheet is only compared with the table, so a huge one must not stop the reading.
_HIDDEN_ROWS, _HIDDEN_COLUMNS = 2_000, 200

_DATE = "is stored as a date or a time. Format the cell as a number and type the value again."
NOT_CALCULATED = (
    "is a formula with no stored result. Open the workbook in a spreadsheet program, "
    "recalculate it and save it."
)


def stored(value: object, is_percent: bool = False, formula: bool = False) -> Cell:
    """Return the cell for a value that a workbook or a DataFrame holds."""
    if value is None:
        return Cell()
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return stored_date(str(value))
    if isinstance(value, bool) or not isinstance(value, int | float):
        return Cell(tidy(str(value)))
    if is_percent:
        return Cell(f"{Decimal(str(value)).scaleb(2):f}%", float(value), formula=formula)
    return Cell(str(value).removesuffix(".0"), float(value), formula=formula)


def stored_date(text: str) -> Cell:
    return Cell(text.replace("T", " ").removesuffix(" 00:00:00"), fault=_DATE)


def shows_percent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


class SheetBuilder:
    """Gathers a sheet's cells. `count` goes on from the workbook's earlier sheets."""

    def __init__(self, name: str, hidden: bool, count: int) -> None:
        self._name, self.hidden, self.count = tidy(name), hidden, count
        self._place = f"with the {'hidden ' * hidden}sheet {quoted(self._name)} it"
        self._rows: dict[int, list[Cell]] = {}
        self.hidden_rows, self.hidden_columns = set[int](), set[int]()
        self.merges: list[Merge] = []

    def takes(self, row: int, column: int = 0) -> bool:
        return not self.hidden or (row <= _HIDDEN_ROWS and column < _HIDDEN_COLUMNS)

    def check(self, more: int) -> None:
        check_cell_count(self.count + more, self._place)

    def put(self, row: int, column: int, cell: Cell) -> None:
        """Set a cell, unless it is empty. The gap to its left counts towards the limit."""
        if cell.text and self.takes(row, column):
            cells = self._rows.setdefault(row, [])
            added = max(column + 1 - len(cells), 0)
            self.check(added)
            self.count += added
            cells += [Cell()] * added
            cells[column] = cell

    def built(self) -> Sheet:
        return Sheet(
            [Row(*each) for each in sorted(self._rows.items())],
            name=self._name,
            hidden=self.hidden,
            hidden_rows=frozenset(self.hidden_rows),
            hidden_columns=frozenset(self.hidden_columns),
            merges=tuple(self.merges),
        )
