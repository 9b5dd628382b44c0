"""Settle the headers whose meaning depends on the columns beside them, and say what was assumed."""

import re

from pinkfoot.monitoring.columns import BAGS, LABELS, TOTAL
from pinkfoot.monitoring.reading import values, words
from pinkfoot.monitoring.reading.headers import Certainty, Names
from pinkfoot.spreadsheets.cell_table import CellTable


def settle_ambiguous(grid: CellTable, names: Names, read: dict[str, int]) -> None:
    """Take out of `read` what cannot be trusted, and note what is taken on trust."""
    countries = [name for name in BAGS if name in read]
    if len(countries) == 1:
        _settle_lone_country(grid, names, read, countries[0])
    if "census" in read and ("may_count" in read) != ("november_count" in read):
        _assume(grid, names, read["census"], "census", ", and not as the May or November count")
    if not read.keys() & {"may_count", "may_estimate_lower"} and "may_estimate" in read:
        column = read["may_estimate"]
        header = grid.header.cell(column).text
        if header != "may_estimate" and not names.target(header):
            # "estimate" in a row under "May" is a remark on the count.
            if all(row.cell(column).text != header for row in grid.sheet.rows):
                read["may_count"] = read.pop("may_estimate")
            _assume(grid, names, column, "may_count" if "may_count" in read else "may_estimate")


def is_unqualified(header: str, names: Names) -> bool:
    """Say whether the header of a total only says "bag", and so may be one country's."""
    is_named = words.ideas(header) & {"total", "norway"} or "+" in header
    return bool(header) and not (is_named or names.target(header))


def _settle_lone_country(grid: CellTable, names: Names, read: dict[str, int], country: str) -> None:
    header = grid.header.cell(read[country]).text
    if len(words.ideas(header)) == 1:
        _assume(grid, names, read[country], country)
    if TOTAL not in read or not is_unqualified(total := grid.header.cell(read[TOTAL]).text, names):
        return
    pairs = [[values.rough(row.cell(read[n])) for n in (TOTAL, country)] for row in grid.rows]
    smaller = [whole < part for whole, part in pairs if whole and part]
    is_listed = names.understand(total) == (TOTAL, Certainty.LISTED)
    # N may be the number, or Norway.
    if is_listed and not re.search(r"\bN\b", total) and 2 * sum(smaller) <= len(smaller):
        _assume(grid, names, read[TOTAL], TOTAL)
    else:
        del read[TOTAL]


def _assume(grid: CellTable, names: Names, column: int, name: str, more: str = "") -> None:
    if not (names.target(grid.header.cell(column).text) or names.target(grid.position(column))):
        grid.note(
            "layout",
            f"the column {grid.heading(column)} is taken as the {LABELS[name]}{more}. If that is "
            f'right, put {grid.heading(column)} = "{name}" under [columns] in the settings.',
        )
