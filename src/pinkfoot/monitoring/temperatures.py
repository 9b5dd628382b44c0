"""Thaw days from daily station temperatures.

Thaw days (D, TempDays) are the days in May with a mean temperature above 0 °C, counted at each
station and then averaged over the stations.
"""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from pinkfoot.errors import InputError
from pinkfoot.formatting import listing, year_spans
from pinkfoot.monitoring import dates, values
from pinkfoot.monitoring.files.cells import Row, UnreadableError, quoted
from pinkfoot.monitoring.files.layout import Grid, Vocabulary, find_table
from pinkfoot.monitoring.headers import is_summary, known_columns, plain_name
from pinkfoot.monitoring.values import DAYS_IN_MAY

MAY = 5
# Wide enough for any May in Svalbard, and narrow enough to catch -99, Fahrenheit and tenths.
COLDEST_DAY_CELSIUS, WARMEST_DAY_CELSIUS, WARMEST_MAY_CELSIUS = -50, 25, 15

HEADERS = {
    "station": ("station id", "stasjon", "sourceId"),
    "name": ("station name", "navn"),
    "date": ("dato", "time", "referenceTime", "Tid(norsk normaltid)", "Time(norwegian mean time)"),
    "year": ("år",),
    "month": ("måned",),
    "day": ("dag",),
    "mean_temp": (
        "temperature",
        "temp",
        "mean temperature",
        "tmean",
        "tavg",
        "TAM",
        "Middeltemperatur (døgn)",
        "Mean air temperature (24 h)",
    ),
}
_NAMES = {plain_name(text): name for name, others in HEADERS.items() for text in (name, *others)}
_DATE_PARTS = ("year", "month", "day")

# Each station's May temperatures, by year and then by day.
_Record = dict[str, dict[int, dict[int, float]]]


@dataclass(frozen=True)
class ThawDays:
    """Thaw days by year, unrounded, and each station's own count."""

    thaw_days: Mapping[int, float]
    stations: Mapping[str, Mapping[int, int]]
    warnings: tuple[str, ...]


def count_thaw_days(path: str | Path) -> ThawDays:
    """Count thaw days in a file with one row for each station and day. Gaps give warnings."""
    grid = find_table(Path(path), _VOCABULARY)
    columns = known_columns(grid, _VOCABULARY)
    if not _suffices(columns):
        lack = "date" if "mean_temp" in columns else "daily mean temperature"
        grid.fault(f"no column gives the {lack}. {_VOCABULARY.expected}", grid.header)
        grid.raise_faults()
    record, years = _may_record(grid, columns)
    grid.raise_faults()
    if not record:
        raise InputError(f"{path}: it has no temperatures for May.")
    record = _without_fragments(record)
    stations = {
        station: {year: sum(t > 0 for t in days.values()) for year, days in sorted(mays.items())}
        for station, mays in sorted(record.items())
    }
    thaw_days = {
        year: fmean(counts[year] for counts in stations.values() if year in counts)
        for year in sorted({year for counts in stations.values() for year in counts})
    }
    return ThawDays(thaw_days, stations, (*grid.notes, *_gaps(record, thaw_days, years)))


def _suffices(names: Collection[str]) -> bool:
    return "mean_temp" in names and ("date" in names or set(_DATE_PARTS) <= set(names))


_VOCABULARY = Vocabulary(
    subject="temperatures",
    recognise=lambda header: _NAMES.get(plain_name(header)),
    suffices=_suffices,
    expected="The table needs one row for each station and day, under the headers station, "
    "date (or year, month and day) and mean_temp.",
)


def _may_record(grid: Grid, columns: dict[str, int]) -> tuple[_Record, range]:
    """Return the May temperatures, and the years that the file covers."""
    record: _Record = defaultdict(lambda: defaultdict(dict))
    first_rows: dict[tuple[str, int, int], Row] = {}
    spellings: dict[str, str] = {}
    years = set()
    for date, row in _dated_rows(grid, columns):
        years.add(date.year)
        if date.month != MAY or (celsius := _temperature(grid, row, columns["mean_temp"])) is None:
            continue
        station = _station(grid, row, columns)
        station = spellings.setdefault(station.casefold(), station)
        first = first_rows.setdefault((station, date.year, date.day), row)
        if record[station][date.year].setdefault(date.day, celsius) != celsius:
            cause = f"{date} has another temperature in row {first.number}."
            grid.fault(f"{cause} Give one daily mean for each station, and name the station.", row)
        elif first is not row:
            grid.note(f"row {row.number} repeats row {first.number}, and was counted once.")
    for station, mays in record.items():
        for year, days in mays.items():
            if (mean := fmean(days.values())) > WARMEST_MAY_CELSIUS:
                cause = f"May {year} averages {mean:.0f} degrees, too warm for Svalbard in °C."
                grid.fault(cause, first_rows[station, year, next(iter(days))])
    return record, range(min(years, default=0), max(years, default=0) + 1)


def _dated_rows(grid: Grid, columns: dict[str, int]) -> Iterator[tuple[datetime.date, Row]]:
    in_parts = set(_DATE_PARTS) <= columns.keys()
    where = [columns[name] for name in (_DATE_PARTS if in_parts else ("date",))]
    day_first = dates.is_day_first(row.cell(where[0]).text for row in grid.rows)
    last_needed = max(columns["mean_temp"], *where)
    for row in grid.rows:
        texts = [row.cell(column).text for column in where]
        try:
            date = dates.from_parts(*texts) if in_parts else dates.from_text(texts[0], day_first)
        except UnreadableError as error:
            # Anything else is a footnote or a repeated header. A lost day shows as a gap.
            is_observation = row.cell(columns["mean_temp"]).looks_numeric and not any(
                is_summary(cell.text) for cell in row.cells
            )
            if is_observation and grid.fits_header(row, last_needed):
                column = None if in_parts else where[0]
                grid.fault(f"{quoted(' '.join(texts))} {error}", row, column)
            continue
        if grid.fits_header(row, last_needed):
            yield date, row


def _station(grid: Grid, row: Row, columns: dict[str, int]) -> str:
    column = columns.get("station", columns.get("name"))
    if column is None:
        return "the station"
    if row.cell(column).is_missing:
        grid.fault("the station is not named.", row, column)
    return row.cell(column).text


def _temperature(grid: Grid, row: Row, column: int) -> float | None:
    if (cell := row.cell(column)).is_missing:
        return None
    try:
        celsius = values.number(cell)
        if not COLDEST_DAY_CELSIUS <= celsius <= WARMEST_DAY_CELSIUS:
            raise UnreadableError(
                "is not a daily mean for Svalbard in °C. Leave the cell empty if there is none."
            )
    except UnreadableError as error:
        grid.fault(f"{quoted(cell.text)} {error}", row, column)
        return None
    return celsius


def _without_fragments(record: _Record) -> _Record:
    """Drop a station's May if it is mostly gaps, since its low count would drag the mean down."""
    fullest: dict[int, int] = defaultdict(int)
    for mays in record.values():
        for year, days in mays.items():
            fullest[year] = max(fullest[year], len(days))
    return {
        station: {year: days for year, days in mays.items() if 2 * len(days) >= fullest[year]}
        for station, mays in record.items()
    }


def _gaps(record: _Record, thaw_days: Mapping[int, float], years: range) -> Iterator[str]:
    if absent := [year for year in years if year not in thaw_days]:
        yield f"May temperatures are missing for {year_spans(absent)}."
    for station, mays in sorted(record.items()):
        if absent := [year for year in thaw_days if year not in mays]:
            yield (
                f"{station} is left out of the mean in {year_spans(absent)}, "
                "because all or most of its days in May are missing."
            )
    for year, counted in thaw_days.items():
        lacking = {
            station: set(range(1, DAYS_IN_MAY + 1)) - mays[year].keys()
            for station, mays in sorted(record.items())
            if year in mays
        }
        if places := [f"{year_spans(days)} May at {at}" for at, days in lacking.items() if days]:
            most = counted + fmean(map(len, lacking.values()))
            yield (
                f"In {year}, temperatures are missing for {listing(places)}. Missing days are not "
                f"counted, so the true thaw days lie between {counted:.3g} and {most:.3g}."
            )
