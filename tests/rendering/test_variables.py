"""The published variables, as a user's own Quarto files get them."""

import shutil
import subprocess

import pytest
from sample_document import AWKWARD, document_text, needs_quarto, sample_project, squeezed

from pinkfoot.rendering.references import outside_report, references
from pinkfoot.rendering.sources import source_files
from pinkfoot.rendering.variables import (
    POINTER,
    offer_variables,
    variables_file,
    withdraw_variables,
)


def add(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def offered(project):
    return {path.parent.relative_to(project).as_posix() for path in project.rglob(POINTER)}


def test_they_are_offered_beside_each_document_but_not_in_another_project(tmp_path):
    names = ("talks/june/a.qmd", "report/years/2016.qmd", "sent/_quarto.yml", "sent/report/a.qmd")
    add(sample_project(tmp_path), dict.fromkeys(names, "") | {POINTER: "mine"})
    offer_variables(tmp_path)
    assert offered(tmp_path) == {"."}
    add(tmp_path, {"output/variables.yml": ""})
    offer_variables(tmp_path)
    assert offered(tmp_path) == {".", "report", "talks/june"}
    withdraw_variables(tmp_path, [tmp_path, tmp_path / "report"])
    assert offered(tmp_path) == {".", "talks/june"} and (tmp_path / POINTER).read_bytes() == b"mine"


def test_neither_they_nor_rendered_slides_are_among_the_reports_sources(tmp_path):
    front = "---\nmetadata-files: [../output/variables.yml]\n---\n"
    add(sample_project(tmp_path), {"report/slides.qmd": front})

    def sources():
        return source_files(tmp_path), outside_report(tmp_path), list(references(tmp_path))

    before = sources()
    left = ("output/variables.yml", "report/slides.pptx", "report/slides_files/a.js")
    add(tmp_path, dict.fromkeys(left, ""))
    offer_variables(tmp_path)
    assert sources() == before


@pytest.mark.slow
@needs_quarto
def test_a_value_stays_text(tmp_path):
    text = f"1. {AWKWARD} {{{{< env PATH >}}}}"
    slides = "{{< var title >}}\n"
    add(tmp_path, {"_quarto.yml": "project:\n  render: [b.qmd]", "talks/a.qmd": slides})
    (tmp_path / "output").mkdir()
    (tmp_path / "output/variables.yml").write_bytes(variables_file({"title": text}))
    offer_variables(tmp_path)
    command = [shutil.which("quarto"), "render", "talks/a.qmd", "--to", "docx"]
    subprocess.run(command, cwd=tmp_path, check=True)
    shown = document_text(tmp_path / "talks/a.docx").replace("\u2060", "")
    assert squeezed(text) in squeezed(shown)
