"""A slip in the prose, or what a renderer cannot do, stops the run."""

import re

import pytest
from sample_document import (
    document_text,
    needs_quarto,
    rendered_in,
    sample_project,
)

from pinkfoot.core.errors import InputError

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
    ("[x](a-{{< var year >}}.html)", "cannot stand in the address"),
    ("[x]: a-{{< var year >}}.html", "cannot stand in the address"),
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


def test_a_hidden_phrase_that_runs_over_two_paragraphs_is_not_published(built, tmp_path):
    sample_project(tmp_path, "[One.\n\nTwo.]{.content-hidden}\n")
    with pytest.raises(InputError, match=r"unresolved \{\.content-hidden"):
        rendered_in(tmp_path, built, "embedded", ["html"])
