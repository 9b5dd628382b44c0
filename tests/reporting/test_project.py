"""`pinkfoot init`, and `quarto render` in the folder that it makes."""

import base64
import json
import os
import re
import runpy
import shutil
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

import psutil
import pytest
from sample_document import document_text, needs_quarto
from workspace import data_copy, edit

import pinkfoot
from pinkfoot.core.project import bundled
from pinkfoot.issuing import quarto_steps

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
    add_scripts(folder, "signal", "statistics", "types", "pinkfoot")
    done = quarto(folder, "render", SUMMARY, "-P", "year:2016", python=bare)
    assert done.returncode == 0, done.stderr
    assert {"what-if-2016.html", "tables-2016.xlsx", "figures-2016"} <= outputs(folder)
    for name in ("html", "pdf", "docx"):
        text = document_text(folder / "output" / f"progress-summary-2016.{name}")
        assert "Added by the analyst på Svalbard." in text and "25,000 geese" in text
    assert "no parameter yaer" in quarto(folder, "render", SUMMARY, "-P", "yaer:2016").stderr
    assert_the_manuals_slides_work(folder)


def add_scripts(folder, *names):
    for name in names:
        (folder / f"{name}.py").write_text("raise SystemExit('A script was run')", encoding="utf-8")


def assert_the_manuals_slides_work(folder):
    manual = (Path(__file__).parents[2] / "docs" / "reports.md").read_text(encoding="utf-8")
    lines = manual.split("## Your own slides")[1].split("```")[1].removeprefix("markdown\n")
    assert len(lines.splitlines()) == 5
    (folder / "slides.qmd").write_text(lines, encoding="utf-8")
    assert quarto(folder, "render", "slides.qmd").returncode == 0
    page = (folder / "slides.html").read_text(encoding="utf-8")
    assert "The quota is 25,000 geese" in page and "output/figures" not in page
    assert (
        base64.b64encode((folder / "output/figures-2016/outlook.png").read_bytes()).decode() in page
    )
    (folder / "report" / "talk.qmd").write_text(lines.replace("(out", "(../out"), encoding="utf-8")
    assert quarto(folder, "render", "report/talk.qmd", "--to", "typst").returncode == 0
    assert "The quota is 25,000 geese" in document_text(folder / "report" / "talk.pdf")


@pytest.mark.parametrize("start", [["-m", "pinkfoot", "--help"], ["-c", "import pinkfoot.cli"]])
def test_an_older_hooks_commands_import_no_script_of_the_users(tmp_path, start):
    add_scripts(tmp_path, "signal", "statistics", "click")
    done = subprocess.run([sys.executable, *start], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize(
    ("year", "draft", "meant"),
    [("2016.0", "yes", True), ("2016L", "F", False), ("'2016'", "1.0", True)],
)
def test_parameters_are_read_as_r_writes_them(year, draft, meant):
    given = {"year": year, "draft": draft}
    assert (quarto_steps.year_in(given), quarto_steps.is_on("draft", given)) == (2016, meant)
    with pytest.raises(pinkfoot.InputError, match="must be a year"):
        quarto_steps.year_in({"year": "2016.5"})


def test_slides_on_the_render_list_are_refused(cli, folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("QUARTO_PROJECT_INPUT_FILES", f"{SUMMARY}\nslides.qmd")
    result = cli("quarto-step", "before")
    assert result.exit_code == 1 and "run `quarto render slides.qmd`" in result.output


@pytest.mark.parametrize("name", ["mine.html", "progress-summary.htm"])
def test_a_file_that_quarto_has_renamed_is_not_left_unchecked(cli, folder, monkeypatch, name):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("QUARTO_PROJECT_OUTPUT_FILES", name)
    assert cli("quarto-step", "before").exit_code == 0
    (folder / name).touch()
    result = cli("quarto-step", "after")
    assert result.exit_code == 1 and "Remove output-file" in result.output
    assert not (folder / name).exists()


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
    """Neither `freeze` nor a module in a kept kernel carries anything into the next run."""
    edit(folder / "_quarto.yml", "daemon: false", "daemon: 120\n  freeze: true")
    edit(folder / "_quarto.yml", "    - report/technical-annex.qmd\n", "")
    edit(folder / "_quarto.yml", "    - report/reproducibility.qmd\n", "")
    append(folder / "report/mine.py", "import pinkfoot\nfound = pinkfoot.results()")
    cell = "```{python}\nimport pinkfoot\nfrom mine import found\n```"
    inline = 'Cell says `{python} found["quota"]["total"]` for `{python} pinkfoot.quota().year`.'
    chapter = folder / "report/chapters/_status.qmd"
    append(chapter, f"{cell}\n\n{inline}")
    command = ("render", "-P", "year:2016", "--to", "html")
    done = quarto(folder, *command)
    assert done.returncode == 0, done.stderr
    assert "Cell says 25000 for 2016." in document_text(
        folder / "output/progress-summary-2016.html"
    )
    variables = (folder / "output/variables.yml").read_bytes()
    append(chapter, 'Now a draft: `{python} "left_out" in found`.')
    done = quarto(folder, *command, "-P", "draft:true")
    assert done.returncode == 0, done.stderr
    assert "Now a draft: True." in document_text(folder / "output/progress-summary-2016-draft.html")
    assert (folder / "output/variables.yml").read_bytes() == variables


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
