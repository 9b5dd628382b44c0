"""What a user of Quarto writes: it works under both renderers, or is refused by file and line."""

import io
import re
import subprocess
import zipfile
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import pytest
from PIL import Image
from pypdf import PdfReader
from sample_document import (
    RENDERERS,
    alt_texts,
    document_text,
    needs_quarto,
    pdf_alt_texts,
    sample_built,
    sample_project,
    squeezed,
    word_part,
)
from workspace import edit

from pinkfoot.errors import InputError, PinkfootError
from pinkfoot.rendering import quarto
from pinkfoot.rendering.documents import FORMATS, write_documents
from pinkfoot.rendering.invocation import Invocation

FEATURES = r"""---
draft: true
---

# First {#sec-first}

::: {.callout-warning}
## Mind the {{< var quota >}}
Warned.
:::

::: {.callout-note title="About it" collapse="true"}
Noted.
:::

::: callout-tip
Tipped.
:::

::: {.content-hidden}
SECRET {{< var absent >}}

![SECRET](gone.png){#fig-secret}
:::

::: {.hidden}
SECRET
:::

<!-- SECRET {when="typo"} -->

::: {.content-visible when-format="html"}
Only-html.
:::

::: {.content-visible when-format="pdf"}
Only-pdf.
:::

::: {.content-hidden unless-format="docx"}
Only-docx.
:::

Plain[ SECRET]{.content-hidden when-meta="draft"} [drafted]{.content-visible when-meta="draft"}
[SECRET]{.content-visible when-profile="internal"} end.

![Spaced.](my map.png){#fig-spaced width=300 fig-alt="Alt spaced"}

![Unlabelled picture.](<gås.png>){height=1cm fig-alt="Alt unlabelled"}

![](gås.png){fig-alt="Alt lone" width=40%}

| a | b |
|---|---|
| 1 | 2 |

: Unlabelled table

::: {#fig-counts .generated}
Computed.
:::

See @fig-counts in @sec-first, and @ministry. $$u = \frac{1}{1 + \theta}$$

::: {#refs}
:::
"""
MINISTRY = "@report{ministry, author={A}, title={T}, year={2000}, institution={Sea and Land}}"


@pytest.fixture(scope="module")
def built():
    return sample_built()


def rendered_in(folder, built, renderer, formats=FORMATS):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("PINKFOOT_RENDERER", renderer)
        return {
            p.suffix[1:]: folder / p for p in write_documents("sample", built, "s", None, formats)
        }


@pytest.fixture(scope="module", params=RENDERERS)
def features(request, built, tmp_path_factory):
    report = sample_project(tmp_path_factory.mktemp("features"), FEATURES) / "report"
    for name in ("my map.png", "gås.png"):
        Image.new("RGB", (600, 60), "grey").save(report / name)
    with (report / "references.bib").open("a", encoding="utf-8") as file:
        file.write(MINISTRY)
    return rendered_in(report.parent, built, request.param)


@pytest.mark.parametrize("name", FORMATS)
def test_callouts_keep_their_titles_and_hidden_text_stays_out(features, name):
    text = squeezed(document_text(features[name]))
    assert "Mindthe12,345Warned.AboutitNoted.TipTipped." in text
    assert f"Tipped.Only-{name}.Plaindraftedend." in text
    assert "SECRET" not in text and b"SECRET" not in features["html"].read_bytes()


@pytest.mark.parametrize("name", FORMATS)
def test_only_what_has_a_label_gets_a_number(features, name):
    text = squeezed(document_text(features[name]))
    assert re.findall(r"(?:Figure|Table)\d", text) == ["Figure1", "Figure2", "Figure2"]
    assert "Figure1.Spaced.Unlabelledpicture.Unlabelledtable" in text
    assert text.count("1First") == 1 and "11First" not in text and "SeaandLand" in text


def test_pictures_keep_their_alt_text_and_size(features):
    alts = alt_texts(features)
    is_tagged = bool(pdf_alt_texts(features["pdf"], "/Figure"))  # not under Quarto 1.7 and 1.8
    for alt in ("Alt spaced", "Alt unlabelled", "Alt lone"):
        assert alts.count(alt) == 2 + is_tagged, alt
    assert f'cx="{300 * 9525}"' in word_part(features["docx"], "word/document.xml")
    if is_tagged:
        (formula,) = pdf_alt_texts(features["pdf"], "/Formula")
        assert squeezed(formula) == "u=(1)/(1+θ)"


@pytest.mark.parametrize("renderer", RENDERERS)
def test_sections_lose_their_numbers_on_request(built, renderer, tmp_path):
    sample_project(tmp_path, "# First {#sec-first}\n\nSee @sec-first.\n")
    edit(tmp_path / "_quarto.yml", "number-sections: true", "number-sections: false")
    for path in rendered_in(tmp_path, built, renderer).values():
        assert re.search("First ?See [“‘]First[”’]", document_text(path)), path.name
        assert not re.search(r"1\s*First", document_text(path))


@pytest.mark.parametrize("renderer", RENDERERS)
def test_a_table_keeps_its_number_whatever_stands_beside_its_label(built, renderer, tmp_path):
    captions = ['One {#tbl-a .striped note="a b"}', "Two{#tbl-b}", "The set {a, b}"]
    tables = "".join(f"| a |\n|---|\n| x |\n\n: {each}\n\n" for each in captions)
    for path in rendered_in(sample_project(tmp_path, tables), built, renderer).values():
        assert "Table1.OneaxTable2.TwoaxTheset{a,b}" in squeezed(document_text(path)), path.name


@pytest.mark.parametrize("renderer", RENDERERS)
@pytest.mark.parametrize(
    "prose",
    [
        '::: {.callout-note title="Of {{< var quota >}}"}\nx\n:::\n',
        '![A picture.](a.png){#fig-a fig-alt="Of {{< var quota >}}"}\n',
    ],
)
def test_a_variable_in_an_attribute_is_filled_or_refused(built, tmp_path, renderer, prose):
    Image.new("RGB", (9, 9)).save(sample_project(tmp_path, prose) / "report" / "a.png")
    try:
        page = rendered_in(tmp_path, built, renderer, ["html"])["html"].read_text("utf-8")
    except InputError as error:  # Quarto 1.7 cannot read it
        assert renderer == "quarto" and "has an unresolved" in str(error)
    else:
        assert "Of 12,345" in page and "{#fig" not in page


def test_a_hidden_phrase_that_runs_over_two_paragraphs_is_not_published(built, tmp_path):
    sample_project(tmp_path, "[One.\n\nTwo.]{.content-hidden}\n")
    with pytest.raises(InputError, match=r"unresolved \{\.content-hidden"):
        rendered_in(tmp_path, built, "embedded", ["html"])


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


@needs_quarto
@pytest.mark.skipif(not find_spec("papermill"), reason="Jupyter comes with the cells extra")
def test_a_cells_figure_and_table_are_numbered_with_the_rest(built, tmp_path):
    prose = """
::: {#fig-counts .generated}
Computed.
:::

```{python}
#| label: fig-unshown
#| include: false
```

```{python}
#| label: fig-cell
#| fig-cap: Drawn by a cell.
#| fig-alt: A line
import matplotlib.pyplot as plt
_ = plt.plot([1, 2])
```

```{python}
#| label: tbl-cell
#| tbl-cap: Made by a cell.
import pandas as pd
pd.DataFrame({"geese": [6 * 707]})
```

See @fig-cell, @tbl-cell and `{python} 6 * 7`.
"""
    for path in rendered_in(sample_project(tmp_path, prose), built, "quarto").values():
        text = squeezed(document_text(path))
        assert "Figure2.Drawnbyacell." in text and "Table1.Madebyacell." in text, path.name
        assert "4242" in text and "SeeFigure2,Table1and42." in text and "import" not in text


@needs_quarto
@pytest.mark.skipif(not find_spec("papermill"), reason="Jupyter comes with the cells extra")
def test_a_cell_may_not_shift_the_numbers_that_the_other_document_refers_to(built, tmp_path):
    cell = "```{python}\n#| label: fig-none\nnothing_drawn = 1\n```\n\n"
    sample_project(tmp_path, cell + "::: {#fig-counts .generated}\nComputed.\n:::\n")
    with pytest.raises(PinkfootError, match="above #fig-counts makes more or fewer figures"):
        rendered_in(tmp_path, built, "quarto", ["html"])


@pytest.mark.parametrize(
    ("renderer", "layout"),
    [("embedded", ""), pytest.param("quarto", "layout-ncol=2", marks=needs_quarto)],
)
def test_the_parts_of_a_figure_are_lettered_and_fit_their_columns(
    built, tmp_path, renderer, layout
):
    parts = "![One](a.png){#fig-one}\n\n![Two](a.png){#fig-two}"
    prose = f"::: {{#fig-pair {layout}}}\n{parts}\n\nPair\n:::\n\nSee @fig-two.\n"
    Image.new("RGB", (1600, 60)).save(sample_project(tmp_path, prose) / "report" / "a.png")
    paths = rendered_in(tmp_path, built, renderer)
    for path in paths.values():
        assert "(a)One(b)TwoFigure1.PairSeeFigure1(b)." in squeezed(document_text(path)), path.name
    widths = re.findall(r'cx="(\d+)"', word_part(paths["docx"], "word/document.xml"))
    assert max(map(int, widths)) <= 360_000 * (8 if layout else 16)


BOTH = [
    ('[x]{when="hihg"}', 'no flag "hihg". Is high meant'),
    ('::: {when="low"}\n[x]{unless=hihg}\n:::', 'no flag "hihg"'),
    ("::: {.content-hiden}\nx\n:::", "Is .content-hidden meant"),
    ('::: {.content-hidden when-format="htlm"}\nx\n:::', 'no format "htlm"'),
    ('::: {.content-visible when-fromat="html"}\nx\n:::', "Is when-format meant"),
    ('::: {.advice when-format="html"}\nx\n:::', "does nothing without"),
    ('## Closed {when="low"}', "works only on a ::: block"),
    ("![x](a.png){.content-hidden}", "works only on a ::: block"),
    (': A table {#tbl-x unless="low"}', "works only on a ::: block"),
    ("`x`{.content-hidden}", "works only on a ::: block"),
    ("[x] {.content-hidden}", "works only on a ::: block"),
    (":: {.content-hidden}\nx\n::", "works only on a ::: block"),
    ("::: {content-hidden}\nx\n:::", "write a block as"),
    ("::: .content-hidden\nx\n:::", "write a block as"),
    ('::: {when = "low"}\nx\n:::', "write a block as"),
    ('::: {.advice, when="low"}\nx\n:::', "write a block as"),
    ("- An item\n::: {.advice}\nx\n:::", "leave a blank line"),
    ("# Notes [x]{.content-hidden}", "would show the hidden words"),
    ("![x](gone.png)", "picture gone.png"),
    ("See ![](no such.png) here.", "picture no such.png"),
    ("![x](../_quarto.yml)", "under report/"),
    ("![x](references.bib)", "must be a PNG"),
]
EMBEDDED = [
    ("```{python}\n1\n```", "running code needs Quarto"),
    ("Take `{python} 1`.", "running code needs Quarto"),
    ("```{mermaid}\nA\n```", "running code needs Quarto"),
    ("::: {.landscape}\nx\n:::", ".landscape needs Quarto"),
    ("::: {layout-ncol=2}\nx\n:::", "layout-ncol needs Quarto"),
    ("::: panel-tabset\nx\n:::", ".panel-tabset needs Quarto"),
    ("{{< meta author >}}", "shortcode meta needs Quarto"),
    ("<table><tr><td>x</td></tr></table>", "table in HTML needs Quarto"),
]


@pytest.mark.parametrize(
    ("renderer", "prose", "message"),
    [
        *(("embedded", *case) for case in BOTH + EMBEDDED),
        *(pytest.param("quarto", *case, marks=needs_quarto) for case in BOTH),
        pytest.param("quarto", "Take `{python} 1`.", "only in a document with", marks=needs_quarto),
    ],
)
def test_a_refusal_names_the_file_and_line(built, tmp_path, renderer, prose, message):
    sample_project(tmp_path, "{{< include chapters/_shown.qmd >}}\n")
    (tmp_path / "report/chapters/_shown.qmd").write_text(f"Fine.\n\n{prose}\n", encoding="utf-8")
    with pytest.raises(InputError, match=rf"_shown\.qmd, line [34]: .*{re.escape(message)}"):
        rendered_in(tmp_path, built, renderer, ["docx"])
    assert not (tmp_path / "output").exists()


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("fig-cap-location: top", "the option fig-cap-location needs Quarto"),
        ("reference-doc: gone.docx", "does not exist"),
        ("reference-doc: references.bib", "not a Word file"),
        ("params: {year: 2016}", "-P year:2016"),
        ("lang: a: b", "not valid YAML"),
    ],
)
def test_an_option_that_would_be_lost_is_refused(built, tmp_path, option, message):
    sample_project(tmp_path, f"---\nauthor: An analyst\n{option}\n---\n\nText.\n")
    with pytest.raises(InputError, match=rf"sample\.qmd, line 3: .*{message}"):
        rendered_in(tmp_path, built, "embedded", ["html"])


def test_examples_of_markup_are_not_taken_for_it(built, tmp_path):
    prose = 'Write `[x]{when="typo"}` or:\n\n````markdown\n::: {.landscape}\n```{python}\n````\n'
    with pytest.raises(InputError, match="unresolved :::"):  # the scan cannot tell, and says so
        rendered_in(sample_project(tmp_path, prose), built, "embedded", ["html"])
    sample_project(tmp_path, prose.replace("::: {.landscape}\n", ""))
    assert "typo" in document_text(rendered_in(tmp_path, built, "embedded", ["html"])["html"])


def test_quarto_render_stops_at_once_if_quarto_is_too_old(monkeypatch, tmp_path):
    monkeypatch.setenv("QUARTO_SHARE_PATH", str(tmp_path))
    (tmp_path / "version").write_bytes(b"1.6.43")
    with pytest.raises(InputError, match=r"1\.6\.43 is older than 1\.7"):
        quarto.refuse_old_caller()


@pytest.mark.parametrize(("version", "is_used"), [("1.6.43", False), ("", False), ("1.10.2", True)])
def test_a_quarto_that_is_too_old_or_broken_is_passed_over(monkeypatch, version, is_used):
    answer = subprocess.CompletedProcess([], 0, version.encode())
    monkeypatch.setattr(quarto.shutil, "which", lambda name: f"quarto-{version}")
    monkeypatch.setattr(quarto.subprocess, "run", lambda *_, **__: answer)
    monkeypatch.delenv("PINKFOOT_RENDERER", raising=False)
    assert bool(quarto.find_quarto()) == is_used
    monkeypatch.setenv("PINKFOOT_RENDERER", "quarto")
    if not is_used:
        with pytest.raises(InputError, match=r"older than 1\.7|does not start"):
            quarto.find_quarto()


@pytest.mark.parametrize(
    "words",
    ["-P year:2016", "-P year=2016", "--execute-param=year:2016", "-Pyear:2016", "-M year:2016"],
)
def test_every_spelling_of_the_year_is_read(words):
    assert Invocation.of(["render", *words.split()], Path()).parameters == {"year": "2016"}


def test_the_rest_of_quartos_command_line_is_read(tmp_path):
    (tmp_path / "p.yml").write_text("year: 2015\nretrospective: true\n", encoding="utf-8")
    words = "preview a.qmd --to html,docx --execute-params p.yml -P year:2016 -o b.docx"
    assert Invocation.of(words.split(), tmp_path) == Invocation(
        True, {"year": "2016", "retrospective": "True"}, "b.docx", ("html", "docx")
    )
