"""What 0.2.0 wrote still opens whole. README.md says how each file was made."""

import gzip
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from sample_document import document_text, needs_quarto

import pinkfoot
from pinkfoot.assessment.records import load_inputs

STORED = Path(__file__).parent / "0.2.0"
RESULTS = STORED / "folder" / "output" / "results.json"
EDITED = ("report/chapters/_status.qmd", "stan/ipm.stan")
SENTENCE = "The analyst adds that the goal is 60,000 kortnæbbede gæs (Figure"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    copy = shutil.copytree(STORED / "folder", tmp_path / "geese")
    monkeypatch.chdir(copy)
    return copy


def keys(tree, path=""):
    """Return the path of every key. The items of a list share one path."""
    if isinstance(tree, list):
        return {key for item in tree for key in keys(item, f"{path}[]")}
    if isinstance(tree, dict):
        below = (keys(branch, f"{path}.{name}") for name, branch in tree.items())
        return {f"{path}.{name}" for name in tree}.union(*below)
    return set()


def test_init_keeps_the_edits_and_nothing_else(folder):
    assert sorted(pinkfoot.init(folder).kept) == sorted(EDITED)
    for name in EDITED:
        assert (folder / name).read_bytes() == (STORED / "folder" / name).read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("renewed", [False, True])
def test_the_edited_prose_is_in_the_report(folder, renewed):
    if renewed:
        pinkfoot.init(folder)
    report = pinkfoot.report(2016, formats=["html"], documents=["summary"])
    assert SENTENCE in document_text(report.paths[0])


@pytest.mark.slow
def test_the_edited_stan_program_is_the_one_that_is_fitted(folder):
    """Its prior holds the vulnerability at 3, with a standard deviation of 0.05."""
    now = pinkfoot.fit("ipm").models["ipm"].parameters
    assert (now["vulnerability"].mean, now["vulnerability"].sd) == pytest.approx(
        (3, 0.05), abs=0.01
    )
    then = json.loads(RESULTS.read_bytes())["ipm"]["parameters"]
    for name in ("survival", "age_ratio_intercept", "age_ratio_slope"):
        error = (now[name].mcse ** 2 + then[name]["mcse"] ** 2) ** 0.5
        assert now[name].mean == pytest.approx(then[name]["mean"], abs=4.5 * error), name


@pytest.mark.slow
def test_the_hook_finds_the_recorded_python_and_hands_over(folder):
    record = json.dumps({"version": 1, "python": sys.executable})
    (folder / ".pinkfoot" / "python.json").write_text(record, encoding="utf-8")
    asked = {"QUARTO_PROJECT_INPUT_FILES": "report/progress-summary.qmd", "PINKFOOT_YEAR": "2016"}
    # With -I and -S the hook's own Python has no pinkfoot, like the one that Quarto finds.
    command = [sys.executable, "-I", "-S", "report/support/hook.py", "before"]
    done = subprocess.run(command, env=os.environ | asked, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert b"25,000" in (folder / "report/_generated/progress-summary/content.json").read_bytes()


@pytest.mark.slow
@needs_quarto
def test_quarto_renders_the_folder_with_its_own_hook_and_filters(folder):
    command = [shutil.which("quarto"), "render", "report/progress-summary.qmd", "--to", "html"]
    environment = os.environ | {"QUARTO_PYTHON": sys.executable}
    done = subprocess.run([*command, "-P", "year:2016"], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    text = document_text(folder / "output" / "progress-summary-2016.html")
    assert SENTENCE in text and "25,000 geese" in text


@pytest.mark.slow
def test_the_results_are_filed_as_an_earlier_report(folder):
    assert pinkfoot.results()["quota"]["total"] == 22_000
    pinkfoot.report(2016, formats=["html"], documents=["summary"])
    assert (folder / "output" / "results-2019.json").read_bytes() == RESULTS.read_bytes()
    assert (pinkfoot.results()["year"], pinkfoot.results(2019)["quota"]["total"]) == (2016, 22_000)


@pytest.mark.slow
def test_every_key_of_the_results_is_still_written(folder):
    # The keys do not depend on the program, and other tests make the fits of pinkfoot's own.
    (folder / "stan" / "ipm.stan").unlink()
    pinkfoot.report(formats=["html"], documents=["summary"])
    written = (folder / "output" / "results.json").read_bytes()
    assert written != RESULTS.read_bytes()
    assert keys(json.loads(RESULTS.read_bytes())) - keys(json.loads(written)) == set()


def test_the_draws_give_the_same_advice(folder, cli):
    draws = folder / "draws.csv"
    draws.write_bytes(gzip.decompress((STORED / "draws.csv.gz").read_bytes()))
    now = json.loads(cli("quota", "--draws", draws, "--json").stdout)
    assert (now["source"], now["year"], now["state"]["population"]) == ("draws", 2019, 75_253)
    assert (now["quota"], now["near_tie"]) == (18_000, 19_000)
    predicted = {"median": 64_032, "lower": 50_964, "upper": 82_212}
    assert now["predicted"] == pytest.approx(predicted, abs=1)
    # An archive's results hold this, and `verify` compares it.
    assert load_inputs(draws=draws).supplied().fingerprint == "67a4bc06bd0a5448"


@pytest.mark.slow
def test_the_archive_verifies():
    found = pinkfoot.verify(STORED / "geese-2016.zip")
    assert found.verified, found
    quota = next(row for row in found.results if row.key == "quota.total")
    assert (quota.archived, quota.recomputed) == (25_000, 25_000)
    assert found.unused_programs == ()
