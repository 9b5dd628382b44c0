"""The title, authors, date and abstract, from a document's front matter or a year's own file."""

import logging
import re

import pytest
from pypdf import PdfReader
from sample_document import (
    RENDERERS,
    document_text,
    rendered_in,
    sample_project,
    squeezed,
    word_part,
)
from workspace import edit

from pinkfoot.core.errors import InputError
from pinkfoot.core.project import bundled
from pinkfoot.rendering.front_matter import Author, year_file


def read(folder, text, name="2030.qmd"):
    (folder / "report" / "years").mkdir(parents=True, exist_ok=True)
    (folder / "report" / "years" / name).write_bytes(text.encode())
    return year_file(folder, 2030, frozenset({"high"}))


@pytest.mark.parametrize(
    ("written", "authors"),
    [
        ("author: A", [("A", ())]),
        ("authors: [A, No]\ninstitute: X", [("A", ("X",)), ("No", ("X",))]),
        ("author: {name: A, affiliation: X}", [("A", ("X",))]),
        ("author:\n- name: {given: A, family: B}\n- C", [("A B", ()), ("C", ())]),
        ("author: {name: A, affiliations: [{name: X, department: D}, Y]}", [("A", ("D, X", "Y"))]),
        (
            "author: {name: A, affiliations: {ref: x}}\naffiliations: {id: x, name: X}",
            [("A", ("X",))],
        ),
        ("author:", []),
        ("author: ' '", []),
    ],
)
def test_authors_are_read_in_quartos_forms(tmp_path, written, authors):
    assert read(tmp_path, f"---\n{written}\n---\n").authors == tuple(Author(*a) for a in authors)


def test_a_file_from_notepad_is_read_as_it_was_typed(tmp_path):
    head = "number: 4.10\ndate: 2030-06-01\nstatus: Final\nmeeting: 'No. #4'"
    text = f"\ufeff---\n\n{head}\n---\nNyt på."
    front = read(tmp_path, text.replace("\n", "\r\n"))
    found = (front.number, front.date, front.status, front.meeting, front.news)
    assert found == ("4.10", "1 June 2030", "final", "No. #4", "Nyt på.")


def test_the_template_is_a_draft_by_nobody(tmp_path):
    front = read(tmp_path, bundled("report/years/_template.qmd").read_text("utf-8"))
    assert (front.status, front.authors, front.title) == ("draft", (), "")


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("---\ntitle: A\nauhtor: B\n---", "line 3: a year's file has no key auhtor. Is author"),
        ("---\nstatus: udkast\n---", "line 2: the status must be draft or final"),
        ("---\nstatus: draft\n\nNews.", "line 2: the front matter must open the file"),
        ("status: draft\n", "line 1: the front matter must open the file"),
        ("News.\n\n---\nstatus: draft\n---", "line 4: the front matter must open the file"),
        ("---\ntitle: Advice: 2030\n---", "line 2: not valid YAML"),
        ("---\nnumber: Report #86\n---", "line 2: YAML drops all that follows a #"),
        ("---\ndate: 2030-06-31\n---", "line 2: there is no date 2030-06-31"),
        ("---\ndate: today\nauthor: A\n---", "line 2: an issued report needs a fixed date"),
        ("---\ntitle: [A]\n---", 'line 2: put the title in "quotation marks"'),
        ("---\nauthor: {affiliation: X}\n---", "line 2: every author and institute needs"),
        ('---\ntitle: A\n---\n\n[Up]{when="hihg"}', 'line 5: there is no flag "hihg"'),
        ("```{python}\n1\n```", "line 1: running code works only in a chapter"),
    ],
)
def test_a_slip_in_a_years_file_is_refused_by_its_line(tmp_path, text, fault):
    with pytest.raises(InputError, match=re.escape(f"2030.qmd, {fault}")):
        read(tmp_path, text)


def test_a_misnamed_file_and_last_years_date_are_mentioned(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("pinkfoot"), "propagate", True)
    assert not read(tmp_path, "News.", "2030.qmd.txt").news
    read(tmp_path, "---\ndate: 2029-06-11\n---")
    assert "2030.qmd.txt is not read" in caplog.text and "is dated 11 June 2029" in caplog.text


HEAD = """---
subtitle: "A <b> #1 $x$ @y"
author:
  - {name: "Første <i>", affiliation: "Institute & Co"}
  - {name: Second, affiliation: Other}
date: 2030-06-11
abstract: Take {{< var quota >}} *geese* <u>.
---

# Advice

Text.
"""


@pytest.mark.parametrize("renderer", RENDERERS)
@pytest.mark.slow
def test_front_matter_and_language_show_alike_in_every_format(built, renderer, tmp_path):
    sample_project(tmp_path, HEAD)
    edit(tmp_path / "_quarto.yml", "lang: en-GB", "lang: nb")
    paths = rendered_in(tmp_path, built, renderer)
    head = (
        "A <b> #1 $x$ @y Første <i>1 and Second2 1Institute & Co; 2Other 11 June 2030 "
        "Abstract. Take 12,345 geese <u>. 1 Advice"
    )
    for path in paths.values():
        assert squeezed(head) in squeezed(document_text(path)), path.suffix
    assert '<html lang="nb">' in paths["html"].read_text("utf-8")
    assert PdfReader(paths["pdf"]).root_object["/Lang"] == "nb"
    assert '<w:lang w:val="nb"' in word_part(paths["docx"], "word/styles.xml")
    assert "<dc:language>nb<" in word_part(paths["docx"], "docProps/core.xml")


def test_norways_code_without_quotation_marks_is_refused(built, tmp_path):
    sample_project(tmp_path, "---\nlang: no\n---\n\nText.\n")
    with pytest.raises(InputError, match="line 2: lang must be a code in quotation marks"):
        rendered_in(tmp_path, built, "embedded")
