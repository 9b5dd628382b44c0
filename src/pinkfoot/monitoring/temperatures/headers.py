"""The headers of a file of daily temperatures, and which columns hold the daily means."""

import re
from collections.abc import Collection
from typing import NamedTuple

from pinkfoot.core.formatting import listing
from pinkfoot.monitoring.reading import values
from pinkfoot.monitoring.reading.headers import is_summary, plain_name
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.header_rows import Vocabulary

DATE_PARTS = ("year", "month", "day")
# `element` and `offset` are in the long form of MET Norway's Frost service.
HEADERS = {
    "station": ("station id", "stasjon", "sourceId"),
    "name": ("station name", "navn"),
    "date": (
        *("dato", "datum", "time", "tid", "referenceTime"),
        *("Tid(norsk normaltid)", "Time(norwegian mean time)"),
    ),
    "year": ("år", "jaar"),
    "month": ("måned", "maand"),
    "day": ("dag",),
    "mean_temp": (
        *("temperature", "temp", "mean temperature", "tmean", "tavg", "TAM"),
        *("Middeltemperatur (døgn)", "Mean air temperature (24 h)", "mean(air_temperature P1D)"),
    ),
    "element": ("elementId",),
    "offset": ("timeOffset",),
}
# These count only where no column has one of the names above.
_OTHER_MEANS = re.compile(
    r"(daily|døgn)?(mean|middel|gemiddelde)?(air|luft)?temperatu+re?|døgnmiddel|"
    r"(bestestimate)?meanairtemperaturep1d.*|value|verdi"
)
_MEAN = {"mean", "average", "avg", "middel", "gjennomsnitt", "gennemsnit", "gemiddelde"}
_NAMES = {plain_name(text): name for name, others in HEADERS.items() for text in (name, *others)}
_FLAG = re.compile(r"quality|flag|kvalitet|kwaliteit|doubt|usikker|^qc|status")
_NO_DAILY_MEAN = re.compile(
    r"(?i)(?<![a-z])(t?ma(x|ks)|t?min|tan|tax|tn|tx|rr|sd)(?![a-z])|maxim|maksim|minim|precip|"
    r"nedbør|rain|wind|vind|snow|snø|sne|pressure|trykk|humid|fukt|thaw|anomal|normal|days|level"
)
_SVALBARD = re.compile(r"(?i)99\d{3}|svalbard|longyear|lesund|lufthavn|airport")


class StationColumn(NamedTuple):
    """A column of daily means. `station` is None if another column names it in each row."""

    column: int
    station: str | None
    flag: int | None


def has_date(names: Collection[str]) -> bool:
    return "date" in names or set(DATE_PARTS) <= set(names)


VOCABULARY = Vocabulary(
    subject="temperatures",
    recognise=lambda header: _NAMES.get(plain_name(header)),
    suffices=lambda names: has_date(names) and ("mean_temp" in names or "element" in names),
    expected="A table of temperatures has a row for each day, with the date (or year, month and "
    "day) and either station and mean_temp, or a column for each station. "
    "A monitoring table is for `pinkfoot data`.",
    may_drop=lambda kept, dropped: not _NO_DAILY_MEAN.search(dropped.text),
    if_several="If each is one station's, bring them together on one sheet. ",
)


def is_daily_mean(element: str) -> bool:
    name = plain_name(element)
    return _NAMES.get(name) == "mean_temp" or bool(_OTHER_MEANS.fullmatch(name))


def known_columns(grid: CellTable) -> dict[str, int]:
    """Return the position of each column that has one of our names."""
    columns: dict[str, int] = {}
    for column, cell in enumerate(grid.header.cells):
        name = VOCABULARY.recognise(cell.text)
        if name is not None and columns.setdefault(name, column) != column:
            both = f"{grid.heading(column)} and the earlier {grid.heading(columns[name])}"
            grid.fault(f"{both} both mean {name}. Keep one.", grid.header, column)
    return columns


def temperature_series(grid: CellTable, columns: dict[str, int]) -> list[StationColumn]:
    """Return the one column of daily means, or else a column for each station."""
    others = {
        column: cell.text
        for column, cell in enumerate(grid.header.cells)
        if cell.text and column not in columns.values()
    }
    flags = [column for column, text in others.items() if _FLAG.search(plain_name(text))]
    means = [c for c, text in others.items() if is_daily_mean(text) and c not in flags]
    means = [columns["mean_temp"]] if "mean_temp" in columns else means
    numeric = [column for column in others if column not in flags and _has_numbers(grid, column)]
    possible = [column for column in numeric if not _NO_DAILY_MEAN.search(others[column])]
    if not means and not any(_SVALBARD.search(text) for text in others.values()):
        # Beside stations, "mean" is their average. Beside "min" and "max" it is the day's.
        means = possible if len(possible) == 1 and plain_name(others[possible[0]]) in _MEAN else []
    if len(means) == 1:
        beside = [column for column in possible if column not in means]
        if len(beside) > 1 and not columns.keys() & {"station", "name"}:
            unread = listing([*map(grid.heading, beside)])
            grid.note(
                "layout",
                f"{grid.heading(means[0])} was read, and not {unread}. "
                "If those are stations, delete their average: days are counted at each station.",
            )
        after = [column for column in flags if column > means[0]]
        return [StationColumn(means[0], None, next(iter(after or flags), None))]
    if means or columns.keys() & {"station", "name"}:
        return []
    stations = [column for column in possible if not is_summary(others[column])]
    # The published series has two stations. What stands beside them is likelier a sum of the two.
    known = [column for column in stations if _SVALBARD.search(others[column])]
    stations = known if len(known) >= 2 else stations
    if left := [grid.heading(column) for column in numeric if column not in stations]:
        grid.note("reading", f"not read, as no known station's daily mean: {listing(left)}.")
    if unknown := [grid.heading(c) for c in stations if not _SVALBARD.search(others[c])]:
        grid.note("layout", f"taken as a station's daily mean temperature: {listing(unknown)}.")
    return [StationColumn(c, others[c], _flag_of(c, others, flags, stations)) for c in stations]


def _has_numbers(grid: CellTable, column: int) -> bool:
    return any(values.rough(row.cell(column)) is not None for row in grid.rows)


def _flag_of(
    column: int, headers: dict[int, str], flags: list[int], stations: list[int]
) -> int | None:
    """A flag is for the station that it names, else for the one before, or if alone for all."""
    named = [flag for flag in flags if plain_name(headers[column]) in plain_name(headers[flag])]
    if len(flags) == 1 and not any(
        plain_name(headers[s]) in plain_name(headers[flags[0]]) for s in stations
    ):
        return flags[0]
    return next(iter(named), column + 1 if column + 1 in flags else None)
