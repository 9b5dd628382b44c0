"""The column `preliminary`, whose cell names the values of its row that may still change."""

import re
from collections.abc import Iterator, Mapping

from pinkfoot.monitoring.columns import ALL_COLUMNS, QUOTA, QUOTAS, SCHEMA
from pinkfoot.monitoring.reading.headers import AGE_COUNTS, PRELIMINARY
from pinkfoot.monitoring.reading.measurements import YearValues
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import quoted
from pinkfoot.spreadsheets.years import dated_rows

_END_OF_NAME = r" ?(?:[,;/&+]| (?:and|og|en) |\.?$) ?"
# What the reader works out where the row has no cell for it.
_MADE_OF = {"november_count": AGE_COUNTS, "proportion_young": AGE_COUNTS, QUOTA: QUOTAS}


def marks(
    grid: CellTable, seen: Mapping[int, YearValues], later: list[str]
) -> dict[str, list[int]]:
    """Return the marked years by column. The `later` columns' are those after their rows'."""
    if (column := grid.columns.get(PRELIMINARY)) is None:
        return {}
    found, faults = set[tuple[str, int]](), dict[int, str]()
    for year, row in dated_rows(grid):
        typed = {name for name, c in grid.measured.items() if not row.cell(c).is_missing}
        cell, values = row.cell(column), seen[year].keys()
        for text, name in () if cell.is_missing else _named(grid, cell.text):
            made = [each for each in values - typed if name in typed & {*_MADE_OF.get(each, ())}]
            if not (meant := values & {name, *made}):
                cause = "has no value in this row" if name else "is not a column's header"
                faults[year] = f"{grid.place(row, column, year)}: {quoted(text)} {cause}"
            found |= {(each, year + (each in later)) for each in meant}
    if faults:
        more = " Earlier rows have such faults too." * (len(faults) > 1)
        cure = "Name the row's preliminary columns, with commas between them."
        grid.note("layout", f"{faults[max(faults)]}, so it marks nothing. {cure}{more}", faults)
    years = {name: sorted(year for each, year in found if each == name) for name in ALL_COLUMNS}
    return {name: each for name, each in years.items() if each}


def _named(grid: CellTable, text: str) -> Iterator[tuple[str, str | None]]:
    """Yield each name in a cell with its column. A header may itself have a comma."""
    own = {text.lower(): name for name in SCHEMA for text in (name, SCHEMA[name].heading)}
    own |= {(grid.title(c) or grid.key(c)).lower(): name for name, c in grid.measured.items()}
    headers = "|".join(map(re.escape, sorted(own, key=len, reverse=True)))
    # A line break between two names has become a space.
    text = re.sub(rf"(?i)\b((?>{headers})) (?=(?:{headers})\b)", r"\1,", text)
    for part in re.findall(f"(?i)({headers}|[^,; ].*?){_END_OF_NAME}", text):
        yield part, own.get(part.lower()) or grid.vocabulary.recognise(part)
