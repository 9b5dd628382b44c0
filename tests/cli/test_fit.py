import json
from dataclasses import replace

import pytest
from workspace import data_copy

from pinkfoot.assessment.fitting import sub_models as fits
from pinkfoot.assessment.fitting.estimates import fit
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.core.project import bundled
from pinkfoot.estimation.sub_models import beta_binomial

REVIEW = bundled("data", "review-2013.csv")


@pytest.mark.parametrize(
    ("kind", "models"),
    [
        ("survival", fits.SURVIVAL_MODELS),
        ("reproduction", fits.REPRODUCTION_MODELS),
        ("state-space", fits.STATE_SPACE_MODELS),
        ("ipm", ["ipm"]),
    ],
)
def test_the_text_and_the_json_show_every_model(cli, kind, models):
    data = () if kind == "ipm" else ("--data", REVIEW)
    text, result = cli("fit", kind, *data), json.loads(cli("fit", kind, *data, "--json").stdout)
    assert text.exit_code == 0
    assert list(result["models"]) == list(models)
    for model in result["models"].values():
        for name, estimate in model["parameters"].items():
            assert estimate["lower"] < estimate["mean"] < estimate["upper"]
            assert estimate["sd"] > 0
            assert f"\n{name} " in text.stdout
        if kind != "survival":
            assert model["diagnostics"]["rhat"] <= 1.01
    found = fit(kind, data=data[1] if data else None)
    table = found.table
    for model, fitted in result["models"].items():
        assert list(table.loc[model].index) == list(fitted["parameters"])
        for name, estimate in fitted["parameters"].items():
            row = table.loc[model, name].drop("rests_on", errors="ignore").dropna().to_dict()
            assert row == {key: value for key, value in estimate.items() if value is not None}
    shown = repr(replace(found, cautions=())).split("Shortened.")[0]
    assert (
        set(text.stdout.splitlines()[1:20])
        <= set(shown.splitlines()[1:])
        <= set(text.stdout.splitlines())
    )
    if kind == "ipm":
        assert table.loc["ipm"].rests_on.dropna().to_dict() == result["models"]["ipm"]["rests_on"]
        may = result["may_population"]["2019"]
        assert may["lower"] < may["median"] < may["upper"]


def test_the_reviews_file_is_used_to_its_last_autumn(cli):
    done = cli("fit", "state-space", "--data", REVIEW, "--json")
    result = json.loads(done.stdout)
    assert result["models"]["model_1"]["years"] == list(range(1990, 2012))
    assert round(100 * result["scenarios"]["1"]["hold"]["rates"][0], 1) == 10.6
    assert "Model 1 fails its predictive check" in done.stderr
    assert "Model 4 fails" not in done.stderr


def test_a_year_sees_only_its_own_data_and_the_seed_is_recorded():
    result = fit("reproduction", 2005, seed=9)
    assert result.models["young_constant"].years[-1] == 2004
    assert result.models["thaw_days"].years[-1] == 2005
    assert (result.seed, result.engine.name) == (9, "stanli")
    assert result.models["young_density"].maximum_likelihood.keys() == {
        "intercept",
        "thaw_days",
        "adults",
        "precision",
    }


def test_a_model_that_the_data_do_not_allow_is_named_and_the_rest_shown(cli, tmp_path):
    data = data_copy(tmp_path, {year: {"thaw_days": 5} for year in range(1990, 2004)})
    done = cli("fit", "survival", "--data", data, "--json")
    assert done.exit_code == 0
    assert list(json.loads(done.stdout)["models"]) == ["beta_moments", "beta_likelihood"]
    assert "thaw days vary too little" in done.stderr


def test_too_few_years_for_any_model_is_an_error(cli):
    done = cli("fit", "state-space", "--year", 1996)
    assert (done.exit_code, done.stdout) == (1, "")
    assert "monitoring.csv, up to May 1996" in done.stderr
    assert "at least 8 counts" in done.stderr


def test_a_failed_sample_is_an_error_and_has_no_estimates(cli, monkeypatch):
    real = beta_binomial.posterior

    def failing(data, engine, seed):
        if "adults" in data.covariates:
            raise ConvergenceError("R-hat is 1.2.")
        return real(data, engine, seed)

    monkeypatch.setattr(beta_binomial, "posterior", failing)
    done = cli("fit", "reproduction", "--seed", 404, "--json")
    result = json.loads(done.stdout)
    assert done.exit_code == 1
    assert result["not_fitted"] == {"young_density": {"reason": "R-hat is 1.2.", "failed": True}}
    assert "young_density" not in result["models"]


@pytest.mark.parametrize(
    ("kind", "seed", "cause"), [("growth", 1, "no fit called"), ("ipm", -1, "seed is -1")]
)
def test_wrong_arguments_are_named(kind, seed, cause):
    with pytest.raises(InputError, match=cause):
        fit(kind, seed=seed)
