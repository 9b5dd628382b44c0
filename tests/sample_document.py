"""A small document, with made-up numbers, that uses everything the prose may use."""

import html
import io
import re
import shutil
import subprocess
import zipfile

import pytest
from one_document import build, write_documents
from PIL import Image
from pypdf import PdfReader

from pinkfoot.core.project import Project, bundled
from pinkfoot.rendering.content import Content, Figure, Strong, Table
from pinkfoot.rendering.documents import FORMATS
from pinkfoot.rendering.sources import source_files

needs_quarto = pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not installed")
RENDERERS = ["embedded", pytest.param("quarto", marks=needs_quarto)]

AWKWARD = '<script>a</script> #b $c$ @x *d* {{< var x >}} ?var:x ?@fig-x å \\e "f" -- // &lt; >}}}'

PROSE = r"""
# Advice {.unnumbered}

::: {.advice}
**Take {{< var quota >}} geese**; ({{< var quota >}}). See @sec-status, @fig-counts and @tbl-counts.

- A list in a box.
:::

::: {.caution}
Note: {{< var note >}}
:::

::: {when="high"}
{{< include chapters/_shown.qmd >}}
:::

::: {unless="high"}
Dropped {{< var absent >}}, @fig-absent and @absent2000.

::: {#fig-absent .generated}
Dropped.
:::
:::

It is [high]{when="high"} [low]{when="low"} now.

{{< pagebreak >}}

::: {#contents}
:::

# Status {#sec-status}

@johnson2014 set out the models [@puterman1994], with $N = {{< var quota >}}$ in @eq-step:

$$N_{t+1} = \frac{\theta N_t}{1 + e^{-x}}$$ {#eq-step}

## Counts {#sec-counts}

::: {#fig-counts .generated}
Counts against the quota of {{< var quota >}} (@sec-counts).
:::

::: {#tbl-counts .generated}
The counts.
:::

::: {#list-notes .generated}
:::

::: {#list-nothing .generated}
:::

| Symbol | Meaning |
|---|---|
| $N$ | Geese |

: Typed by the author, unlike @tbl-counts. {#tbl-typed}

The symbols are in @tbl-typed.[^1]

[^1]: A footnote on `code`.

![Drawn by the author.](chapters/own.png){#fig-own fig-alt="A grey bar"}

# References {.unnumbered}

::: {#refs}
:::
"""


def draw_counts(canvas):
    axes = canvas.subplots()
    axes.plot([1, 2, 3], [40, 60, 50])
    axes.set_ylabel("Thousands of geese")


def sample_content(text=AWKWARD):
    rows = [[str(year), f"{year * 30:,}", "Made up"] for year in range(1901, 1961)]
    return Content(
        variables={
            "title": f"Title {text}",
            "subtitle": f"Subtitle {text}",
            "footer": f"Footer {text}",
            "note": f"Variable {text}",
            "quota": "12,345",
            "x": "EXPANDED",
        },
        tables={
            "counts": Table(
                ["Year", "Spring count", f"Header {text}"],
                [["1. first", Strong("- 5"), f"Cell {text}"], *rows],
                "lrl",
            )
        },
        figures={"counts": Figure(draw_counts, f"Alt {text}", 2.0)},
        lists={"notes": [f"Item {text}", "= second"], "nothing": []},
        flags={"high"},
    )


def sample_built():
    return build(sample_content(), frozenset({"high", "low"}))


def sample_project(folder, prose=PROSE, document="sample"):
    """Make `folder` a pinkfoot folder that holds the sample document."""
    for name, data in source_files(bundled()).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    report = folder / "report"
    (report / "chapters").mkdir(exist_ok=True)
    (report / "chapters" / "_shown.qmd").write_text("Included på Svalbard.\n", encoding="utf-8")
    Image.new("RGB", (300, 20), "grey").save(report / "chapters" / "own.png")
    (report / f"{document}.qmd").write_text(prose, encoding="utf-8")
    return folder


def rendered_in(folder, built, renderer, formats=FORMATS):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("PINKFOOT_RENDERER", renderer)
        return {
            p.suffix[1:]: folder / p
            for p in write_documents(Project.current(), "sample", built, "s", None, formats)
        }


def tags_pdf(test):
    """Whether this test's renderer tags a PDF, as Quarto 1.7 and 1.8 do not."""
    if "quarto" not in test.node.name:
        return True
    version = subprocess.check_output([shutil.which("quarto"), "--version"], text=True)
    return not version.startswith(("1.7.", "1.8."))


def squeezed(text):
    """Drop the spaces, which a PDF adds wherever a line breaks."""
    return "".join(text.split())


def word_part(path, name):
    with zipfile.ZipFile(path) as archive:
        return archive.read(name).decode()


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


def alt_texts(rendered):
    """Return those of the HTML, then of the Word file, then of the PDF."""
    page = rendered["html"].read_text(encoding="utf-8")
    found = re.findall(r'<img [^>]*\balt="([^"]*)"', page)
    found += re.findall(
        r'<wp:docPr descr="([^"]*)"', word_part(rendered["docx"], "word/document.xml")
    )
    return [*map(html.unescape, found), *pdf_alt_texts(rendered["pdf"], "/Figure")]


def pdf_alt_texts(path, kind):
    def tagged(node):
        node = node.get_object()
        if isinstance(node, list):
            for child in node:
                yield from tagged(child)
        elif isinstance(node, dict):
            if node.get("/S") == kind:
                yield node.get("/Alt")
            for key in {"/StructTreeRoot", "/K"} & node.keys():
                yield from tagged(node[key])

    return list(tagged(PdfReader(path).root_object))


def document_text(path):
    """Return what a reader sees in an HTML, PDF or Word file, with single spaces."""
    if path.suffix == ".pdf":
        return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())
    if path.suffix == ".docx":
        with zipfile.ZipFile(path) as archive:
            markup = "".join(
                archive.read(name).decode()
                for name in sorted(archive.namelist())
                if re.fullmatch(r"word/(document|footer.*|header.*)\.xml", name)
            )
    else:
        markup = path.read_text(encoding="utf-8").partition("<body")[2].partition(">")[2]
    markup = re.sub(r"</(w:p|p|td|th|li|h\d|div)>", " ", markup)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup)).split())
