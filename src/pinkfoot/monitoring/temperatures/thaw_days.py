"""Thaw days from daily station temperatures.

Thaw days (D, TempDays) are the days in May with a mean temperature above 0 °C, counted at each
station and then averaged over the stations.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from statistics import fmean

from pinkfoot.core.display import DataFrame, Shown, TextTable, View, frame
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing, whole, year_spans
from pinkfoot.monitoring.columns import DAYS_IN_MAY
from pinkfoot.monitoring.temperatures.readings import VOCABULARY, May, Reading, may_readings
from pinkfoot.spreadsheets.cells import quoted
from pinkfoot.spreadsheets.layout import TableSource, find_table


@dataclass(frozen=True, repr=False)
class ThawDays(Shown):
    """Thaw days by year, unrounded, and each station's own count."""

    thaw_days: Mapping[int, float]
    stations: Mapping[str, Mapping[int, int]]
    warnings: tuple[str, ...]

    @property
    def table(self) -> DataFrame:
        """A row for each year, with `thaw_days` and a column `stations.NAME` for each station."""
        records = (
            {"year": year, "thaw_days": days}
            | {f"stations.{name}": counts.get(year) for name, counts in self.stations.items()}
            for year, days in self.thaw_days.items()
        )
        return frame(records, "year")

    def _view(self) -> View:
        stations = self.stations if len(self.stations) > 1 else {}
        rows = [
            [str(year), f"{days:.3g}", *(whole(counts.get(year)) for counts in stations.values())]
            for year, days in self.thaw_days.items()
        ]
        table = TextTable(["Year", "Thaw days", *stations], rows, "lr" + "r" * len(stations))
        return View(f"Thaw days in May, {year_spans(self.thaw_days)}", self.warnings, [table])


def count_thaw_days(path: TableSource) -> ThawDays:
    """Count thaw days in a file or DataFrame of daily temperatures. Gaps give warnings."""
    if isinstance(path, str | PathLike) and Path(path).is_file() and _is_json(Path(path)):
        raise InputError(f"{path}: this is JSON, which is not read. Ask Frost for CSV instead.")
    grid = find_table(path, VOCABULARY)
    found = may_readings(grid)
    if not any(found.values()):
        causes = dict.fromkeys(note.text for note in grid.notes)
        raise grid.error("\n  ".join(["it has no temperatures for May.", *causes]))
    if skipped := [sheet.title for sheet in grid.skipped]:
        text = f"only the sheet {grid.sheet.title} was read, and not {listing(skipped)}."
        grid.note("other-table", text)
    mays = {year: _without_fragments(may) for year, may in sorted(found.items()) if may}
    names = sorted({station for may in found.values() for station in may})
    stations = {at: {y: _thawing(may[at]) for y, may in mays.items() if at in may} for at in names}
    thaw_days = {year: _mean_thawing(may) for year, may in mays.items()}
    gaps = _gaps(mays, names, range(min(found), max(found) + 1))
    flagged = (text for year, may in mays.items() for text in _flagged_days(year, may))
    notes = dict.fromkeys(note.text for note in grid.notes)
    return ThawDays(thaw_days, stations, (*notes, *gaps, *flagged))


def _is_json(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        # A byte order mark, and UTF-16's zeros, may come first.
        return bool(re.match(rb"[\xef\xbb\xbf\xfe\xff\0\s\[]*\{", file.read(1024)))
    return False


def _thawing(days: Mapping[int, Reading]) -> int:
    return sum(each.celsius > 0 for each in days.values())


def _mean_thawing(may: May) -> float:
    return fmean(map(_thawing, may.values()))


def _without_fragments(may: May) -> May:
    """Drop a station's May if it is mostly gaps, since its low count would drag the mean down."""
    fullest = max(map(len, may.values()))
    return {station: days for station, days in sorted(may.items()) if 2 * len(days) >= fullest}


def _places(days: Mapping[str, Collection[int]]) -> str:
    return listing([f"{year_spans(days[at])} May at {at}" for at in days if days[at]])


def _gaps(mays: Mapping[int, May], stations: list[str], years: range) -> Iterator[str]:
    if absent := [year for year in years if year not in mays]:
        yield f"May temperatures are missing for {year_spans(absent)}."
    for station in stations:
        if absent := [year for year, may in mays.items() if station not in may]:
            yield (
                f"{station} is left out of the mean in {year_spans(absent)}, "
                "because all or most of its days in May are missing."
            )
    for year, may in mays.items():
        lacking = {at: set(range(1, DAYS_IN_MAY + 1)) - days.keys() for at, days in may.items()}
        if places := _places(lacking):
            counted, unknown = _mean_thawing(may), fmean(map(len, lacking.values()))
            yield (
                f"In {year}, temperatures are missing for {places}. Missing days are not counted, "
                f"so the true thaw days lie between {counted:.3g} and {counted + unknown:.3g}."
            )


def _flagged_days(year: int, may: May) -> Iterator[str]:
    for grade in sorted({each.grade for days in may.values() for each in days.values()} - {""}):
        doubted = {at: {d: r for d, r in may[at].items() if r.grade == grade} for at in may}
        flags = sorted({quoted(each.mark) for days in doubted.values() for each in days.values()})
        counted, warm = _mean_thawing(may), _mean_thawing(doubted)
        cold = fmean(map(len, doubted.values())) - warm
        yield (
            f"In {year}, the file flags {_places(doubted)} as {grade} ({listing(flags[:5])}). "
            "They are counted as given; if they are wrong, the thaw days lie between "
            f"{counted - warm:.3g} and {counted + cold:.3g}."
        )
