"""Reports that an analyst issues as their own. The values after May 2016 are simulated."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader
from sample_document import document_text, letterhead, needs_quarto
from workspace import edit, simulate_little

import pinkfoot

DISOWNING = re.compile("(?i)unofficial|not (the|an) official|not the work of|not by their")
YEAR_FILE = """---
title: Title of {year}
author: {{name: The Analyst, affiliation: The Institute}}
date: {year}-06-11
number: Report {year}/1
meeting: Meeting of {year}
status: final
abstract: Abstract with {{{{< var quota >}}}} geese.
---

News of {year}, as @tbl-decisions shows.
"""
SEASON_OF_2016 = {
    2016: {"november_count": 80_000, "proportion_young": 0.15, "quota_issued": 25_000}
    | {"harvest_norway": 3_000, "harvest_denmark": 11_000},
    2017: {"thaw_days": 6, "may_count": 72_000},
}
RELEASED = Path(__file__).parents[1] / "released"


def year_file(folder, year):
    path = folder / "report" / "years" / f"{year}.qmd"
    path.parent.mkdir(exist_ok=True)
    path.write_text(YEAR_FILE.format(year=year), encoding="utf-8")
    return path


def save_workbook(folder, changes):
    """Put a workbook in place of the table, with its years up to 2016 and some changes."""
    with (RELEASED / "0.2.0/folder/data/monitoring.csv").open(encoding="utf-8-sig") as file:
        read = [{k: v for k, v in row.items() if "source" not in k} for row in csv.DictReader(file)]
    rows = {int(r["year"]): {k: float(v) for k, v in r.items() if v} for r in read}
    rows = {year: row for year, row in rows.items() if year <= 2016}
    for year, cells in changes.items():
        rows.setdefault(year, {"year": year}).update(cells)
    book = openpyxl.Workbook()
    for row in (read[0], *([each.get(name) for name in read[0]] for each in rows.values())):
        book.active.append(list(row))
    book.save(folder / "data" / "monitoring.xlsx")
    (folder / "data" / "monitoring.csv").unlink(missing_ok=True)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    pinkfoot.init(tmp_path / "geese")
    monkeypatch.chdir(tmp_path / "geese")
    return tmp_path / "geese"


def summary(**choices):
    paths = pinkfoot.report(2016, formats=["html"], documents=["summary"], **choices).paths
    return document_text(paths[0])


def test_page_ones_prose_has_few_conditions_and_variables(folder):
    prose = (folder / "report/chapters/_advice.qmd").read_text("utf-8")
    assert len(re.findall("when=|unless=", prose)) <= 3
    assert len(set(re.findall(r"< var (\w+)", prose))) <= 26


def test_an_author_does_not_make_the_bundled_values_official(folder):
    year_file(folder, 2016)
    text = summary()
    assert "The Analyst" in text and "Unofficial 2016" in text and "not the work of" in text


@pytest.mark.slow
def test_a_draft_says_so_on_every_page_and_is_not_what_a_revision_replaces(folder):
    simulate_little(folder / "data" / "settings" / "2016.toml")
    save_workbook(folder, {2016: {"thaw_days": 2}})
    edit(year_file(folder, 2016), "final", "draft")
    for path in pinkfoot.report(2016, formats=["pdf"]).paths[:2]:
        pages = [page.extract_text() for page in PdfReader(path).pages]
        assert all("DRAFT" in page and not DISOWNING.search(page) for page in pages)
    save_workbook(folder, {2016: {"thaw_days": 19}})
    year_file(folder, 2016)
    assert not re.search("DRAFT|Revision", summary())
    edit(folder / "report/years/2016.qmd", "News", "Reworded news")
    assert "Reworded news" in summary() and "Revision" not in summary()
    # Neither a new date nor a further year makes a revision, but the record follows the date.
    edit(folder / "report/years/2016.qmd", "06-11", "06-12")
    save_workbook(folder, SEASON_OF_2016 | {2016: SEASON_OF_2016[2016] | {"thaw_days": 19}})
    assert "Revision" not in summary()
    (record,) = (json.loads(path.read_bytes()) for path in folder.glob("output/issued/*"))
    assert record["issued"]["date"] == "12 June 2016" and not record["inputs"]["has_later_data"]


@pytest.mark.parametrize("stored", ["0.1.0", "0.2.0/folder"])
@pytest.mark.slow
def test_an_older_folder_with_its_own_page_one_is_issued_once_it_is_renewed(
    tmp_path, monkeypatch, stored
):
    folder = shutil.copytree(RELEASED / stored, tmp_path / "a")
    monkeypatch.chdir(folder)
    edit(folder / "report/chapters/_advice.qmd", "# Advice", "# Our advice")
    save_workbook(folder, SEASON_OF_2016)
    year_file(folder, 2016)
    with pytest.raises(
        pinkfoot.InputError, match=r"too old to show .*2016\.qmd. Run `pinkfoot init"
    ):
        summary()
    pinkfoot.init(folder)
    text = summary()
    assert re.search("The Analyst.*Our advice.*Made with pinkfoot.*News of 2016", text)
    assert not DISOWNING.search(text)


def render(folder, *arguments):
    environment = os.environ | {"QUARTO_PYTHON": sys.executable}
    command = [shutil.which("quarto"), "render", "report/progress-summary.qmd", *arguments]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
@needs_quarto
def test_two_years_are_issued_with_a_correction_between_and_rebuilt(folder, tmp_path, monkeypatch):
    output, settings = folder / "output", folder / "data" / "settings"
    (settings / "2019.toml").unlink()
    simulate_little(settings / "2016.toml")
    # An unofficial report is made the letterhead, whose line in the footer must not come back.
    save_workbook(folder, {2016: {"thaw_days": 2}})
    plain = pinkfoot.report(formats=["docx"], documents=["summary"], out=tmp_path).paths[0]
    (folder / "letterhead.docx").write_bytes(letterhead(plain))
    edit(folder / "_quarto.yml", "docx: default", "docx:\n    reference-doc: letterhead.docx")
    first = year_file(folder, 2016)
    year_file(folder, 2017)
    render(folder, "--to", "docx")
    slip = pinkfoot.results()["quota"]["total"]

    save_workbook(folder, {2016: {"thaw_days": 19}})
    edit(first, "06-11", "06-20")
    render(folder)
    corrected = pinkfoot.results()
    assert corrected["quota"]["total"] > slip and "issued" not in corrected
    for name in ("html", "pdf", "docx"):
        text = document_text(output / f"progress-summary-2016.{name}")
        assert "The Analyst The Institute Meeting of 2016 · Report 2016/1 · 20 June 2016" in text
        assert "Revision 1. This replaces the report of 11 June 2016 (Report 2016/1)" in text
        assert f"advised {slip:,} geese" in text and "of 2016, from 2 to 19" in text
        assert "News of 2016" in text and "Made with pinkfoot" in text and "of 2017" not in text
        assert ("revision 1 · Report 2016/1" in text) == (name != "docx")
    variables = (output / "variables.yml").read_text("utf-8")
    assert "title: Title of 2016" in variables and not DISOWNING.search(variables)
    assert "Institute street 1" in text and any(output.glob("progress-summary-2016.*.docx"))
    pinkfoot.archive(out=tmp_path / "2016.zip")

    save_workbook(folder, SEASON_OF_2016 | {2016: SEASON_OF_2016[2016] | {"thaw_days": 19}})
    render(folder, "--to", "html")
    text = document_text(output / "progress-summary-2017.html")
    assert "Title of 2017" in text and not re.search("(News|Title) of 2016|Revision 1", text)
    assert pinkfoot.archive(out=tmp_path / "2017.zip").matches_report

    for year in (2016, 2017):
        unpacked = tmp_path / str(year)
        with zipfile.ZipFile(tmp_path / f"{year}.zip") as archive:
            archive.extractall(unpacked)
        assert [p.name for p in unpacked.glob("report/years/2*")] == [f"{year}.qmd"]
        assert not DISOWNING.search((unpacked / "README.txt").read_text("utf-8"))
        for path in unpacked.glob("documents/*.html"):
            assert not DISOWNING.search(path.read_text("utf-8")), path
        monkeypatch.chdir(unpacked)
        rebuilt = pinkfoot.report(year, formats=["docx"], documents=["summary"])
        assert rebuilt.results == json.loads((unpacked / "results.json").read_bytes())
        text = document_text(rebuilt.paths[0])
        assert text == document_text(unpacked / "documents" / rebuilt.paths[0].name)
        assert ("Revision 1." in text) == (year == 2016) and not DISOWNING.search(text)
