"""Quarto's options that would rename a document, move it, or give it an earlier run's results."""

import os
import subprocess
import sys

import pytest
from sample_document import document_text, needs_quarto, rendered_in, sample_project

from pinkfoot.core.errors import InputError
from pinkfoot.rendering.quarto_guards import forget_results


def written(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", encoding="utf-8") as file:
        file.write(text)
    return path


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("report/sample.qmd", "---\noutput-file: mine\n---\n", "line 2: pinkfoot names"),
        ("_quarto.yml", "output-ext: htm\n", r"line \d+: pinkfoot names"),
        ("_quarto-b.yml", "format:\n  docx:\n    output-file: mine\n", "line 3: pinkfoot names"),
        ("report/_metadata.yml", "output-file: mine\n", "line 1: pinkfoot names"),
        ("report/_metadata.yml", "metadata-files: [../output/variables.yml]", "line 1: variables"),
    ],
)
def test_an_option_is_refused_by_file_and_line(built, tmp_path, monkeypatch, name, text, message):
    monkeypatch.setenv("QUARTO_PROFILE", "a,b")
    written(sample_project(tmp_path, "") / name, text)
    with pytest.raises(InputError, match=f"{name.split('/')[-1]}, {message}"):
        rendered_in(tmp_path, built, "embedded")


def test_the_stored_results_of_this_document_alone_are_removed(tmp_path, monkeypatch):
    source = written(tmp_path / "report/a.qmd", "```{python}\n1\n```\n")
    stores = ("_freeze/report/a", ".quarto/_freeze/report/a", "report/.jupyter_cache")
    old = [written(tmp_path / name / "results") for name in stores]
    other = written(tmp_path / "_freeze/report/b/results")
    forget_results(source)
    assert other.exists() and not any(path.exists() for path in old)
    monkeypatch.setenv("JUPYTERCACHE", str(other.parent))
    with pytest.raises(InputError, match="JUPYTERCACHE"):
        forget_results(source)


def test_the_kept_kernel_of_this_document_alone_is_ended(tmp_path):
    stand_in = written(tmp_path / "jupyter.py", "import sys\nsys.stdin.read()\n")
    sources = [written(tmp_path / name) for name in ("a/x.qmd", "a/slides.qmd", "b/x.qmd")]
    servers = [
        subprocess.Popen(
            [sys.executable, stand_in, "serve"],
            cwd=source.parent,
            env=os.environ | {"QUARTO_DOCUMENT_FILE": source.name},
            stdin=subprocess.PIPE,
        )
        for source in sources
    ]
    forget_results(sources[0])
    for server in servers:
        server.communicate()
    assert [server.returncode == 0 for server in servers] == [False, True, True]


@pytest.mark.slow
@needs_quarto
def test_a_profile_may_have_its_own_output_folder(built, tmp_path, monkeypatch):
    monkeypatch.setenv("QUARTO_PROFILE", "b")
    sample_project(tmp_path, '[It is {{< var quota >}}.]{.content-visible when-profile="b"}')
    written(tmp_path / "_quarto-b.yml", "project:\n  output-dir: elsewhere\n")
    assert "It is 12,345." in document_text(
        rendered_in(tmp_path, built, "quarto", ["html"])["html"]
    )
