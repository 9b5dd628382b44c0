"""The lynx's documents, their issue, and their archive."""

import json
import shutil
import subprocess

import pytest
from archives import files_of, signed, with_json, with_text, zipped
from sample_document import document_text
from workspace import edit

import pinkfoot

YEAR_FILE = "---\nauthor: The lynx group\ndate: 2021-06-01\n---\n\nWe expect {{< var forecast >}}."


def summary(lynx, year=2021, suffix="html"):
    return " ".join(document_text(lynx / "output" / f"progress-summary-{year}.{suffix}").split())


def without_replays(lynx):
    with (lynx / "population.toml").open("a", encoding="utf-8") as file:
        file.write("[fit]\ntrack_record = 0\n")


def test_every_format_has_the_numbers_of_results_json(lynx, cli):
    edit(lynx / "report" / "progress-summary.qmd", "# Track record", "# Fasit for {{< var year >}}")
    results = json.loads(cli("report", "--year", 2021, "--json").stdout)
    forecast = results["forecast"]
    assert forecast == pinkfoot.results()["forecast"] and forecast["year"] == 2022
    said = "{median:.0f} family groups (75% interval {lower:.0f}–{upper:.0f})".format(**forecast)
    for suffix in ("html", "pdf", "docx"):
        text = summary(lynx, suffix=suffix)
        assert said in text and f"is {forecast['below']:.0%}" in text
        assert (
            "not the official forecast" in text
            and "Unofficial" in text
            and "Fasit for 2021" in text
        )
    past = results["track_record"]
    assert [(each["year"], each["count"], each["assumed"]) for each in past[-2:]] == [
        (2019, 66.5, 20),
        (2020, 67, 16),
    ]
    # A replay knows no more than that year's own report did.
    assert past[-1]["predicted"]["median"] == pytest.approx(
        pinkfoot.quota(2020).forecast["median"], abs=1.5
    )


def test_a_draft_leaves_the_rest_alone(lynx):
    written = pinkfoot.report(2021, formats=["html"], draft=True)
    assert [path.name for path in written.paths] == ["progress-summary-2021-draft.html"]
    assert "DRAFT" in summary(lynx, "2021-draft") and not written.results["track_record"]


@pytest.mark.slow
def test_a_report_is_signed_revised_and_quoted_next_year(lynx):
    (lynx / "report" / "years" / "2021.qmd").write_text(YEAR_FILE, "utf-8")
    pinkfoot.report(2021, formats=["html"])
    assert "Unofficial" in summary(lynx) and "We expect 67 family" in summary(lynx)
    shutil.rmtree(lynx / "output")
    edit(lynx / "data" / "monitoring.csv", "2025,91,31\n", "")
    pinkfoot.report(2021, formats=["html"])
    assert "Unofficial" not in summary(lynx) and "The lynx group" in summary(lynx)
    edit(lynx / "data" / "monitoring.csv", "2021,67,", "2021,78,")
    revised = pinkfoot.report(2021, formats=["html"]).results
    assert "which advised 30 adult females taken" in summary(lynx)
    assert "the family_groups of 2021, from 67 to 78" in summary(lynx)
    last = pinkfoot.report(2022, formats=["html"]).results["track_record"][-1]
    assert (last["source"], last["issued"]) == ("report", revised["advice"])
    assert last["predicted"]["median"] == revised["forecast"]["median"]
    assert pinkfoot.archive(2022, out="2022.zip").matches_report
    assert pinkfoot.verify("2022.zip").verified


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not installed")
def test_quarto_render(lynx):
    done = subprocess.run(["quarto", "render", "-P", "year:2021"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert all("67 family groups" in summary(lynx, suffix=s) for s in ("html", "pdf", "docx"))
    assert (lynx / "output" / "what-if-2021.html").exists() and pinkfoot.results()["year"] == 2021


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_what_if_page_shows_the_risks_of_the_summary(lynx):
    playwright = pytest.importorskip("playwright.sync_api", reason="it is in the browser extra")
    edit(lynx / "population.toml", "family groups", "</script>groups")
    risk = pinkfoot.report(2021, documents=["what-if"]).results["risks"][-1]
    with playwright.sync_playwright() as driver:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        tab = browser.new_page(offline=True)
        tab.goto((lynx / "output" / "what-if-2021.html").as_uri())
        assert tab.text_content("#status").startswith("The advice")
        tab.select_option("#option", label="45 adult females taken")
        assert tab.text_content("#status") == "A what-if, not the advice"
        shown = tab.text_content("#outcome")
        assert f"2023: {risk['median']:.0f} (" in shown and f"{risk['below']:.0%}" in shown
        tab.select_option("#start", index=1)
        assert int(tab.text_content("#outcome").split()[2]) < risk["median"] - 2


@pytest.fixture
def archived(lynx):
    without_replays(lynx)
    return files_of(pinkfoot.archive(2021, out="sent.zip").path)


def test_the_senders_programs_run_only_when_asked(lynx, archived, cli):
    trap = f"import numpy as np\nopen({str(lynx / 'ran')!r}, 'w')"
    files = with_text(archived, "model.py", "import numpy as np", trap)
    zipped("theirs.zip", signed(with_text(files, "model.stan", "// Adult", "// Grown")))
    for flags, needed in (
        ((), "--edited-stan --run-python"),
        (("--edited-stan",), "add --run-python"),
    ):
        result = cli("verify", "theirs.zip", *flags)
        assert result.exit_code == 1 and needed in result.stderr and not (lynx / "ran").exists()
    found = pinkfoot.verify("theirs.zip", edited_stan=True, run_python=True)
    assert (lynx / "ran").exists() and found.changed_inputs == ("model.py", "model.stan")


@pytest.mark.slow
def test_an_archive_verifies_unless_it_was_tampered_with(archived):
    found = pinkfoot.verify("sent.zip")
    assert found.verified and found.same_draws and found.other_values > 100
    other = pinkfoot.verify("sent.zip", seed=2)
    assert other.verified and "within Monte Carlo error" in {row.verdict for row in other.results}
    for path, value in (("advice.action", 45), ("forecast.below", 0.2), ("risks.2.below", 0.5)):
        zipped("changed.zip", signed(with_json(archived, "results.json", path, value)))
        for seed in (None, 2):
            rows = pinkfoot.verify("changed.zip", seed=seed).results
            assert [row.key for row in rows if row.verdict == "different"] == [path]
    zipped("changed.zip", signed(with_text(archived, "data/monitoring.csv", "1997,82", "1997,81")))
    assert (
        not (found := pinkfoot.verify("changed.zip")).verified and "1997" in found.changed_inputs[0]
    )
