"""A monitoring table as plain values, for the public interface."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from pinkfoot.monitoring.locate import find_monitoring
from pinkfoot.monitoring.plausibility import extreme_values
from pinkfoot.monitoring.reader import read_monitoring


@dataclass(frozen=True)
class Observations:
    """`rows` has a dictionary for each year, with None for no value. `sources` is by column."""

    file: Path
    rows: list[dict[str, Any]]
    sources: Mapping[str, Mapping[int, str]]
    warnings: tuple[str, ...]
    fingerprint: str


def read_data(data: str | PathLike[str] | None = None) -> Observations:
    """Check the monitoring table in a file or data folder, and return it as it was understood."""
    path = find_monitoring(data)
    table = read_monitoring(path)
    warnings = (*table.warnings, *extreme_values(table))
    return Observations(path, table.rows(), table.sources, warnings, table.fingerprint())
