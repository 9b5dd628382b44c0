"""Read a monitoring file."""

import csv
from pathlib import Path

import numpy as np

from pinkfoot.monitoring.table import COLUMNS, Monitoring


def read_monitoring(path: str | Path) -> Monitoring:
    """Return the table in a CSV file."""
    path = Path(path)
    rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    names = [name for name in COLUMNS if name in rows[0]]
    columns = {name: np.array([float(row[name] or "nan") for row in rows]) for name in names}
    sources = {
        name: {
            int(row["year"]): row.get(f"{name}_source") or row.get("source", "")
            for row in rows
            if row[name]
        }
        for name in names
    }
    return Monitoring(np.array([int(row["year"]) for row in rows]), columns, sources, (), path.name)
