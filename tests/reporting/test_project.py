"""`pinkfoot init`, and `quarto render` in the folder that it makes."""

import json
import os
import re
import runpy
import shutil
import subprocess
import sys
import venv
from importlib.util import find_spec

import psutil
import pytest
from sample_document import document_text, needs_quarto
from workspace import data_copy

import pinkfoot
from pinkfoot.core.project import bundled

SUMMARY = "report/progress-summary.qmd"


@pytest.fixture
def folder(cli, tmp_path):
    assert cli("init", tmp_path / "gås 2016").exit_code == 0
    return tmp_path / "gås 2016"


def test_init_supplies_data_settings_and_prose(folder):
    for name in ("_quarto.yml", "data/monitoring.csv", "report/progress-summary.qmd"):
        assert (folder / name).read_bytes() == bundled(name).read_bytes()
    assert (folder / "data" / "settings" / "2019.toml").exists()
    assert {path.name for path in folder.glob("data/*")} == {"monitoring.csv", "settings"}


def test_the_folders_readme_names_only_files_that_are_there(folder):
    named = re.findall(r"^\| `([^`]+)`", (folder / "README.md").read_text("utf-8"), re.MULTILINE)
    assert len(named) == 5 and all(any(folder.glob(name.replace("YEAR", "*"))) for name in named)


def test_page_one_has_few_conditions_and_variables():
    prose = bundled("report/chapters/_advice.qmd").read_text("utf-8")
    assert len(re.findall("(?:when|unless)=", prose)) <= 3
    assert len(set(re.findall(r"var (\w+)", prose))) <= 28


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


@pytest.mark.slow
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


@pytest.mark.parametrize("name", ["PINKFOOT_YEAR", "PINKFOOT_RETROSPECTIVE", "PINKFOOT_DRAFT"])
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


def append(path, prose):
    with path.open("a", encoding="utf-8") as file:
        file.write(f"\n\n{prose}\n")


def quarto(folder, *arguments, python=sys.executable):
    environment = {**os.environ, "QUARTO_PYTHON": str(python)}
    command = [shutil.which("quarto"), *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def outputs(folder):
    return {path.name for path in folder.glob("output/[!.]*")}


def test_results_are_read_from_the_projects_output(folder, monkeypatch):
    monkeypatch.chdir(folder / "data")
    with pytest.raises(pinkfoot.InputError, match="has no results"):
        pinkfoot.results()
    (folder / "output").mkdir()
    for name, year in (("results.json", 2031), ("results-2030.json", 2030)):
        stored = json.dumps({"year": year, "quota": {"total": year}})
        (folder / "output" / name).write_text(stored, encoding="utf-8")
    assert (pinkfoot.results()["year"], pinkfoot.results(2030)["quota"]["total"]) == (2031, 2030)


def test_a_cell_gets_the_year_and_data_of_its_document(folder, tmp_path, monkeypatch):
    data = data_copy(tmp_path, {2015: {"november_count": 75_500}})
    origin = {"year": 2016, "data": str(data), "draws": None, "seed": None, "results": {"year": 1}}
    generated = folder / "report" / "_generated" / "progress-summary"
    generated.mkdir(parents=True)
    (generated / "for-cells.json").write_text(json.dumps(origin), encoding="utf-8")
    monkeypatch.setenv("QUARTO_DOCUMENT_PATH", str(folder / "report"))
    monkeypatch.setenv("QUARTO_DOCUMENT_FILE", "progress-summary.qmd")
    advice = pinkfoot.quota()
    assert (advice.year, advice.state.population, pinkfoot.results()) == (2016, 75_500, {"year": 1})
    assert pinkfoot.quota(2015).year == 2015 and pinkfoot.quota(data=folder / "data").year == 2019


@pytest.mark.slow
@needs_quarto
def test_quarto_render_takes_the_year_and_needs_no_activated_environment(folder, tmp_path):
    venv.create(tmp_path / "bare")
    bare = tmp_path / "bare" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    append(folder / SUMMARY, "Added by the analyst på Svalbard.")
    done = quarto(folder, "render", SUMMARY, "-P", "year:2016", python=bare)
    assert done.returncode == 0, done.stderr
    assert {"what-if-2016.html", "tables-2016.xlsx", "figures-2016"} <= outputs(folder)
    for name in ("html", "pdf", "docx"):
        text = document_text(folder / "output" / f"progress-summary-2016.{name}")
        assert "Added by the analyst på Svalbard." in text and "25,000 geese" in text
    assert "no parameter yaer" in quarto(folder, "render", SUMMARY, "-P", "yaer:2016").stderr


@pytest.mark.slow
@needs_quarto
@pytest.mark.parametrize(("writer", "name"), [("docx", "mit udkast.docx"), ("typst", "draft.pdf")])
def test_a_file_named_with_o_is_checked_and_finished(folder, writer, name):
    command = ("render", SUMMARY, "-P", "year:2016", "--to", writer, "-o", name)
    done = quarto(folder, *command)
    assert done.returncode == 0, done.stderr
    assert "Unofficial 2016" in document_text(folder / "output" / name)
    (folder / "output" / name).unlink()
    append(folder / SUMMARY, "{{< meta nothing >}}")
    assert "unresolved ?meta:nothing" in quarto(folder, *command).stderr
    assert not list(folder.rglob(name))


@pytest.mark.slow
@needs_quarto
@pytest.mark.skipif(not find_spec("papermill"), reason="Jupyter comes with the cells extra")
def test_cells_and_inline_code_read_the_year_that_is_rendered(folder):
    cell = "```{python}\nimport pinkfoot\nfound = pinkfoot.results()\n```"
    inline = 'Cell says `{python} found["quota"]["total"]` for `{python} pinkfoot.quota().year`.'
    append(folder / "report/chapters/_status.qmd", f"{cell}\n\n{inline}")
    done = quarto(folder, "render", SUMMARY, "-P", "year:2016", "--to", "html")
    assert done.returncode == 0, done.stderr
    assert "Cell says 25000 for 2016." in document_text(
        folder / "output/progress-summary-2016.html"
    )


@pytest.mark.slow
@needs_quarto
def test_a_preview_leaves_the_output_folder_alone(folder):
    command = [shutil.which("quarto"), "preview", SUMMARY, "-P", "year:2016", "--no-browser"]
    environment = {**os.environ, "QUARTO_PYTHON": sys.executable}
    said = []
    with psutil.Popen(command, cwd=folder, env=environment, stderr=subprocess.PIPE) as preview:
        for line in preview.stderr:
            said.append(line.decode(errors="replace"))
            if "Watching files" in said[-1]:
                for process in (*preview.children(recursive=True), preview):
                    process.kill()
    assert "This is a preview" in "".join(said) and not (folder / "output").exists()
    assert "25,000 geese" in document_text(folder / "_rendered/report/progress-summary.html")
