"""A table's cells under one header row, with what was found wrong while reading them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

from pinkfoot.core.cautions import Caution, Doubt, caution
from pinkfoot.core.errors import InputError
from pinkfoot.spreadsheets import dataframe, textfile
from pinkfoot.spreadsheets.cells import Row, Sheet, column_letters, quoted

# More faults than this in one column have one cause.
MOST_FAULTS_A_COLUMN = 5
MOST_FAULTS_LISTED = 30


class _Fault(NamedTuple):
    row: int
    column: int | None
    text: str


@dataclass
class CellTable:
    """`path` is None for a DataFrame. Of the `others`, the `skipped` sheets have a known header."""

    path: Path | None
    sheet: Sheet
    above: list[Row]
    header: Row
    rows: list[Row]
    others: list[Sheet] = field(default_factory=list)
    skipped: list[Sheet] = field(default_factory=list)
    notes: list[Caution] = field(default_factory=list)
    _faults: list[_Fault] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.path.name if self.path else dataframe.NAME

    @cached_property
    def _usual_width(self) -> int:
        return median_low(len(row.cells) for row in self.rows)

    def line(self, row: Row) -> str:
        """Name the row, or the column that it was if the years ran across the top."""
        return (
            f"column {column_letters(max(row.number - 1, 0))}"
            if self.sheet.across
            else f"row {row.number}"
        )

    def heading(self, column: int) -> str:
        """Name a column by its header, else by its letter."""
        if text := self.header.cell(column).text:
            return quoted(text)
        return self.position(column)

    def position(self, column: int) -> str:
        number, position = self.header.address(column)
        return f"row {number}" if self.sheet.across else f"column {column_letters(position)}"

    def place(self, row: Row, column: int | None = None, year: int | None = None) -> str:
        """Return, for example, 'row 27 (2015), column "HarvNor", cell F27'."""
        when = f" ({year})" if year else ""
        if column is None:
            return self.line(row) + when
        number, position = row.address(column)
        name, letters = self.header.cell(column).text, column_letters(position)
        named = name and row is not self.header
        if row.cell(column).moved_from:
            place = f"row {number}{f' ({quoted(name)})' if named else ''}, column {letters}{when}"
        else:
            place = f"row {number}{when}, column {quoted(name) if named else letters}"
        return place + (f", cell {letters}{number}" if self.sheet.name else "")

    def fault(
        self, cause: str, row: Row, column: int | None = None, year: int | None = None
    ) -> None:
        self._faults.append(_Fault(row.number, column, f"{self.place(row, column, year)}: {cause}"))

    def note(
        self, kind: str, text: str, years: Iterable[int] = (), doubts: Iterable[Doubt] = ()
    ) -> None:
        self.notes.append(caution(kind, f"{self.name}: {text}", years, doubts))

    def error(self, cause: str) -> InputError:
        """Return the error for a fault of the whole table."""
        return InputError(f"{self._file}: {cause}")

    @property
    def _file(self) -> str:
        sheet = f", sheet {quoted(self.sheet.name)}" if self.sheet.name else ""
        return f"{self.path or dataframe.NAME}{sheet}"

    def raise_faults(self) -> None:
        """Raise one error that lists the faults, if there is any."""
        arranging = [_Fault(row, None, f"row {row}: {text}") for row, text in self.sheet.faults]
        faults = sorted([*arranging, *self._faults], key=lambda fault: fault.row)
        if len(faults) == 1:
            raise InputError(f"{self._file}, {faults[0].text}")
        lines, seen = list[str](), Counter[int | None]()
        for fault in faults:
            seen[fault.column] += 1
            if seen[fault.column] <= MOST_FAULTS_A_COLUMN and len(lines) < MOST_FAULTS_LISTED:
                lines.append(fault.text)
        if len(lines) < len(faults):
            lines.append(f"and {len(faults) - len(lines):,} more.")
        if faults:
            raise InputError("\n  ".join([f"{self._file} has {len(faults):,} faults:", *lines]))

    def fits_header(self, row: Row, last_needed: int) -> bool:
        """Say whether a row's cells can be trusted to stand under their own headers."""
        found, wanted = len(row.cells), len(self.header.cells)
        if self.sheet.separator is None or found == wanted:
            return True
        if cause := misfit(row, wanted, self.sheet.separator):
            self.fault(cause, row)
            return False
        if found <= last_needed or found > max(wanted, self._usual_width):
            self.note(
                "layout",
                f"row {row.number} has {found} cells, but the header has {wanted}. "
                "Check that its values are in the right columns.",
            )
        return True


def misfit(row: Row, wanted: int, separator: str | None) -> str | None:
    """Say why the cells of a text file's row cannot be matched with the header's, if so."""
    counts = f"it has {len(row.cells)} cells, but the header has {wanted}."
    if separator is None or len(row.cells) == wanted:
        return None
    if separator not in textfile.DELIMITERS:
        return (
            f"{counts} Where spaces separate the cells, write NA for no value and 74800 for 74 800."
        )
    if any(cell.text for cell in row.cells[wanted:]):
        return (
            f"{counts} Look for a separator inside a number or a text, as in 74,800 without quotes."
        )
    return None
