"""The sample document through both renderers, in all three formats."""

import html
import io
import json
import pickle
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from one_document import write_documents
from pypdf import PdfReader
from sample_document import (
    AWKWARD,
    PROSE,
    RENDERERS,
    alt_texts,
    document_text,
    sample_project,
    squeezed,
    tags_pdf,
    word_part,
)

from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.project import Project
from pinkfoot.rendering.documents import FORMATS, scan
from pinkfoot.rendering.sources import source_files


@pytest.fixture(scope="module", params=RENDERERS)
def rendered(request, built, tmp_path_factory):
    folder = sample_project(tmp_path_factory.mktemp("gås report"))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("PINKFOOT_RENDERER", request.param)
        paths = write_documents(
            Project.current(), "sample", built, "sample-1", extra_files={"results.json": b"{}"}
        )
    return {path.suffix[1:]: folder / path for path in paths}


@pytest.fixture(scope="module")
def texts(rendered):
    return {name: document_text(rendered[name]) for name in FORMATS}


@pytest.fixture
def write(built, tmp_path, monkeypatch):
    """Render the given prose to HTML in a new folder, and return its text."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PINKFOOT_RENDERER", "embedded")

    def run(prose=None):
        if prose is not None:
            sample_project(tmp_path, prose)
        return document_text(
            write_documents(Project.current(), "sample", built, "sample-1", formats=["html"])[0]
        )

    return run


@pytest.mark.parametrize("name", FORMATS)
def test_users_text_stays_text(texts, name):
    for place in ("Title", "Subtitle", "Footer", "Variable", "Header", "Cell", "Item"):
        assert squeezed(f"{place} {AWKWARD}") in squeezed(texts[name]), place
    assert "1. first - 5" in texts[name]
    assert "= second" in texts[name]
    assert "EXPANDED" not in texts[name]


def test_alt_text_stays_text_and_is_not_printed(rendered, texts, request):
    assert alt_texts(rendered).count(f"Alt {AWKWARD}") == 2 + tags_pdf(request)
    assert not any("Alt " in text for text in texts.values())


@pytest.mark.parametrize("name", FORMATS)
def test_prose_is_filled_numbered_and_cited(texts, name):
    for expected in (
        "Take 12,345 geese; (12,345). See Section 1, Figure 1 and Table 1.",
        "Included på Svalbard. It is high now.",
        "Johnson et al. (2014) set out the models (Puterman 1994)",
        "in Equation 1:",
        "Figure 1. Counts against the quota of 12,345 (Section 1.1).",
        "Table 2. Typed by the author, unlike Table 1.",
        "Figure 2. Drawn by the author.",
        "Ecological Modelling 273",
    ):
        assert squeezed(expected) in squeezed(texts[name])
    assert "Dropped" not in texts[name]


def test_pdf_has_the_advice_alone_on_page_one_and_repeats_table_headers(rendered):
    pages = PdfReader(rendered["pdf"]).pages
    first, second, third = (" ".join(page.extract_text().split()) for page in pages[:3])
    assert (round(pages[0].mediabox.width), round(pages[0].mediabox.height)) == (595, 842)
    assert "Take 12,345" in first and "Contents" not in first
    assert second.startswith("Contents") and f"2 of {len(pages)}" in second
    assert third.startswith("Year Spring count")


def test_html_is_one_file_with_no_script_and_no_dead_link(rendered):
    page = rendered["html"].read_text(encoding="utf-8")
    assert "<script" not in page and "<link" not in page and "<math" in page
    assert {source[:15] for source in re.findall(r' src="([^"]*)"', page)} == {"data:image/png;"}
    assert set(re.findall(r'href="#([^"]*)"', page)) <= set(re.findall(r' id="([^"]*)"', page))
    tab = html.unescape(re.search("<title>(.*)</title>", page)[1])
    assert tab == f"Title {AWKWARD}: Subtitle {AWKWARD}"


def test_word_file_is_well_formed_a4_and_defines_its_styles(rendered):
    with zipfile.ZipFile(rendered["docx"]) as archive:
        for name in archive.namelist():
            if name.endswith((".xml", ".rels")):
                ElementTree.fromstring(archive.read(name))
    body = word_part(rendered["docx"], "word/document.xml")
    defined = re.findall(r'w:styleId="(\w+)"', word_part(rendered["docx"], "word/styles.xml"))
    used = set(re.findall(r'<w:(?:p|r|tbl)Style w:val="([^"]+)"', body))
    assert {"Title", "Heading1", "AdviceBox", "TableText"} <= used <= set(defined)
    assert "It is high now." in re.sub("<[^>]*>", "", body)
    assert body.count("<w:sectPr") == 1 and 'w:w="11906"' in body
    assert "<w:tblHeader" in body and "<m:oMath" in body and "<w:pageBreakBefore" in body


def test_only_the_output_folder_is_written(rendered):
    out = rendered["json"].parent
    assert {path.name for path in out.parent.iterdir()} == {"_quarto.yml", "report", "output"}
    assert {path.name for path in out.glob("[!.]*")} == {path.name for path in rendered.values()}


@pytest.mark.parametrize("renderer", RENDERERS)
def test_every_unresolved_name_is_reported_and_nothing_is_published(
    write, renderer, monkeypatch, tmp_path
):
    monkeypatch.setenv("PINKFOOT_RENDERER", renderer)
    with pytest.raises(InputError) as refusal:
        write(
            "{{< var qouta >}} @fig-none @nobody1999\n\n"
            "# A {#sec-a}\n\n# B {#sec-a}\n\n::: {#tbl-lost .generated}\nCaption.\n:::\n"
        )
    for name in ("qouta", "@fig-none", "@nobody1999", "table lost", "sec-a"):
        assert name in str(refusal.value)
    assert "sample.qmd, line 7: unresolved table lost." in str(refusal.value)
    assert not (tmp_path / "output").exists()


@pytest.mark.parametrize(
    ("prose", "message"),
    [
        ("{{< include chapters/_gone.qmd >}}\n", "_gone.qmd does not exist, but sample.qmd"),
        ("{{< include sample.qmd >}}\n", "includes itself"),
        ("Text.\n\n{{< var quota }} geese\n", "unresolved"),
        ('Text.\n::: {when="low"}\nNo blank line above.\n:::\n', "line 2: leave a blank line"),
        ('::: {when="low"}\nNever closed.\n\n# Swallowed\n', "never closed"),
        ('::: {whne="low"}\nMisspelt.\n:::\n', "whne"),
    ],
)
def test_a_slip_in_the_prose_is_named(write, prose, message):
    with pytest.raises(InputError, match=message):
        write(prose)


def test_prose_saved_by_a_windows_editor(write, tmp_path):
    source = sample_project(tmp_path) / "report" / "sample.qmd"
    source.write_bytes(PROSE.replace("\n", "\r\n").encode("utf-8-sig"))
    assert "Included på Svalbard" in write()
    source.write_bytes("Fine.\n\nGås.\n".encode("cp1252"))
    with pytest.raises(InputError, match=r"sample\.qmd, line 3: not UTF-8"):
        write()


def test_a_prose_edit_marks_the_other_formats_as_outdated(write, built, tmp_path):
    write("First.")
    write_documents(Project.current(), "sample", built, "sample-1", formats=["docx"])
    assert (tmp_path / "output" / "sample-1.html").exists()
    assert "Second." in write("Second.")
    names = {path.name for path in (tmp_path / "output").glob("[!.]*")}
    assert names == {"sample-1.html", "sample-1.outdated.docx"}


def test_rendering_built_content_needs_no_heavy_library(built, tmp_path):
    (sample_project(tmp_path) / "built").write_bytes(pickle.dumps(built))
    program = (
        "import json, os, pickle, sys; os.environ['PINKFOOT_RENDERER'] = 'embedded';"
        "from pinkfoot.core.project import Project;"
        f"sys.path.append({str(Path(__file__).parents[1])!r});"
        "from one_document import write_documents;"
        "built = pickle.load(open('built', 'rb'));"
        "write_documents(Project.current(), 'sample', built, 's', formats=['pdf']);"
        "print(json.dumps(list(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert not {"matplotlib", "numpy", "scipy", "pandas"} & set(json.loads(done.stdout))


def test_an_unknown_renderer_is_refused(write, monkeypatch):
    monkeypatch.setenv("PINKFOOT_RENDERER", "latex")
    with pytest.raises(InputError, match="quarto or embedded"):
        write("Text.")


def test_leftovers_of_a_render_are_not_sources(tmp_path):
    before = set(source_files(sample_project(tmp_path)))
    for name in ("_generated/content.json", "sample.typ", "sample.html", "~$sample.docx"):
        (tmp_path / "report" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "report" / name).touch()
    assert set(source_files(tmp_path)) == before


def as_word_file(text):
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as archive:
        archive.writestr("word/document.xml", text)
        archive.writestr("word/footnotes.xml", "")
        archive.writestr("docProps/core.xml", "")
    return result.getvalue()


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.html", b"STAMP <strong>?var:quota</strong> <b>?@fig-map</b> ?var:title"),
        ("a.typ", rb"STAMP #strong[?var:quota] #strong[?\@fig-map] ?var:title"),
        ("a.docx", as_word_file("STAMP <w:t>?var:quota</w:t><w:t>?@fig-map ?var:title</w:t>")),
    ],
    ids=FORMATS,
)
def test_the_scan_finds_quartos_marks_but_not_the_users_own(name, data):
    with pytest.raises(InputError, match=r"unresolved \?@fig-map, \?var:quota\.$"):
        scan(name, data, {"stamp": "STAMP", "variables": {"title": "My ?var:title"}})
    with pytest.raises(PinkfootError, match="another run"):
        scan(name, data, {"stamp": "OTHER"})
