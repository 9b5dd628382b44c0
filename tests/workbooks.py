"""Write one description of a workbook as .xlsx, .xls or .ods."""

import re
import struct
import zipfile
from dataclasses import dataclass, field
from xml.sax.saxutils import escape

import openpyxl
import xlwt
from openpyxl.utils import get_column_letter

FORMATS = ("xlsx", "xls", "ods")


class Percent(float):
    """A number that is shown as a percentage."""


@dataclass
class Formula:
    result: float


@dataclass
class Page:
    """Rows and columns count from 0. A merge is (row, first column, last column)."""

    rows: list
    name: str = "Counts"
    hidden: bool = False
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    merges: tuple = ()
    heights: dict = field(default_factory=dict)  # in points

    def cells(self):
        for r, row in enumerate(self.rows):
            yield from ((r, c, value) for c, value in enumerate(row) if value is not None)


def write(folder, suffix, *pages, stem="geese"):
    path = folder / f"{stem}.{suffix}"
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[suffix](path, pages)
    return path


def _xlsx(path, pages):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.calculation.fullCalcOnLoad = False
    for page in pages:
        sheet = book.create_sheet(page.name)
        sheet.sheet_state = "hidden" if page.hidden else "visible"
        for r, c, value in page.cells():
            cell = sheet.cell(
                r + 1, c + 1, f"={value.result}" if isinstance(value, Formula) else value
            )
            cell.number_format = "0.0%" if isinstance(value, Percent) else "General"
        for r, height in page.heights.items():
            sheet.row_dimensions[r + 1].height = height
        for r in page.hidden_rows:
            sheet.row_dimensions[r + 1].hidden = True
        for c in page.hidden_columns:
            sheet.column_dimensions[get_column_letter(c + 1)].hidden = True
        for r, first, last in page.merges:
            sheet.merge_cells(None, r + 1, first + 1, r + 1, last + 1)
    book.save(path)
    # openpyxl stores no results.
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(
                name, re.sub(rb"<f>(.*?)</f><v ?(/|></v)>", rb"<f>\1</f><v>\1</v>", xml)
            )


def _xls(path, pages):
    book, percent = xlwt.Workbook(), xlwt.easyxf(num_format_str="0.0%")
    results = []
    for page in pages:
        sheet = book.add_sheet(page.name, cell_overwrite_ok=True)
        sheet.visibility = int(page.hidden)
        for r, first, last in page.merges:
            sheet.merge(r, r, first, last)
        for r, c, value in page.cells():
            if isinstance(value, Formula):
                results.append(value.result)
                sheet.write(r, c, xlwt.Formula("1+1"))
            elif isinstance(value, Percent):
                sheet.write(r, c, float(value), percent)
            else:
                sheet.write(r, c, value)
        for r, height in page.heights.items():
            sheet.row(r).height_mismatch, sheet.row(r).height = True, round(20 * height)
        for r in page.hidden_rows:
            sheet.row(r).hidden = True
        for c in page.hidden_columns:
            sheet.col(c).hidden = True
    book.save(path)
    # xlwt stores an empty text as every formula's result.
    content = path.read_bytes()
    for result in results:
        content = content.replace(b"\x03\0\0\0\0\0\xff\xff", struct.pack("<d", result), 1)
    path.write_bytes(content)


def _ods_cell(value, span):
    marks = f' table:number-columns-spanned="{span}"' if span else ""
    if isinstance(value, Formula):
        value, marks = value.result, ' table:formula="of:=1+1"'
    if isinstance(value, int | float):
        kind = "percentage" if isinstance(value, Percent) else "float"
        marks += f' office:value-type="{kind}" office:value="{value}"'
    text = "" if value is None else f"<text:p>{escape(str(value))}</text:p>"
    return f"<table:table-cell{marks}>{text}</table:table-cell>"


def _ods(path, pages):
    def seen(position, hidden):
        return ' table:visibility="collapse"' * (position in hidden)

    body = ""
    for page in pages:
        spans = {(r, first): last - first + 1 for r, first, last in page.merges}
        body += f'<table:table table:name="{page.name}" table:style-name="{page.hidden}">'
        body += "".join(f"<table:table-column{seen(c, page.hidden_columns)}/>" for c in range(50))
        for r, row in enumerate(page.rows):
            cells = "".join(_ods_cell(value, spans.get((r, c))) for c, value in enumerate(row))
            rest = '<table:table-cell table:number-columns-repeated="16000"/>'
            looks = f'{seen(r, page.hidden_rows)} table:style-name="h{page.heights.get(r)}"'
            body += f"<table:table-row{looks}>{cells}{rest}</table:table-row>"
        body += '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/>'
        body += "</table:table-row></table:table>"
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    style = '<style:style style:name="True"><style:table-properties table:display="false"/>'
    for height in {height for page in pages for height in page.heights.values()}:
        style += f'</style:style><style:style style:name="h{height}">'
        style += f'<style:table-row-properties style:row-height="{height / 72}in"/>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>{style}</style:style>"
            "</office:automatic-styles><office:body><office:spreadsheet>"
            f"{body}</office:spreadsheet></office:body></office:document-content>",
        )
