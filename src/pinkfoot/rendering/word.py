"""Give pandoc's Word file the report's styles, page and footer, where no reference-doc has."""

import io
import re
import zipfile
from html import escape

_OFFICE = "http://schemas.openxmlformats.org"
_RELATIONS = f"{_OFFICE}/officeDocument/2006/relationships"
_BODY, _STYLES, _LINKS = "word/document.xml", "word/styles.xml", "word/_rels/document.xml.rels"
_EMPTY_FOOTER = (
    '<?xml version="1.0" encoding="UTF-8"?>'
    f'<w:ftr xmlns:w="{_OFFICE}/wordprocessingml/2006/main"></w:ftr>'
)
_FOOTER_LINE = (
    '<w:p><w:pPr><w:pStyle w:val="{style}"/>'
    '<w:tabs><w:tab w:val="right" w:pos="{width}"/></w:tabs></w:pPr>'
    '<w:r><w:rPr><w:rStyle w:val="GeneratedFooter"/></w:rPr>'
    '<w:t xml:space="preserve">{text}</w:t></w:r>{number}</w:p>'
)
_PAGE_NUMBER = (
    '<w:r><w:tab/></w:r><w:fldSimple w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
)
_FOOTER_REFERENCE = '<w:footerReference w:type="default" r:id="footer"/>'
_FOOTER_RELATION = f'<Relationship Id="footer" Type="{_RELATIONS}/footer" Target="footer.xml"/>'
_FOOTER_TYPE = (
    '<Override PartName="/word/footer.xml" ContentType='
    '"application/vnd.openxmlformats-officedocument.wordprocessingml.footer+xml"/>'
)
# A4 with the PDF's margins, in twentieths of a point.
_A4 = (
    '<w:pgSz w:w="11906" w:h="16838"/>'
    '<w:pgMar w:top="1247" w:right="1418" w:bottom="1474" w:left="1418"'
    ' w:header="709" w:footer="709" w:gutter="0"/>'
)
_SECTION = re.compile(r"<w:sectPr\b[^>]*?(?:/>|>(.*?)</w:sectPr>)", re.DOTALL)
_STYLE = re.compile(r"<w:style\s[^>]*?(?:/>|>.*?</w:style>)", re.DOTALL)

Parts = dict[str, str]


def styled(docx: bytes, styles: str, footer: str, gives_way: bool = False) -> bytes:
    """Return `docx` with `styles`, and `footer` on every page.

    A reference-doc keeps its page, headers, footers and styles, and gains those that it lacks.
    A `footer` that `gives_way` is left out if the reference-doc has one.
    """
    with zipfile.ZipFile(io.BytesIO(docx)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    edited = re.compile(rf"{_BODY}|{_STYLES}|{_LINKS}|word/footer[^/]*|\[Content_Types\].xml")
    parts = {name: data.decode() for name, data in files.items() if edited.fullmatch(name)}
    page = ["", *_SECTION.findall(parts[_BODY])][-1]
    if b'"styled-by"' in files.get("docProps/custom.xml", b"") or "Reference " in page:
        _add_styles(parts, styles)
    else:
        parts[_STYLES], page = styles, _A4
    if language := _found("<dc:language>([\\w-]+)<", files["docProps/core.xml"].decode()):
        tag = f'<w:lang w:val="{language}"'
        parts[_STYLES] = re.sub('<w:lang w:val="[^"]*"', tag, parts[_STYLES], count=1)
    if "<w:pgSz" not in page:
        page = "".join(re.findall(r"<w:(?:header|footer)Reference\b[^>]*/>", page)) + _A4
    if not (_keep_own_footers(parts) and gives_way):
        page = _add_footer(parts, page, footer)
    # In a column of fixed width, Word would break a number that does not fit.
    body = parts[_BODY].replace('<w:tblLayout w:type="fixed"', '<w:tblLayout w:type="autofit"')
    parts[_BODY] = _with_sections(body, page)
    files |= {name: part.encode() for name, part in parts.items()}
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as archive:
        for name, part in files.items():
            method = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            archive.writestr(name, part, method)
    return result.getvalue()


def _found(pattern: str, xml: str) -> str:
    match = re.search(pattern, xml)
    return match[1] if match else ""


def _text_width(page: str) -> int:
    whole, left, right = (
        int(_found(rf'<w:{element}\b[^>]*w:{side}="(\d+)', page) or 0)
        for element, side in (("pgSz", "w"), ("pgMar", "left"), ("pgMar", "right"))
    )
    return whole - left - right


def _by_name(styles: str) -> dict[str, str]:
    """Return the styles by name, which unlike the id is the same in every language of Word."""
    return {_found('<w:name w:val="(.*?)"', s).lower(): s for s in _STYLE.findall(styles)}


def _id(style: str) -> str:
    return _found('w:styleId="(.*?)"', style)


def _add_styles(parts: Parts, styles: str) -> None:
    ours, theirs = _by_name(styles), _by_name(parts[_STYLES])
    ids = {_id(style): _id(theirs.get(name, style)) for name, style in ours.items()}

    def translated(xml: str) -> str:
        uses = r'(<w:(?:basedOn|next|pStyle|tblStyle) w:val="|w:styleId=")([^"]*)'
        return re.sub(uses, lambda use: use[1] + ids.get(use[2], use[2]), xml)

    for name, style in ours.items():
        own = theirs.get(name, "")
        # Pandoc adds an empty style for each that the document uses.
        if not own or ("customStyle" in own and not re.search("<w:(p|r|tbl)Pr", own)):
            without = parts[_STYLES].replace(own, "") if own else parts[_STYLES]
            parts[_STYLES] = without.replace("</w:styles>", f"{translated(style)}</w:styles>")
    parts[_BODY] = translated(parts[_BODY])


def _keep_own_footers(parts: Parts) -> bool:
    """Take out our line, as an earlier report may be the reference-doc. Say if any is left."""

    def unless_ours(paragraph: re.Match[str]) -> str:
        words = re.sub("<[^>]*>", "", paragraph[0])
        is_ours = "GeneratedFooter" in paragraph[0] or "generated by pinkfoot" in words
        return "<w:p/>" * (paragraph.string.count("</w:p>") == 1) if is_ours else paragraph[0]

    footers = [name for name in parts if name.startswith("word/footer")]
    for name in footers:
        parts[name] = re.sub(r"(?s)<w:p(?:\s[^>]*[^/])?>.*?</w:p>", unless_ours, parts[name])
    return any(re.search(r"<w:t\b[^>]*>\s*[^<\s]|<w:drawing|<w:pict", parts[n]) for n in footers)


def _add_footer(parts: Parts, page: str, text: str) -> str:
    """Put `text` in every footer, and return the page with one if it had none."""
    if not re.search(r'<w:footerReference\b[^>]*"default"', page):
        page, parts["word/footer.xml"] = _FOOTER_REFERENCE + page, _EMPTY_FOOTER
        for name, end, entry in (
            (_LINKS, "</Relationships>", _FOOTER_RELATION),
            ("[Content_Types].xml", "</Types>", _FOOTER_TYPE),
        ):
            parts[name] = parts[name].replace(end, entry + end)
    style = _id(_by_name(parts[_STYLES]).get("footer", "")) or "Footer"
    for name in [name for name in parts if name.startswith("word/footer")]:
        footer = parts[name].replace("<w:p/></w:ftr>", "</w:ftr>")
        number = "" if "PAGE" in footer else _PAGE_NUMBER
        line = _FOOTER_LINE.format(
            style=style, width=_text_width(page), text=escape(text), number=number
        )
        parts[name] = footer.replace("</w:ftr>", f"{line}</w:ftr>")
    return page


def _with_sections(body: str, page: str) -> str:
    """Give `page` to each section. Quarto's landscape sections come with no margins or footer."""
    size = _found(r"(<w:pgSz\b[^>]*>)", page)
    short, long = sorted(int(_found(rf'w:{side}="(\d+)', size) or 0) for side in "wh")
    turned = f'<w:pgSz w:w="{long}" w:h="{short}" w:orient="landscape"/>'
    pages = iter([page])

    def section(found: re.Match[str]) -> str:
        # A letterhead's first page comes once.
        own = next(pages, re.sub(r"<w:titlePg\b[^>]*>|<w:pgNumType\b[^>]*>", "", page))
        is_turned = "landscape" in found[0]
        return f"<w:sectPr>{own.replace(size, turned) if is_turned else own}</w:sectPr>"

    if not _SECTION.search(body):
        body = body.replace("</w:body>", "<w:sectPr/></w:body>")
    return _SECTION.sub(section, body)
