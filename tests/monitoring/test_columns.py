"""A new column takes its one record: these tests add nothing else to the source."""

import json
import subprocess
import sys

import pytest
from monitoring_files import FULL, FULL_HEADER, save_text

from pinkfoot.core.project import bundled

RECORDS = """
    Column("march_count", "March count", "March", "count", "spring", largest_factor=1.5),
    Column(
        "quota_advised", "quota advised", "Advised", "bag", "autumn",
        is_decision=True, is_main=True, ideas=("quota estimate total",),
    ),
"""
# Runs pinkfoot with more records in columns.py, and prints all that it makes of some files.
SCRIPT = """
import importlib.util, json, sys

spec = importlib.util.find_spec("pinkfoot.monitoring.columns")
before, start, after = spec.loader.get_source(spec.name).partition("_RECORDS = (")
sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
exec(before + start + sys.argv[1] + after, vars(module))

import pinkfoot
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.reporting.summary.chapters.records import data_tables, source_lines

def described(path):
    try:
        data, table = pinkfoot.read_data(path), read_monitoring(path)
    except pinkfoot.InputError as error:
        return str(error)
    return {
        "fingerprint": data.fingerprint,
        "warnings": data.warnings,
        "terminal": repr(data),
        "annex": repr([data_tables(table), source_lines(table)]),
    }

print(json.dumps([described(path) for path in sys.argv[2:]]))
"""
EXTRAS = {
    "neither": ([], [[]] * 5),
    "count": (["March count"], [[66_000 + n] for n in range(5)]),
    "extreme": (["march_count"], [[66_000], [66_100], [6_620], [66_300], [66_400]]),
    "thousands": (["march_count"], [[66]] * 5),
    "decision": (["Total quota, estimated"], [[7_777]] * 5),
}


def described(records, *paths):
    command = [sys.executable, "-c", SCRIPT, records, *paths]
    return json.loads(subprocess.check_output(command, cwd=paths[-1].parent))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    found = {"bundled": bundled("data", "monitoring.csv")}
    for name, (header, extras) in EXTRAS.items():
        rows = [FULL_HEADER + header, *(a + b for a, b in zip(FULL, extras, strict=True))]
        found[name] = save_text(tmp_path_factory.mktemp(name), rows)
    return found


@pytest.fixture(scope="module")
def extended(files):
    return dict(zip(files, described(RECORDS, *files.values()), strict=True))


@pytest.mark.slow
def test_a_table_without_the_new_columns_gives_what_it_gave(files, extended):
    before = described("", files["bundled"], files["neither"])
    assert before == [extended["bundled"], extended["neither"]]


@pytest.mark.parametrize(
    ("file", "heading", "value", "label", "is_observed"),
    [
        ("count", "March", "66,004", "March count 2031–2035", True),
        ("decision", "Advised", "7,777", "quota advised 2031–2035", False),
    ],
)
def test_a_new_column_is_read_and_shown(extended, file, heading, value, label, is_observed):
    found, without = extended[file], extended["neither"]
    assert all(text in found[where] for text in (heading, value) for where in ("terminal", "annex"))
    assert label in found["annex"]
    assert found["warnings"] == without["warnings"]
    assert (found["fingerprint"] != without["fingerprint"]) == is_observed


def test_a_new_column_is_checked(extended):
    assert "March count of 2033 (6,620) is far below" in " ".join(extended["extreme"]["warnings"])
    assert "looks like thousands" in extended["thousands"]
