"""A monitoring table as plain values, with every caution that needs no fit."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pinkfoot.assessment.cautions import reviewed
from pinkfoot.assessment.fitted_model import cautions_without_fit
from pinkfoot.assessment.records import DataPath, Records
from pinkfoot.assessment.settings.schema import Acknowledgement
from pinkfoot.core.cautions import Caution, Result, caution
from pinkfoot.core.display import View, frame
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import data_line, year_spans
from pinkfoot.core.project import Project
from pinkfoot.monitoring.caution_text import open_cautions
from pinkfoot.monitoring.plausibility import extreme_values
from pinkfoot.monitoring.showing import HEADINGS, cell

if TYPE_CHECKING:
    from pandas import DataFrame

_YEARS_SHOWN, _COLUMNS_SHOWN = 10, 8


@dataclass(frozen=True, repr=False)
class Observations(Result):
    """`rows` has a dictionary for each year, with None for no value. `sources` is by column."""

    file: Path | None
    rows: list[dict[str, Any]]
    sources: Mapping[str, Mapping[int, str]]
    fingerprint: str

    @property
    def table(self) -> "DataFrame":
        """The `rows`, by year."""
        return frame(self.rows, "year")

    def _view(self) -> View:
        rows = self.rows[-_YEARS_SHOWN:]
        given = [name for name in HEADINGS if any(row[name] is not None for row in rows)]
        names = given[:_COLUMNS_SHOWN]
        return View(
            f"Monitoring data for {year_spans(row['year'] for row in self.rows)}",
            open_cautions(self.cautions),
            ["Year", *(HEADINGS[name] for name in names)],
            [[str(row["year"]), *(cell(name, row[name]) for name in names)] for row in rows],
            "l" + "r" * len(names),
            [".table has every year and column.", data_line(self.data_file, self.bundled)],
        )


def read_data(data: DataPath = None) -> Observations:
    """Check the table in a file, data folder or DataFrame, and return it as it was understood."""
    records = Records(Project.current(), data, for_advice=False, settings_may_fail=True)
    table = records.table
    found = [*records.cautions, *table.cautions, *records.misplaced, *extreme_values(table)]
    year, acknowledged = int(table.years[-1]), tuple[Acknowledgement, ...]()
    try:
        records.settings.for_year(year)
    except InputError as error:
        found.append(caution("settings", f"The settings have a fault. {error}"))
    else:
        acknowledged = records.settings.acknowledged(year + 1)
        year, more = _of_latest_year(records) or (year, [])
        found += more
    return Observations(
        records.path,
        table.rows(),
        table.sources,
        table.fingerprint(),
        cautions=reviewed(found, year, acknowledged),
        data_file=records.data_file,
        bundled=records.bundled,
    )


def _of_latest_year(records: Records) -> tuple[int, list[Caution]] | None:
    try:
        inputs = records.latest()
        return inputs.year, [*inputs.cautions, *cautions_without_fit(inputs)]
    except InputError:
        # Any table may be looked at. The commands that need more of it say what.
        return None
