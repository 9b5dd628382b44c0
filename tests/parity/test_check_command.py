"""`pinkfoot check` and its report, as a reviewer meets them."""

import html
import json
import re
import zipfile

import pytest
from pypdf import PdfReader

from pinkfoot.parity import computations
from pinkfoot.reporting.project import init
from pinkfoot.reporting.reproducibility.write import check, reproducibility_plan


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """The report, written in an analyst's folder whose data and settings are beyond use."""
    folder = tmp_path_factory.mktemp("analyst")
    init(folder)
    for path in (folder / "data").rglob("*.*"):
        path.write_text("spoilt", encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("PINKFOOT_RENDERER", "embedded")
        assert check("out").regressions == ()
    return folder / "out"


def page_text(out):
    page = (out / "reproducibility.html").read_text(encoding="utf-8")
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def test_the_summary_has_a_line_for_each_source(cli, checked):
    result = cli("check")
    assert result.exit_code == 0
    lines = {line.split()[0]: line.split()[1:5] for line in result.stdout.splitlines() if line}
    for name, counts in checked.counts.items():
        assert lines[name] == [str(count) for count in counts.values()]


def test_the_json_has_each_figure_with_its_verdict(cli, checked):
    figures = {each["id"]: each for each in json.loads(cli("check", "--json").stdout)["figures"]}
    assert len(figures) == len(checked.figures)
    quota = figures["2019-summary/quota/total"]
    assert (quota["source"], quota["verdict"]) == ("2019-summary", "reproduced")
    assert quota["published"] == quota["computed"] == 22_000
    assert quota["tolerance"] < 1 and "Table A2" in quota["rests_on"]


def test_a_format_without_a_folder_is_refused(cli):
    result = cli("check", "--format", "pdf")
    assert result.exit_code == 2 and "--out" in result.stderr


def test_the_verdict_fits_on_the_first_page(out, checked):
    first, second = (
        page.extract_text() for page in PdfReader(out / "reproducibility.pdf").pages[:2]
    )
    assert f"{checked.counts['all']['reproduced']} reproduce" in first
    assert "Quota for 2019" in first and "failed" not in first
    assert second.startswith("Contents")


def test_the_report_has_every_table_figure_and_note(out, sources):
    built = reproducibility_plan().chosen[0].document.built
    page = (out / "reproducibility.html").read_text(encoding="utf-8")
    assert set(re.findall(r'id="the-tbl-([^"]*)"', page)) == built.tables.keys()
    assert set(re.findall(r'id="the-fig-([^"]*)"', page)) == built.figures.keys()
    text = page_text(out)
    for source in sources:
        for key in {entry.note for entry in source.entries if entry.recorded != "input"} - {""}:
            assert source.notes[key].text in text
    with zipfile.ZipFile(out / "reproducibility.docx") as word:
        assert "75% quantile" in word.read("word/document.xml").decode()


def test_the_gaps_are_marked_in_the_tables(out):
    text = page_text(out)
    assert "1991 1066 1066 −1934 −1934 −0.060 −0.060" in text
    assert "ours 11,944 1,798 74,833‡ 1,150‡ 0.120 0.018" in text
    assert "ours 11,380 588 76,867 6,860† 0.171 0.064" in text


def test_a_second_render_computes_nothing(out, monkeypatch):
    monkeypatch.delattr(computations, "compute")
    extra = reproducibility_plan().files
    assert extra["reproducibility.json"] == (out / "reproducibility.json").read_bytes()
