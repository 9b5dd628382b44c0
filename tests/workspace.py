"""A copy of the bundled data folder that a test may edit."""

import csv
import shutil

from pinkfoot.core.project import bundled


def data_copy(folder, changes=None):
    """Copy the table and settings. `changes` maps a year to new cells; a new year adds a row."""
    target = folder / "data"
    shutil.copytree(bundled("data", "settings"), target / "settings")
    with bundled("data", "monitoring.csv").open(encoding="utf-8-sig", newline="") as file:
        reader = csv.DictReader(file)
        rows = {int(row["year"]): row for row in reader}
    for year, cells in (changes or {}).items():
        rows.setdefault(year, {"year": year}).update(cells)
    with (target / "monitoring.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, reader.fieldnames)
        writer.writeheader()
        writer.writerows(rows.values())
    return target


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def simulate_little(path):
    """Give a settings file the smallest simulation allowed, for a test that reads no result of it.

    Leave the bundled 2016 and 2019 alone: the run's cache shares their one full-size comparison.
    """
    with path.open("a", encoding="utf-8") as file:
        file.write("\n[simulation]\nruns = 200\nyears = 10\n")
