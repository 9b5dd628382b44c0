"""From a user's file and settings to the IPM's estimates, advice and retrospective. SIMULATED."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from ipm_fits import SHORT, fitted, write_table
from workspace import data_copy, edit

import pinkfoot
from pinkfoot.assessment.annual.decision_analysis import decision_table
from pinkfoot.assessment.fitted_model import GivenState, fitted_model
from pinkfoot.assessment.fitting.ipm import retrospective
from pinkfoot.assessment.records import load_inputs
from pinkfoot.core.errors import InputError
from pinkfoot.core.project import Project, bundled
from pinkfoot.dynamics.ipm_draws import ARRAYS
from pinkfoot.estimation.ipm.priors import PARAMETERS, IpmPriors
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.reporting.summary.chapters import ipm
from pinkfoot.sampling.engines import resolve_engine

PRIORS = {"vulnerability": (3.5, 4.0)}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """A complete table of the user's own, with one prior changed in the settings."""
    folder = tmp_path_factory.mktemp("own")
    write_table(SHORT.table, folder / "monitoring.csv")
    (folder / "settings").mkdir()
    settings = "[priors]\nvulnerability = [3.5, 4]\n"
    (folder / "settings" / "1997.toml").write_text(settings, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def peeled():
    return retrospective(
        SHORT.table,
        IpmForm(IpmPriors(**PRIORS)),
        resolve_engine(Project.current().engine),
        seed=1,
        peels=2,
    )


def test_both_commands_use_the_users_table_and_priors(cli, data):
    estimates = json.loads(cli("fit", "ipm", "--data", data, "--json").stdout)
    advice = json.loads(cli("quota", "--model", "ipm", "--data", data, "--json").stdout)
    assert 3.5 < estimates["models"]["ipm"]["parameters"]["vulnerability"]["median"] < 4
    may = estimates["may_population"]["1997"]
    assert may["lower"] < SHORT.may[-1] < may["upper"]
    assert (advice["year"], advice["state"]["population"]) == (1997, may["median"])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("survival = [0.98, 0.85]", r"survival must be \[lower, upper\] with lower < upper"),
        ("survival = [85, 98]", "both above 0 and below 1"),
        ("vulnerability = [0.5, 2]", "both above 1"),
        ("survivel = [0.8, 0.9]", "is survival meant"),
        ("bag_error = 0", "priors.bag_error"),
    ],
)
def test_an_impossible_prior_is_refused(tmp_path, line, message):
    data = data_copy(tmp_path)
    edit(data / "settings" / "2019.toml", "[objective]", f"[priors]\n{line}\n[objective]")
    with pytest.raises(InputError, match=f"2019.toml.*{message}"):
        pinkfoot.quota(data=data)


def test_the_prediction_carries_the_uncertainty_of_population_and_parameters(data):
    inputs = load_inputs(data=data)
    whole = fitted_model(inputs)
    known = fitted_model(inputs, GivenState(population=whole.population))
    draws = {name: getattr(known.posterior, name) for name in ARRAYS}
    fixed = {name: np.full_like(each, np.median(each)) for name, each in draws.items()}
    certain = replace(known, posterior=replace(known.posterior, **fixed))
    forecasts = [fitted.forecast(3_000) for fitted in (certain, known, whole)]
    widths = [forecast.quantile(0.975) / forecast.quantile(0.025) for forecast in forecasts]
    assert widths[0] < widths[1] < widths[2]


def test_this_years_spring_changes_the_predictions_spread_but_not_the_strategy(data):
    cold, warm = (
        fitted_model(load_inputs(data=data), GivenState(thaw_days=days)) for days in (0, 25)
    )
    assert np.array_equal(cold.dynamics.growth, warm.dynamics.growth)
    assert cold.forecast(0).populations.std() < warm.forecast(0).populations.std()


def test_the_decision_table_matches_simulated_years(data):
    inputs, random = load_inputs(data=data), np.random.default_rng(1)
    fit = fitted(SHORT.table, **PRIORS)
    objective = inputs.settings.objective.model_copy(update={"goal": 40_000, "width": 4_000})
    draws, days = fit.draws, inputs.thaw_days
    normal = random.standard_normal((2, 50, len(fit.may_population)))
    usual = draws["age_ratio_intercept"] + draws["age_ratio_slope"] * days / 10
    ratio = np.exp(usual + draws["age_ratio_variation"] * normal[0])
    deviation = draws["mortality_variation"] * normal[1] * np.e / (np.e - 1)
    survival = draws["survival"] ** np.log1p((np.e - 1) * np.exp(deviation))
    change = np.clip(draws["process_error"] * random.standard_t(2, ratio.shape), -5, 5)
    for row in decision_table(
        inputs.with_settings(objective=objective), fitted_model(inputs), 3_000
    ):
        left = fit.may_population[:, -1] * (1 + ratio) - row.quota / (1 - draws["crippling"])
        birds = survival * left * np.exp(change)
        shares = np.histogram(birds, [-np.inf, 36_000, 44_000, np.inf])[0] / birds.size
        assert [row.below, row.within, row.above] == pytest.approx(shares, abs=0.005)


@pytest.mark.slow
def test_each_peel_is_the_fit_that_its_year_would_have_made(peeled, data):
    assert [peel.year for peel in peeled.peels] == [1996, 1995]
    now = fitted(SHORT.table, **PRIORS).series["may_population"]
    revisions = [
        pinkfoot.quota(year, data).state.population / now.at(year).median - 1
        for year in (1996, 1995)
    ]
    assert [peel.revision for peel in peeled.peels] == pytest.approx(revisions, abs=1e-4)
    assert peeled.mohns_rho == pytest.approx(np.mean(revisions), abs=1e-4)


def test_peeling_off_too_much_is_refused_before_any_fit():
    with pytest.raises(InputError, match="Too little is left after peeling off 5 years"):
        retrospective(
            SHORT.table.seen_by_may(1995),
            IpmForm(),
            resolve_engine(Project.current().engine),
            seed=1,
        )


def test_the_chapter_supplies_what_its_retrospective_prose_asks_for(peeled):
    chapter = ipm.content(fitted(SHORT.table, **PRIORS), peeled)
    prose = bundled("report", "chapters", "_integrated-model.qmd").read_text(encoding="utf-8")
    section = prose.partition('{when="ipm_retrospective"}')[2]
    assert "ipm_retrospective" in chapter.flags
    assert set(re.findall(r"var (\w+)", section)) <= chapter.variables.keys()
    assert [row[0] for row in chapter.tables["ipm-retrospective"].rows] == ["1995", "1996"]
    priors = chapter.tables["ipm-priors"].rows
    assert ["Vulnerability of young", "3.5 to 4", "Chosen in the settings."] in priors


def test_the_manual_lists_every_default_prior():
    manual = bundled("docs", "ipm.md").read_text(encoding="utf-8")
    for name, about in PARAMETERS.items():
        lower, upper = getattr(IpmPriors(), name)
        start = f"| `[{lower:g}, {upper:g}]` | {about.scale} |"
        assert any(row.startswith(start) and f"`{name}`" in row for row in manual.splitlines())
