"""A report that another replaces is kept, and last year's quota is the one that was given."""

import datetime
import json
import logging
from functools import partial

import pytest

from pinkfoot.issuing.history import plan_backup
from pinkfoot.rendering.publish import publish
from pinkfoot.reporting.summary.history import GEESE, advised_in

TODAY = datetime.date.today().isoformat()


def put(folder, year, quota, may=70_000, formats=("html", "pdf"), later=False, goal=60_000):
    inputs = {"data": {"may_count": {year: may}}, "settings": {"objective": {"goal": goal}}}
    results = {
        "year": year,
        "quota": {"total": quota, "norway": quota * 3 // 10},
        "inputs": {**inputs, "has_later_data": later},
        "provenance": {"data_file": "monitoring.csv"},
    }
    files = {f"summary-{year}.{name}": f"{quota} {may}".encode() for name in formats}
    companions = [f"summary-{year}.{name}" for name in ("html", "pdf")]
    files["results.json"] = json.dumps(results).encode()
    editions = dict.fromkeys(companions, f"{year} {quota} {may}")
    publish(folder, files, editions, partial(plan_backup, GEESE))


def names(folder):
    return {path.name.replace(TODAY, "DAY") for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def said(caplog, monkeypatch):

    monkeypatch.setattr(logging.getLogger("pinkfoot"), "propagate", True)
    return caplog


def test_the_same_quota_keeps_nothing(tmp_path):
    put(tmp_path, 2030, 20_000)
    put(tmp_path, 2030, 20_000, may=70_100)
    assert names(tmp_path) == {"summary-2030.html", "summary-2030.pdf", "results.json"}


def test_another_quota_keeps_every_old_file_and_names_what_changed(tmp_path, said):
    put(tmp_path, 2030, 20_000)
    put(tmp_path, 2030, 25_000, may=75_000, formats=["html"], goal=59_000)
    kept = {"summary-2030.DAY.html", "summary-2030.DAY.pdf", "results-2030.DAY.json"}
    assert names(tmp_path) == {"summary-2030.html", "results.json", *kept}
    assert (tmp_path / f"summary-2030.{TODAY}.pdf").read_bytes() == b"20000 70000"
    assert "goal, from 60,000 to 59,000; the May count of 2030, from 70,000 to 75,000" in said.text
    put(tmp_path, 2030, 26_000)
    assert (tmp_path / f"summary-2030.{TODAY}.html").read_bytes() == b"20000 70000"
    assert (tmp_path / f"summary-2030.{TODAY}-02.html").read_bytes() == b"25000 75000"


def test_a_years_quota_is_remembered_after_other_years_are_written(tmp_path):
    put(tmp_path, 2030, 20_000)
    for _ in range(2):
        put(tmp_path, 2031, 15_000)
        assert advised_in(tmp_path, 2030) == (20_000, ())
    put(tmp_path, 2030, 18_000, later=True)
    assert {"summary-2030.DAY.pdf", "results-2030.DAY.json", "results-2031.json"} <= names(tmp_path)
    assert "results-2030.json" not in names(tmp_path)


def test_the_last_report_of_its_own_june_counts_as_issued(tmp_path):
    assert advised_in(tmp_path, 2030) == (None, ())
    for quota, later in ((31_000, False), (30_000, False), (27_000, True)):
        put(tmp_path, 2030, quota, later=later)
    quota, (caution,) = advised_in(tmp_path, 2030)
    assert quota == 30_000
    assert "31,000, 30,000 and 27,000" in caution.text


def test_a_report_whose_results_are_lost_is_kept(tmp_path, said):
    put(tmp_path, 2030, 20_000)
    (tmp_path / "results.json").unlink()
    put(tmp_path, 2030, 25_000)
    assert "summary-2030.DAY.pdf" in names(tmp_path)
    assert "not on record" in said.text
