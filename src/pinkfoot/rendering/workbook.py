"""Every table of a report in one workbook, with numbers as numbers and text as text."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from pinkfoot.core.formatting import MISSING
from pinkfoot.rendering.content import Strong
from pinkfoot.rendering.dry_run import PrintedTable
from pinkfoot.rendering.plan import Planned

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

# No leading zero and no stray comma, so that a code or a Danish 1,5 stays text.
_NUMBER = r"[+−-]?(?:0|[1-9]\d{0,2}(?:,\d{3}){1,4}|[1-9]\d{0,14})(?:\.\d+)?%?"
# A printed cell may hold several numbers. Each name becomes a column.
_CELL = re.compile(
    rf"(?P<value>{_NUMBER})(?P<mark>†)?"
    rf"(?: \((?:(?P<lower>{_NUMBER})(?:–| to )(?P<upper>{_NUMBER})|(?P<spread>{_NUMBER}))\))?"
    rf"(?:(?:, n =| of) (?P<n>\d+))?"
)
_SPAN = re.compile(rf"(?P<lower>{_NUMBER}) to (?P<upper>{_NUMBER})")
_PARTS = ("value", "lower", "upper", "spread", "n", "mark")
_ENDINGS = {"value": "", "spread": ": sd or SE"}
_CHANCE_FORMAT = '[<0.01]"<1%";[>0.99]">99%";0%'
_WIDEST, _CAPTION_WIDTH = 60, 100


class WorkbookCell(NamedTuple):
    value: str | float | None
    format: str = "General"
    is_bold: bool = False


@dataclass(frozen=True)
class WorkbookSheet:
    name: str
    document: str
    caption: str
    rows: list[list[WorkbookCell]]


def sheets(documents: Sequence[Planned]) -> list[WorkbookSheet]:
    found: list[WorkbookSheet] = []
    for planned in documents:
        for printed in (each for each in planned.tables if each.rows):
            number = re.match(r"Table \w+", printed.caption)
            is_free = number and number[0] not in (each.name for each in found)
            name = number[0][:31] if number and is_free else f"Unnumbered {len(found) + 1}"
            rows = [list(row) for row in zip(*_columns(planned, printed), strict=True)]
            found.append(WorkbookSheet(name, planned.document.stem, printed.caption, rows))
    return found


def _columns(planned: Planned, printed: PrintedTable) -> Iterator[list[WorkbookCell]]:
    """A computed table has its numbers on the right. Any other column must hold nothing else."""
    table = planned.document.built.tables.get(printed.label.removeprefix("tbl-"))
    if table and [" ".join(each.split()) for each in table.header] == printed.rows[0]:
        for header, side, *texts in zip(table.header, table.align, *table.rows, strict=True):
            yield from _split(header, texts, side == "r" or _all_numbers(texts))
        return
    width = max(map(len, printed.rows))
    for header, *texts in zip(
        *(row + [""] * (width - len(row)) for row in printed.rows), strict=True
    ):
        yield from _split(header, texts, _all_numbers(texts))


def _all_numbers(texts: Sequence[str]) -> bool:
    return all(re.fullmatch(f"{_NUMBER}|{MISSING}|", text) for text in texts)


def _split(header: str, texts: Sequence[str], is_numeric: bool) -> Iterator[list[WorkbookCell]]:
    parts = [_parts(text) if is_numeric else {"value": WorkbookCell(str(text))} for text in texts]
    bare = re.sub(r" \((95% interval|sd)\)", "", header)
    used = [name for name in _PARTS if any(name in each for each in parts)] or ["value"]
    for name in used:
        title = header if len(used) == 1 else bare + _ENDINGS.get(name, f": {name}")
        cells = (each.get(name, WorkbookCell(None)) for each in parts)
        marked = zip(cells, texts, strict=True)
        is_level = is_numeric and re.fullmatch(r"\d{1,3}(,\d{3})+|0", title)
        yield [
            _number(title) if is_level else WorkbookCell(title),
            *(cell._replace(is_bold=isinstance(t, Strong)) for cell, t in marked),
        ]


def _parts(text: str) -> dict[str, WorkbookCell]:
    if (probability := getattr(text, "probability", None)) is not None:
        return {"value": WorkbookCell(probability, _CHANCE_FORMAT)}
    if found := _CELL.fullmatch(text) or _SPAN.fullmatch(text):
        given = {name: part for name, part in found.groupdict().items() if part}
        return {
            name: WorkbookCell(part) if name == "mark" else _number(part)
            for name, part in given.items()
        }
    return {} if text in (MISSING, "") else {"value": WorkbookCell(str(text))}


def _number(text: str) -> WorkbookCell:
    digits, is_percent = text.replace("−", "-").replace(",", "").rstrip("%"), text.endswith("%")
    places = len(digits.partition(".")[2])
    shown = ("#,##0" if "," in text else "0") + ("." + "0" * places) * bool(places)
    return WorkbookCell(float(digits + "e-2" * is_percent), shown + "%" * is_percent)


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

    def put(
        row: int, column: int, given: WorkbookCell, is_header: bool, side: str = "general"
    ) -> None:
        cell = sheet.cell(row, column)
        if isinstance(given.value, str):
            # Or a text that starts with = would be a formula.
            cell.value, cell.data_type = ILLEGAL_CHARACTERS_RE.sub(" ", given.value), "s"
            cell.quotePrefix = given.value.startswith(("=", "+", "-", "@"))
        else:
            cell.value, cell.number_format = given.value, given.format
        cell.font = Font(name="Calibri", size=11, bold=is_header or given.is_bold)
        cell.alignment = Alignment(horizontal=side, vertical="top", wrap_text=True)

    first, widths = len(notes) + 2, []
    for column, cells in enumerate(zip(*rows, strict=True), 1):
        is_numeric = any(isinstance(each.value, float) for each in cells)
        for row, cell in enumerate(cells, first):
            put(row, column, cell, row == first, "right" if is_numeric else "general")
        longest = max(len(each.value) if isinstance(each.value, str) else 0 for each in cells)
        widths.append(14 if is_numeric and longest < 40 else min(longest + 3, _WIDEST))
        sheet.column_dimensions[get_column_letter(column)].width = widths[-1]
    spanned = len(widths) + max(_CAPTION_WIDTH - sum(widths), 0) // 9
    for row, note in enumerate(notes, 1):
        put(row, 1, WorkbookCell(note), False)
        sheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=spanned)
        # Excel does not fit a merged cell's height by itself.
        sheet.row_dimensions[row].height = 15 * (len(note) // (_CAPTION_WIDTH - 10) + 1)
    sheet.freeze_panes = f"A{first + 1}"
    return first
