"""Bring a long table, or one with the years across the top, into one row a year."""

from itertools import pairwise

from pinkfoot.spreadsheets import values
from pinkfoot.spreadsheets.cell_table import misfit
from pinkfoot.spreadsheets.cells import Cell, Row, Sheet, check_cell_count, quoted
from pinkfoot.spreadsheets.header_rows import ROWS_SEARCHED_FOR_HEADER, Vocabulary

_VARIABLE = {"variable", "variabel", "variabele", "name", "navn", "naam", "parameter", "measure"}
_VARIABLE |= {"metric", "indicator", "indikator", "series", "serie", "type", "key", "stream"}
# pandas' stack() gives the headers level_1 and 0.
_VARIABLE |= {"level1"}
_QUALIFIER = {"country", "land", "month", "måned", "maand"}
_UNIT = {"unit", "units", "enhet", "enhed", "eenheid"}
_VALUE = {"value", "values", "verdi", "værdi", "vaerdi", "waarde", "val", "estimate", "0"}
_EVERYWHERE = {"all", "both", "alle", "begge", "beide"}
_AMOUNT = {"number", "count", "n", "amount", "antall", "antal", "aantal"}


def one_row_a_year(sheet: Sheet, vocabulary: Vocabulary) -> Sheet:
    """Return the sheet rearranged, or as it is if it has neither layout."""
    if not vocabulary.yearly:
        return sheet
    for position, row in enumerate(sheet.rows[:ROWS_SEARCHED_FOR_HEADER]):
        names = [vocabulary.recognise(cell.text) if cell.words else None for cell in row.cells]
        if "year" in names and (long := _from_long(sheet, position, names, vocabulary)):
            return long
        if vocabulary.suffices([*filter(None, names)]):
            break
        if (first := _first_of_years(row)) and not _has_years_down(sheet, position, vocabulary):
            return _from_across(sheet, position, first)
    return sheet


def _moved(row: Row, column: int) -> Cell:
    return row.cell(column)._replace(moved_from=(row.number, column))


def _misfits(sheet: Sheet, header: Row, rows: list[Row]) -> list[tuple[int, str]]:
    numeric = (row for row in rows if any(cell.looks_numeric for cell in row.cells[1:]))
    causes = ((row.number, misfit(row, len(header.cells), sheet.separator)) for row in numeric)
    return [(number, cause) for number, cause in causes if cause]


def _first_of_years(row: Row) -> int | None:
    """Return where a run of years starts, if it leaves room for labels before it."""
    years = {c: year for c, cell in enumerate(row.cells) if (year := values.year_or_season(cell))}
    steps = sum(abs(after - before) == 1 for before, after in pairwise(years.values()))
    numbers = sum(cell.looks_numeric for cell in row.cells)
    return min(years) if steps and 2 * steps >= numbers else None


def _has_years_down(sheet: Sheet, position: int, vocabulary: Vocabulary) -> bool:
    """Say whether a column of years follows, so that the years at `position` are a title's."""
    rows = sheet.rows[position + 1 : ROWS_SEARCHED_FOR_HEADER]
    return any(
        values.year_or_season(below.cell(column))
        for index, row in enumerate(rows)
        for column, cell in enumerate(row.cells)
        if cell.words and vocabulary.recognise(cell.text) == "year"
        for below in rows[index + 1 : index + 4]
    )


def _from_across(sheet: Sheet, position: int, first: int) -> Sheet:
    """Transpose a table whose years run along the row at `position`, from the column `first`."""
    lines = sheet.rows[position:]
    width = max(len(row.cells) for row in lines)
    check_cell_count(width * len(lines))
    columns = [[_moved(row, column) for row in lines] for column in range(width)]
    labels = [cells for cells in columns[:first] if any(cell.text for cell in cells[1:])]
    if len(labels) == 1:
        # A label with no values heads the rows below it, as "Harvest" may head each region.
        is_heading = [not any(cell.text for cell in row.cells[first:]) for row in lines]
        headings = [Cell(), *labels[0][:-1]]
        after = [False, *is_heading[:-1]]
        labels.insert(0, [c if a else Cell() for c, a in zip(headings, after, strict=True)])
    for cells in labels:
        cells[0] = cells[0]._replace(text="year")
    rows = [Row(number, cells) for number, cells in enumerate(labels, first + 1 - len(labels))]
    rows += [Row(number, cells) for number, cells in enumerate(columns[first:], first + 1)]
    rows = [row for row in rows if any(cell.text for cell in row.cells)]
    faults = tuple(_misfits(sheet, lines[0], lines[1:]))
    return sheet._replace(rows=rows, separator=None, merges=(), across=True, faults=faults)


def _from_long(
    sheet: Sheet, position: int, names: list[str | None], vocabulary: Vocabulary
) -> Sheet | None:
    """Pivot a table with a row for each year and variable, if its header is at `position`."""
    header, *rows = sheet.rows[position:]
    plain = [vocabulary.plain(cell.text) for cell in header.cells]
    named_by = [c for kind in (_VARIABLE, _QUALIFIER) for c, p in enumerate(plain) if p in kind]
    holding = [c for kind in (_VALUE, _AMOUNT) for c, p in enumerate(plain) if p in kind]
    others = [name for column, name in enumerate(names) if name and column not in holding]
    if not (named_by and holding) or vocabulary.suffices(["year", *others]):
        return None
    when = names.index("year")
    rows = _years_filled_down([_unmerged(row, sheet, [when, *named_by]) for row in rows], when)
    units = [column for column, name in enumerate(plain) if name in _UNIT]
    wide = _Wide(sheet, vocabulary, _moved(header, when))
    wide.faults += _misfits(sheet, header, rows)
    for row in rows:
        value, year = _moved(row, holding[0]), _moved(row, when)
        if not (value.looks_numeric or (values.year_or_season(year) and not value.is_missing)):
            wide.add_year(year)
            continue
        parts = [row.cell(column).text for column in named_by if not row.cell(column).is_missing]
        parts = [part for part in parts if vocabulary.plain(part) not in _EVERYWHERE]
        parts += ["%" for column in units if row.cell(column).text in ("%", "percent")]
        label = _moved(row, named_by[0])._replace(text=" ".join(parts))
        name = vocabulary.recognise(label.text)
        wide.add(year, label, value)
        if name in vocabulary.yearly and "source" in names:
            source = label._replace(text=f"{name}_source")
            wide.add(year, source, _moved(row, names.index("source")), is_value=False)
    return wide.sheet(header.number)


def _years_filled_down(rows: list[Row], column: int) -> list[Row]:
    """Repeat the year, if every year is written only in the first of its rows."""
    years = [year for row in rows if (year := values.year_or_season(row.cell(column)))]
    if len({*years}) < len(years):
        return rows
    filled, last = [], Cell()
    for row in rows:
        last = row.cell(column) if row.cell(column).text else last
        filled.append(Row(row.number, [*row.cells[:column], last, *row.cells[column + 1 :]]))
    return filled


def _unmerged(row: Row, sheet: Sheet, columns: list[int]) -> Row:
    """Repeat a year or a variable's name that is merged down over several rows."""
    cells = [row.cell(column) for column in range(max(len(row.cells), max(columns) + 1))]
    for merge in sheet.merges:
        if (column := merge.columns.start) in columns and row.number in merge.rows[1:]:
            tops = (top.cell(column) for top in sheet.rows if top.number == merge.rows.start)
            cells[column] = next(tops, Cell())
    return Row(row.number, cells)


class _Wide:
    """Gathers a long table's values by year and by variable."""

    def __init__(self, source: Sheet, vocabulary: Vocabulary, year: Cell) -> None:
        self.source, self.plain = source, vocabulary.plain
        self.faults: list[tuple[int, str]] = []
        self.header: dict[str, Cell] = {"": year}
        self.years: dict[object, dict[str, Cell]] = {}

    def _is_hidden(self, cell: Cell) -> bool:
        return cell.moved_from is not None and self.source.hides(cell.moved_from)

    def _keep_shown(self, cells: dict[str, Cell], key: str, cell: Cell) -> None:
        if key not in cells or (self._is_hidden(cells[key]) and not self._is_hidden(cell)):
            cells[key] = cell

    def add_year(self, year: Cell) -> None:
        if known := values.year_or_season(year):
            self.years.setdefault(known, {}).setdefault("", year)

    def add(self, year: Cell, label: Cell, value: Cell, is_value: bool = True) -> None:
        cells = self.years.setdefault(values.year_or_season(year) or year, {})
        key = self.plain(label.text) + "%" * ("%" in label.text) or "?"
        self._keep_shown(self.header, key, label)
        self._keep_shown(cells, "", year)
        if is_value and key in cells:
            here, there = (each.moved_from[0] for each in (value, cells[key]) if each.moved_from)
            cause = f"{quoted(label.text)} of {year.text} is also given in row {there}. Keep one."
            self.faults.append((here, cause))
        cells.setdefault(key, value)

    def sheet(self, header_number: int) -> Sheet:
        check_cell_count(len(self.header) * len(self.years))
        rows = [Row(header_number, list(self.header.values()))]
        for cells in self.years.values():
            number = (cells[""].moved_from or (0, 0))[0]
            rows.append(Row(number, [cells.get(key, Cell()) for key in self.header]))
        return self.source._replace(rows=rows, separator=None, merges=(), faults=tuple(self.faults))
