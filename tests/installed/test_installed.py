"""pinkfoot installed from a wheel and from a git URL, and used far from the checkout.

These tests download the dependencies, so they run only when PINKFOOT_TEST_INSTALL=1. They share
the run's cache, whose keys are the same for the same code, so that nothing is fitted twice.
"""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from sample_document import document_text

pytestmark = pytest.mark.skipif(
    os.environ.get("PINKFOOT_TEST_INSTALL") != "1", reason="PINKFOOT_TEST_INSTALL is not 1"
)

ROOT = Path(__file__).resolve().parents[2]
FORMATS = ("html", "pdf", "docx")
LEFTOVERS = ("_generated/content.json", "progress-summary.typ", "progress-summary_files/a.js")


def run(*command, cwd, **variables):
    """Run a program as a user would: in a plain locale, with no environment activated."""
    inherited = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "VIRTUAL_ENV")}
    folders = [f for f in os.get_exec_path() if Path(f) != Path(sys.executable).parent]
    plain = {**inherited, "PATH": os.pathsep.join(folders), "LC_ALL": "C", **variables}
    done = subprocess.run(command, cwd=cwd, env=plain, capture_output=True)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")[-4000:]
    return done.stdout


def install(scripts, *arguments):
    constraints = ["-c", "constraints.txt"] if (ROOT / "constraints.txt").exists() else []
    pip = (scripts / "python", "-m", "pip", "install", "--no-compile")
    run(*pip, *constraints, *arguments, cwd=ROOT)


def replace(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Build from a copy of the checkout in which a render has left its working files."""
    copy = tmp_path_factory.mktemp("source")
    for name in ("src", "data", "stan", "report", "examples"):
        shutil.copytree(ROOT / name, copy / name)
    for name in ("pyproject.toml", "hatch_build.py", "_quarto.yml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    for name in LEFTOVERS:
        (copy / "report" / name).parent.mkdir(exist_ok=True)
        (copy / "report" / name).touch()
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", "dist", ".", cwd=copy)
    return next(copy.glob("dist/*.whl"))


@pytest.fixture(scope="module")
def environment(tmp_path_factory, wheel):
    folder = tmp_path_factory.mktemp("installed") / "ny gås"
    run(sys.executable, "-m", "venv", folder, cwd=ROOT)
    scripts = folder / ("Scripts" if os.name == "nt" else "bin")
    install(scripts, wheel)
    return scripts


@pytest.fixture(scope="module", params=["wheel", "git"])
def pinkfoot(request, environment, wheel):
    """Return the installed command. Both sources share one set of dependencies, to save time."""
    if request.param == "git" and not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is not a git checkout")
    source = wheel if request.param == "wheel" else f"git+{ROOT.as_uri()}"
    install(environment, "--force-reinstall", "--no-deps", source)
    return environment / "pinkfoot"


@pytest.fixture
def empty(tmp_path):
    (tmp_path / "tom gås").mkdir()
    return tmp_path / "tom gås"


def test_the_wheel_holds_the_sources_and_nothing_generated(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    bundled = {name.partition("pinkfoot/_bundled/")[2] for name in names}
    assert {"_quarto.yml", "report/references.bib", "data/monitoring.csv"} <= bundled
    assert not {f"report/{name}" for name in LEFTOVERS} & bundled
    assert all(name.startswith("pinkfoot") and not name.endswith(".pyc") for name in names)


def test_report_and_check_work_in_an_empty_folder(pinkfoot, empty):
    run(pinkfoot, "report", cwd=empty, PINKFOOT_RENDERER="embedded")
    results = json.loads((empty / "output" / "results.json").read_bytes())
    for name in FORMATS:
        text = document_text(empty / "output" / f"progress-summary-{results['year']}.{name}")
        assert f"{results['quota']['total']:,}" in text
    run(pinkfoot, "check", "--out", "check", cwd=empty, PINKFOOT_RENDERER="embedded")
    assert {path.suffix[1:] for path in empty.glob("check/reproducibility*")} >= set(FORMATS)


@pytest.mark.parametrize("renderer", ["embedded", "quarto"])
def test_edits_to_an_initialised_folder_show_in_the_report(pinkfoot, empty, renderer):
    if renderer == "quarto" and not shutil.which("quarto"):
        pytest.skip("Quarto is not installed")
    run(pinkfoot, "init", ".", cwd=empty)
    replace(empty / "data" / "monitoring.csv", ",74800,", ",71350,")
    replace(empty / "data" / "settings" / "2016.toml", "goal = 60000", "goal = 61000")
    replace(empty / "report" / "progress-summary.qmd", "# References", "# Kilder på norsk")
    if renderer == "quarto":
        run(shutil.which("quarto"), "render", "--to", "html", cwd=empty, PINKFOOT_YEAR="2016")
        assert (empty / "output" / "reproducibility.html").exists()
    else:
        report = ("report", "--year", "2016", "--format", "html")
        run(pinkfoot, *report, cwd=empty, PINKFOOT_RENDERER="embedded")
    text = document_text(empty / "output" / "progress-summary-2016.html")
    assert "71,350" in text and "61,000" in text and "Kilder på norsk" in text


def test_the_lynx_are_assessed_and_verified(pinkfoot, empty):
    run(pinkfoot, "init", "gaupe", "--example", "lynx", cwd=empty)
    printed = run(pinkfoot, "report", "--year", "2021", "--json", cwd=empty / "gaupe")
    median = round(json.loads(printed)["forecast"]["median"])
    for name in FORMATS:
        text = document_text(empty / "gaupe" / "output" / f"progress-summary-2021.{name}")
        assert f"{median} family groups" in text
    run(pinkfoot, "archive", "--year", "2021", "--out", "../2021.zip", cwd=empty / "gaupe")
    assert b"Verified" in run(pinkfoot, "verify", "2021.zip", cwd=empty)
