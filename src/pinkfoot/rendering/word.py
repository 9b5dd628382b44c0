"""Give pandoc's Word file the report's styles, an A4 page and a footer."""

import io
import re
import zipfile
from html import escape

_OFFICE = "http://schemas.openxmlformats.org"
_RELATIONS = f"{_OFFICE}/officeDocument/2006/relationships"
_FOOTER = (
    '<?xml version="1.0" encoding="UTF-8"?>'
    f'<w:ftr xmlns:w="{_OFFICE}/wordprocessingml/2006/main">'
    '<w:p><w:pPr><w:pStyle w:val="Footer"/></w:pPr>'
    '<w:r><w:t xml:space="preserve">{text}</w:t></w:r><w:r><w:tab/></w:r>'
    '<w:fldSimple w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple></w:p></w:ftr>'
)
_FOOTER_RELATION = f'<Relationship Id="footer" Type="{_RELATIONS}/footer" Target="footer.xml"/>'
_FOOTER_TYPE = (
    '<Override PartName="/word/footer.xml" ContentType='
    '"application/vnd.openxmlformats-officedocument.wordprocessingml.footer+xml"/>'
)
# A4 with the PDF's margins, in twentieths of a point.
_PAGE = (
    '<w:sectPr><w:footerReference w:type="default" r:id="footer"/>'
    '<w:pgSz w:w="11906" w:h="16838"/>'
    '<w:pgMar w:top="1247" w:right="1418" w:bottom="1474" w:left="1418"'
    ' w:header="709" w:footer="709" w:gutter="0"/></w:sectPr>'
)
_LAST_SECTION = re.compile(r"<w:sectPr\b(?:(?!<w:sectPr\b).)*(?=</w:body>)", re.DOTALL)


def styled(docx: bytes, styles: bytes, footer: str) -> bytes:
    """Return `docx` with `styles` as its styles.xml and `footer` on every page."""
    with zipfile.ZipFile(io.BytesIO(docx)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["word/styles.xml"] = styles
    parts["word/footer.xml"] = _FOOTER.format(text=escape(footer)).encode()
    body = parts["word/document.xml"].decode()
    parts["word/document.xml"] = _LAST_SECTION.sub(_PAGE, body).encode()
    for name, end, entry in (
        ("word/_rels/document.xml.rels", b"</Relationships>", _FOOTER_RELATION),
        ("[Content_Types].xml", b"</Types>", _FOOTER_TYPE),
    ):
        parts[name] = parts[name].replace(end, entry.encode() + end)
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as archive:
        for name, part in parts.items():
            method = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            archive.writestr(name, part, method)
    return result.getvalue()
