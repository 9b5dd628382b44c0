"""What the readers of workbooks share: gathering a sheet's cells, and judging their looks."""

import math
import re

from pinkfoot.spreadsheets.cells import Cell, Merge, Row, Sheet, check_cell_count, quoted, tidy

LAST_COLUMN = 16_384
_VISIBLE_POINTS, _POINTS_A_CHARACTER = 3, 5.25
# A hidden sheet is only compared with the table, so a huge one must not stop the reading.
_HIDDEN_ROWS, _HIDDEN_COLUMNS = 2_000, 200


def is_too_thin(points: float = math.inf, characters: float = math.inf) -> bool:
    """Say whether a row or a column of this size shows nothing, and so counts as hidden."""
    return min(points, characters * _POINTS_A_CHARACTER) < _VISIBLE_POINTS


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
