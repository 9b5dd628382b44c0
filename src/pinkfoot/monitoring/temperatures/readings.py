"""Read each station's May temperatures from a file of daily means."""

import datetime
import re
from collections.abc import Collection, Iterator
from statistics import fmean
from typing import NamedTuple

from pinkfoot.core.formatting import listing
from pinkfoot.monitoring.reading.headers import plain_name
from pinkfoot.monitoring.temperatures.stations import PUBLISHED, UNPUBLISHED, identity, unaccented
from pinkfoot.spreadsheets.cell_table import CellTable
from pinkfoot.spreadsheets.cells import Cell, Row, UnreadableError, quoted
from pinkfoot.spreadsheets.header_rows import Vocabulary
from pinkfoot.spreadsheets.values import date_of_parts, date_of_text, is_day_first, number, rough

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

MAY = 5
# Wide enough for any May in Svalbard, and narrow enough to catch -99, Fahrenheit and tenths.
COLDEST_DAY_CELSIUS, WARMEST_DAY_CELSIUS, WARMEST_MAY_CELSIUS = -50, 25, 15
_SOUND = {"0", "ok", "good", "god", "goed", "false", "no", "nei", "nej", "nee"}
_MIDNIGHT, _UNNAMED = "PT0H", "the station"
_FROST_FLAG = re.compile("(?i)quality.?code|kvalitetskode")
_SLIGHTLY, _VERY, _ERRONEOUS = "slightly uncertain", "very uncertain", "erroneous"
_FROST_GRADES = {1.0: "", 2: _SLIGHTLY, 4: _SLIGHTLY, 5: _VERY, 6: _VERY, 7: _ERRONEOUS}

_DailyRow = tuple[datetime.date, Row]


class Reading(NamedTuple):
    """A day's mean, its first row, and how far and by which mark the file doubts it, if at all."""

    celsius: float
    row: Row
    grade: str = ""
    mark: str = ""


# One May's readings, by station and then by day.
May = dict[str, dict[int, Reading]]


class StationColumn(NamedTuple):
    """A column of daily means. `station` is None if another column names it in each row."""

    column: int
    station: str | None
    flag: int | None


def _has_date(names: Collection[str]) -> bool:
    return "date" in names or set(DATE_PARTS) <= set(names)


VOCABULARY = Vocabulary(
    subject="temperatures",
    recognise=lambda header: _NAMES.get(plain_name(header)),
    suffices=lambda names: _has_date(names) and ("mean_temp" in names or "element" in names),
    expected="A table of temperatures has a row for each day, with the date (or year, month and "
    "day) and either station and mean_temp, or a column for each station. "
    "A monitoring table is for `pinkfoot data`.",
    plain=plain_name,
    may_drop=lambda kept, dropped: not _NO_DAILY_MEAN.search(dropped.text),
    if_several="If each is one station's, bring them together on one sheet. ",
)


def _is_daily_mean(element: str) -> bool:
    name = plain_name(element)
    return _NAMES.get(name) == "mean_temp" or bool(_OTHER_MEANS.fullmatch(name))


def _match_columns(grid: CellTable) -> None:
    """Set the position of each column that has one of our names."""
    for column, cell in enumerate(grid.header.cells):
        name = VOCABULARY.recognise(cell.text)
        if name is not None and grid.columns.setdefault(name, column) != column:
            both = f"{grid.heading(column)} and the earlier {grid.heading(grid.columns[name])}"
            grid.fault(f"{both} both mean {name}. Keep one.", grid.header, column)


def _temperature_series(grid: CellTable) -> list[StationColumn]:
    """Return the one column of daily means, or else a column for each station."""
    unnamed = (c for c in range(len(grid.header.cells)) if c not in grid.columns.values())
    others = {column: grid.title(column) for column in unnamed if grid.title(column)}
    flags = [column for column, text in others.items() if _FLAG.search(plain_name(text))]
    flags.sort(key=lambda column: not _FROST_FLAG.search(others[column]))
    means = [c for c, text in others.items() if _is_daily_mean(text) and c not in flags]
    means = [grid.columns["mean_temp"]] if "mean_temp" in grid.columns else means
    numeric = [column for column in others if column not in flags and _has_numbers(grid, column)]
    possible = [column for column in numeric if not _NO_DAILY_MEAN.search(others[column])]
    if not means and not any(_SVALBARD.search(text) for text in others.values()):
        # Beside stations, "mean" is their average. Beside "min" and "max" it is the day's.
        means = possible if len(possible) == 1 and plain_name(others[possible[0]]) in _MEAN else []
    if len(means) == 1:
        beside = [column for column in possible if column not in means]
        if len(beside) > 1 and not grid.columns.keys() & {"station", "name"}:
            unread = listing([*map(grid.heading, beside)])
            grid.note(
                "layout",
                f"{grid.heading(means[0])} was read, and not {unread}. "
                "If those are stations, delete their average: days are counted at each station.",
            )
        after = [column for column in flags if column > means[0]]
        return [StationColumn(means[0], None, next(iter(after or flags), None))]
    if means or grid.columns.keys() & {"station", "name"}:
        return []
    stations = [column for column in possible if not grid.vocabulary.is_summary(others[column])]
    # The published series has two stations. What stands beside them is likelier a sum of the two.
    known = [column for column in stations if _SVALBARD.search(others[column])]
    stations = known if len(known) >= 2 else stations
    if left := [grid.heading(column) for column in numeric if column not in stations]:
        grid.note("reading", f"not read, as no known station's daily mean: {listing(left)}.")
    return [StationColumn(c, others[c], _flag_of(c, others, flags, stations)) for c in stations]


def _has_numbers(grid: CellTable, column: int) -> bool:
    return any(rough(row.cell(column)) is not None for row in grid.rows)


def _flag_of(
    column: int, headers: dict[int, str], flags: list[int], stations: list[int]
) -> int | None:
    """Return a station's quality flag: the only one, the one that names it, or the next column."""
    names = {c: plain_name(text) for c, text in headers.items()}
    named = [flag for flag in flags if names[column] in names[flag]]
    if len(flags) == 1 and not any(names[s] in names[flags[0]] for s in stations):
        return flags[0]
    return next(iter(named), column + 1 if column + 1 in flags else None)


def may_readings(grid: CellTable) -> dict[int, May]:
    """Return the May of each year in a table, or raise one error that lists its faults."""
    _match_columns(grid)
    series = _temperature_series(grid) if _has_date(grid.columns) else []
    if not series:
        lack = "daily mean temperature" if _has_date(grid.columns) else "date"
        raise grid.error(f"no column gives the {lack}. {VOCABULARY.expected}")
    mays: dict[int, May] = {}
    spellings: dict[str, str] = {}
    hidden = set()
    for date, row in _one_mean_a_day(grid, [*_daily_rows(grid, series)]):
        may = mays.setdefault(date.year, {})
        for each in series if date.month == MAY else ():
            grade, mark = _flag(grid, row, each)
            if grade == _ERRONEOUS:
                text = f"values for May {date.year} have Frost's quality code 7, for erroneous"
                grid.note("reading", f"{text}, and are taken as missing.")
                continue
            if (celsius := _temperature(grid, row, each.column)) is None:
                continue
            names = [each.station] if each.station else _names(grid, row)
            station = _station(grid, names, spellings)
            days = may.setdefault(station, {})
            first = days.setdefault(date.day, Reading(celsius, row))
            if first.celsius != celsius:
                cause = f"{date} has another temperature in row {first.row.number}, for {station}."
                cure = "Give one daily mean for each station, and name the station."
                grid.fault(f"{cause} {cure}", row)
            elif first.row is not row and unaccented(names[0]) == unaccented(station):
                text = f"row {row.number} repeats row {first.row.number}, and was counted once."
                grid.note("reading", text)
            if grade:
                days[date.day] = first._replace(grade=grade, mark=mark)
            if grid.hides(row, each.column):
                hidden.add(station)
    if hidden:
        grid.note("hidden", f"hidden temperatures were counted, for {', '.join(sorted(hidden))}.")
    for year, may in mays.items():
        for readings in ([*days.values()] for days in may.values()):
            if (mean := fmean(each.celsius for each in readings)) > WARMEST_MAY_CELSIUS:
                cause = f"May {year} averages {mean:.0f} degrees, too warm for Svalbard in °C."
                grid.fault(cause, readings[0].row)
    grid.raise_faults()
    return mays


def _daily_rows(grid: CellTable, series: list[StationColumn]) -> Iterator[_DailyRow]:
    in_parts = set(DATE_PARTS) <= grid.columns.keys()
    where = [grid.columns[name] for name in (DATE_PARTS if in_parts else ("date",))]
    day_first = is_day_first(row.cell(where[0]).text for row in grid.rows)
    last_needed = max(series[-1].column, *where)
    for row in grid.rows:
        if "element" in grid.columns and not _is_daily_mean(row.cell(grid.columns["element"]).text):
            continue
        texts = [row.cell(column).text for column in where]
        try:
            date = date_of_parts(*texts) if in_parts else date_of_text(texts[0], day_first)
        except UnreadableError as error:
            # Anything else is a footnote or a repeated header. A lost day shows as a gap.
            is_observation = any(row.cell(s.column).looks_numeric for s in series) and not any(
                grid.vocabulary.is_summary(cell.text) for cell in row.cells
            )
            if is_observation and grid.fits_header(row, last_needed):
                column = None if in_parts else where[0]
                grid.fault(f"{quoted(' '.join(texts))} {error}", row, column)
            continue
        if grid.fits_header(row, last_needed):
            yield date, row


def _one_mean_a_day(grid: CellTable, rows: list[_DailyRow]) -> list[_DailyRow]:
    """Keep the calendar day's mean, where Frost also gives one from another hour of the day."""
    if (offset := grid.columns.get("offset")) is None:
        return rows
    place = grid.columns.get("station", grid.columns.get("name", offset))
    whole = {(day, row.cell(place).text) for day, row in rows if row.cell(offset).text == _MIDNIGHT}
    kept = [
        (day, row)
        for day, row in rows
        if row.cell(offset).text == _MIDNIGHT or (day, row.cell(place).text) not in whole
    ]
    if len(kept) < len(rows):
        text = f"where a day has several means, that with offset {_MIDNIGHT} is used."
        grid.note("reading", text)
    return kept


def _names(grid: CellTable, row: Row) -> list[str]:
    """Return a row's station as its number and its name, as far as the table has them."""
    columns = [grid.columns[name] for name in ("station", "name") if name in grid.columns]
    names = [row.cell(column).text for column in columns if not row.cell(column).is_missing]
    if columns and not names:
        grid.fault("the station is not named.", row, columns[0])
    # Frost adds the sensor's number, as in SN99840:0.
    return [re.sub(r"(?<=\d):\d+$", "", name) for name in names] or [_UNNAMED]


def _station(grid: CellTable, names: list[str], spellings: dict[str, str]) -> str:
    """Return a station's first name in the file. Note another name, or an unpublished station."""
    if (key := identity(*names)) not in {*PUBLISHED, *spellings} and names != [_UNNAMED]:
        grid.note("layout", f"{' / '.join(map(quoted, names))} {UNPUBLISHED}")
    station = spellings.setdefault(key, names[0])
    if unaccented(names[0]) != unaccented(station):
        grid.note("reading", f"{names[0]} is the same station as {station}, and counts once.")
    return station


def _flag(grid: CellTable, row: Row, series: StationColumn) -> tuple[str, str]:
    """Return how far the file doubts a value, if at all, and the mark by which it says so."""
    flag = Cell() if series.flag is None else row.cell(series.flag)
    code = rough(flag)
    grade = "" if flag.is_missing or flag.text.casefold() in _SOUND or code == 0 else "doubtful"
    if code and series.flag is not None and _FROST_FLAG.search(grid.title(series.flag)):
        grade = _FROST_GRADES.get(code, grade)
    if not grade and (text := row.cell(series.column).text).endswith(("*", "?")):
        return "doubtful", text[-1]
    return grade, flag.text


def _temperature(grid: CellTable, row: Row, column: int) -> float | None:
    if (cell := row.cell(column)).is_missing:
        return None
    try:
        celsius = number(cell._replace(text=cell.text.rstrip("*? ")))
        if not COLDEST_DAY_CELSIUS <= celsius <= WARMEST_DAY_CELSIUS:
            raise UnreadableError(
                "is not a daily mean for Svalbard in °C. Leave the cell empty if there is none."
            )
    except UnreadableError as error:
        grid.fault(f"{quoted(cell.text)} {error}", row, column)
        return None
    return celsius
