"""Nothing is drawn or rendered twice, and nothing stale is ever published."""

from dataclasses import replace
from functools import partial

import pytest
from one_document import write_documents
from sample_document import document_text, draw_counts, needs_quarto, sample_project

from pinkfoot.core.errors import InputError
from pinkfoot.core.project import Project
from pinkfoot.rendering import documents
from pinkfoot.rendering.content import Figure
from pinkfoot.rendering.pictures import cached_pictures, keys_of
from pinkfoot.rendering.prose import Prose

PROSE = "Some words [@johnson2014].\n\n::: {#refs}\n:::\n"


@pytest.fixture
def write(built, tmp_path, monkeypatch):
    """Return a function that writes the sample, and says whether that took a rendering."""
    monkeypatch.chdir(sample_project(tmp_path, PROSE))
    real, calls = documents.render, []
    monkeypatch.setattr(documents, "render", lambda *given: calls.append(1) or real(*given))

    def run(content=built):
        calls.clear()
        write_documents(Project.current(), "sample", content, "sample", formats=["html"])
        return bool(calls)

    return run


def replace_in(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def test_a_document_is_rendered_again_only_if_something_that_it_is_made_from_changes(
    write, built, tmp_path, monkeypatch
):
    report, page = tmp_path / "report", tmp_path / "output" / "sample.html"
    assert write() and not write()
    (report / "another.qmd").write_text("Another document.", encoding="utf-8")
    assert not write()
    for name, old, new in (
        ("sample.qmd", "Some words", "Other words"),
        ("references.bib", "2014}", "1914}"),
        ("support/template.html", "</header>", "Letterhead</header>"),
    ):
        replace_in(report / name, old, new)
        assert write() and not write(), name
    assert all(each in document_text(page) for each in ("Other words", "1914", "Letterhead"))
    monkeypatch.setenv("QUARTO_PROFILE", "internal")
    assert write()
    page.unlink()
    assert write()
    assert write(replace(built, variables=built.variables | {"footer": "Another footer"}))


def test_an_edited_copy_is_not_taken_for_the_document(write, tmp_path):
    write()
    (tmp_path / "output" / "sample.html").write_bytes(b"mine")
    with pytest.raises(InputError, match="your own work"):
        write()


def test_a_picture_that_is_gone_is_missed_although_the_dry_run_was_cached(write, built, tmp_path):
    picture = tmp_path / "report" / "own.png"
    picture.write_bytes(built.figures["counts"].png)
    replace_in(tmp_path / "report" / "sample.qmd", "Some words", "![](own.png) Some words")
    write()
    picture.unlink()
    with pytest.raises(InputError, match=r"line 1: unresolved picture own\.png"):
        write()


def test_another_picture_outdates_the_formats_that_are_not_written_again(write, built, tmp_path):
    picture = tmp_path / "report" / "my own.png"
    picture.write_bytes(png := built.figures["counts"].png)
    replace_in(tmp_path / "report" / "sample.qmd", "Some words", "![](my%20own.png) Some words")
    write_documents(Project.current(), "sample", built, "sample", formats=["docx"])
    picture.write_bytes(png + b"\0")
    assert write() and (tmp_path / "output" / "sample.outdated.docx").exists()


@pytest.mark.slow
@needs_quarto
def test_under_quarto_a_document_that_can_read_anything_is_always_rendered(
    write, tmp_path, monkeypatch
):
    monkeypatch.setenv("PINKFOOT_RENDERER", "quarto")
    assert write() and not write()
    replace_in(tmp_path / "report" / "sample.qmd", "Some words", "{{< env WORDS >}}")
    for words in ("First", "Second"):
        monkeypatch.setenv("WORDS", words)
        assert write() and words in document_text(tmp_path / "output" / "sample.html")


def test_only_the_labels_outside_hidden_blocks_and_comments_count(tmp_path):
    blocks = [
        '::: {when="a"}\n::: {#fig-in-a .generated}\n:::\n\n::: {#fig-also-a}\n:::\n:::',
        "::: {unless=a}\n::: {#fig-not-a .generated}\n:::\n:::",
        '::: {#fig-own-b .generated when="b"}\n:::',
        '::: {id="fig-always" .generated}\nAs @fig-elsewhere.\n:::',
        "<!-- ::: {#fig-never .generated} -->",
    ]
    (tmp_path / "a.qmd").write_text("\n\n".join(blocks), encoding="utf-8")
    prose = Prose.read(tmp_path / "a.qmd")
    assert prose.names("fig", {"a"}) == {"in-a", "also-a", "always"}
    assert prose.names("fig", {"b"}) == {"not-a", "own-b", "always"}


def titled(title, canvas):
    draw_counts(canvas)
    canvas.suptitle(title)


def test_a_figure_is_drawn_once_for_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.setenv("PINKFOOT_CACHE", str(tmp_path))
    figures = {name: Figure(partial(titled, name), "Counts.") for name in ("one", "two", "unused")}
    keys = keys_of({name: figures[name] for name in ("one", "two")})
    drawn = cached_pictures(keys, lambda: figures)
    assert drawn.keys() == keys.keys() and drawn["one"] != drawn["two"]
    assert len(list(tmp_path.rglob("*.pickle"))) == 2
    assert cached_pictures(keys, lambda: pytest.fail("the figures were asked for")) == drawn
