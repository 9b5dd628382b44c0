"""The replays of earlier Junes, against the commands for those years."""

from dataclasses import replace

import numpy as np
import pytest
from workspace import data_copy

import pinkfoot
from pinkfoot.assessment.annual.last_report import LastReport
from pinkfoot.assessment.annual.track_record import track_record
from pinkfoot.assessment.records import Records
from pinkfoot.core.intervals import Interval
from pinkfoot.core.project import Project

CENSUSES = {2010: 69_000, 2011: 80_000, 2012: 81_600, 2013: 76_000, 2014: 73_700, 2015: 74_800}
STORED = {
    "model": "nine",
    "quota": {"total": 20_000},
    "predicted": {"median": 60_000, "lower": 50_000, "upper": 70_000},
    "decisions": [
        {"quota": 10_000, "predicted": {"median": 70_000, "lower": 58_000, "upper": 82_000}},
        {"quota": 20_000, "predicted": {"median": 60_000, "lower": 50_000, "upper": 70_000}},
    ],
}


def replayed(data=None, reported=None):
    records = Records(Project.current(), data)
    inputs = records.inputs(2016)
    return track_record(inputs, records.years_before(inputs), 74_800, None, reported)


def test_each_year_repeats_the_commands_for_that_year():
    years = replayed().years
    assert [(each.year, each.issued) for each in years] == [
        *((2011, None), (2012, None)),
        *((2013, 15_000), (2014, 15_000), (2015, 15_000)),
    ]
    assert [each.bag for each in years] == [11_429, 10_769, 10_619, 13_991, 11_221]
    for each in years:
        assert each.quota == pinkfoot.quota(each.year).quota
        assert each.predicted == pinkfoot.predict(each.bag, each.year).predicted
        assert each.outcome == each.count == CENSUSES[each.year]


def test_the_skill_is_the_root_mean_square_of_the_misses():
    record = replayed()
    misses = [np.log(CENSUSES[each.year] / each.predicted.median) for each in record.years]
    steps = np.diff(np.log([*CENSUSES.values()]))
    assert record.skill.error == pytest.approx(np.sqrt(np.mean(np.square(misses))))
    assert record.skill.unchanged_error == pytest.approx(np.sqrt(np.mean(steps**2)))


def test_a_later_count_changes_no_earlier_advice_or_prediction(tmp_path):
    other = replayed(data_copy(tmp_path, {2015: {"november_count": 99_000}}))
    for one, two in zip(replayed().years, other.years, strict=True):
        assert replace(two, outcome=one.outcome, count=one.count) == one
    assert other.years[-1].outcome == 99_000


def test_a_missing_bag_is_assumed_and_said_to_be(tmp_path):
    record = replayed(data_copy(tmp_path, {2015: {"harvest_denmark": ""}}))
    last = record.years[-1]
    assert (last.bag, last.assumed_bag, record.skill.bags_missing) == (None, 11_800, (2015,))
    assert last.predicted == pinkfoot.predict(11_800, 2015).predicted


def test_last_years_prediction_is_read_from_its_report_at_the_real_bag():
    *others, last = replayed(reported=LastReport.of(STORED, "nine")).years
    assert last.as_issued and not any(each.as_issued for each in others)
    assert last.predicted == Interval(68_779, 57_023, 80_535)


@pytest.mark.parametrize(
    "change",
    [
        {"model": "ipm"},
        {"quota": {"total": 20_000, "is": "kill"}},
        {"decisions": STORED["decisions"][1:]},
        {"decisions": "damaged"},
        {"predicted": None},
    ],
)
def test_a_report_that_cannot_give_that_prediction_leaves_the_replay(change):
    reported = LastReport.of(STORED | change, "nine")
    assert reported.quota == 20_000 and replayed(reported=reported) == replayed()
