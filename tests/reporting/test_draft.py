"""`report --draft`, and the like under Quarto."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pypdf import PdfReader
from sample_document import document_text, needs_quarto

import pinkfoot
from pinkfoot.assessment.annual import assess
from pinkfoot.rendering.placeholders import LEFT_OUT

SUMMARY = Path("report", "progress-summary.qmd")
DRAFTS = [f"progress-summary-2016-draft.{suffix}" for suffix in ("html", "pdf", "docx")]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    pinkfoot.init(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def append(path, prose):
    with path.open("a", encoding="utf-8") as file:
        file.write(f"\n\n{prose}\n")


def outputs(folder):
    paths = (*folder.glob("output/[!.]*"), *folder.glob("output/[!.]*/*"))
    return {path.name: path.is_file() and path.read_bytes() for path in paths}


def draft_text(year=2016):
    return document_text(pinkfoot.report(year, draft=True, formats=["html"]).paths[0])


def test_a_draft_is_marked_says_what_it_lacks_and_does_none_of_that(folder, cli, monkeypatch):
    for slow in ("variants", "sub_model_fits", "start_variants", "start_sub_models"):
        monkeypatch.setattr(assess, slow, lambda *_, name=slow: pytest.fail(f"{name} was called"))
    monkeypatch.setattr("pinkfoot.assessment.compare._evaluated", lambda *_: pytest.fail("options"))
    printed = " ".join(cli("report", "--year", 2016, "--draft").stdout.split())
    assert (
        "Quota for 2016: 25,000" in printed
        and "leaves out the track record, the comparison" in printed
    )
    assert outputs(folder).keys() == {*DRAFTS}
    for name in DRAFTS:
        text = document_text(folder / "output" / name)
        assert (
            "DRAFT of the 2016 progress summary. Left out: the track record, the comparison" in text
        )
        assert "25,000 geese" in text and "… of the annex tries other ways" in text
    pages = PdfReader(folder / "output" / DRAFTS[1]).pages
    assert all("DRAFT" in page.extract_text() for page in pages)


@pytest.mark.parametrize("year", [2016, pytest.param(2019, marks=pytest.mark.slow)])
def test_a_draft_has_the_whole_reports_results_and_leaves_its_files_alone(folder, year):
    whole = pinkfoot.report(year, formats=["html"], documents=["summary"]).results
    before = outputs(folder)
    draft = pinkfoot.report(year, draft=True, formats=["html"])
    assert outputs(folder) == before | {draft.paths[0].name: draft.paths[0].read_bytes()}
    differing = {key for key in draft.results if draft.results[key] != whole.get(key)}
    assert differing | {"variants", "prior_sensitivity"} == {
        *("left_out", "variants", "sub_models", "management_options"),
        *("track_record", "skill", "prior_sensitivity"),
    }
    outlooks = [each["management_options"]["outlook"] for each in (whole, draft.results)]
    assert outlooks[0] == outlooks[1]
    first_page = document_text(draft.paths[0]).split("Population status")[0]
    assert ("[The model’s variants are left out of this draft.]" in first_page) == (year == 2019)


def test_a_draft_with_another_quota_is_no_earlier_report(folder):
    pinkfoot.report(2016, formats=["html"], documents=["summary"])
    before = outputs(folder)
    settings = folder / "data" / "settings" / "2016.toml"
    settings.write_text(settings.read_text("utf-8").replace("60000", "80000"), encoding="utf-8")
    assert pinkfoot.report(2016, draft=True, formats=["html"]).results["quota"]["total"] < 25_000
    assert outputs(folder).items() > before.items()
    assert pinkfoot.results(2016)["quota"]["total"] == 25_000
    settings.write_text(settings.read_text("utf-8").replace("80000", "60000"), encoding="utf-8")
    pinkfoot.report(2016, formats=["html"], documents=["summary"])
    assert outputs(folder).keys() - before.keys() == {"progress-summary-2016-draft.outdated.html"}


def test_a_draft_of_the_same_inputs_is_neither_outdated_nor_filed_as_a_report(folder):
    draft_text()
    pinkfoot.report(2016, formats=["html"], documents=["summary"])
    assert {name for name in outputs(folder) if "draft" in name} == {DRAFTS[0]}


def test_prose_that_uses_what_is_left_out_gets_placeholders_but_a_slip_is_refused(folder):
    append(folder / SUMMARY, "It took {{< var options_runs >}} runs (@fig-tree, @tbl-fits-young).")
    append(folder / SUMMARY, "::: {#fig-tree .generated}\nA tree.\n:::")
    append(folder / SUMMARY, "::: {#tbl-options .generated}\nThe options.\n:::")
    append(folder / SUMMARY, '[All could be fitted.]{unless="fits_missing"}')
    append(folder / SUMMARY, '::: {when="options_trouble"}\nNo rule will do.\n:::')
    text = draft_text()
    assert "All could be fitted" not in text and "No rule will do" not in text
    assert "[The sub-models are left out of this draft.] [The comparison of rules is" in text
    assert f"It took {LEFT_OUT} runs (Figure" in text and "Table … of the annex)" in text
    assert f"The options. {LEFT_OUT}" in text
    append(folder / SUMMARY, "{{< var qouta >}} and @fig-nothing")
    with pytest.raises(pinkfoot.InputError, match=r"(?s)@fig-nothing.*variable qouta"):
        draft_text()


@pytest.mark.parametrize("stored", ["0.1.0", "0.2.0/folder"])
def test_the_prose_of_a_released_version_gives_a_marked_draft(tmp_path, monkeypatch, stored):
    monkeypatch.chdir(
        shutil.copytree(Path(__file__).parents[1] / "released" / stored, tmp_path / "a")
    )
    text = draft_text()
    assert "DRAFT of the 2016" in text and "25,000 geese" in text


@pytest.mark.parametrize("flag", ["--retrospective", "--document=annex"])
def test_what_a_draft_cannot_have_is_refused(folder, cli, flag):
    result = cli("report", "--draft", flag)
    assert result.exit_code == 1 and "A draft" in result.output and not outputs(folder)


def test_under_quarto_only_the_summary_has_a_draft(folder, cli, monkeypatch):
    monkeypatch.setenv("PINKFOOT_DRAFT", "1")
    monkeypatch.setenv("QUARTO_PROJECT_INPUT_FILES", "report/technical-annex.qmd")
    assert "technical-annex has none" in cli("quarto-step", "before").output


@pytest.mark.slow
@needs_quarto
def test_quarto_render_of_the_whole_project_publishes_the_draft_alone(folder):
    command = [shutil.which("quarto"), "render", "-P", "year:2016", "-P", "draft:true", "--to=html"]
    environment = os.environ | {"QUARTO_PYTHON": sys.executable}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert outputs(folder).keys() == {DRAFTS[0]}
    assert [path.name for path in folder.glob("_rendered/**/*.html")] == ["progress-summary.html"]
    assert "DRAFT of the 2016" in document_text(folder / "output" / DRAFTS[0])
    annex = json.loads((folder / "report/_generated/technical-annex/content.json").read_bytes())
    assert annex["variables"]["strategy_mean_quota"] == LEFT_OUT
