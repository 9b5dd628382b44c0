"""`pinkfoot check` and its report, as a reviewer meets them."""

import html
import json
import re
import subprocess
import sys
import zipfile
from dataclasses import replace

import pytest
from pypdf import PdfReader

from pinkfoot import init
from pinkfoot.core.project import Project
from pinkfoot.parity import computations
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


def test_the_summary_leads_with_the_strict_count_and_keeps_the_full_one(cli, checked):
    result, strict = cli("check"), checked.headline["all"]
    assert result.exit_code == 0
    first = f"{strict.from_data} reproduce from data and {strict.from_published} from published"
    assert first in result.stdout.splitlines()[0]
    lines = {line.split()[0]: line.split()[1:] for line in result.stdout.splitlines() if line}
    for name, each in checked.headline.items():
        assert lines[name] == [str(count) for count in vars(each).values()]
    assert all(f"{n} {verdict}" in result.stdout for verdict, n in checked.counts["all"].items())


def test_the_json_has_each_figure_with_its_verdict(cli, checked):
    figures = {each["id"]: each for each in json.loads(cli("check", "--json").stdout)["figures"]}
    assert len(figures) == len(checked.figures)
    quota = figures["2019-summary/quota/total"]
    assert (quota["source"], quota["verdict"]) == ("2019-summary", "reproduced")
    assert quota["published"] == quota["computed"] == 22_000
    assert quota["tolerance"] < 1 and "Table A2" in quota["rests_on"]
    assert quota["kind"] == "from-published"


def test_a_format_without_a_folder_is_refused(cli):
    result = cli("check", "--format", "pdf")
    assert result.exit_code == 2 and "--out" in result.stderr


@pytest.mark.slow
def test_the_verdict_fits_on_the_first_page(out, checked):
    first, second = (
        " ".join(page.extract_text().split())
        for page in PdfReader(out / "reproducibility.pdf").pages[:2]
    )
    assert f"{checked.headline['all'].from_data} reproduce from data" in first
    assert "Figure 1" in first and "Table 1" in first and "failed" not in first
    assert str(checked.counts["all"]["reproduced"]) not in first
    assert second.startswith("Contents") and "Quota for 2019" in second


@pytest.mark.slow
def test_what_differs_comes_before_what_agrees(out):
    page = (out / "reproducibility.html").read_text(encoding="utf-8")
    order = re.findall(r'id="the-tbl-([^"]*)"', page)
    assert order.index("differences") < order.index("errata") < order.index("2013-review-table-2")


@pytest.mark.slow
def test_the_report_has_every_table_figure_and_note(out, sources):
    built = reproducibility_plan(Project.current()).chosen[0].document.built
    page = (out / "reproducibility.html").read_text(encoding="utf-8")
    assert set(re.findall(r'id="the-tbl-([^"]*)"', page)) == built.tables.keys() - {"counts"}
    assert set(re.findall(r'id="the-fig-([^"]*)"', page)) == built.figures.keys()
    text = page_text(out)
    for source in sources:
        for key in {entry.note for entry in source.entries if entry.recorded != "input"} - {""}:
            assert source.notes[key].text in text
    with zipfile.ZipFile(out / "reproducibility.docx") as word:
        assert "75% quantile" in word.read("word/document.xml").decode()


@pytest.mark.slow
def test_the_gaps_are_marked_in_the_tables(out):
    text = page_text(out)
    assert "1991 1066 1066 −1934 −1934 −0.060 −0.060" in text
    assert "ours 11,944 1,798 74,833 1,150 0.120 0.018" in text and "15969‡" in text
    assert "ours 11,380 588 76,867 6,860† 0.171 0.064" in text


@pytest.mark.slow
def test_a_second_render_computes_nothing(out, monkeypatch):
    monkeypatch.delattr(computations, "compute")
    extra = reproducibility_plan(Project.current()).files
    assert extra["reproducibility.json"] == (out / "reproducibility.json").read_bytes()


@pytest.mark.slow
def test_a_cached_check_and_its_report_load_no_library_for_fitting_or_drawing(out, tmp_path):
    code = "import sys, pinkfoot; pinkfoot.check('out', formats=['html']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert not {"matplotlib", "pandas", "scipy.stats", "scipy.optimize"} & set(loaded.split())


def test_python_gets_the_figures_as_a_dataframe_and_a_short_summary(checked):
    table = checked.table
    assert table.computed["2019-summary/quota/total"] == 22_000
    assert table.computed[table.verdict == "unavailable"].isna().all()
    assert len(table) == len(checked.figures) and len(repr(checked)) < 1500
    failed = repr(replace(checked, regressions=("a/b: moved",)))
    assert "has failed" in failed and "a/b: moved" in failed and "Every number" not in failed
