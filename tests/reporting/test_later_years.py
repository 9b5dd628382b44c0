"""An analyst adds rows and renders. The rows here are simulated."""

import json
import shutil

import pytest
from sample_document import document_text
from simulated import continuation, continued
from workspace import simulate_little

import pinkfoot
from pinkfoot.assessment.annual import variants
from pinkfoot.core.project import bundled

pytestmark = pytest.mark.slow


@pytest.fixture
def render(tmp_path, monkeypatch):
    """Return a scenario's results and the text of its report, with what any later year needs."""
    monkeypatch.setenv("PINKFOOT_RENDERER", "embedded")
    # On these data the other variants take minutes. The report for 2019 is tested with them all.
    monkeypatch.setattr(variants, "reported_with", lambda chosen: [chosen])

    def run(scenario):
        data = continuation(tmp_path / "monitoring.csv", scenario)
        settings = shutil.copytree(bundled("data", "settings"), tmp_path / "settings")
        simulate_little(settings / "2019.toml")
        (tmp_path / "out").mkdir()
        last_year = {"year": 2025, "quota": {"total": 12_000}}
        (tmp_path / "out" / "results-2025.json").write_text(json.dumps(last_year), encoding="utf-8")
        report = pinkfoot.report(data=data, out=tmp_path / "out", formats=["html"])
        results, text = report.results, document_text(report.paths[0])
        assert (results["year"], results["source"], results["refit"]) == (2026, "data", None)
        assert results["quota"]["total"] == pinkfoot.quota(data=data).quota
        assert results["change"]["previous_quota"] == pinkfoot.quota(2025, data).quota
        # The estimate's standard error is about 5%.
        assert results["state"]["population"] == pytest.approx(continued(scenario)[1][-1], rel=0.15)
        assert "What changed since 2025" in text
        assert results["change"]["issued"] == 12_000
        assert "The report for 2025 advised 12,000" in text
        assert "Published (an input)" not in text
        return results, text

    return run


def test_a_collapse_closes_the_season_and_the_prose_says_so(render):
    results, text = render("collapse")
    assert results["quota"]["total"] == 0
    assert "The advice for 2026 is a closed season" in text
    assert "That is below the acceptable range" in text
    assert "If the quota is shot" not in text
    assert "No geese were shot in the season of 2025" in text
    assert text.index("The counts agree on a fall") < text.index("is taken as a closed season")


def test_a_population_beyond_reach_gets_the_largest_quota_and_a_warning(render):
    results, text = render("explosion")
    assert results["quota"]["total"] == 50_000
    assert results["predicted"]["median"] > results["state"]["population"]
    assert "beyond the reach of the largest quota" in text
