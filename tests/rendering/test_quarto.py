"""Which Quarto is used, and what its command line asks for."""

import subprocess
from pathlib import Path

import pytest

from pinkfoot.core.errors import InputError
from pinkfoot.core.project import Project
from pinkfoot.rendering import renderers
from pinkfoot.rendering.invocation import Invocation


def test_quarto_render_stops_at_once_if_quarto_is_too_old(monkeypatch, tmp_path):
    monkeypatch.setenv("QUARTO_SHARE_PATH", str(tmp_path))
    (tmp_path / "version").write_bytes(b"1.6.43")
    with pytest.raises(InputError, match=r"1\.6\.43 is older than 1\.7"):
        renderers.refuse_old_caller()


@pytest.mark.parametrize(("version", "is_used"), [("1.6.43", False), ("", False), ("1.10.2", True)])
def test_a_quarto_that_is_too_old_or_broken_is_passed_over(monkeypatch, version, is_used):
    answer = subprocess.CompletedProcess([], 0, version.encode())
    monkeypatch.setattr(renderers.shutil, "which", lambda name: f"quarto-{version}")
    monkeypatch.setattr(renderers.subprocess, "run", lambda *_, **__: answer)
    monkeypatch.delenv("PINKFOOT_RENDERER", raising=False)
    assert bool(renderers.find_quarto(Project.current().renderer)) == is_used
    monkeypatch.setenv("PINKFOOT_RENDERER", "quarto")
    if not is_used:
        with pytest.raises(InputError, match=r"older than 1\.7|does not start"):
            renderers.find_quarto(Project.current().renderer)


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
