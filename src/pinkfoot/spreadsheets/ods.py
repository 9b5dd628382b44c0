"""Read the sheets of an .ods workbook.

The XML is read directly, because the libraries for this format do not say what is hidden and
which numbers come from formulas.
"""

import datetime
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from pinkfoot.spreadsheets.cells import Cell, Merge, Row, Sheet, check_cell_count, tidy
from pinkfoot.spreadsheets.storage import NOT_CALCULATED, VISIBLE_POINTS, stored

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_LAST_COLUMN = 16_384
_POINTS = {"pt": 1, "pc": 12, "in": 72, "cm": 28.35, "mm": 2.835, "px": 0.75}


def read_sheets(archive: zipfile.ZipFile) -> Iterator[Sheet]:
    """Yield each sheet. A formula gives the result that was saved with it."""
    root = ElementTree.fromstring(archive.read("content.xml"))
    unseen = {
        style.get(f"{_STYLE}name", "")
        for style in root.iter(f"{_STYLE}style")
        if any(map(_hides, style))
    }
    for table in root.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table"):
        yield _sheet(table, unseen)._replace(hidden=_is_hidden(table, unseen))


def _hides(properties: Element) -> bool:
    size = properties.get(f"{_STYLE}row-height") or properties.get(f"{_STYLE}column-width")
    if size and size[-2:] in _POINTS:
        return float(size[:-2]) * _POINTS[size[-2:]] < VISIBLE_POINTS
    return properties.get(f"{_TABLE}display") == "false"


def _sheet(table: Element, unseen: set[str]) -> Sheet:
    rows: list[Row] = []
    hidden_rows: set[int] = set()
    merges: list[Merge] = []
    count = 0
    for numbers, element in _repeated(table.iter(f"{_TABLE}table-row"), "rows", 1):
        if cells := _cells(element, numbers[0], merges):
            count += len(cells) * len(numbers)
            check_cell_count(count)
            rows += [Row(number, cells) for number in numbers]
            hidden_rows.update(numbers if _is_hidden(element, unseen) else ())
    hidden_columns = frozenset(
        column
        for columns, element in _repeated(table.iter(f"{_TABLE}table-column"), "columns", 0)
        if _is_hidden(element, unseen)
        for column in range(columns.start, min(columns.stop, _LAST_COLUMN))
    )
    return Sheet(
        rows,
        name=tidy(table.get(f"{_TABLE}name", "")),
        hidden_rows=frozenset(hidden_rows),
        hidden_columns=hidden_columns,
        merges=tuple(merges),
    )


def _repeated(
    elements: Iterator[Element], what: str, first: int
) -> Iterator[tuple[range, Element]]:
    """Yield each element with the run of equal rows or columns that it stands for."""
    for element in elements:
        times = int(element.get(f"{_TABLE}number-{what}-repeated", 1))
        yield range(first, first + times), element
        first += times


def _is_hidden(element: Element, unseen: set[str]) -> bool:
    """Say whether a sheet, row or column is hidden, by itself or by one of the `unseen` styles."""
    is_shown = element.get(f"{_TABLE}visibility", "visible") == "visible"
    return not is_shown or element.get(f"{_TABLE}style-name") in unseen


def _cells(row: Element, number: int, merges: list[Merge]) -> list[Cell]:
    cells: list[Cell] = []
    for columns, element in _repeated(iter(row), "columns", 0):
        down, across = (
            int(element.get(f"{_TABLE}number-{what}-spanned", 1)) for what in ("rows", "columns")
        )
        if down > 1 or across > 1:
            merges.append(
                Merge(range(number, number + down), range(columns[0], columns[0] + across))
            )
        # A cell that a merge covers may keep a value that nobody sees.
        if element.tag == f"{_TABLE}table-cell" and (cell := _cell(element)).text:
            check_cell_count(columns.stop)
            cells += [Cell()] * (columns.start - len(cells)) + [cell] * len(columns)
    return cells


def _cell(element: Element) -> Cell:
    kind, formula = element.get(f"{_OFFICE}value-type"), element.get(f"{_TABLE}formula")
    paragraphs = element.findall(f"{_TEXT}p")
    text = tidy(" ".join(map(_text, paragraphs)))
    if kind in ("float", "percentage", "currency") and not text.startswith(("#", "Err:")):
        number = float(element.attrib[f"{_OFFICE}value"])
        return stored(number, kind == "percentage", formula is not None)
    if kind == "date":
        return stored(datetime.datetime.fromisoformat(element.attrib[f"{_OFFICE}date-value"]))
    if formula and not kind and not paragraphs:
        return Cell(formula, fault=NOT_CALCULATED)
    return Cell(text)


def _text(element: Element) -> str:
    is_gap = element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
    inner = "".join(_text(child) + (child.tail or "") for child in element)
    return " " if is_gap else (element.text or "") + inner
