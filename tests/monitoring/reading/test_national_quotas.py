"""Each country's quota, and that a table which had such columns unread still opens."""

import pytest
from monitoring_files import FULL, FULL_HEADER, full, save_text, saved, warnings, workbook

from pinkfoot.assessment.records import Records
from pinkfoot.core.project import Project
from pinkfoot.monitoring.columns import QUOTA, QUOTAS
from pinkfoot.monitoring.plausibility import extreme_values
from pinkfoot.monitoring.reading.headers import Names
from pinkfoot.monitoring.reading.reader import read_monitoring


def rows(header, of_2034):
    beside = [of_2034 if row[0] == 2034 else [None] * len(header) for row in FULL]
    return [[*FULL_HEADER, *header], *([*a, *b] for a, b in zip(FULL, beside, strict=True))]


def quotas(path, names=None):
    return [read_monitoring(path, names).value(name, 2034) for name in (*QUOTAS, QUOTA)]


@pytest.mark.parametrize(
    "header",
    [
        "quota_norway|quota_denmark",
        "Quota Norway|Danish quota (birds)",
        "Kvote Norge|Kvote Danmark",
        "Norges kvote|Dansk jagtkvote",
        "Quota NO|DK quota issued",
        "Norway’s quota|Harvest quota, Denmark",
        "Quotum Noorwegen|Afschotquotum Denemarken",
    ],
)
def test_their_sum_is_the_quota_issued_and_no_observation(tmp_path, header):
    plain = read_monitoring(save_text(tmp_path, [FULL_HEADER, *FULL])).fingerprint()
    path = save_text(tmp_path, rows(header.split("|"), [4500, "10 500"]), ";")
    assert (quotas(path), full(path), warnings(path)) == ([4500, 10_500, 15_000], FULL, [])
    assert read_monitoring(path).fingerprint() == plain


def test_one_countrys_quota_is_not_the_total(tmp_path):
    assert quotas(save_text(tmp_path, rows(["Quota Norway"], [4500]))) == [4500, None, None]


@pytest.mark.parametrize(
    ("above", "below", "cells", "expected"),
    [
        (["Quota", None, None], ["Norway", "Denmark", "Total"], [90, 110, 200], [90, 110, 200]),
        # "Bag" only seems to reach over these.
        ([None, None], ["Quota Norway", "Quota Denmark"], [90, 110], [90, 110, 200]),
    ],
)
def test_under_a_header_of_two_rows(tmp_path, above, below, cells, expected):
    table = rows(below, cells)
    table[0][5:7] = ["Norway", "Denmark"]
    path = save_text(tmp_path, [[None] * 5 + ["Bag", None, *above], *table])
    assert (quotas(path), full(path)) == (expected, FULL)


def test_a_label_that_only_seems_to_reach_over_a_column_leaves_it_what_it_was(tmp_path):
    table = rows(["Quota"], [15_000])
    table[0][5:7] = ["Bag", "Bag"]
    path = save_text(tmp_path, [[None] * 5 + ["Norway", "Denmark", None], *table])
    assert (quotas(path), full(path)) == ([None, None, 15_000], FULL)


@pytest.mark.parametrize(("denmark", "sum_"), [(9000, "13,500"), (None, "16,500")])
def test_a_disagreement_is_named_by_cell_and_the_total_stands(tmp_path, denmark, sum_):
    norway = 4500 if denmark else 16_500
    path = saved(workbook(rows([*QUOTAS, "Quota"], [norway, denmark, 15_000])), tmp_path)
    (text,) = warnings(path)
    assert 'row 5 (2034), column "Quota", cell J5' in text and sum_ in text
    assert quotas(path) == [norway, denmark, 15_000]


@pytest.mark.parametrize("cell", ["about 4500", "30%", 0.3, -1])
def test_a_fault_is_named_but_stops_no_table(tmp_path, cell):
    table = rows(["Quota Norway", "Quota"], [cell, 15_000])
    table[0][2] = "Maitelling"
    path = save_text(tmp_path, table)
    assert (quotas(path), full(path)) == ([None, None, 15_000], FULL)
    (text,) = warnings(path)
    assert 'row 5 (2034), column "Quota Norway"' in text and text.endswith("It is left out.")


def test_swapped_quotas_are_doubted(tmp_path):
    (text,) = warnings(save_text(tmp_path, rows(QUOTAS, [10_500, 4500])))
    assert "in 2034" in text and "swapped?" in text


def test_ignored_columns_and_those_of_an_older_archive_stay_unread(tmp_path):
    path = save_text(tmp_path, rows(QUOTAS, [4500, 10_500]))
    assert quotas(path, Names(dict.fromkeys(QUOTAS, "ignore"))) == [None] * 3
    assert not Records(Project.current(), path, defaults=1).table.given(QUOTA)


def test_a_countrys_quota_explains_its_bag_of_zero_and_is_doubted_as_its_bag(tmp_path):
    table = rows(QUOTAS, [0, 7900])
    table[4][5] = 0
    found = read_monitoring(save_text(tmp_path, table))
    assert not found.cautions
    assert "Was the quota entered as the bag?" in extreme_values(found)[-1].text
