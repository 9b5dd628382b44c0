"""The check can fail: break one thing, and the numbers that depend on it leave their verdicts."""

from dataclasses import replace

import pytest

from pinkfoot.dynamics import nine_models
from pinkfoot.estimation.sub_models import survival, weights
from pinkfoot.parity import computations, paper_strategies, r_comparison
from pinkfoot.parity.audit import audit
from pinkfoot.parity.computations import QUICK, compute
from pinkfoot.parity.r_comparison import RRow
from pinkfoot.parity.verdicts import RComparison, judge
from pinkfoot.reporting.reproducibility import write as reproducibility


def red(sources, data, *more):
    """Return the ids that fail, of those that the quick computations and `more` cover."""
    values = compute(data, [QUICK, *more])
    return {figure.id for figure in judge(sources, values) if figure.fault and figure.id in values}


def claims(ids):
    return {"/".join(key.split("/")[:2]) for key in ids}


def changed(table, column, year, value):
    cells = table[column].copy()
    cells[table.years == year] = value
    return replace(table, columns={**table.columns, column: cells})


def test_nothing_is_red_when_nothing_is_broken(sources, data):
    assert red(sources, data) == set()


@pytest.mark.slow
def test_the_misprinted_sign_turns_the_models_with_that_coefficient_red(sources, data, monkeypatch):
    monkeypatch.setitem(vars(nine_models.REPRODUCTION_MODELS[0]), "per_thousand_birds", +0.0142)
    failed = red(sources, data, {"2014-paper": (paper_strategies.strategies,)})

    def models(claim, part):
        return {key.split("/")[part] for key in failed if key.startswith(claim)}

    assert models("2013-review/stabilising/", 2) == {"M0", "M1", "M2"}
    assert {f"2014-paper/table-3/{m}/{m}" for m in ("M0", "M1", "M2")} <= failed
    assert not {f"2014-paper/table-3/M{n}/M{n}" for n in range(3, 9)} & failed
    assert "2014-paper/table-1/M2/mean" in failed and "2014-paper/table-1/M5/mean" not in failed
    assert "2016-summary/weights/density_reproduction" in failed
    assert not claims(failed) & {"2014-paper/survival", "2013-review/predictions"}


def test_the_wrong_year_of_thaw_days_turns_only_the_authors_regressions_red(
    sources, data, monkeypatch
):
    days, lead = data.review["thaw_days"], survival.next_year
    monkeypatch.setattr(survival, "next_year", lambda x: x if x is days else lead(x))
    failed = red(sources, data)
    assert claims(failed) == {"2014-paper/survival"}
    assert {f"2014-paper/survival/{model}/thaw_days" for model in ("days", "density")} <= failed
    assert "2014-paper/survival/alpha" not in failed


def test_a_late_start_of_the_weights_is_caught_although_they_already_differ(
    sources, data, monkeypatch
):
    monkeypatch.setattr(weights, "FIRST_YEAR", 1992)
    failed = red(sources, data)
    assert "2016-summary/weights/thaw_reproduction" in failed
    assert claims(failed) <= {"2016-summary/weights", "2016-summary/kolmogorov-smirnov"}


def test_a_mistyped_bag_turns_its_own_entry_and_its_summaries_red(sources, data):
    table = changed(data.monitoring, "harvest_denmark", 2014, 12_020)
    failed = red(sources, replace(data, monitoring=table))
    assert {key for key in failed if "/weights/" not in key} == {
        "2016-summary/appendix-c/2014/harvest_denmark",
        "2016-summary/periods/2013-2015/harvest-mean",
        "2016-summary/periods/2013-2015/harvest-sd",
    }


@pytest.mark.slow
def test_the_command_exits_1_names_the_numbers_and_still_writes_the_report(
    cli, data, monkeypatch, tmp_path
):
    review = changed(data.review, "annual_survival", 1995, 0.9711)
    monkeypatch.setattr(reproducibility, "load_check_data", lambda *_: replace(data, review=review))
    result = cli("check", "--out", tmp_path, "--format", "html")
    assert result.exit_code == 1
    assert "2013-review/mortality/1995/deaths: recorded as reproduced, now differs" in result.stdout
    assert "2016-summary/quoted/survival/alpha" in result.stdout
    assert "mortality/1996" not in result.stdout and "Every number" not in result.stdout
    page = (tmp_path / "reproducibility.html").read_text(encoding="utf-8")
    assert "This check has failed" in page and "2013-review/data/1995/survival" in page


def test_a_disagreement_with_r_fails_the_check(data, monkeypatch):
    rows = (
        RRow("beta", "beta/alpha/mean", 124.0, 125.0, 0.1),
        RRow("beta", "b/b/b", 6.0, 6.0, 0.1),
    )
    monkeypatch.setattr(r_comparison, "compare_with_r", lambda *_: RComparison(rows, {}))
    monkeypatch.setattr(computations, "compute", lambda _: {})
    (line,) = audit((), data).regressions
    assert line == "R/beta/beta/alpha/mean: disagrees with R (R 125, ours 124)"
