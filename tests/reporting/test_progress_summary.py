"""The real document, from the bundled data and from a table whose last count is changed."""

import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from openpyxl import load_workbook
from pypdf import PdfReader
from sample_document import document_text
from workspace import data_copy, edit

import pinkfoot
from pinkfoot.assessment.annual.assess import assess
from pinkfoot.assessment.records import Records
from pinkfoot.core.project import Project, bundled
from pinkfoot.estimation.ipm.variants import REPORTED
from pinkfoot.rendering.figure_data import as_csv
from pinkfoot.rendering.sources import read_documents
from pinkfoot.reporting.summary.contents import summary_content
from pinkfoot.reporting.summary.prepare import ANNEX, SUMMARY, prepare, report_inputs

AWKWARD = "<script>alert(1)</script> #1 $5 @x {{< var year >}} Gås"
UNRESOLVED = re.compile(
    r"\{\{<|\?var:|\?@|@(fig|tbl|sec|eq)-|:::|\{(when|unless)=|\bnan\b|\bNone\b(?! of)"
)


@pytest.fixture(scope="module", autouse=True)
def embedded_renderer():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PINKFOOT_RENDERER", "embedded")
        yield


@pytest.fixture(scope="module")
def report_2016(tmp_path_factory):
    return pinkfoot.report(2016, out=tmp_path_factory.mktemp("2016"))


@pytest.fixture(scope="module")
def report_2019(tmp_path_factory):
    """Its fits make every test that uses it slow."""
    if os.environ.get("PINKFOOT_TEST_SLOW") != "1":
        pytest.skip("PINKFOOT_TEST_SLOW is not 1")
    return pinkfoot.report(out=tmp_path_factory.mktemp("2019"))


@pytest.fixture(scope="module")
def changed_data(tmp_path_factory):
    changes = {2015: {"november_count": 67_000, "source": AWKWARD}, 2016: {"may_count": 66_000}}
    changes |= {year: {"harvest_norway": 0} for year in range(1992, 2010, 2)}
    data = data_copy(tmp_path_factory.mktemp("changed"), changes)
    reason = f'[[acknowledged]]\nkind = "winter-change"\nyears = 2015\nreason = "{AWKWARD}"\n'
    edit(data / "settings" / "2016.toml", "[objective]", f"{reason}[objective]")
    edit(data / "settings" / "2016.toml", "format = 1", f'format = 1\ntitle = "{AWKWARD}"')
    return data


@pytest.fixture(scope="module")
def changed_report(changed_data):
    return pinkfoot.report(2016, changed_data, out=changed_data.parent / "out")


def documents(report, name="progress-summary"):
    return [path for path in report.paths if path.name.startswith(name)]


def built(year, data=None):
    proses = read_documents(Project.current(), [SUMMARY, ANNEX])
    return prepare(Records(Project.current(), data), Path("nowhere"), proses, year).built


def first_page(report):
    return " ".join(PdfReader(report.paths[1]).pages[0].extract_text().split())


def test_the_command_writes_2016_with_the_published_quota(report_2016, cli, tmp_path):
    result = cli("report", "--year", 2016, "--out", tmp_path, "--format", "html")
    assert "Quota for 2016: 25,000 (Norway 7,500, Denmark 17,500)" in result.stdout
    assert result.stdout.count("figures-2016") == 1
    stored = json.loads((tmp_path / "results.json").read_bytes())
    assert stored == report_2016.results and stored["rates"] == []
    assert [stored["quota"][key] for key in ("total", "norway", "denmark")] == [
        25_000,
        7_500,
        17_500,
    ]
    assert (stored["format"], stored["nine_models"]["source"]) == (1, "data")
    assert stored["provenance"]["data_file"] == "monitoring.csv"


@pytest.mark.slow
def test_more_cores_and_an_empty_cache_give_the_same_files(report_2016, tmp_path):
    command = [sys.executable, "-m", "pinkfoot", "report", "--year", "2016", "--format", "html"]
    cold = {**os.environ, "PINKFOOT_CACHE": str(tmp_path / "cache"), "LOKY_MAX_CPU_COUNT": "4"}
    done = subprocess.run(command, cwd=tmp_path, env=cold, check=True, capture_output=True)
    for path in report_2016.paths:
        if path.suffix in (".json", ".html"):
            assert (tmp_path / "output" / path.name).read_bytes() == path.read_bytes(), path.name
    for path in report_2016.figures.iterdir():
        assert (tmp_path / "output/figures-2016" / path.name).read_bytes() == path.read_bytes()
    lines = done.stderr.splitlines()
    assert len(set(lines)) == len(lines) > 5 and b"\x1b" not in done.stderr


def test_the_default_is_2019_with_all_three_quotas(report_2019):
    assert [path.name for path in report_2019.paths] == [
        *(f"progress-summary-2019.{suffix}" for suffix in ("html", "pdf", "docx")),
        *(f"technical-annex-2019.{suffix}" for suffix in ("html", "pdf", "docx")),
        *("what-if-2019.html", "tables-2019.xlsx", "results.json"),
    ]
    refit = report_2019.results["refit"]
    assert refit["quota"] == list(refit["steps"].values())[-1] == pinkfoot.quota(refit=True).quota
    for path in documents(report_2019):
        text = document_text(path)
        assert "22,000 geese" in text
        assert "nearly tied: 23,000" in text
        assert "earlier advice would advise 40,000" in text
        assert f"data in hand gives {refit['quota']:,}" in text


def test_the_first_page_gives_the_range_of_the_variants(report_2019, report_2016, tmp_path):
    variants = {each["name"]: each for each in report_2019.results["variants"]}
    quotas = [each["quota"] for each in variants.values()]
    assert tuple(variants) == REPORTED
    assert variants["standard"]["skill"]["years"] == [2015, 2016, 2017, 2019]
    page = first_page(report_2019)
    assert f"the quota is {min(quotas):,} to {max(quotas):,}" in page
    assert "counting retrieved birds only" in page
    assert report_2016.results["variants"] == []
    data = data_copy(tmp_path)
    for name, listed in variants.items():
        (data / "settings" / "2019.toml").write_text(f'variant = "{name}"', encoding="utf-8")
        chosen = pinkfoot.quota(data=data, population=listed["population"])
        # A short fit's error is a quarter of a step, so it can fall on the next but no further.
        assert chosen.variant == name and 50 < listed["quota_error"] < 400
        assert abs(chosen.quota - listed["quota"]) <= 1000 * (name != "standard")


def test_the_annex_states_the_gate_that_the_short_fits_passed(report_2019):
    annex = document_text(report_2019.paths[3])
    assert "R-hat is at most 1.05, both effective sample sizes are at least 100" in annex
    assert "1.01 (1.05 for the short fits of models 1, 2 and 3)" in annex
    main, *others = (each["diagnostics"] for each in report_2019.results["variants"])
    assert main == report_2019.results["ipm"]["diagnostics"] and main["rhat"] <= 1.01
    for run in others:
        assert run["rhat"] <= 1.05 and min(run["ess_bulk"], run["ess_tail"]) >= 100
        assert run["divergences"] == 0 and run["draws"] < main["draws"]


@pytest.mark.slow
def test_jags_draws_give_a_whole_report(tmp_path):
    data = data_copy(tmp_path)
    names = '[draws]\nbirds = "thousands"\nnames.may_population = "Nm[30]"\n'
    edit(data / "settings" / "2019.toml", "[objective]", f"{names}[objective]")
    draws = bundled("data", "r-reference", "ipm-draws.csv")
    report = pinkfoot.report(data=data, draws=draws, out=tmp_path / "out", formats=["html"])
    results, text = report.results, document_text(report.paths[0])
    assert (results["source"], results["provenance"]["draws_file"]) == ("draws", draws.name)
    assert results["quota"]["total"] == pinkfoot.quota(data=data, draws=draws).quota
    assert results["management_options"]["unanswered"] == []
    assert "supplied as ipm-draws.csv" in text and "not the supplied draws" in text
    assert "This chapter is a comparison" in document_text(report.paths[1])
    assert "published by Johnson" not in text and not UNRESOLVED.search(text)


@pytest.mark.parametrize("edition", ["report_2016", "report_2019"])
def test_no_format_has_anything_unresolved(edition, request):
    for path in documents(request.getfixturevalue(edition), ("progress", "technical")):
        assert not UNRESOLVED.search(document_text(path)), path.name


@pytest.mark.parametrize("edition", ["report_2016", "report_2019"])
def test_the_advice_fits_the_first_page(edition, request):
    report = request.getfixturevalue(edition)
    assert re.search("Table 1.*not the official report.*Figure 1", first_page(report))


def test_the_html_needs_no_other_file_and_every_figure_has_alt_text(report_2019):
    pages = "".join(report_2019.paths[n].read_text(encoding="utf-8") for n in (0, 3))
    assert not re.search(r'(src|<link[^>]*href)="(?!data:)', pages)
    shown = re.findall(r'<figure id="the-fig-([\w-]+)"', pages)
    assert sorted(shown) == sorted(built(2019).figures)
    assert all(re.search(r'alt="[^"]{30,}"', image) for image in re.findall("<img [^>]*>", pages))


@pytest.mark.parametrize(
    ("edition", "main_figures"),
    [
        ("report_2016", {"counts", "weights", "hypotheses", "predictions", "map"}),
        ("report_2019", {"ipm-may", "ipm-survival", "ipm-harvest", "ipm-breeding", "curves"}),
    ],
)
def test_the_summary_is_short_and_keeps_the_published_main_figures(edition, main_figures, request):
    page, pdf, _ = documents(request.getfixturevalue(edition))
    assert len(PdfReader(pdf).pages) <= 12 and len(document_text(pdf).split()) <= 4000
    assert main_figures <= set(re.findall(r'id="the-fig-([\w-]+)"', page.read_text("utf-8")))


def test_the_first_page_says_what_the_usual_bag_would_do(report_2019):
    page, usual = first_page(report_2019), pinkfoot.predict(11_900).predicted
    assert "about 11,900 as in 2013–2015" in page and f"about {round(usual.median, -2):,}" in page
    assert "Norway 6,600 – – – 3,410 (2011)" in page and "Both 22,000 27,000 – – 13,991" in page
    assert "Norway’s quota is 1.9 times its largest known bag" in page
    best = max(report_2019.results["decisions"], key=lambda row: row["within"])["quota"]
    assert best > 22_000 and f"Why not {best:,}?" in document_text(report_2019.paths[0])


@pytest.mark.parametrize("edition", ["report_2016", "report_2019"])
def test_a_reference_to_the_annex_has_the_annexs_number(edition, request):
    report = request.getfixturevalue(edition)
    summary, annex = (document_text(report.paths[n]) for n in (0, 3))
    number = re.search(r"Section (A\d) of the annex tries other ways", summary)[1]
    assert f"{number} Management options" in annex


def behind(report, name):
    return (
        pd.read_csv(report.figures / f"{name}.csv").astype({"panel": object}).fillna({"panel": ""})
    )


@pytest.mark.parametrize("edition", ["report_2016", "report_2019"])
def test_each_figure_has_its_files_and_is_whole_on_a_phone(edition, request):
    report = request.getfixturevalue(edition)
    figures = built(report.results["year"]).figures
    files = {f"{name}.{suffix}" for name in figures for suffix in ("png", "svg", "csv")}
    assert {path.name for path in report.figures.iterdir()} == files
    for name, each in figures.items():
        ids = {part.get("id") for part in ElementTree.fromstring(each.svg).iter()}
        assert each.narrow or "legend_1" not in ids, name
        if each.narrow:
            pixels = imread(io.BytesIO(each.narrow))
            assert pixels[:, [0, -1]].min() == pixels[[0, -1]].min() == 1, name
    outlook = behind(report, "outlook").set_index("series")
    series, year = {2016: ("November", 2016), 2019: ("May", 2020)}[report.results["year"]]
    shot = outlook.loc[f"Quota shot ({series})"]
    assert shot.x == year
    predicted = [*report.results["predicted"].values()]
    assert [1000 * shot[part] for part in ("y", "lower", "upper")] == pytest.approx(predicted)
    counts = outlook.loc["November count"]
    given = report.results["inputs"]["data"]["november_count"]
    assert {f"{x:g}": round(1000 * y) for x, y in zip(counts.x, counts.y, strict=True)} == given
    advised = behind(report, "track-record").query("series == 'Advice, replayed'")
    past = [[each["year"], each["quota"] / 1000] for each in report.results["track_record"]]
    assert advised[["x", "y"]].to_numpy().tolist() == past


def test_a_missing_bag_is_no_zero_and_the_maps_and_tree_name_their_behind(report_2016):
    missing = behind(report_2016, "counts").query("series == 'A bag is missing'")
    assert list(missing.x) == [1990, 1991] and missing.y.isna().all()
    cells = pd.read_csv(report_2016.figures / "map.csv")
    assert list(cells) == ["thaw days", "adults", "young", "quota"]
    by_adults = cells.groupby("adults").quota.mean()
    assert by_adults.iloc[0] == 0 and by_adults.iloc[-1] > 25_000 and cells.quota.max() == 30_000
    leaves = pd.read_csv(report_2016.figures / "tree.csv")
    assert " not " not in leaves["if"][0] and leaves.quota[0] == 0
    assert leaves["if"].is_unique and leaves.quota.iloc[-1] == cells.quota.max()


def heights(axes):
    """Yield the heights of the lines, bars, bands and whiskers, without rules and missing marks."""
    for line in axes.lines:
        if line.get_transform() == axes.transData and line.get_marker() != "x":
            yield from np.ravel(line.get_ydata())
    for bars in axes.containers:
        yield from getattr(bars, "datavalues", ())
    for each in axes.collections:
        yield from (y for path in each.get_paths() for y in path.vertices[:, 1])


def test_every_height_that_is_drawn_is_in_the_csv(report_2019):
    inputs, earlier, _ = report_inputs(Records(Project.current()), Path("nowhere"), 2019, None)
    figures = summary_content(assess(inputs, earlier, False)).figures
    for name in figures.keys() - {"map", "tree", "options-truths", "ipm-priors"}:
        figures[name].draw(canvas := Figure())
        noted = pd.read_csv(io.BytesIO(as_csv(canvas))).filter(["y", "lower", "upper"]).to_numpy()
        drawn = {y for axes in canvas.axes for y in heights(axes) if abs(y) > 0}
        assert drawn and all(np.isclose(noted, y, atol=0).any() for y in drawn), name


def test_the_yearly_rates_are_those_of_the_figures_and_the_workbook(report_2019):
    rates = report_2019.results["rates"]
    assert [each["year"] for each in rates] == list(range(1990, 2019))
    for name, figure, panel, unit in (
        ("survival", "ipm-survival", "Natural survival", 100),
        ("kill_rate", "ipm-survival", "Killed by hunters", 100),
        ("annual_survival", "ipm-survival", "Annual survival", 100),
        ("unexplained", "ipm-survival", "Unexplained change", 100),
        ("harvest_rate_norway", "ipm-harvest", "Norway", 100),
        ("harvest_rate_denmark", "ipm-harvest", "Denmark", 100),
        ("age_ratio", "ipm-breeding", "", 1),
    ):
        rows = behind(report_2019, figure).query(f"panel == {panel!r} and series == 'Median'")
        stored = [[each["year"], *(unit * n for n in each[name].values())] for each in rates]
        np.testing.assert_allclose(rows[["x", "y", "lower", "upper"]], stored, 1e-6)
    sheet = load_workbook(report_2019.paths[-2])["Yearly rates"]
    assert "rests on published estimates, and not on this fit" in sheet["A1"].value
    last = dict(zip(*((c.value for c in sheet[n]) for n in (3, sheet.max_row)), strict=True))
    assert last["year"] == 2018
    assert last["kill_rate: upper"] == pytest.approx(rates[-1]["kill_rate"]["upper"])


def test_the_workbook_has_every_table_with_its_numbers(report_2019):
    book = load_workbook(report_2019.paths[-2])
    pages = "".join(report_2019.paths[n].read_text(encoding="utf-8") for n in (0, 3))
    assert book.sheetnames == [
        "Contents",
        *(f"Table {n}" for n in re.findall(r"<strong>Table\s(\w+)\.</strong>", pages)),
        "Yearly rates",
    ]
    assert len(book.sheetnames) - 2 == pages.count("<table")
    rows = list(book["Table 5"].iter_rows(min_row=4, values_only=True))
    for row, stored in zip(rows, report_2019.results["decisions"], strict=True):
        assert row[:4] == (stored["quota"], *(round(n, -2) for n in stored["predicted"].values()))
        assert row[4:] == pytest.approx([stored[s] for s in ("below", "within", "above")], abs=0.01)


@pytest.mark.parametrize("edition", ["report_2016", "report_2019"])
def test_no_chapter_hands_the_workbook_a_number_as_plain_text(edition, request):
    book = load_workbook(request.getfixturevalue(edition).paths[-2])
    texts = [c.value for sheet in book for row in sheet for c in row if c.data_type == "s"]
    numbers = r"[−+]?[\d,.]+%?†?( \(.*| (to|of) [−\d,.]+)?"
    assert not [text for text in texts if re.fullmatch(numbers, text or "")]


@pytest.mark.slow
def test_one_document_can_be_written_alone_and_leaves_the_others(report_2016, cli, tmp_path):
    def written(*flags):
        printed = cli("report", "--year", 2016, "--out", tmp_path, "--json", *flags).stdout
        return [Path(name).name for name in json.loads(printed)["files"]]

    rest = ["tables-2016.xlsx", "results.json"]
    assert written("--document", "what-if") == ["what-if-2016.html", "results.json"]
    assert written("--document=annex", "--format=html") == ["technical-annex-2016.html", *rest]
    assert written("--format=docx") == [
        "progress-summary-2016.docx",
        "technical-annex-2016.docx",
        *rest,
    ]
    assert len(list(tmp_path.glob("[!.]*"))) == 8 and not list(tmp_path.glob("*outdated*"))
    with pytest.raises(pinkfoot.InputError, match="summary, annex and what-if, not anex"):
        pinkfoot.report(documents=["anex"])


def test_the_change_in_quota_adds_up(report_2016, report_2019):
    for results in (report_2016.results, report_2019.results):
        change = results["change"]
        steps = change["from_state"] + change["from_parameters"]
        assert change["previous_quota"] + steps == results["quota"]["total"]
        assert change["issued"] + change["from_revised_data"] == change["previous_quota"]
    assert report_2016.results["change"]["previous_quota"] == pinkfoot.quota(2015).quota


def test_the_report_starts_from_the_quota_that_was_issued(report_2016, report_2019):
    assert [each.results["change"]["issued"] for each in (report_2016, report_2019)] == [15e3, 27e3]
    text = document_text(report_2016.paths[0])
    assert "The quota issued for 2015 was 15,000" in text


def test_the_first_page_has_only_the_cautions_on_this_year(report_2019):
    page = first_page(report_2019)
    assert "Without the November count of 2018, a refit gives" in page
    assert "the table that comes with pinkfoot" in page
    assert "May 2015" not in page


@pytest.mark.slow
def test_a_reason_is_printed_and_many_cautions_leave_the_advice_on_one_page(changed_report):
    assert f"Acknowledged: {AWKWARD}" in document_text(changed_report.paths[3])
    assert re.search("see the section Cautions.*The chance is then", first_page(changed_report))


@pytest.mark.slow
def test_everything_follows_the_last_count(report_2016, changed_data, changed_report):
    quota = changed_report.results["quota"]["total"]
    assert 0 < quota < 25_000
    for path in documents(changed_report):
        text = document_text(path)
        assert f"{quota:,} geese" in text
        assert "67,000 in November 2015. That is within the acceptable range" in text
        assert "74,800" not in text
    before, after = built(2016), built(2016, changed_data)
    for name in (
        "periods",
        "models",
        "decisions",
        "sensitivity",
        "outcome",
        "track-record",
        "data",
    ):
        assert before.tables[name] != after.tables[name], name
    for name in ("outlook", "counts", "weights", "predictions", "distributions", "map", "long-run"):
        assert before.figures[name].png != after.figures[name].png, name
    assert before.figures["utility"] == after.figures["utility"]


@pytest.mark.slow
def test_a_title_and_a_source_note_stay_text(changed_report):
    for path in documents(changed_report, "technical"):
        assert document_text(path).count(AWKWARD) >= 2, path.name
    for path in (path for path in changed_report.paths if path.suffix == ".html"):
        assert "<script>alert" not in path.read_text(encoding="utf-8"), path.name
    assert load_workbook(changed_report.paths[-2])["Contents"]["A1"].value == AWKWARD


@pytest.mark.parametrize(
    "chapter",
    [
        *("advice", "status", "reading", "decision", "track-record", "outlook", "model"),
        *("replays", "nine-models", "long-run", "data"),
    ],
)
def test_no_number_is_typed_into_the_findings(chapter):
    prose = bundled("report", "chapters", f"_{chapter}.qmd").read_text(encoding="utf-8")
    assert not re.findall(r"\d+", re.sub(r"@\w+|95%", "", prose))
