"""What the summary must say, and leave unsaid. The later years' rows are simulated."""

import html
import json
import re
import shutil

import pytest
from sample_document import document_text
from simulated import continuation
from workspace import edit, simulate_little

import pinkfoot
from pinkfoot.core.project import bundled

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    def written(year):
        out = tmp_path_factory.mktemp("sentences")
        return pinkfoot.report(year, out=out, formats=["html"], documents=["summary", "annex"])

    return {year: written(year) for year in (2016, 2019)}


def sentences(path):
    body = path.read_text("utf-8").partition("<body")[2].partition('id="refs"')[0]
    blocks = re.findall(r"<(?:p|li|figcaption)\b[^>]*>(.*?)</(?:p|li|figcaption)>", body, re.S)
    texts = (" ".join(html.unescape(re.sub(r"<[^>]*>", "", each)).split()) for each in blocks)
    return {each for text in texts for each in re.split(r"(?<=[.?]) ", text) if each.count(" ") > 7}


@pytest.mark.parametrize("year", [2016, 2019])
def test_the_annex_repeats_no_sentence_and_no_section_is_empty(reports, year):
    summary, annex = reports[year].paths[:2]
    # Cautions of one kind share their words, though each is about another year.
    cautions = " ".join(reports[year].results["warnings"])
    shared = [each for each in sentences(summary) & sentences(annex) if each not in cautions]
    assert len(sentences(summary)) > 50 and len(shared) == 1 and "not the official" in shared[0]
    for path in (summary, annex):
        assert not re.search(r"</h2>\s*(</?(div|section)[^>]*>\s*)*<h[12]", path.read_text("utf-8"))


@pytest.mark.parametrize("year", [2016, 2019])
def test_no_range_has_ends_that_read_alike_and_one_is_singular(reports, year):
    for path in reports[year].paths[:2]:
        text = " ".join(document_text(path).split())
        assert not re.findall(r"(?<![\d.,−-])(\d[\d.,]*%?)(?:–| to )\1(?![.,]?\d)", text)
        assert not re.findall(r"(?<![\w.,])1 (?:thaw )?(?:day|year|month|season|bird)s", text)


def test_page_one_advises_one_quota_and_the_table_has_the_others(reports):
    page, _, rest = document_text(reports[2019].paths[0]).partition("It is not the official")
    assert "The advice for the 2019 season is a quota of 22,000 geese" in page
    assert "23,000" not in page and "28,000" not in page and "40,000" not in page
    assert {23_000, 28_000} <= {row["quota"] for row in reports[2019].results["decisions"]}
    assert "nearly tied: 23,000" in rest and "Why not 28,000?" in rest


def test_both_survivals_are_given_with_the_likely_reason(reports):
    text, results = document_text(reports[2019].paths[0]), reports[2019].results
    ours = results["ipm"]["parameters"]["survival"]["median"]
    assert f"survival from natural causes at {ours:.1%}" in text
    assert "The advice rests on the published 93.0% (89.9% to 94.7%)" in text
    assert "The likely reason for the gap is that the published fit has more young" in text


def test_the_outlook_names_its_mays_and_promises_no_return_to_the_range(reports):
    text = document_text(reports[2019].paths[0])
    outlook = reports[2019].results["management_options"]["outlook"]
    assert f"like those of 2000–2019, with {outlook['mean_thaw_days']:.1f} thaw days" in text
    assert "with the colder Mays of 1969–2011 (7.2 days)" in text
    assert "cannot be counted on to settle in the range" in text and "more likely in" not in text
    assert outlook["other_mays"][0]["usual_bag"]["within"][-1] > outlook["usual_bag"]["within"][-1]


def test_the_recommended_rule_comes_with_its_quota_and_the_simple_one(reports):
    text = document_text(reports[2019].paths[0])
    options = {o["id"]: o for o in reports[2019].results["management_options"]["options"]}
    risk = pinkfoot.predict(options["knows-limits"]["quota_now"], 2019).chances.below
    best, simple = (f"{options[key]['quota_now']:,}" for key in ("knows-limits", "onto-goal"))
    assert (
        f"Its quota for 2019 would be {best}, which if shot in full has a {risk:.0%} chance" in text
    )
    assert re.search(
        rf"“Aim at the goal each year” does nearly as well.{{1,40}} be {simple}\.", text
    )


def test_the_track_record_says_what_it_lacks(reports):
    text, results = document_text(reports[2019].paths[0]), reports[2019].results
    years = {each["year"]: each for each in results["track_record"]}
    assert [years[year]["issued"] for year in range(2014, 2019)] == [15e3, 15e3, 25e3, None, 27e3]
    assert years[2018]["quota"] == results["change"]["previous_quota"]
    assert years[2014]["outcome"] == results["ipm"]["may_population"]["2015"]["median"]
    assert "as the real one is missing" in text and "May 2018 had no count" in text
    assert "the published estimates in place of pinkfoot’s own fit" in text
    revisions = [each["estimate"] / each["revised"] - 1 for each in years.values()]
    assert results["skill"]["mohns_rho"] == pytest.approx(sum(revisions) / 5)
    assert "Mohn’s" in document_text(reports[2019].paths[1])


def test_the_nine_models_census_tree_and_test_show_only_in_their_own_years(reports):
    for words in ("the larger of its November count", "classification tree", "Kolmogorov"):
        texts = {year: " ".join(map(document_text, r.paths[:2])) for year, r in reports.items()}
        assert words in texts[2016] and words not in texts[2019], words
    assert "The data allow" not in texts[2016] and "The data allow an update only" in texts[2019]


def test_edited_prose_may_refer_to_what_is_no_longer_shown(tmp_path, monkeypatch):
    pinkfoot.init(tmp_path)
    monkeypatch.chdir(tmp_path)
    edit(tmp_path / "report/chapters/_model.qmd", "A population model", "See @fig-quotas. A model")
    text = document_text(pinkfoot.report(2016, formats=["html"], documents=["summary"]).paths[0])
    assert "See a figure that is left out." in text


def test_after_a_die_off_the_summary_reads_it_and_quotes_the_issued_prediction(tmp_path):
    data = continuation(tmp_path / "monitoring.csv", "die-off")
    simulate_little(
        shutil.copytree(bundled("data", "settings"), tmp_path / "settings") / "2019.toml"
    )
    last = {"year": 2025, "model": "ipm", "quota": {"total": 9000}}
    last["predicted"] = {"median": 61_100, "lower": 51_100, "upper": 71_100}
    (tmp_path / "results-2025.json").write_text(json.dumps(last), encoding="utf-8")
    report = pinkfoot.report(data=data, out=tmp_path, formats=["html"], documents=["summary"])
    text = document_text(report.paths[0])
    assert re.search(
        r"hunting does not explain, the largest being 3\d% in the year to May 2026", text
    )
    assert "Last year’s report, if its advice were shot 9,000 61,100 (51,100–71,100)" in text
    assert "lies below the interval" in text and "pass over the far lower count in May" in text
    assert re.search(
        r"It is 3\d% fewer than a year before", text.partition("It is not the official")[0]
    )
    assert report.results["change"]["previous_prediction"] == last["predicted"]
    assert [each["year"] for each in report.results["track_record"]] == [*range(2021, 2026)]
