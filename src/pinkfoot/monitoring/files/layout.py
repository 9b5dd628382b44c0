"""Find the table in a file: its format, its sheet, its separator and its header row."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

from pinkfoot.errors import InputError
from pinkfoot.formatting import listing
from pinkfoot.monitoring.files import textfile
from pinkfoot.monitoring.files.cells import (
    MAX_FILE_BYTES,
    Cell,
    Row,
    Sheet,
    UnreadableError,
    column_letters,
    quoted,
)

ROWS_SEARCHED_FOR_HEADER = 100
MOST_FAULTS_LISTED = 200
_OLD_OR_LOCKED_WORKBOOK = b"\xd0\xcf\x11\xe0"


class Vocabulary(NamedTuple):
    """What marks the header row of one kind of table."""

    subject: str
    recognise: Callable[[str], str | None]
    suffices: Callable[[Collection[str]], bool]
    expected: str


@dataclass
class Grid:
    """A table's cells, with the faults and the notes gathered while reading them."""

    path: Path
    sheet: Sheet
    above: list[Row]
    header: Row
    rows: list[Row]
    notes: list[str] = field(default_factory=list)
    _faults: list[tuple[int, str]] = field(default_factory=list)

    @cached_property
    def _usual_width(self) -> int:
        return median_low(len(row.cells) for row in self.rows)

    def place(self, row: Row, column: int | None = None, year: int | None = None) -> str:
        """Return, for example, 'row 27 (2015), column "HarvNor", cell F27'."""
        place = f"row {row.number}" + (f" ({year})" if year else "")
        if column is None:
            return place
        name, letters = self.header.cell(column).text, column_letters(column)
        place += f", column {quoted(name) if name and row is not self.header else letters}"
        return place + (f", cell {letters}{row.number}" if self.sheet.name else "")

    def fault(
        self, cause: str, row: Row, column: int | None = None, year: int | None = None
    ) -> None:
        self._faults.append((row.number, f"{self.place(row, column, year)}: {cause}"))

    def note(self, text: str) -> None:
        self.notes.append(f"{self.path.name}: {text}")

    def raise_faults(self) -> None:
        """Raise one error that lists every fault, if there is any."""
        if not self._faults:
            return
        lines = [text for _, text in sorted(self._faults, key=lambda fault: fault[0])]
        file = f"{self.path}" + (f", sheet {quoted(self.sheet.name)}" if self.sheet.name else "")
        if len(lines) == 1:
            raise InputError(f"{file}, {lines[0]}")
        title = f"{file} has {len(lines):,} faults:"
        if len(lines) > MOST_FAULTS_LISTED:
            lines[MOST_FAULTS_LISTED:] = [f"and {len(lines) - MOST_FAULTS_LISTED:,} more."]
        raise InputError("\n  ".join([title, *lines]))

    def fits_header(self, row: Row, last_needed: int) -> bool:
        """Say whether a row's cells can be trusted to stand under their own headers."""
        found, wanted = len(row.cells), len(self.header.cells)
        if self.sheet.separator is None or found == wanted:
            return True
        counts = f"it has {found} cells, but the header has {wanted}."
        if self.sheet.separator not in textfile.DELIMITERS:
            cure = "Where spaces separate the cells, write NA for no value and 74800 for 74 800."
            self.fault(f"{counts} {cure}", row)
            return False
        if any(cell.text for cell in row.cells[wanted:]):
            cure = "Look for a separator inside a number or a text, as in 74,800 without quotes."
            self.fault(f"{counts} {cure}", row)
            return False
        if found <= last_needed or found > max(wanted, self._usual_width):
            self.note(
                f"row {row.number} has {found} cells, but the header has {wanted}. "
                "Check that its values are in the right columns."
            )
        return True


class _Header(NamedTuple):
    """A row that might be the header. A better one compares greater."""

    sufficient: bool
    score: float
    minus_position: int


def find_table(path: Path, vocabulary: Vocabulary) -> Grid:
    """Return the one table in a text file or workbook that has the vocabulary's headers."""
    try:
        content = _content(path)
        if content.startswith(b"PK\x03\x04"):
            # openpyxl is slow to import, and most files do not need it.
            from pinkfoot.monitoring.files.xlsx import read_sheets

            sheet = _choose_sheet(read_sheets(content), vocabulary)
        else:
            text = textfile.decode(content)
            sheet = textfile.split(text, _choose_separator(text, vocabulary))
        return _grid(path, sheet, vocabulary)
    except UnreadableError as error:
        raise InputError(f"{path}: {error}") from None


def _content(path: Path) -> bytes:
    if path.is_dir():
        raise UnreadableError("this is a folder, and a file is needed.")
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise UnreadableError("there is no such file.") from None
    except OSError as error:
        raise UnreadableError(
            f"it cannot be read ({error.strerror}). If another program has it open, close it there."
        ) from None
    if len(content) > MAX_FILE_BYTES:
        raise UnreadableError(
            f"it is larger than {MAX_FILE_BYTES // 10**6} MB, the most that pinkfoot reads."
        )
    if content.startswith(_OLD_OR_LOCKED_WORKBOOK):
        raise UnreadableError(
            "it is an old .xls workbook, or has a password. Save it as .xlsx or .csv, without one."
        )
    return content


def _best_header(sheet: Sheet, vocabulary: Vocabulary) -> _Header:
    """A header is mostly known names, and has numbers under them. A caption has neither."""
    best = _Header(False, 0.0, 0)
    for position, row in enumerate(sheet.rows[:ROWS_SEARCHED_FOR_HEADER]):
        known = {
            column: name
            for column, cell in enumerate(row.cells)
            if cell.text and (name := vocabulary.recognise(cell.text))
        }
        names = set(known.values())
        below = sheet.rows[position + 1 : position + 6]
        has_numbers = any(r.cell(column).looks_numeric for r in below for column in known)
        score = len(names) ** 2 / sum(bool(cell.text) for cell in row.cells)
        best = max(best, _Header(has_numbers and vocabulary.suffices(names), score, -position))
    return best


def _choose_separator(text: str, vocabulary: Vocabulary) -> str:
    ranks = {}
    for separator in (*textfile.DELIMITERS, textfile.WIDE_GAPS, textfile.SPACES):
        sample = textfile.split(text, separator, 2 * ROWS_SEARCHED_FOR_HEADER)
        header = _best_header(sample, vocabulary)
        if header.sufficient and separator in textfile.DELIMITERS:
            return separator
        fit = _fitting_rows(sample, -header.minus_position) if header.sufficient else header.score
        ranks[separator] = (header.sufficient, fit)
    return max(ranks, key=ranks.__getitem__)


def _fitting_rows(sheet: Sheet, position: int) -> int:
    header, *rows = sheet.rows[position:]
    if _has_row_names(header, rows):
        return len(rows)
    return sum(len(row.cells) == len(header.cells) for row in rows)


def _choose_sheet(sheets: list[Sheet], vocabulary: Vocabulary) -> Sheet:
    tables = [sheet for sheet in sheets if _best_header(sheet, vocabulary).sufficient]
    if len(tables) < 2:
        return max(sheets, key=lambda sheet: _best_header(sheet, vocabulary), default=Sheet([]))
    for sheet in tables:
        if str(sheet.name).casefold() == vocabulary.subject:
            return sheet
    raise UnreadableError(
        f"the sheets {listing([quoted(str(sheet.name)) for sheet in tables])} each hold a table. "
        f'Name the one to read "{vocabulary.subject}".'
    )


def _grid(path: Path, sheet: Sheet, vocabulary: Vocabulary) -> Grid:
    if not sheet.rows:
        raise UnreadableError("it is empty.")
    best = _best_header(sheet, vocabulary)
    if not best.score:
        raise UnreadableError(f"no header row was found. {vocabulary.expected}")
    position = -best.minus_position
    header, rows = sheet.rows[position], sheet.rows[position + 1 :]
    if sheet.separator and _has_row_names(header, rows):
        header = Row(header.number, [Cell(), *header.cells])
    grid = Grid(path, sheet, sheet.rows[:position], header, rows)
    for row in sheet.rows:
        for column, cell in enumerate(row.cells):
            if cell.fault == textfile.OPEN_QUOTE:
                grid.fault(f"the cell {cell.fault}", row, column)
    grid.raise_faults()
    return grid


def _has_row_names(header: Row, rows: list[Row]) -> bool:
    """R's write.table numbers the rows, and gives those numbers no header."""
    return bool(rows) and all(
        len(row.cells) == len(header.cells) + 1 and row.cells[0].text == str(number)
        for number, row in enumerate(rows, 1)
    )
