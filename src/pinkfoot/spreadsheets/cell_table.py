"""A table's cells under one header row, with what was found wrong while reading them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from statistics import median_low

from pinkfoot.core.cautions import Caution, Doubt, caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import plural
from pinkfoot.spreadsheets import textfile
from pinkfoot.spreadsheets.cells import Row, Sheet, column_letters, quoted
from pinkfoot.spreadsheets.header_rows import Vocabulary

# More faults than this in one column have one cause.
MOST_FAULTS_A_COLUMN = 5
MOST_FAULTS_LISTED = 30


@dataclass
class CellTable:
    """The cells of a table, which gather the faults and notes of whoever reads them."""

    path: Path  # or what messages call a DataFrame
    vocabulary: Vocabulary
    sheet: Sheet
    above: list[Row]
    header: Row
    rows: list[Row]
    others: list[Sheet] = field(default_factory=list)
    skipped: list[Sheet] = field(default_factory=list)  # those others that have a known header
    # Set by the reader: the position of each column that it reads, and of those that it cannot.
    columns: dict[str, int] = field(default_factory=dict)
    unread: list[int] = field(default_factory=list)
    notes: list[Caution] = field(default_factory=list)
    _faults: list[tuple[int, int | None, str]] = field(default_factory=list)  # row, column, text

    @property
    def measured(self) -> dict[str, int]:
        """The `columns` that hold a yearly table's values."""
        return {name: c for name, c in self.columns.items() if name in self.vocabulary.yearly}

    @cached_property
    def _usual_width(self) -> int:
        return median_low(len(row.cells) for row in self.rows)

    def line(self, row: Row) -> str:
        """Name the row, or the column that it was if the years ran across the top."""
        if self.sheet.across:
            return f"column {column_letters(max(row.number - 1, 0))}"
        return f"row {row.number}"

    def title(self, column: int) -> str:
        return self.header.cell(column).text

    def heading(self, column: int) -> str:
        """Name a column by its header, else by its letter."""
        return quoted(self.title(column)) if self.title(column) else self.position(column)

    def position(self, column: int) -> str:
        number, position = self.header.address(column)
        return f"row {number}" if self.sheet.across else f"column {column_letters(position)}"

    def key(self, column: int) -> str:
        """Return what settings call a column: its header if that is its own, else its position."""
        header = self.title(column)
        is_own = [cell.text.casefold() for cell in self.header.cells].count(header.casefold()) == 1
        return header if header and is_own else self.position(column)

    def hides(self, row: Row, column: int) -> bool:
        return self.sheet.hides(row.address(column))

    def place(self, row: Row, column: int | None = None, year: int | None = None) -> str:
        """Return, for example, 'row 27 (2015), column "HarvNor", cell F27'."""
        when = f" ({year})" if year else ""
        if column is None:
            return self.line(row) + when
        number, position = row.address(column)
        name, letters = self.title(column), column_letters(position)
        named = name and row is not self.header
        if row.cell(column).moved_from:
            place = f"row {number}{f' ({quoted(name)})' if named else ''}, column {letters}{when}"
        else:
            place = f"row {number}{when}, column {quoted(name) if named else letters}"
        return place + (f", cell {letters}{number}" if self.sheet.name else "")

    def fault(
        self, cause: str, row: Row, column: int | None = None, year: int | None = None
    ) -> None:
        self._faults.append((row.number, column, f"{self.place(row, column, year)}: {cause}"))

    def note(
        self, kind: str, text: str, years: Iterable[int] = (), doubts: Iterable[Doubt] = ()
    ) -> None:
        self.notes.append(caution(kind, f"{self.path.name}: {text}", years, doubts))

    def error(self, cause: str) -> InputError:
        """Return the error for a fault of the whole table."""
        return InputError(f"{self._file}: {cause}")

    @property
    def _file(self) -> str:
        sheet = f", sheet {quoted(self.sheet.name)}" if self.sheet.name else ""
        return f"{self.path}{sheet}"

    def raise_faults(self) -> None:
        """Raise one error that lists the faults, if there is any."""
        arranging = [(row, None, f"row {row}: {text}") for row, text in self.sheet.faults]
        faults = sorted([*arranging, *self._faults], key=lambda fault: fault[0])
        if len(faults) == 1:
            raise InputError(f"{self._file}, {faults[0][2]}")
        lines, seen = list[str](), Counter[int | None]()
        for _, column, text in faults:
            seen[column] += 1
            if seen[column] <= MOST_FAULTS_A_COLUMN and len(lines) < MOST_FAULTS_LISTED:
                lines.append(text)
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
            text = f"row {row.number} has {plural(found, 'cell')}, but the header has {wanted}."
            self.note("layout", f"{text} Check that its values are in the right columns.")
        return True


def misfit(row: Row, wanted: int, separator: str | None) -> str | None:
    """Say why the cells of a text file's row cannot be matched with the header's, if so."""
    if separator is None or len(row.cells) == wanted:
        return None
    if separator not in textfile.DELIMITERS:
        cure = "Where spaces separate the cells, write NA for no value and 74800 for 74 800."
    elif any(cell.text for cell in row.cells[wanted:]):
        cure = "Look for a separator inside a number or a text, as in 74,800 without quotes."
    else:
        return None
    return f"it has {plural(len(row.cells), 'cell')}, but the header has {wanted}. {cure}"
