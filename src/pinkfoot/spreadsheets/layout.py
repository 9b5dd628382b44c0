"""Find the table in a file: its sheet, its separator and its header."""

from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeAlias

from pinkfoot.core.display import DataFrame
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing
from pinkfoot.spreadsheets import dataframe, textfile
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Cell, Row, Sheet, UnreadableError
from pinkfoot.spreadsheets.header_rows import ROWS_SEARCHED_FOR_HEADER, Vocabulary, header_at
from pinkfoot.spreadsheets.opening import open_file
from pinkfoot.spreadsheets.reshape import one_row_a_year

TableSource: TypeAlias = "str | PathLike[str] | DataFrame"


class _Candidate(NamedTuple):
    """A row that might be the header. A better one compares greater."""

    sufficient: bool
    score: float
    minus_position: int


def find_table(source: TableSource, vocabulary: Vocabulary) -> CellTable:
    """Return the one table in a file or DataFrame that has the vocabulary's headers."""
    if not (isinstance(source, str | PathLike) or dataframe.is_frame(source)):
        raise InputError(f"The data must be a path or a DataFrame, not a {type(source).__name__}.")
    path = Path("the DataFrame" if dataframe.is_frame(source) else source)
    try:
        opened = [dataframe.as_sheet(source)] if dataframe.is_frame(source) else open_file(path)
        if isinstance(opened, str):
            opened = [textfile.split(opened, _choose_separator(opened, vocabulary))]
        sheets = [one_row_a_year(sheet, vocabulary) for sheet in opened]
        chosen = _choose_sheet(sheets, vocabulary)
        grid = grid_of(path, chosen, vocabulary)
    except UnreadableError as error:
        raise InputError(f"{path}: {error}") from None
    grid.others = [sheet for sheet in sheets if sheet is not chosen]
    grid.skipped = [s for s in grid.others if _best_header(s, vocabulary).score]
    for row in chosen.rows:
        for column, cell in enumerate(row.cells):
            if cell.fault == textfile.OPEN_QUOTE:
                grid.fault(f"the cell {cell.fault}", row, column)
    grid.raise_faults()
    return grid


def _best_header(sheet: Sheet, vocabulary: Vocabulary) -> _Candidate:
    """Find the row that is most nearly all known names over numbers, which a caption is not."""
    best = _Candidate(False, 0.0, 0)
    for position, row in enumerate(sheet.rows[:ROWS_SEARCHED_FOR_HEADER]):
        if not (own := _known(row, vocabulary)):
            continue
        known = _known(header_at(sheet, position, vocabulary)[0], vocabulary)
        below = sheet.rows[position + 1 : position + 6]
        has_numbers = any(r.cell(column).looks_numeric for r in below for column in known)
        score = len({*own.values()}) ** 2 / sum(bool(cell.text) for cell in row.cells)
        sufficient = has_numbers and vocabulary.suffices({*known.values()})
        best = max(best, _Candidate(sufficient, score, -position))
    return best


def _known(row: Row, vocabulary: Vocabulary) -> dict[int, str]:
    return {
        column: name
        for column, cell in enumerate(row.cells)
        if cell.text and not cell.looks_numeric and (name := vocabulary.recognise(cell.text))
    }


def _choose_separator(text: str, vocabulary: Vocabulary) -> str:
    ranks = {}
    for separator in (*textfile.DELIMITERS, textfile.WIDE_GAPS, textfile.SPACES):
        sample = textfile.split(text, separator, 2 * ROWS_SEARCHED_FOR_HEADER)
        sample = one_row_a_year(sample, vocabulary)
        header = _best_header(sample, vocabulary)
        if header.sufficient and separator in textfile.DELIMITERS:
            return separator
        fit = _fitting_rows(sample, -header.minus_position) if header.score else 0
        ranks[separator] = (header.sufficient, header.score > 0, fit)
    return max(ranks, key=ranks.__getitem__)


def _fitting_rows(sheet: Sheet, position: int) -> int:
    header, *rows = sheet.rows[position:]
    if _has_row_names(header, rows):
        return len(rows)
    return sum(len(row.cells) == len(header.cells) for row in rows) - len(sheet.faults)


def _choose_sheet(sheets: list[Sheet], vocabulary: Vocabulary) -> Sheet:
    found = [sheet for sheet in sheets if _best_header(sheet, vocabulary).sufficient]
    tables = [sheet for sheet in found if not sheet.hidden]
    if found and not tables:
        raise UnreadableError(f"the table is on the hidden sheet {found[0].title}. Unhide it.")
    if len(tables) < 2:
        visible = [sheet for sheet in sheets if not sheet.hidden]
        return max(visible, key=lambda sheet: _best_header(sheet, vocabulary), default=Sheet([]))
    for sheet in tables:
        if str(sheet.name).casefold() == vocabulary.subject:
            return sheet
    raise UnreadableError(
        f"the sheets {listing([sheet.title for sheet in tables])} each hold a table. "
        f'{vocabulary.if_several}Name the one to read "{vocabulary.subject}".'
    )


def grid_of(path: Path, sheet: Sheet, vocabulary: Vocabulary) -> CellTable:
    """Return the table under a sheet's likeliest header."""
    if not sheet.rows:
        raise UnreadableError("it is empty.")
    best = _best_header(sheet, vocabulary)
    if not best.score:
        raise UnreadableError(f"no header row was found. {vocabulary.expected}")
    header, positions = header_at(sheet, -best.minus_position, vocabulary)
    rows = sheet.rows[positions.stop :]
    if sheet.separator and _has_row_names(header, rows):
        header = Row(header.number, [Cell(), *header.cells])
    return CellTable(path, vocabulary, sheet, sheet.rows[: positions.start], header, rows)


def _has_row_names(header: Row, rows: list[Row]) -> bool:
    """Say whether the rows are numbered under no header, as by R's write.table."""
    return bool(rows) and all(
        len(row.cells) == len(header.cells) + 1 and row.cells[0].text == str(number)
        for number, row in enumerate(rows, 1)
    )
