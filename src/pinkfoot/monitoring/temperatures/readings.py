"""Read the May temperatures of each station out of a table's rows."""

import datetime
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import fmean

from pinkfoot.monitoring.reading import values
from pinkfoot.monitoring.reading.headers import is_summary
from pinkfoot.monitoring.temperatures import dates
from pinkfoot.monitoring.temperatures.headers import DATE_PARTS, StationColumn, is_daily_mean
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Cell, Row, UnreadableError, quoted

MAY = 5
# Wide enough for any May in Svalbard, and narrow enough to catch -99, Fahrenheit and tenths.
COLDEST_DAY_CELSIUS, WARMEST_DAY_CELSIUS, WARMEST_MAY_CELSIUS = -50, 25, 15
_SOUND = {"0", "ok", "good", "god", "goed", "false", "no", "nei", "nej", "nee"}
_MIDNIGHT = "PT0H"

# Each station's May temperatures, by year and then by day.
Record = dict[str, dict[int, dict[int, float]]]


@dataclass
class Readings:
    """`flagged` has the flag of each doubtful station, year and day. `years` are the file's."""

    record: Record = field(default_factory=lambda: defaultdict(lambda: defaultdict(dict)))
    flagged: dict[tuple[str, int, int], str] = field(default_factory=dict)
    years: set[int] = field(default_factory=set)


def may_readings(grid: CellTable, columns: dict[str, int], series: list[StationColumn]) -> Readings:
    found = Readings()
    first_rows: dict[tuple[str, int, int], Row] = {}
    spellings: dict[str, str] = {}
    hidden = set()
    for date, row in _one_mean_a_day(grid, columns, [*_dated_rows(grid, columns, series)]):
        found.years.add(date.year)
        for each in series if date.month == MAY else ():
            if (celsius := _temperature(grid, row, each.column)) is None:
                continue
            station = each.station or _station(grid, row, columns)
            station = spellings.setdefault(_unaccented(station), station)
            first = first_rows.setdefault((station, date.year, date.day), row)
            if found.record[station][date.year].setdefault(date.day, celsius) != celsius:
                cause = f"{date} has another temperature in row {first.number}."
                grid.fault(
                    f"{cause} Give one daily mean for each station, and name the station.", row
                )
            elif first is not row:
                grid.note(
                    "reading", f"row {row.number} repeats row {first.number}, and was counted once."
                )
            if flag := _flag(row, each):
                found.flagged[station, date.year, date.day] = flag
            if grid.sheet.hides(row.address(each.column)):
                hidden.add(station)
    if hidden:
        grid.note("hidden", f"hidden temperatures were counted, for {', '.join(sorted(hidden))}.")
    for station, mays in found.record.items():
        for year, days in mays.items():
            if (mean := fmean(days.values())) > WARMEST_MAY_CELSIUS:
                cause = f"May {year} averages {mean:.0f} degrees, too warm for Svalbard in °C."
                grid.fault(cause, first_rows[station, year, next(iter(days))])
    return found


def _dated_rows(
    grid: CellTable, columns: dict[str, int], series: list[StationColumn]
) -> Iterator[tuple[datetime.date, Row]]:
    in_parts = set(DATE_PARTS) <= columns.keys()
    where = [columns[name] for name in (DATE_PARTS if in_parts else ("date",))]
    day_first = dates.is_day_first(row.cell(where[0]).text for row in grid.rows)
    last_needed = max(series[-1].column, *where)
    for row in grid.rows:
        if "element" in columns and not is_daily_mean(row.cell(columns["element"]).text):
            continue
        texts = [row.cell(column).text for column in where]
        try:
            date = dates.from_parts(*texts) if in_parts else dates.from_text(texts[0], day_first)
        except UnreadableError as error:
            # Anything else is a footnote or a repeated header. A lost day shows as a gap.
            is_observation = any(row.cell(s.column).looks_numeric for s in series) and not any(
                is_summary(cell.text) for cell in row.cells
            )
            if is_observation and grid.fits_header(row, last_needed):
                column = None if in_parts else where[0]
                grid.fault(f"{quoted(' '.join(texts))} {error}", row, column)
            continue
        if grid.fits_header(row, last_needed):
            yield date, row


def _one_mean_a_day(
    grid: CellTable, columns: dict[str, int], rows: list[tuple[datetime.date, Row]]
) -> list[tuple[datetime.date, Row]]:
    """Frost may give a day's mean twice, from two hours of the day. The calendar day's is taken."""
    if "offset" not in columns:
        return rows
    place = columns.get("station", columns.get("name", columns["offset"]))
    keyed = [((date, row.cell(place).text), row.cell(columns["offset"]).text) for date, row in rows]
    whole_days = {key for key, offset in keyed if offset == _MIDNIGHT}
    kept = [
        row
        for row, (key, offset) in zip(rows, keyed, strict=True)
        if offset == _MIDNIGHT or key not in whole_days
    ]
    if len(kept) < len(rows):
        grid.note(
            "reading", f"where a day has several means, that with offset {_MIDNIGHT} is used."
        )
    return kept


def _station(grid: CellTable, row: Row, columns: dict[str, int]) -> str:
    column = columns.get("station", columns.get("name"))
    if column is None:
        return "the station"
    if row.cell(column).is_missing:
        grid.fault("the station is not named.", row, column)
    # Frost adds the sensor's number, as in SN99840:0.
    return re.sub(r"(?<=\d):\d+$", "", row.cell(column).text)


def _unaccented(station: str) -> str:
    """Ny-Ålesund is also typed Ny Alesund and Ny-Aalesund."""
    letters = unicodedata.normalize("NFKD", station.casefold().replace("aale", "åle"))
    return "".join(filter(str.isalnum, letters))


def _flag(row: Row, series: StationColumn) -> str | None:
    if (text := row.cell(series.column).text).endswith(("*", "?")):
        return text[-1]
    flag = Cell() if series.flag is None else row.cell(series.flag)
    is_sound = flag.is_missing or flag.text.casefold() in _SOUND or values.rough(flag) == 0
    return None if is_sound else flag.text


def _temperature(grid: CellTable, row: Row, column: int) -> float | None:
    if (cell := row.cell(column)).is_missing:
        return None
    try:
        celsius = values.number(cell._replace(text=cell.text.rstrip("*? ")))
        if not COLDEST_DAY_CELSIUS <= celsius <= WARMEST_DAY_CELSIUS:
            raise UnreadableError(
                "is not a daily mean for Svalbard in °C. Leave the cell empty if there is none."
            )
    except UnreadableError as error:
        grid.fault(f"{quoted(cell.text)} {error}", row, column)
        return None
    return celsius
