"""Read the sheets of an .ods workbook.

The XML is read directly, because the libraries for this format do not say what is hidden and
which numbers come from formulas.
"""

import contextlib
import zipfile
from collections.abc import Iterator
from itertools import takewhile
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from pinkfoot.spreadsheets.cells import Cell, Merge, Sheet, tidy
from pinkfoot.spreadsheets.storage import LAST_COLUMN, SheetBuilder, is_too_thin

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_VALUES = ("string-value", "value", "date-value", "time-value", "boolean-value")
_POINTS = {"pt": 1, "pc": 12, "in": 72, "cm": 28.35, "mm": 2.835, "px": 0.75}


def read_sheets(archive: zipfile.ZipFile) -> Iterator[Sheet]:
    """Yield each sheet. A formula gives the result that was saved with it."""
    root = ElementTree.fromstring(archive.read("content.xml"))
    styles = root.iter(f"{_STYLE}style")
    unseen = {style.get(f"{_STYLE}name", "") for style in styles if any(map(_hides, style))}
    count = 0
    for table in root.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table"):
        sheet = SheetBuilder(table.get(f"{_TABLE}name", ""), _is_hidden(table, unseen), count)
        _fill(sheet, table, unseen)
        yield sheet.built()
        count = sheet.count


def _hides(properties: Element) -> bool:
    size = properties.get(f"{_STYLE}row-height") or properties.get(f"{_STYLE}column-width")
    if size and size[-2:] in _POINTS:
        return is_too_thin(float(size[:-2]) * _POINTS[size[-2:]])
    return properties.get(f"{_TABLE}display") == "false"


def _fill(sheet: SheetBuilder, table: Element, unseen: set[str]) -> None:
    for numbers, row in _repeated(table.iter(f"{_TABLE}table-row"), "rows"):
        cells = list(_cells(sheet, row, numbers.start))
        for number in takewhile(sheet.takes, numbers if cells else ()):
            for column, cell in cells:
                sheet.put(number, column, cell)
            sheet.hidden_rows.update([number] * _is_hidden(row, unseen))
    for columns, element in _repeated(table.iter(f"{_TABLE}table-column"), "columns"):
        if _is_hidden(element, unseen):
            sheet.hidden_columns.update(range(columns.start, min(columns.stop, LAST_COLUMN)))


def _repeated(elements: Iterator[Element], what: str) -> Iterator[tuple[range, Element]]:
    """Yield each element with the run of equal rows or columns that it stands for."""
    first = 1 if what == "rows" else 0
    for element in elements:
        times = int(element.get(f"{_TABLE}number-{what}-repeated", 1))
        yield range(first, first + times), element
        first += times


def _is_hidden(element: Element, unseen: set[str]) -> bool:
    """Say whether a sheet, row or column is hidden, by itself or by one of the `unseen` styles."""
    is_shown = element.get(f"{_TABLE}visibility", "visible") == "visible"
    return not is_shown or element.get(f"{_TABLE}style-name") in unseen


def _cells(sheet: SheetBuilder, row: Element, number: int) -> Iterator[tuple[int, Cell]]:
    """Yield a row's filled cells with their columns, and note its merges."""
    for columns, element in _repeated(iter(row), "columns"):
        first = columns.start
        down, across = (
            int(element.get(f"{_TABLE}number-{what}-spanned", 1)) for what in ("rows", "columns")
        )
        if down > 1 or across > 1:
            sheet.merges.append(Merge(range(number, number + down), range(first, first + across)))
        # A cell that a merge covers may keep a value that nobody sees.
        if element.tag == f"{_TABLE}table-cell" and (cell := _cell(element)).text:
            within = range(first, min(columns.stop, LAST_COLUMN))
            yield from ((c, cell) for c in takewhile(lambda c: sheet.takes(number, c), within))


def _cell(element: Element) -> Cell:
    """Return the value that a cell stores, or else the text that it shows."""
    kind, formula = element.get(f"{_OFFICE}value-type"), element.get(f"{_TABLE}formula")
    paragraphs = [each for each in element if each.tag.startswith(_TEXT)]
    text = tidy(" ".join(map(_text, paragraphs)))
    value = next(filter(None, (element.get(_OFFICE + key) for key in _VALUES)), "")
    if formula and not (value or paragraphs or kind == "string"):
        return Cell.uncalculated(formula)
    if not value or text.startswith(("#", "Err:")):
        return Cell(text)
    if kind in ("float", "percentage", "currency"):
        with contextlib.suppress(ValueError):
            return Cell.of(float(value), kind == "percentage", formula is not None)
    return Cell.of_date(value) if kind in ("date", "time") else Cell.of(value)


def _text(element: Element) -> str:
    is_gap = element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
    inner = "".join(_text(child) + (child.tail or "") for child in element)
    return " " if is_gap else (element.text or "") + inner
