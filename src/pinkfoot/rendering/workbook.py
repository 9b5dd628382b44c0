"""Every table of a report in one workbook, with numbers as numbers and text as text."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TYPE_CHECKING, NamedTuple

from pinkfoot.core.formatting import MISSING, Formatted, Rounded
from pinkfoot.rendering.content import Strong
from pinkfoot.rendering.plan import PlannedDocument, PrintedTable

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

# In a typed table. No leading zero and no stray comma, so that a code or a Danish 1,5 stays text.
_NUMBER = r"[+−-]?(?:0|[1-9]\d{0,2}(?:,\d{3}){1,4}|[1-9]\d{0,14})(?:\.\d+)?%?"
# A cell may hold several numbers, and each role becomes a column.
_ROLES = ("value", "lower", "upper", "spread", "n", "year", "mark")
_ENDINGS = {"value": "", "spread": ": sd or SE"}
_CHANCE_FORMAT = '[<0.01]"<1%";[>0.99]">99%";0%'
_WIDEST, _CAPTION_WIDTH = 60, 100


class WorkbookCell(NamedTuple):
    """A text, or a number with its Excel format."""

    value: str | float | None
    format: str = "General"
    is_bold: bool = False


@dataclass(frozen=True)
class WorkbookSheet:
    """One table of a document. The first row is its header."""

    name: str
    document: str
    caption: str
    rows: list[list[WorkbookCell]]


def sheets(documents: Sequence[PlannedDocument]) -> list[WorkbookSheet]:
    found: list[WorkbookSheet] = []
    for planned in documents:
        for printed in (each for each in planned.tables if each.rows):
            number = re.match(r"Table \w+", printed.caption)
            is_free = number and number[0] not in (each.name for each in found)
            name = number[0][:31] if number and is_free else f"Unnumbered {len(found) + 1}"
            rows = [list(row) for row in zip(*_columns(planned, printed), strict=True)]
            found.append(WorkbookSheet(name, planned.document.stem, printed.caption, rows))
    return found


def _columns(planned: PlannedDocument, printed: PrintedTable) -> Iterator[list[WorkbookCell]]:
    """Yield a table's columns, from its content if it is generated and else from its text."""
    table = planned.document.built.tables.get(printed.label.removeprefix("tbl-"))
    if table and [" ".join(each.split()) for each in table.header] == printed.rows[0]:
        for side, header, *texts in zip(table.align, table.header, *table.rows, strict=True):
            yield from _split(header, texts, side == "r" or all(map(_has_no_text, texts)))
    else:
        yield from (_typed(*column) for column in zip_longest(*printed.rows, fillvalue=""))


def _has_no_text(cell: str) -> bool:
    return bool(Formatted(cell).parts) or cell in (MISSING, "")


def _split(header: str, texts: Sequence[str], is_numeric: bool) -> Iterator[list[WorkbookCell]]:
    """Yield a column for each role that the cells' numbers have."""
    parts = [
        Formatted(text).parts if is_numeric and _has_no_text(text) else {"value": str(text)}
        for text in texts
    ]
    bare = re.sub(r" \((95% interval|sd)\)", "", header)
    used = [role for role in _ROLES if any(role in each for each in parts)] or ["value"]
    for role in used:
        title = header if len(used) == 1 else bare + _ENDINGS.get(role, f": {role}")
        cells = zip(parts, texts, strict=True)
        yield [
            _cell(Formatted(title).parts.get("value", title)),
            *(_cell(each.get(role), isinstance(text, Strong)) for each, text in cells),
        ]


def _cell(part: Rounded | str | None, is_bold: bool = False) -> WorkbookCell:
    if not isinstance(part, Rounded):
        return WorkbookCell(part, is_bold=is_bold)
    if part.style == "chance":
        return WorkbookCell(part.value, _CHANCE_FORMAT, is_bold)
    shown = _number_format(part.places, part.style == "grouped", part.style == "percent")
    return WorkbookCell(part.value, shown, is_bold)


def _number_format(places: int, is_grouped: bool, is_percent: bool) -> str:
    return "#,##" * is_grouped + "0" + "." * bool(places) + "0" * places + "%" * is_percent


def _typed(header: str, *texts: str) -> list[WorkbookCell]:
    """Return a column typed in the prose: as numbers if it holds nothing else."""
    if not all(re.fullmatch(f"{_NUMBER}|{MISSING}|", text) for text in texts):
        return [*map(WorkbookCell, (header, *texts))]
    is_level = re.fullmatch(r"\d{1,3}(,\d{3})+|0", header)
    numbers = (_cell(None) if text in (MISSING, "") else _read_number(text) for text in texts)
    return [_read_number(header) if is_level else _cell(header), *numbers]


def _read_number(text: str) -> WorkbookCell:
    digits, is_percent = text.replace("−", "-").replace(",", "").rstrip("%"), text.endswith("%")
    shown = _number_format(len(digits.partition(".")[2]), "," in text, is_percent)
    return WorkbookCell(float(digits + "e-2" * is_percent), shown)


def workbook(heading: Sequence[str], tables: Sequence[WorkbookSheet]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment
    from openpyxl.worksheet.hyperlink import Hyperlink

    book = Workbook()
    book.properties.creator = "pinkfoot"
    contents = book.worksheets[0]
    contents.title = "Contents"
    listed = [("Sheet", "Document", "Caption"), *((t.name, t.document, t.caption) for t in tables)]
    notes = [*heading, "Numbers are rounded as in the documents. An empty cell has no value."]
    first = _fill(contents, notes, [[WorkbookCell(text) for text in row] for row in listed])
    for row, table in enumerate(tables, first + 1):
        link = contents.cell(row, 1)
        link.hyperlink = Hyperlink(link.coordinate, location=f"'{table.name}'!A1")
        link.style, link.alignment = "Hyperlink", Alignment(vertical="top")
        _fill(book.create_sheet(table.name), [table.caption], table.rows)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _fill(sheet: "Worksheet", notes: Sequence[str], rows: Sequence[Sequence[WorkbookCell]]) -> int:
    """Write the notes, an empty row and the table, and return the row of its header."""
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    def put(row: int, column: int, given: WorkbookCell, side: str = "general") -> None:
        cell = sheet.cell(row, column)
        if isinstance(given.value, str):
            # Or a text that starts with = would be a formula.
            cell.value, cell.data_type = ILLEGAL_CHARACTERS_RE.sub(" ", given.value), "s"
            cell.quotePrefix = given.value.startswith(("=", "+", "-", "@"))
        else:
            cell.value, cell.number_format = given.value, given.format
        cell.font, cell.alignment = fonts[row == first or given.is_bold], alignments[side]

    fonts = {bold: Font(name="Calibri", size=11, bold=bold) for bold in (False, True)}
    alignments = {s: Alignment(s, vertical="top", wrap_text=True) for s in ("general", "right")}
    first, widths = len(notes) + 2, []
    for column, cells in enumerate(zip(*rows, strict=True), 1):
        is_numeric = any(isinstance(each.value, float) for each in cells)
        for row, cell in enumerate(cells, first):
            put(row, column, cell, "right" if is_numeric else "general")
        longest = max(len(each.value) if isinstance(each.value, str) else 0 for each in cells)
        widths.append(14 if is_numeric and longest < 40 else min(longest + 3, _WIDEST))
        sheet.column_dimensions[get_column_letter(column)].width = widths[-1]
    spanned = len(widths) + max(_CAPTION_WIDTH - sum(widths), 0) // 9
    for row, note in enumerate(notes, 1):
        put(row, 1, WorkbookCell(note))
        sheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=spanned)
        # Excel does not fit a merged cell's height by itself.
        sheet.row_dimensions[row].height = 15 * (len(note) // (_CAPTION_WIDTH - 10) + 1)
    sheet.freeze_panes = f"A{first + 1}"
    return first
