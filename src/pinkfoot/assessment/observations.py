"""A monitoring table as plain values, with every caution that needs no fit."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pinkfoot.assessment.basis import cautions_without_fit
from pinkfoot.assessment.cautions import reviewed
from pinkfoot.assessment.inputs import DataPath, Records
from pinkfoot.assessment.settings.schema import Acknowledgement
from pinkfoot.cautions import Caution, Result, caution
from pinkfoot.errors import InputError
from pinkfoot.monitoring.plausibility import extreme_values


@dataclass(frozen=True)
class Observations(Result):
    """`rows` has a dictionary for each year, with None for no value. `sources` is by column."""

    file: Path | None
    rows: list[dict[str, Any]]
    sources: Mapping[str, Mapping[int, str]]
    fingerprint: str


def read_data(data: DataPath = None) -> Observations:
    """Check the table in a file, data folder or DataFrame, and return it as it was understood."""
    records = Records(data, for_advice=False, settings_may_fail=True)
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
