"""`pinkfoot init`, and `quarto render` in the folder that it makes."""

import json
import os
import runpy
import shutil
import subprocess
import sys
import venv

import pytest
from sample_document import document_text

from pinkfoot.resources import bundled


@pytest.fixture
def folder(cli, tmp_path):
    assert cli("init", tmp_path / "gås 2016").exit_code == 0
    return tmp_path / "gås 2016"


def test_init_supplies_data_settings_and_prose(folder):
    for name in ("_quarto.yml", "data/monitoring.csv", "report/progress-summary.qmd"):
        assert (folder / name).read_bytes() == bundled(name).read_bytes()
    assert (folder / "data" / "settings" / "2019.toml").exists()
    assert {path.name for path in folder.glob("data/*")} == {"monitoring.csv", "settings"}


def test_init_again_keeps_edits_and_restores_what_is_missing(cli, folder):
    (folder / "data" / "monitoring.csv").write_bytes(b"mine")
    (folder / "report" / "support" / "filter.lua").unlink()
    assert "Kept your own data/monitoring.csv" in cli("init", folder).output
    assert (folder / "data" / "monitoring.csv").read_bytes() == b"mine"
    assert (folder / "report" / "support" / "filter.lua").exists()


def test_init_keeps_files_that_were_there_before(cli, tmp_path):
    (tmp_path / "_quarto.yml").write_bytes(b"mine")
    assert "Kept your own _quarto.yml" in cli("init", tmp_path).output
    assert (tmp_path / "_quarto.yml").read_bytes() == b"mine"


def test_init_adds_no_second_table(cli, folder):
    (folder / "data" / "monitoring.csv").rename(folder / "data" / "monitoring.ods")
    assert "Kept your own data/monitoring.ods" in cli("init", folder).output
    assert not (folder / "data" / "monitoring.csv").exists()


def test_a_report_from_a_subfolder_is_the_projects(cli, folder, monkeypatch):
    monkeypatch.setenv("PINKFOOT_RENDERER", "embedded")
    with (folder / "report" / "progress-summary.qmd").open("a", encoding="utf-8") as prose:
        prose.write("\n\nAdded by the analyst.\n")
    monkeypatch.chdir(folder / "report" / "chapters")
    printed = json.loads(cli("report", "--year", 2016, "--format", "html", "--json").stdout)
    assert (printed["data_file"], printed["bundled"]) == (
        str(folder / "data" / "monitoring.csv"),
        False,
    )
    assert "Added by the analyst." in document_text(
        folder / "output" / "progress-summary-2016.html"
    )


def test_init_refuses_pinkfoots_own_folder(cli):
    result = cli("init", bundled())
    assert result.exit_code == 1 and "own folder" in result.output


@pytest.mark.parametrize("name", ["PINKFOOT_YEAR", "PINKFOOT_RETROSPECTIVE"])
def test_a_mistyped_edition_is_refused(cli, folder, monkeypatch, name):
    monkeypatch.chdir(folder)
    monkeypatch.setenv(name, "2O16")
    monkeypatch.setenv("QUARTO_PROJECT_INPUT_FILES", "report/progress-summary.qmd")
    result = cli("quarto-step", "before")
    assert result.exit_code == 1 and f"{name} is '2o16'".lower() in result.output.lower()


def test_the_hook_falls_back_on_the_python_that_ran_init(folder, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    find_python = runpy.run_path(str(folder / "report" / "support" / "hook.py"))["find_python"]
    assert find_python() == sys.executable
    record = json.dumps({"version": 1, "python": str(folder / "removed")})
    (folder / ".pinkfoot" / "python.json").write_text(record, encoding="utf-8")
    with pytest.raises(SystemExit, match="pinkfoot init"):
        find_python()


@pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not installed")
def test_quarto_render_needs_no_activated_environment_and_shows_edits(folder, tmp_path):
    venv.create(tmp_path / "bare")
    bare = tmp_path / "bare" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    with (folder / "report" / "progress-summary.qmd").open("a", encoding="utf-8") as prose:
        prose.write("\n\nAdded by the analyst på Svalbard.\n")
    environment = {**os.environ, "QUARTO_PYTHON": str(bare), "PINKFOOT_YEAR": "2016"}
    command = [shutil.which("quarto"), "render", "report/progress-summary.qmd"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    quota = json.loads((folder / "output" / "results.json").read_bytes())["quota"]["total"]
    for name in ("html", "pdf", "docx"):
        text = document_text(folder / "output" / f"progress-summary-2016.{name}")
        assert "Added by the analyst på Svalbard." in text and f"{quota:,}" in text
