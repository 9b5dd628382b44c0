"""An institute's letterhead, and landscape sections."""

import re
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader
from sample_document import (
    RENDERERS,
    document_text,
    letterhead,
    needs_quarto,
    rendered_in,
    sample_project,
    word_part,
)
from workspace import edit


@pytest.mark.parametrize("renderer", RENDERERS)
@pytest.mark.slow
def test_a_reference_document_keeps_its_letterhead_and_gains_our_styles(built, renderer, tmp_path):
    sample_project(tmp_path)
    plain = rendered_in(tmp_path, built, "embedded", ["docx"])["docx"]
    (tmp_path / "brev hoved.docx").write_bytes(letterhead(plain))
    edit(tmp_path / "_quarto.yml", "docx: default", "docx:\n    reference-doc: brev hoved.docx")
    path = rendered_in(tmp_path, built, renderer, ["docx"])["docx"]
    text, body = document_text(path), word_part(path, "word/document.xml")
    assert "INSTITUTE" in text and "Institute street 1" in text and text.count("Footer <") == 1
    assert 'w:w="12240"' in body and "<w:headerReference" in body
    assert max(map(int, re.findall(r'cx="(\d+)"', body))) <= (12240 - 1418 - 3000) * 635
    assert 'w:pos="7822"' in word_part(path, "word/footer1.xml")
    styles = word_part(path, "word/styles.xml")
    ElementTree.fromstring(styles)
    defined = re.findall(r'w:styleId="([^"]+)"', styles)
    used = re.findall(r'<w:(?:pStyle|tblStyle|basedOn) w:val="([^"]+)"', body + styles)
    assert "Verdana" in styles and len(defined) == len(set(defined))
    assert set(used) - set(defined) <= {"DefaultParagraphFont"}
    assert re.search(r'(?s)styleId="TableText">((?!</w:style>).)*<w:sz ', styles)


@pytest.mark.slow
@needs_quarto
def test_a_landscape_section_turns_its_pages_and_keeps_the_footer(built, tmp_path):
    sample_project(
        tmp_path, "Before.\n\n::: {.landscape}\nWide {{< meta lang >}}.\n:::\n\nAfter.\n"
    )
    paths = rendered_in(tmp_path, built, "quarto")
    pages = PdfReader(paths["pdf"]).pages
    assert [page.mediabox.width > page.mediabox.height for page in pages] == [False, True, False]
    assert "Wide en-GB." in document_text(paths["pdf"])
    sections = re.findall("<w:sectPr>.*?</w:sectPr>", word_part(paths["docx"], "word/document.xml"))
    assert ["landscape" in each for each in sections] == [False, True, False]
    assert all("footerReference" in each and "pgMar" in each for each in sections)
