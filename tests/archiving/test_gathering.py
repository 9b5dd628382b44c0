"""Which of a project's files an archive takes for its documents."""

from workspace import edit

import pinkfoot
from pinkfoot.core.project import Project
from pinkfoot.issuing.report_sources import report_sources
from pinkfoot.rendering.sources import source_files


def test_a_new_folder_needs_only_its_sources(tmp_path):
    pinkfoot.init(tmp_path)
    assert report_sources(Project(tmp_path, tmp_path), tmp_path, 2019) == source_files(tmp_path)


def test_what_the_sources_name_goes_in_and_nothing_else(tmp_path):
    home, letterhead = tmp_path / "geese", tmp_path / "office" / "head.docx"
    pinkfoot.init(home)
    needed = {
        "looks/site.css": "h1 { background: url(crest.png) }",
        "looks/crest.png": "",
        "more.bib": "",
        "_brand.yml": "logo: /looks/logo.svg",
        "looks/logo.svg": "",
        "_extensions/ours/ours.lua": "",
        "common/_thanks.qmd": "```{python}\nopen('../data/extra.csv')\nopen('../token.txt')\n```",
        "data/extra.csv": "",
        "house.csl": "",
    }
    for name, text in {**needed, "token.txt": "", "looks/unused.png": "", letterhead: "PK"}.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text, encoding="utf-8")
    options = f"\n    reference-doc: {letterhead}\ncss: looks/site.css\nbibliography: [more.bib]"
    edit(home / "_quarto.yml", "docx: default", f"docx:{options}")
    annex = "---\ncsl: ../house.csl\n---\n\n{{< include ../common/_thanks.qmd >}}\n"
    (home / "report" / "technical-annex.qmd").write_text(annex, encoding="utf-8")
    files = report_sources(Project(home, home), home, 2019)
    assert files.keys() - source_files(home).keys() == {*needed, "outside-1/head.docx"}
    assert b"reference-doc: outside-1/head.docx" in files["_quarto.yml"]
    assert all(files[name] == (home / name).read_bytes() for name in needed)
