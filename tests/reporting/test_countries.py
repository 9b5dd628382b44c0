"""The table by country and its sentences. The rows are simulated."""

from types import SimpleNamespace

import pytest
from monitoring_files import save_text

from pinkfoot.assessment.annual.countries import countries
from pinkfoot.assessment.annual.last_report import LastReport
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.settings.schema import Settings
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.reporting.summary.chapters.countries import content

BAGS = {"harvest_norway": [3410, 2000, 2250], "harvest_denmark": [8000, 12_200, 8400]}
ISSUED = {"quota_issued": [None, None, 15_000]}
NATIONAL = {"quota_norway": [None, None, 5000], "quota_denmark": [None, None, 10_000]}


@pytest.fixture
def chapter(tmp_path):
    """The chapter for 2035 with some columns for 2032–2034: its rows, and its variables."""

    def made(columns, quotas=(9300, 21_700), report=None, quota_is="bag", has_own_settings=True):
        columns = {"year": [2032, 2033, 2034], "may_count": [60_000] * 3} | columns
        path = save_text(tmp_path, [columns, *zip(*columns.values(), strict=True)])
        settings = Settings()
        inputs = Inputs(2035, read_monitoring(path), settings, "")
        before = SimpleNamespace(settings=settings, has_own_settings=has_own_settings)
        advice = SimpleNamespace(
            year=2035, norway=quotas[0], denmark=quotas[1], quota=sum(quotas), quota_is=quota_is
        )
        reported = report and LastReport.of({"quota": report}, "ipm")
        rows = countries(inputs, advice, before, reported)
        found = content(
            SimpleNamespace(
                inputs=inputs, advice=advice, countries=rows, reported=reported, change=""
            )
        )
        return SimpleNamespace(rows=found.tables["countries"].rows, **found.variables)

    return made


def test_each_ministry_finds_its_row(chapter):
    found = chapter(BAGS | NATIONAL)
    assert found.rows == [
        ["Norway", "9,300", "5,000", "2,250", "45%", "3,410 (2032)"],
        ["Denmark", "21,700", "10,000", "8,400", "84%", "12,200 (2033)"],
        ["Both", "31,000", "15,000", "10,650", "71%", "14,200 (2033)"],
    ]
    assert found.countries_note == found.preliminary == ""


@pytest.mark.parametrize(
    ("columns", "more", "cells", "note"),
    [
        ({}, {}, "– – –", "The data have no 2034 quota."),
        (ISSUED, {}, "4,500† 10,500† 15,000", "(†) is assumed"),
        (ISSUED, {"has_own_settings": False}, "– – 15,000", "no 2034 quota by country"),
        (ISSUED, {"report": {"total": 15_000, "norway": 6000}}, "6,000 9,000 15,000", "split as"),
        (ISSUED, {"report": {"total": 9000, "norway": 6000}}, "4,500† 10,500† 15,000", "assumed"),
        ({}, {"report": {"total": 9000, "norway": 6000}}, "6,000 3,000 9,000", "the one advised"),
        (ISSUED | {"quota_norway": [None, None, 4000]}, {}, "4,000 11,000 15,000", ""),
        ({"quota_norway": [None, None, 4000]}, {}, "4,000 – –", "no 2034 quota for Denmark"),
        (NATIONAL, {"quota_is": "kill"}, "5,000 10,000 15,000", "2035 includes crippled"),
        (NATIONAL, {"report": {"total": 1, "is": "kill"}}, "5,000 10,000 15,000", "2034 includes"),
    ],
)
def test_last_seasons_quota_owns_up_to_its_source(chapter, columns, more, cells, note):
    found = chapter(BAGS | columns, **more)
    assert [row[2] for row in found.rows] == cells.split()
    assert note in found.countries_note and bool(note) == bool(found.countries_note)


def test_a_closed_season_has_no_share_used_and_no_missing_bag(chapter):
    bags = {name: [*values[:2], None] for name, values in BAGS.items()}
    found = chapter(bags | {"quota_issued": [None, None, 0]})
    assert found.rows[0][2:5] == ["0", "–", "–"]
    assert found.countries_note == "The 2034 season was closed."


@pytest.mark.parametrize(
    ("norway", "quotas", "sentence"),
    [
        ([3410, 1000, 1000], (9300, 9000), "Norway’s quota is 2.7 times its largest bag."),
        ([3410, None, 1000], (9300, 9000), "Norway’s quota is 2.7 times its largest known bag."),
        ([3410, 1000, 1000], (3500, 9000), "Norway’s quota is just above its largest bag."),
        ([100, 100, 100], (1100, 9000), "Norway’s quota is 11.0 times its largest bag."),
        ([0, 0, 0], (100, 9000), "Norway’s quota is above its largest bag of 0."),
        ([None] * 3, (100, 24_400), "Denmark’s quota is 2.0 times its largest bag."),
        ([3410, 1000, 1000], (3410, 12_200), "The combined quota is 1.2 times the largest bag."),
        ([3410, 1000, 1000], (3410, 9000), ""),
        ([0, 0, 0], (0, 0), ""),
        (
            [3410, 1000, 1000],
            (9300, 21_700),
            "Norway’s quota is 2.7 times its largest bag, and Denmark’s 1.8 times.",
        ),
    ],
)
def test_a_quota_beyond_the_record_is_worded_truly(chapter, norway, quotas, sentence):
    assert chapter(BAGS | {"harvest_norway": norway}, quotas).beyond_records == sentence


def test_missing_bags_are_named_unless_a_total_gives_them(chapter):
    gap = BAGS | NATIONAL | {"harvest_norway": [3410, None, 2250]}
    assert "missing for 2033 may have been larger" in chapter(gap).countries_note
    found = chapter(gap | {"harvest_total": [None, 16_200, None]})
    assert (found.rows[0][5], found.countries_note) == ("4,000 (2033)", "")
    totals = chapter(NATIONAL | {"harvest_total": [9000] * 3})
    assert totals.countries_note == "The data have no bag by country."


def test_a_mark_reaches_all_that_rests_on_the_value(chapter):
    found = chapter(BAGS | NATIONAL | {"preliminary": [None, None, "Danish bag"]})
    marked = [[cell for cell in row if "*" in cell] for row in found.rows]
    assert marked == [[], ["8,400*", "84%*"], ["10,650*", "71%*"]]
    assert found.preliminary == "The Danish bag of 2034 is preliminary (*)."
    many = chapter(BAGS | {"preliminary": ["May", "May", "May, Norway"]})
    assert many.preliminary == "4 values of 2032–2034 are preliminary (*)."
