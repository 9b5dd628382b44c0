"""Results as a notebook user meets them. Costly ones are tested where they are computed."""

import html
import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from small_problems import stock

import pinkfoot
from pinkfoot.archiving.write import Archived
from pinkfoot.core.cautions import Doubt, caution
from pinkfoot.core.display import Paragraph, Shown, TextTable, View
from pinkfoot.core.serialisation import plain
from pinkfoot.monitoring.temperatures.thaw_days import ThawDays
from pinkfoot.reporting.summary.write import Report

OUTPUT = Path(__file__).parents[1] / "released" / "0.1.0" / "output"
SLIP = caution("winter-change", "A slip.", doubts=[Doubt(("may_count",), 2016, 5000)])
OLD = replace(caution("outlier", "Long ago.", [1999]), current=False)


def both(result):
    """Return the words that are printed, and those that a notebook shows."""
    page = html.unescape(re.sub(r"<[^>]*>", " ", result._repr_html_()))
    return [" ".join(text.split()) for text in (str(result), page)]


@pytest.fixture(scope="module")
def advice():
    return pinkfoot.quota(2016)


def test_a_quota_comes_with_all_that_qualifies_it(advice):
    for shown in both(replace(advice, near_tie=0, cautions=(OLD, SLIP))):
        assert shown.startswith("Quota for 2016: 25,000 (Norway 7,500, Denmark 17,500) Warning: ")
        assert "A slip. Without the May count of 2016, the quota would be 5,000." in shown
        assert "A quota of 0 is very nearly as good." in shown
        assert "bundled table, not data of your own" in shown
        assert "Long ago" not in shown and "Not shown: 1 caution" in shown
    for shown in both(replace(advice, data_file="<b>&.csv", bundled=False)):
        assert "Data: <b>&.csv" in shown and "nearly as good" not in shown


@pytest.mark.parametrize(
    ("command", "call"),
    [
        ("quota --year 2016", lambda: pinkfoot.quota(2016)),
        ("predict --year 2016 --harvest 15000", lambda: pinkfoot.predict(15_000, 2016)),
        ("weights", pinkfoot.weights),
        ("fit survival", lambda: pinkfoot.fit("survival")),
    ],
)
def test_a_result_prints_as_its_command_does(cli, command, call):
    said = " ".join(cli(*command.split()).stdout.split())
    assert both(replace(call(), cautions=())) == [said, said]


def test_python_shows_the_latest_years_and_no_details_and_says_so():
    years = TextTable(["Year"], [[str(year)] for year in range(1990, 2020)], "l", early_rows=20)
    view = View("Title", body=[years, Paragraph("Kept."), Paragraph("Long.", is_detail=True)])
    assert {"1990", "Long."} <= set(view.lines())
    brief = view.brief().text().split()
    assert brief[2:13] == [*map(str, range(2010, 2020)), "Kept."] and "Long." not in brief
    assert "Shortened." in brief and "Shortened" not in View("Title", body=["a"]).brief().text()


def test_a_users_text_stays_text_in_every_place():
    text = "<img src=x>\x1b"
    table = TextTable([text], [[text]], "l", headings={0: text}, title=text)
    view = View(text, [text], [table, text, Paragraph(text)], text)
    assert view.html().count("&lt;img src=x&gt;?") == view.text().count("<img src=x>?") == 9


def test_no_result_has_its_view_replaced_by_the_dataclass():
    def below(cls):
        return [each for sub in cls.__subclasses__() for each in (sub, *below(sub))]

    assert all(getattr(pinkfoot, name) for name in pinkfoot.__all__)
    assert len(below(Shown)) > 10
    assert [each for each in below(Shown) if each.__repr__ is not Shown.__repr__] == []


def test_the_weights_in_force_are_beside_the_computed_ones():
    found = pinkfoot.weights(2019)
    assert found.weights != found.computed
    assert found.table.to_dict() == {"weights": found.weights, "computed": found.computed}


def test_the_data_are_numbers_by_year_and_can_be_read_again():
    found = pinkfoot.read_data()
    table = found.table
    assert table.may_count[2015] == 59_000 and np.isnan(table.harvest_norway[2017])
    assert all(map(pd.api.types.is_numeric_dtype, table.dtypes))
    assert pinkfoot.read_data(table).fingerprint == found.fingerprint
    for shown in both(replace(found, cautions=())):
        assert "2015 9 59,000 74,800 0.138" in shown and "2002" not in shown


def test_a_station_without_a_may_has_no_count_rather_than_none_thawing():
    found = ThawDays({2015: 2.0, 2016: 9.0}, {"A": {2015: 4, 2016: 9}, "B": {2015: 0}}, ())
    assert list(found.table) == ["thaw_days", "stations.A", "stations.B"]
    np.testing.assert_array_equal(found.table.loc[[2015, 2016]], [[2, 4, 0], [9, 9, np.nan]])
    assert all("2015 2 4 0 2016 9 9 –" in shown for shown in both(found))


def test_changing_a_dataframe_leaves_the_result_as_it_was():
    performance = pinkfoot.Performance(("bold", "safe"), ("a", "b"), [[10, 0], [4, 4]])
    for result in (performance, pinkfoot.weights(2016)):
        before, table = result.table.copy(), result.table
        table.iloc[0, -1] = -1
        table["mine"] = 1
        assert result.table.equals(before)


def test_a_strategy_shows_the_ends_of_its_table():
    strategy = pinkfoot.solve(stock())
    last = strategy.table.iloc[-1]
    for shown in both(strategy):
        assert shown.startswith("Strategy with 31 rows") and "... ... ..." in shown
        assert shown.endswith(f"30 {last.catch:.0f} {last.value:.3f}")


def test_a_report_gives_its_quota_with_its_cautions_and_the_decisions():
    results = json.loads((OUTPUT / "results.json").read_bytes())
    results["cautions"], results["quota"]["near_tie"] = plain([OLD, SLIP]), 27_500
    report = Report((Path("a.pdf"),), results, "mine.xlsx")
    assert report.table.loc[5000, ["median", "lower", "upper"]].tolist() == [82212, 65668, 103051]
    for shown in both(report):
        assert shown.startswith("Quota for 2016: 25,000") and "27,500 is very nearly" in shown
        assert "the quota would be 5,000" in shown and "Long ago" not in shown
        assert "5,000 82,200 65,700 103,100 <1% 8% 92%" in shown and "Data: mine.xlsx" in shown


def test_stored_results_print_briefly_and_are_still_a_dictionary(tmp_path, monkeypatch):
    shutil.copytree(OUTPUT, tmp_path / "output")
    monkeypatch.chdir(tmp_path)
    results = pinkfoot.results()
    assert results == json.loads(json.dumps(results))
    assert results == json.loads((OUTPUT / "results.json").read_bytes())
    assert len(repr(results)) < 2000 and "Warning: The May 2015 count" in repr(results)
    del results["warnings"]
    assert repr(results).startswith("A dictionary with the keys")


def test_an_archive_shows_its_quota_with_its_cautions():
    archived = Archived(Path("a.zip"), 2016, 25_000, ("x",), True, "mine.csv", False, ("A slip.",))
    for shown in both(archived):
        assert shown.startswith("Quota for 2016: 25,000 Warning: A slip. Data: mine.csv")
    assert "_warnings" not in plain(archived)
