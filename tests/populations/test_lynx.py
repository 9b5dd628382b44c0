"""The example beside the published forecast, its JAGS twin and a closed form."""

import json
import math
import os
from pathlib import Path

import numpy as np
import pytest
from r_programs import ROOT, require_r, rscript
from scipy import stats
from workspace import edit

import pinkfoot
from pinkfoot.core.project import Project
from pinkfoot.populations.assess import PopulationAssessment
from pinkfoot.populations.checks import year_inputs
from pinkfoot.sampling.allowances import allowance, error_of_mean, of_quantile

TWIN = json.loads((ROOT / "tests" / "r" / "lynx.json").read_bytes())
SHARES = {"median": 0.5, "lower": 0.125, "upper": 0.875}
# From the data up to 2021, by github.com/DrMattG/HarvestGolem.
PUBLISHED = {"median": 67, "lower": 58, "upper": 78, "below": 0.37}


def assessed(**given):
    return PopulationAssessment(year_inputs(Project.current(), 2021, **given))


def with_errors(found, ahead):
    """Return the abundance so many years on, after a take of 30, with its Monte Carlo errors."""
    runs, draws = found.runs.path(30, 2)[ahead], found.posterior.runs
    errors = {k: of_quantile(runs, draws, share) / allowance(1) for k, share in SHARES.items()}
    return found.summary(2021 + ahead, runs), errors | {"below": error_of_mean(runs < 65, draws)}


def assert_like_the_twin(found):
    for ahead, name in ((1, "forecast"), (2, "later")):
        ours, errors = with_errors(found, ahead)
        for part, theirs in TWIN[name].items():
            # Four standard errors of the difference, since eight numbers are judged.
            assert abs(ours[part] - theirs["value"]) < 4 * math.hypot(errors[part], theirs["error"])


def test_the_published_forecast(lynx):
    """A figure may be off by its rounding and three of our Monte Carlo errors.

    The published run's own error is not known. Its upper limit lies beyond that, above ours and the
    twin's, and is recorded as a difference.
    """
    ours, errors = with_errors(assessed(), 1)
    for part, rounding in (("median", 0.5), ("lower", 0.5), ("below", 0.005)):
        assert abs(ours[part] - PUBLISHED[part]) < rounding + 3 * errors[part]
    assert PUBLISHED["upper"] - ours["upper"] > 0.5 + 3 * errors["upper"]


def test_stan_agrees_with_the_jags_twin(lynx):
    assert_like_the_twin(found := assessed())
    for theirs in TWIN["parameters"]:
        ours = found.fit.summaries[theirs["variable"].replace(".", "_")]
        assert theirs["rhat"] < 1.01
        assert abs(ours.mean - theirs["mean"]) < 4 * math.hypot(ours.mcse, theirs["mcse_mean"])


@pytest.mark.slow
@pytest.mark.skipif(not os.environ.get("CMDSTAN"), reason="no CmdStan was found at CMDSTAN")
def test_cmdstan_agrees_too_and_takes_gaps(lynx):
    found = assessed(engine="cmdstan")
    assert found.fit.engine.name == "cmdstan"
    assert_like_the_twin(found)
    edit(lynx / "data" / "monitoring.csv", "2010,80,", "2010,,")
    assert 70 < assessed(engine="cmdstan").estimates[14]["median"] < 95


@pytest.mark.slow
def test_the_twins_own_draws_give_the_report_without_stan(lynx):
    require_r("rjags", "posterior")
    file = (lynx / "data" / "draws-2021.csv").as_posix()
    saved = "write.csv(lynx_draws(2021, 40000, 40), commandArgs(TRUE)[1], row.names = FALSE)"
    assert rscript("-e", f"source('tests/r/lynx.R'); {saved}", file).returncode == 0
    (lynx / "model.stan").unlink()
    with Path("population.toml").open("a", encoding="utf-8") as description:
        description.write('[fit]\ndraws = "draws-{year}.csv"\nextra_years = 2\n')
    assert_like_the_twin(assessed())
    results = pinkfoot.report(2021, formats=["html"]).results
    assert results["source"] == "draws" and results["fit"]["step_check"]["verdict"] == "agrees"


def test_the_forecast_is_the_mixture_of_each_draws_normal(lynx):
    found = assessed()
    drawn = found.fit.draws
    left = (drawn["females"][:, -1] - 28) * drawn["groups_per_female"]
    exact = stats.norm.cdf(65, left * drawn["growth"], left * drawn["growth_sd"]).mean()
    # Given the draws, only the binomial error of the runs is left.
    error = math.sqrt(exact * (1 - exact) / found.runs.runs)
    assert pinkfoot.quota(2021).forecast["below"] == pytest.approx(exact, abs=4 * error)


def test_a_year_sees_nothing_later(lynx):
    before = pinkfoot.quota(2021)
    edit(lynx / "data" / "monitoring.csv", "2022,58.5,22", "2022,70,40")
    assert pinkfoot.quota(2021).risks == before.risks


def test_a_take_that_is_not_yet_known_is_assumed_aloud(lynx):
    edit(lynx / "population.toml", 'taken", known_after = 0', 'taken", known_after = 1')
    found = pinkfoot.quota(2021)
    assert found.forecast["action"] == 16 and "Assumed: 16 adult females taken" in repr(found)
    assert "Not used: females_taken of 2025" in " ".join(pinkfoot.quota().warnings)


def test_the_risk_rises_with_the_take_and_the_advice_is_the_last_within_the_limit(lynx):
    found = assessed()
    risks = {take: found.risk(take)["below"] for take in found.description.actions.values}
    assert (np.diff([*risks.values()]) >= 0).all()
    assert risks[found.advised] <= 0.5 < risks[found.advised + 5]
    assert pinkfoot.predict(45, 2021).predicted["below"] == risks[45]


def test_a_limit_that_no_take_meets_is_said_first(lynx):
    edit(lynx / "population.toml", "risk = 0.5", "risk = 0.01")
    found = pinkfoot.quota(2021)
    assert found.advice["action"] == 0 and found.advice["meets_limit"] is False
    assert found.warnings[0].startswith("No action keeps the risk within 1%")


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("(females - action)", "females", "bias"),
        ("(females - action)", "(females - 0.44 * action)", "bias"),
        ("rng.normal(growth, growth_sd)", "growth", "too little variation"),
        ("growth, growth_sd))", "growth, growth_sd**2))", "too little variation"),
        ("growth, growth_sd))", "growth, growth_sd**0.5))", "too much variation"),
    ],
)
def test_a_step_that_is_not_the_fitted_model_is_found(lynx, old, new, fault):
    assert assessed().step_check.verdict == "agrees"
    edit(lynx / "model.py", old, new)
    assert assessed().step_check.fault == fault
    assert pinkfoot.quota(2021).warnings[0].startswith("Do not rely on the")


def test_an_abundance_in_another_unit_than_the_counts_is_found(lynx):
    edit(lynx / "model.py", "def abundance", "def groups")
    said = " ".join(pinkfoot.quota(2021).warnings)
    assert "2.3 times the counts" in said and "Nothing uses groups in model.py" in said


def test_without_advice_the_forecast_follows_the_take_on_record(lynx):
    with_lag = pinkfoot.quota(2021).forecast
    edit(lynx / "population.toml", "lag = 1", "lag = 0")
    edit(lynx / "population.toml", '[advice]\nmethod = "risk"\nrisk = 0.5', "")
    found = pinkfoot.quota(2021)
    assert found.forecast == with_lag and found.advice is None and not found.warnings


def test_a_limit_for_every_year_is_stricter_and_names_its_years(lynx):
    edit(lynx / "population.toml", "lag = 1", "lag = 1\nyears = 3")
    edit(lynx / "population.toml", "risk = 0.5", "risk = 0.15")
    at_the_end = pinkfoot.quota(2021).advice["action"]
    edit(lynx / "population.toml", "risk = 0.15", "every_year = true\nrisk = 0.15")
    found = pinkfoot.quota(2021)
    (risk,) = (each for each in found.risks if each["action"] == found.advice["action"])
    assert risk["ever_below"] <= 0.15 and risk["action"] < at_the_end
    assert "in any year from 2023 to 2025 within 15%" in " ".join(repr(found).split())


def with_rule(lynx, rule, observed="females * groups_per_female"):
    edit(lynx / "population.toml", '"risk"\nrisk = 0.5', '"rule"')
    edit(lynx / "population.toml", "lag = 1", "lag = 0")
    with (lynx / "model.py").open("a", encoding="utf-8") as model:
        model.write(f"def rule(family_groups, past_family_groups):\n    return {rule}\n")
        model.write(
            f"def observe(females, groups_per_female):\n    return dict(family_groups={observed})"
        )


def test_a_rule_meets_each_count_when_it_becomes_known(lynx):
    with_rule(lynx, "family_groups / 2")
    edit(lynx / "population.toml", 'groups", known_after = 0', 'groups", known_after = 1')
    abundance, takes = assessed().under_rule
    assert (takes[0] == 66.5 / 2).all()  # the count of 2020
    assert takes[1:] == pytest.approx(abundance[:-1] / 2)


def test_a_gap_that_moves_a_rule_and_an_observation_in_another_unit_are_named(lynx):
    with_rule(lynx, "np.where(past_family_groups[:, -3:].mean(axis=1) > 50, 30, 0)", "females")
    edit(lynx / "data" / "monitoring.csv", "2020,66.5,", "2020,,")
    said = " ".join(pinkfoot.quota(2021).warnings)
    assert "it would be 30 adult females" in said and "2.3 times the table's family_groups" in said


def test_a_step_may_take_what_was_done_from_the_columns(lynx):
    """As where the past take is in several classes, and no one column holds the action."""
    edit(lynx / "population.toml", 'column = "females_taken"\nlag = 1', "")
    edit(lynx / "population.toml", 'count = "family_groups"', "")
    assert assessed().step_check.verdict == "plausible"
    before = pinkfoot.quota(2021).risks
    edit(
        lynx / "model.py",
        "rng):",
        "rng, females_taken):\n"
        "    action = np.where(np.isnan(females_taken), action, females_taken)",
    )
    assert assessed().step_check.verdict == "agrees" and pinkfoot.quota(2021).risks == before
    edit(lynx / "model.py", "action, females_taken)", "action, 0.8 * females_taken)")
    assert assessed().step_check.fault == "bias"


def solved(lynx, reward, more=""):
    text = (lynx / "population.toml").read_text(encoding="utf-8").partition("[advice]")[0]
    text = (
        text.replace("to = 120, by = 5", "to = 80, by = 1") + f'[advice]\nmethod = "solve"\n{more}'
    )
    (lynx / "population.toml").write_text(text, encoding="utf-8")
    with (lynx / "model.py").open("a", encoding="utf-8") as model:
        model.write(
            f"\n\ndef reward(action, next_females, groups_per_female):\n    return {reward}\n"
        )
    return assessed()


def test_solve_chooses_over_the_posterior_and_not_at_its_median(lynx):
    """With next to no future, the best take can be found by trying each on the runs."""
    found = solved(
        lynx, "action - 100 * (next_females * groups_per_female < 65)", "discount = 1e-9"
    )
    by_trial = max(range(81), key=lambda take: take - 100 * found.risk(take)["below"])
    at_the_median = max(take for take in range(81) if found.risk(take)["median"] >= 65)
    assert found.advised == by_trial < at_the_median - 5


def test_solve_finds_the_known_escapement_of_a_certain_population(lynx):
    """With growth of 1.25 up to 200 females, it is best to wait for 160, and take any more."""
    edit(
        lynx / "model.py",
        "(females - action) * rng.normal(growth, growth_sd)",
        "grown(females - action)",
    )
    edit(
        lynx / "model.py",
        "def step",
        "def grown(left):\n    return np.minimum(1.25 * left, 200)\n\n\ndef step",
    )
    edit(lynx / "population.toml", "lag = 1", "lag = 0")
    solved(
        lynx,
        "np.where(next_females > 1, action, 0)",
        "discount = 0.9\ngrid.females = { from = 0, to = 300, by = 2 }",
    )
    found = PopulationAssessment(year_inputs(Project.current(), 2025))

    def worth(females):
        waits = np.maximum(np.ceil(np.log(160 / females) / np.log(1.25)), 0)
        return 0.9**waits * (females * 1.25**waits - 160 + 0.9 * 40 / (1 - 0.9))

    today = found.fit.draws["females"][:, -1]
    values = [
        take + 0.9 * worth(np.minimum(1.25 * (today - take), 200)).mean() for take in range(81)
    ]
    assert found.advised == pytest.approx(np.argmax(values), abs=1)  # the grid has steps of 2
    assert found.advised > np.median(today) - 160 + 10


def test_a_further_column_counts_until_the_action_and_is_not_taken_for_it(lynx):
    before = pinkfoot.quota(2021).forecast["median"]
    edit(
        lynx / "model.py",
        "rng):",
        "rng, family_groups):\n    action = action + 20 * (family_groups == 67)",
    )
    assert pinkfoot.quota(2021).forecast["median"] == pytest.approx(
        before - 20 * 1.22 * 0.44, abs=0.5
    )
    edit(lynx / "population.toml", 'column = "females_taken"\nlag = 1', "")
    assert assessed().step_check.verdict == "plausible"
    assert "step does not get family_groups for 2021" in pinkfoot.quota(2021).warnings[0]
