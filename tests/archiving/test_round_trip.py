"""An analyst archives a year, and a reviewer verifies it somewhere else."""

import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pypandoc
import pytest
from archives import files_of, signed, with_json, with_text, zipped
from pypdf import PdfReader
from workspace import edit

import pinkfoot
from pinkfoot.assessment.annual import variants
from pinkfoot.core.cache import cache_in
from pinkfoot.core.serialisation import plain
from pinkfoot.issuing import recomputing
from pinkfoot.issuing.packing import unlike_the_report
from pinkfoot.reporting.summary.history import GEESE

pytestmark = pytest.mark.slow
SMALL = "\n[simulation]\nruns = 200\nyears = 10\n"
TABLE, SETTINGS, RESULTS = "data/monitoring.csv", "data/settings/2016.toml", "results.json"


@pytest.fixture(scope="module", autouse=True)
def embedded():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PINKFOOT_RENDERER", "embedded")
        yield


def project(folder):
    pinkfoot.init(folder)
    with (folder / SETTINGS).open("a", encoding="utf-8") as file:
        file.write(SMALL)
    return folder


@pytest.fixture(scope="module")
def analyst(tmp_path_factory):
    folder = project(tmp_path_factory.mktemp("analyst å"))
    edit(folder / TABLE, ",,15000,Johnson & Madsen (2016) text\n2016", ",,,\n2016")
    (folder / "output").mkdir()
    (folder / "output" / RESULTS).write_text('{"year": 2015, "quota": {"total": 15000}}')
    with (folder / "report" / "progress-summary.qmd").open("a", encoding="utf-8") as file:
        file.write("\nThe analyst's own words.\n")
    reference = pypandoc.get_pandoc_path(), "--print-default-data-file=reference.docx"
    (folder / "letterhead.docx").write_bytes(subprocess.check_output(reference))
    edit(folder / "_quarto.yml", "docx: default", "docx:\n    reference-doc: letterhead.docx")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        pinkfoot.archive(2016, out="sent.zip")
    return folder


@pytest.fixture(scope="module")
def files(analyst):
    return files_of(analyst / "sent.zip")


@pytest.fixture
def verify(tmp_path, monkeypatch):
    """Verify in another folder, with the tests' cache to save time."""
    shared = os.environ["PINKFOOT_CACHE"]
    monkeypatch.setattr(recomputing, "cache_in", lambda _: cache_in(Path(shared)))
    monkeypatch.chdir(tmp_path)
    return lambda files, **flags: pinkfoot.verify(zipped(tmp_path / "a.zip", files), **flags)


def verdicts(found):
    return {row.key: row.verdict for row in found.results}


def test_it_holds_the_year_with_the_analysts_own_files(files, analyst):
    for name in (TABLE, SETTINGS, "stan/ipm.stan", "report/progress-summary.qmd", "_quarto.yml"):
        assert files[name] == (analyst / name).read_bytes()
    with zipfile.ZipFile(analyst / "sent.zip") as sent:
        assert {entry.external_attr >> 16 for entry in sent.infolist()} == {0o100644}
    assert "own words" in files["documents/progress-summary-2016.html"].decode()
    assert {"documents/technical-annex-2016.pdf", "documents/tables-2016.xlsx"} <= files.keys()
    assert {f"documents/figures-2016/tree.{end}" for end in ("png", "svg", "csv")} <= files.keys()
    assert json.loads(files[RESULTS])["change"]["issued"] == 15_000
    assert not [name for name, content in files.items() if b"analyst \xc3\xa5" in content]


def test_it_verifies_from_another_folder_with_another_seed_and_an_empty_cache(
    files, cli, tmp_path, monkeypatch
):
    reviewer = project(tmp_path / "reviewer")
    for path in [*(reviewer / "data").rglob("*.*"), reviewer / "report/support/filter.lua"]:
        path.write_text("spoilt", encoding="utf-8")
    (reviewer / "report" / "verification.qmd").write_text("spoilt", encoding="utf-8")
    archive = zipped(tmp_path / "a.zip", files)
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.setenv("PINKFOOT_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(reviewer)
    before = set(tmp_path.rglob("*"))
    result = cli("verify", archive, "--seed", 7, "--out", "review")
    assert result.exit_code == 0 and "Verified" in result.stdout.splitlines()[-1]
    assert re.search(r"Quota +25,000 +25,000 +same", result.stdout)
    assert "within Monte Carlo error" in result.stdout and "seed, from 1 to 7" in result.stdout
    assert {p for p in set(tmp_path.rglob("*")) - before if "review" not in p.parts} == set()
    (page,) = PdfReader(reviewer / "review" / "verification-2016.pdf").pages
    assert "Verified" in page.extract_text() and "25,000" in page.extract_text()


def test_with_the_same_seed_every_result_is_the_same(files, verify):
    found = verify(files)
    assert found.verified and found.same_draws and found.other_values > 1000
    assert set(verdicts(found).values()) == {"same"} and found.changed_run == ()
    assert found.table.recomputed["quota.total"] == 25_000
    for shown in (repr(found), found._repr_html_()):
        assert f"Data: {TABLE} in a.zip" in shown and "cautions with little bearing" in shown
    assert "_advice" not in plain(found)


def test_other_versions_and_another_platform_are_named_but_fail_nothing(files, verify):
    files = with_json(files, "manifest.json", "platform", "Windows AMD64")
    files = with_json(files, "manifest.json", "engine", "cmdstan")
    found = verify(signed(with_json(files, RESULTS, "provenance.versions.numpy", "1.0")))
    assert found.verified and not found.same_draws
    assert [line.split(",")[0] for line in found.changed_run] == ["the platform", "numpy"]


def test_a_changed_count_fails_and_is_named(files, verify):
    found = verify(signed(with_text(files, TABLE, "74800", "84800")))
    assert not found.verified and verdicts(found)["quota.total"] == "different"
    assert found.changed_inputs == ("the November count of 2015, from 74,800 to 84,800",)


def test_a_changed_setting_fails_and_is_named(files, verify):
    files = with_text(with_text(files, SETTINGS, "y = 0.3", "y = 0.4"), SETTINGS, "0.7", "0.6")
    found = verify(signed(files))
    assert not found.verified and verdicts(found)["quota.norway"] == "different"
    assert "allocation.norway, from 0.3 to 0.4" in found.changed_inputs


@pytest.mark.parametrize("seed", [None, 7])
@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("quota.total", 22_500),
        ("quota.denmark", 17_501),
        ("quota.denmark", 17_500.001),
        ("quota.is", "kill"),
        ("countries.norway.quota", 7501),
        ("quota.tied", 0),
        ("quota.advised", None),
        ("format_of_quota", {}),
        ("inputs.settings.goal", None),
        ("predicted.upper", None),
        ("decisions.1.within", 0.5),
        ("nine_models.weights.M3", 0.5),
        ("management_options.options.0.measures.within.mean", 0.99),
    ],
)
def test_a_changed_result_fails_even_with_new_checksums(files, verify, key, value, seed):
    found = verify(signed(with_json(files, RESULTS, key, value)), seed=seed)
    different = [row.key for row in (*found.results, *found.unequal) if row.verdict == "different"]
    assert not found.verified and different == [key] and not found.altered_files


@pytest.mark.parametrize("seed", [None, 7])
def test_results_are_compared_as_a_program_reads_them(files, verify, seed):
    results = json.loads(files[RESULTS])
    first = results["decisions"][0]
    forgeries = {
        "quota.total": {"quota": results["quota"] | {"total": 9000}, "quota.total": 25_000},
        "decisions": {"decisions": dict(enumerate(results["decisions"]))},
        "decisions.0.within": {"decisions": [first | {"within": 0.987}, *results["decisions"]]},
    }
    for key, forged in forgeries.items():
        found = verify(signed(files | {RESULTS: json.dumps(results | forged).encode()}), seed=seed)
        rows = (*found.results, *found.unequal)
        assert not found.verified and key in [row.key for row in rows if row.verdict == "different"]


def test_a_changed_document_fails_with_exit_1(files, verify, cli, tmp_path):
    verify(files | {"documents/progress-summary-2016.pdf": b"other"})
    result = cli("verify", tmp_path / "a.zip")
    assert result.exit_code == 1 and "progress-summary-2016.pdf was changed" in result.stdout
    assert result.stdout.splitlines()[-1].startswith("Not verified")


def test_an_edited_program_runs_only_when_asked(files, verify, caplog):
    name = "stan/three_stage.stan"
    files = signed(files | {name: files[name] + b"not Stan"})
    unasked, asked = verify(files), verify(files, edited_stan=True)
    assert unasked.verified and unasked.unused_programs == (name,)
    assert asked.unused_programs == () and asked.changed_run[0].startswith(name)


@pytest.fixture
def rebuilt(files, analyst, cli, tmp_path, monkeypatch):
    """The output folder, after the archive is unpacked and its own instructions are followed."""
    with zipfile.ZipFile(analyst / "sent.zip") as sent:
        sent.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    (command,) = re.findall(r"pinkfoot (report .*)", files["README.txt"].decode())
    assert cli(*shlex.split(command), "--format", "html").exit_code == 0
    return tmp_path / "output"


def test_its_own_instructions_rebuild_the_same_report(files, rebuilt, cli):
    assert (rebuilt / RESULTS).read_bytes() == files[RESULTS]
    again = cli("archive", "--year", 2016, "--out", "again.zip")
    assert "This is the report that the output folder has" in again.stdout


def test_a_report_that_is_missing_or_unlike_the_archive_gets_a_warning(files, rebuilt, tmp_path):
    archived = shutil.copytree(rebuilt, tmp_path / "archived")

    def warnings(output):
        return " ".join(unlike_the_report(GEESE, output, archived, json.loads(files[RESULTS])))

    assert warnings(rebuilt) == "" and "no report for 2016" in warnings(tmp_path / "none")
    edit(tmp_path / "report" / "progress-summary.qmd", "own words", "second thoughts")
    pinkfoot.report(2016, formats=["html"])
    assert "prose has changed" in warnings(rebuilt)
    edit(rebuilt / "progress-summary-2016.html", "second", "third")
    edit(rebuilt / RESULTS, '"total": 25000', '"total": 20000')
    assert re.search("20,000 .*, and this gives 25,000.*own changes", warnings(rebuilt))


@pytest.fixture
def fitted(tmp_path, monkeypatch):
    """Data whose advice for 2019 is from our own fit, with a goal that makes it a near tie."""
    monkeypatch.setattr(
        variants, "reported_with", lambda chosen: [chosen]
    )  # the others only cost time
    data = project(tmp_path / "fitted") / "data"
    settings = f"[objective]\ngoal = 59350\n{SMALL}"
    (data / "settings" / "2019.toml").write_text(settings, encoding="utf-8")
    return data


def test_a_near_tie_that_falls_the_other_way_verifies_but_a_wrong_quota_does_not(fitted, verify):
    quota = pinkfoot.quota(data=fitted).quota
    seed = next(n for n in range(2, 30) if pinkfoot.quota(data=fitted, seed=n).quota != quota)
    files = files_of(pinkfoot.archive(data=fitted, out="fitted.zip").path)
    assert files["draws/ipm.csv"].count(b"\n") > 4000
    found = verify(files, seed=seed)
    assert found.verified and verdicts(found)["quota.total"] == "within Monte Carlo error"
    for flags, wrong in (({}, quota + 1000), ({"seed": seed}, quota + 3000)):
        found = verify(signed(with_json(files, RESULTS, "quota.total", wrong)), **flags)
        assert not found.verified and verdicts(found)["quota.total"] == "different"
    wrong = {
        "state.thaw_days": 27,
        "usual_bag.largest": 31_991,
        "countries.denmark.largest_bag": 31_991,
        "usual_bag.outcome.within": 0.99,
        "decisions.0.above": 0.5,
        "change.issued": 5000,
        "variants.0.quota": 19_000,
        "nine_models.quota": None,
    }
    for key, value in wrong.items():
        files = with_json(files, RESULTS, key, value)
    found = verify(signed(with_json(files, RESULTS, "ipm", None)), seed=seed)
    rows = (*found.results, *found.unequal)
    assert {row.key for row in rows if row.verdict == "different"} == wrong.keys()
    assert verdicts(found)["ipm.parameters.survival.median"] == "not compared"


def test_simulated_draws_from_outside_the_project_travel_with_it(fitted, verify, tmp_path):
    z = np.random.default_rng(1).standard_normal((2, 600))
    draws = {"may_population": 76_000 + 4000 * z[0], "survival": 0.93 + 0.01 * z[1]}
    fixed = {"age_ratio_intercept": -1.8, "age_ratio_slope": 0.3, "residual_sd": 0.1}
    pd.DataFrame(draws | fixed | {"crippling": 0.03}).to_csv(tmp_path / "jags.csv", index=False)
    with (fitted / "settings" / "2019.toml").open("a", encoding="utf-8") as file:
        file.write(f"[draws]\nyear = 2019\nfile = '{(tmp_path / 'jags.csv').as_posix()}' # it's\n")
    files = files_of(pinkfoot.archive(data=fitted, out="draws.zip").path)
    (tmp_path / "jags.csv").unlink()
    found = verify(files)
    assert found.verified and found.same_draws
    changed = verify(signed(with_text(files, "data/draws-1/jags.csv", ",0.03", ",0.04")))
    assert not changed.verified and changed.changed_inputs == ("the supplied draws",)
