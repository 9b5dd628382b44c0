"""Quarto's callouts, hidden content, pictures and numbering, under both renderers."""

import re

import pytest
from PIL import Image
from sample_document import (
    RENDERERS,
    alt_texts,
    document_text,
    needs_quarto,
    pdf_alt_texts,
    rendered_in,
    sample_project,
    squeezed,
    tags_pdf,
    word_part,
)
from workspace import edit

from pinkfoot.core.errors import InputError
from pinkfoot.rendering.documents import FORMATS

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


def test_pictures_keep_their_alt_text_and_size(features, request):
    alts = alt_texts(features)
    is_tagged = tags_pdf(request)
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
@pytest.mark.slow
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
@pytest.mark.slow
def test_a_variable_in_an_attribute_is_filled_or_refused(built, tmp_path, renderer, prose):
    Image.new("RGB", (9, 9)).save(sample_project(tmp_path, prose) / "report" / "a.png")
    try:
        page = rendered_in(tmp_path, built, renderer, ["html"])["html"].read_text("utf-8")
    except InputError as error:  # Quarto 1.7 cannot read it
        assert renderer == "quarto" and "has an unresolved" in str(error)
    else:
        assert "Of 12,345" in page and "{#fig" not in page


@pytest.mark.parametrize(
    ("renderer", "layout"),
    [("embedded", ""), pytest.param("quarto", "layout-ncol=2", marks=needs_quarto)],
)
@pytest.mark.slow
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
