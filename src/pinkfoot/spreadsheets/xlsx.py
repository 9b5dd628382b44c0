"""Read the sheets of an .xlsx workbook, in Excel's usual or its Strict form.

The XML is read directly, because openpyxl refuses a whole workbook for one odd font or fill, and
finds no sheet in the Strict form.
"""

import io
import math
import posixpath
import zipfile
from collections.abc import Iterator
from itertools import islice
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet.cell_range import CellRange

from pinkfoot.spreadsheets.cells import MAX_CELLS, Cell, Merge, Sheet, check_cell_count, tidy
from pinkfoot.spreadsheets.storage import LAST_COLUMN, SheetBuilder, is_too_thin, shows_percent

_TRUE = ("1", "true")


def read_sheets(archive: zipfile.ZipFile) -> Iterator[Sheet]:
    """Yield each sheet. A formula gives the result that was saved with it."""
    book = _parts(archive, "")["officeDocument"]
    root, parts = ElementTree.fromstring(archive.read(book)), _parts(archive, book)
    reader, count = _CellReader(archive, root, parts), 0
    for entry in root.iterfind("{*}sheets/{*}sheet"):
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        is_hidden = entry.get("state", "visible") != "visible"
        sheet = SheetBuilder(entry.attrib["name"], is_hidden, count)
        if link:  # A module of macros is listed as a sheet without one.
            _fill(sheet, _elements(archive.read(parts[link]), sheet), reader)
        yield sheet.built()
        count = sheet.count


def _parts(archive: zipfile.ZipFile, owner: str) -> dict[str, str]:
    """Return the files that one file of the zip links to, both by id and by kind."""
    folder, name = posixpath.split(owner)
    names, found = {each.lower(): each for each in archive.namelist()}, {}
    for link in ElementTree.fromstring(archive.read(posixpath.join(folder, f"_rels/{name}.rels"))):
        path = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        if path.lower() in names:
            kind = posixpath.basename(link.attrib["Type"])
            found[link.attrib["Id"]] = found[kind] = names[path.lower()]
    return found


class _CellReader:
    """Reads a cell with the texts, number formats and calendar that all sheets share."""

    def __init__(self, archive: zipfile.ZipFile, book: Element, parts: dict[str, str]) -> None:
        texts, styles = (
            _root(archive.read(parts[kind])) if kind in parts else Element("")
            for kind in ("sharedStrings", "styles")
        )
        self._texts = [_text(each) for each in texts.iterfind("{*}si")]
        codes = {str(key): code for key, code in BUILTIN_FORMATS.items()} | {
            each.get("numFmtId", ""): each.get("formatCode", "")
            for each in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        used = [codes.get(xf.get("numFmtId", ""), "") for xf in styles.iterfind("{*}cellXfs/{*}xf")]
        self._dates = {style for style, code in enumerate(used) if is_date_format(code)}
        self._percents = {style for style, code in enumerate(used) if shows_percent(code)}
        flags = {key for each in book for key, value in each.items() if value in _TRUE}
        self._epoch = MAC_EPOCH if "date1904" in flags else WINDOWS_EPOCH
        # Programs that cannot calculate store 0 for every formula, and set this flag.
        self._uncalculated = "fullCalcOnLoad" in flags

    def cell(self, element: Element) -> Cell:
        inner = {_tag(each): each for each in element}
        kind, style = element.get("t", "n"), int(element.get("s") or 0)
        value = (inner["v"].text or "").strip() if "v" in inner else ""
        if "is" in inner:
            return _text(inner["is"])
        is_empty_text = kind == "str" and "v" in inner
        has_result = (value or is_empty_text) and not (self._uncalculated and value in ("0", "0.0"))
        if "f" in inner and not has_result:
            return Cell.uncalculated(tidy(f"={inner['f'].text or ''}"))
        if value and kind == "s":
            return self._texts[int(value)]
        if value and kind == "b":
            return Cell.of(value in _TRUE)
        if value and kind == "d":
            return Cell.of_date(value)
        return self._number(value, style, "f" in inner) if kind == "n" else Cell.of(unescape(value))

    def _number(self, value: str, style: int, is_formula: bool) -> Cell:
        try:
            number = float(value)
            if style in self._dates:
                return Cell.of(from_excel(number, self._epoch))
        except (ValueError, OverflowError):
            return Cell.of_date(value) if value and style in self._dates else Cell.of(value)
        return Cell.of(number, style in self._percents, is_formula)


def _root(xml: bytes) -> Element:
    check_cell_count(_cells_in(xml))
    return ElementTree.fromstring(xml)


def _cells_in(xml: bytes) -> int:
    """Count cells without parsing. Each has up to three elements: itself, a formula and a value."""
    return max(xml.count(b"</v>"), (xml.count(b"<") - xml.count(b"</")) // 3)


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _text(element: Element) -> Cell:
    runs = [*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t")]
    return Cell.of(unescape("".join(run.text or "" for run in runs)))


def _elements(xml: bytes, sheet: SheetBuilder) -> Iterator[Element]:
    """Return a sheet's elements as they end. Counting first refuses too many without the wait."""
    elements = (element for _, element in ElementTree.iterparse(io.BytesIO(xml)))
    if sheet.hidden:
        return islice(elements, MAX_CELLS)
    sheet.check(_cells_in(xml))
    return elements


def _fill(sheet: SheetBuilder, elements: Iterator[Element], reader: _CellReader) -> None:
    number = 0
    for element in elements:
        tag, given = _tag(element), element.attrib
        if tag == "row":
            number, column = int(float(given.get("r", number + 1))), 0
            if not sheet.takes(number):
                return
            for each in element.iterfind("{*}c"):
                column = coordinate_to_tuple(each.attrib["r"])[1] if each.get("r") else column + 1
                if len(each) and sheet.takes(number, column - 1):
                    sheet.put(number, column - 1, reader.cell(each))
            sheet.hidden_rows.update([number] * _is_unseen(given))
            element.clear()
        elif tag == "col" and _is_unseen(given):
            last = min(int(given["max"]), LAST_COLUMN)
            sheet.hidden_columns.update(range(int(given["min"]) - 1, last))
        elif tag == "mergeCell":
            left, top, right, bottom = CellRange(given["ref"]).bounds
            sheet.merges.append(Merge(range(top, bottom + 1), range(left - 1, right)))


def _is_unseen(given: dict[str, str]) -> bool:
    """Say whether a row or a column shows nothing. Some programs leave a height of 0 out."""
    height = given.get("ht", 0 if given.get("customHeight") in _TRUE else math.inf)
    width = given.get("width", math.inf)
    return given.get("hidden") in _TRUE or is_too_thin(float(height), float(width))
