"""Cells and rows as a file holds them, whatever its format, and the limits on a file's size."""

import datetime
import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

# A century of daily temperatures from two stations fits within each of these.
MAX_FILE_BYTES = 10_000_000
MAX_UNPACKED_BYTES = 50_000_000
MAX_CELLS = 1_000_000

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_NO_VALUE = {"", "na", "n/a", "n.a.", "<na>", "nan", "null", "none", ".", "-", "--", "–", "—", "−"}
_WORD = re.compile(r"[^\W\d_]{2,}")
_DATE = "is stored as a date or a time. Format the cell as a number and type the value again."
_NOT_CALCULATED = (
    "is a formula with no stored result. Open the workbook in a spreadsheet program, "
    "recalculate it and save it."
)

# A row's number, from 1, and a column's position, from 0.
Address = tuple[int, int]


class Cell(NamedTuple):
    """A cell's text, with the number that a workbook stored or the reason why it has none."""

    text: str = ""
    number: float | None = None
    fault: str | None = None
    formula: bool = False
    moved_from: Address | None = None  # its place in a file that was rearranged

    @staticmethod
    def of(value: object, is_percent: bool = False, formula: bool = False) -> "Cell":
        """Return the cell for a value that a workbook or a DataFrame holds."""
        if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
            return Cell.of_date(str(value))
        if isinstance(value, bool) or not isinstance(value, int | float):
            return Cell(tidy(str(value)))
        if is_percent:
            return Cell(f"{Decimal(str(value)).scaleb(2):f}%", float(value), formula=formula)
        return Cell(str(value).removesuffix(".0"), float(value), formula=formula)

    @staticmethod
    def of_date(text: str) -> "Cell":
        return Cell(text.replace("T", " ").removesuffix(" 00:00:00"), fault=_DATE)

    @staticmethod
    def uncalculated(formula: str) -> "Cell":
        return Cell(formula, fault=_NOT_CALCULATED)

    @property
    def is_missing(self) -> bool:
        return self.text.casefold() in _NO_VALUE

    @property
    def words(self) -> int:
        return 0 if self.is_missing else len(_WORD.findall(self.text))

    @property
    def looks_numeric(self) -> bool:
        return not self.words and any(map(str.isdigit, self.text))


class Row(NamedTuple):
    """A row, numbered as an editor or a spreadsheet shows it."""

    number: int
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else Cell()

    def address(self, column: int) -> Address:
        return self.cell(column).moved_from or (self.number, column)


class Merge(NamedTuple):
    """A block of merged cells."""

    rows: range
    columns: range


class Sheet(NamedTuple):
    """A worksheet with its name, or a text file with its separator, without the empty rows."""

    rows: list[Row]
    name: str | None = None
    separator: str | None = None
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    merges: tuple[Merge, ...] = ()
    across: bool = False  # the rows were the file's columns
    faults: tuple[tuple[int, str], ...] = ()  # found in rearranging it, by row

    @property
    def title(self) -> str:
        return quoted(str(self.name))

    def hides(self, address: Address) -> bool:
        return address[0] in self.hidden_rows or address[1] in self.hidden_columns


class UnreadableError(Exception):
    """A file or a cell cannot be read. The catcher adds the place to the cause."""


def tidy(text: str) -> str:
    """Drop invisible characters and make every run of white space one plain space."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def quoted(text: str) -> str:
    """Return a user's text, short enough for a message."""
    return f'"{text}"' if len(text) <= 40 else f'"{text[:37]}..."'


def column_letters(column: int) -> str:
    """Return A for 0 and AA for 26."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def check_cell_count(count: int, subject: str = "it") -> None:
    if count > MAX_CELLS:
        raise UnreadableError(
            f"{subject} has more than {MAX_CELLS:,} cells, the most that pinkfoot reads. "
            "Copy the table alone into a new file."
        )
