"""An institute's letterhead, and landscape sections."""

import io
import re
import zipfile
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader
from sample_document import (
    RENDERERS,
    document_text,
    needs_quarto,
    rendered_in,
    sample_project,
    word_part,
)
from workspace import edit


def letterhead(ours):
    """Make a Word file of ours an institute's: Danish style ids, a header and a Letter page."""
    with zipfile.ZipFile(ours) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    footer = parts.pop("word/footer.xml")
    parts["word/footer1.xml"] = footer.replace(
        b"</w:ftr>", b"<w:p><w:r><w:t>Institute street 1</w:t></w:r></w:p></w:ftr>"
    )
    parts["word/header1.xml"] = re.sub(
        rb"<w:p>.*</w:p>", b"<w:p><w:r><w:t>INSTITUTE</w:t></w:r></w:p>", footer
    ).replace(b"w:ftr", b"w:hdr")
    for name in ("word/_rels/document.xml.rels", "[Content_Types].xml"):
        entry = re.search(rb"<[^<]*footer\.xml[^>]*>", parts[name])[0]
        ours = entry.replace(b"footer.xml", b"footer1.xml")
        parts[name] = parts[name].replace(entry, ours + ours.replace(b"footer", b"header"))
    parts["word/document.xml"] = (
        parts["word/document.xml"]
        .replace(b"<w:sectPr>", b'<w:sectPr><w:headerReference w:type="default" r:id="header"/>')
        .replace(b'w:w="11906" w:h="16838"', b'w:w="12240" w:h="15840"')
        .replace(b'w:right="1418"', b'w:right="3000"')
    )
    styles = parts["word/styles.xml"].replace(b"Cambria", b"Verdana")
    styles = re.sub(rb"(?s)<w:style [^>]*customStyle.*?</w:style>", b"", styles)
    parts["word/styles.xml"] = styles.replace(b'"BodyText"', b'"Brdtekst"')
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return result.getvalue()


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
