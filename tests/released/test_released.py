"""What a released version wrote still opens whole."""

import json
import logging
import re
import shutil
from pathlib import Path

import pytest
from sample_document import document_text
from workspace import edit

import pinkfoot
from pinkfoot.core.project import bundled
from pinkfoot.core.serialisation import leaves
from pinkfoot.mse import operating_models
from pinkfoot.rendering.sources import mention_renewal, source_files
from pinkfoot.reporting.summary.history import advised_in
from pinkfoot.reporting.summary.prepare import FLAGS

FIRST = Path(__file__).parent / "0.1.0"
# As the manual tells a user to keep them.
PUBLISHED_MAYS = re.findall(
    r"```toml\n(.*?)```", bundled("docs", "upgrading.md").read_text("utf-8"), re.S
)[0]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(FIRST, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PINKFOOT_RENDERER", "embedded")
    return tmp_path


def test_the_first_table_keeps_the_published_inputs_of_2019(folder):
    advice = pinkfoot.quota()
    assert (advice.year, advice.quota, advice.source) == (2019, 22_000, "published")
    assert not advice.bundled


def test_a_gap_filled_in_the_first_table_is_not_credited_to_its_rows_source(folder):
    edit(folder / "data" / "monitoring.csv", "0.14037,,", "0.14037,3000,")
    sources = pinkfoot.read_data().sources
    assert 2018 in sources["proportion_young"] and 2018 not in sources["harvest_norway"]


@pytest.mark.slow
def test_the_first_prose_renders_and_the_first_results_are_kept_and_matched(folder):
    stored = (FIRST / "output" / "results.json").read_bytes()
    assert advised_in(folder / "output", 2016) == (25_000, ())
    edit(folder / "data" / "settings" / "2016.toml", "0.3\ndenmark = 0.7", "0.4\ndenmark = 0.6")
    report = pinkfoot.report(2016, formats=["html"], documents=["summary"])
    assert "10,000 for Norway" in document_text(report.paths[0])
    assert "The May 2015 count" in document_text(report.paths[0])
    assert "Is optimisation worth it?" in document_text(report.paths[0])
    assert "That is a guess: no season has both" in document_text(report.paths[0])
    (kept,) = folder.glob("output/results-2016.*.json")
    assert kept.read_bytes() == stored
    assert leaves(json.loads(stored), ".").keys() <= leaves(report.results, ".").keys()


@pytest.mark.slow
def test_the_first_reproducibility_prose_renders_with_the_full_counts(folder):
    checked = pinkfoot.check("review", formats=["html"])
    text = document_text(folder / "review" / "reproducibility.html")
    assert f"{checked.counts['all']['reproduced']} reproduce" in text and "Accounted for" in text


@pytest.mark.slow
def test_as_then_assumed_the_first_options_return_but_for_two_corrections(folder, monkeypatch):
    """One correction is undone here. The other gave two objectives their own quotas."""
    monkeypatch.setattr(operating_models, "_share_left", lambda sd, error: 1.0)
    monkeypatch.setenv("PINKFOOT_CACHE", str(folder / "cache"))
    with (folder / "data" / "settings" / "2016.toml").open("a", encoding="utf-8") as file:
        file.write('[simulation]\nbag_limit = "none"\n')
        file.write(PUBLISHED_MAYS)
    now = pinkfoot.compare(2016)
    stored = json.loads((FIRST / "output" / "results.json").read_bytes())["management_options"]
    for then in stored["options"]:
        option = now.find(then["id"])
        assert (option.question, option.reference) == (then["question"], then["reference"])
        # The three-stage rows rest on Stan's draws, which differ between platforms.
        if option.id not in ("objective-2014", "objective-2019") and "three-stage" not in option.id:
            found = {name: getattr(option.measures, name).mean for name in then["measures"]}
            means = {name: each["mean"] for name, each in then["measures"].items()}
            assert found == pytest.approx(means, rel=1e-6), option.id
            assert option.quota_now == then["quota_now"]


def labels(report):
    return set(re.findall(r'id="the-((?:fig|tbl)-[\w-]+)"', report.paths[0].read_text("utf-8")))


@pytest.mark.parametrize(
    ("name", "stays_long"),
    [
        ("chapters/_advice.qmd", False),
        ("chapters/_status.qmd", False),
        ("chapters/_strategy.qmd", True),
        ("chapters/_methods.qmd", True),
        ("progress-summary.qmd", True),
    ],
)
@pytest.mark.slow
def test_edited_prose_stays_in_the_summary_when_the_folder_is_renewed(folder, name, stays_long):
    with (folder / "report" / name).open("a", encoding="utf-8") as prose:
        prose.write('\n\n[Edited {{< var options_years >}}]{when="nine"} (@tbl-models).\n')
    before = labels(pinkfoot.report(2016, formats=["html"], documents=["summary"]))
    assert bool(pinkfoot.init(folder).long_for) == stays_long
    report = pinkfoot.report(2016, formats=["html"], documents=["summary", "annex"])
    where = r"Table \d+\)" if stays_long else r"Table A\d+ of the annex\)"
    assert re.search(rf"Edited 30 \({where}", document_text(report.paths[0]))
    assert (folder / "report/chapters/_weights.qmd").exists() == stays_long
    if stays_long:
        assert {each for each in before if "options" not in each} <= labels(report)


@pytest.mark.slow
def test_the_first_filter_does_not_publish_hidden_text(folder):
    with (folder / "report/chapters/_advice.qmd").open("a", encoding="utf-8") as prose:
        prose.write("\n\n::: {.content-hidden}\nSECRET\n:::\n")
    report = pinkfoot.report(2016, documents=["summary"])
    assert not any("SECRET" in document_text(path) for path in report.paths[:3])


def test_every_released_flag_is_still_known():
    prose = "".join(path.read_text("utf-8") for path in FIRST.glob("report/chapters/*.qmd"))
    assert set(re.findall(r'(?:when|unless)="(\w+)"', prose)) <= FLAGS


def test_the_first_folder_is_offered_renewal_until_it_has_had_it(folder, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("pinkfoot"), "propagate", True)
    mention_renewal(folder, source_files(bundled()))
    assert "pinkfoot init ." in caplog.text
    caplog.clear()
    assert pinkfoot.init(folder).kept == []
    mention_renewal(folder, source_files(bundled()))
    assert not caplog.text
