"""A SIMULATED population of another shape: two ages, an index with errors and gaps, and seasons."""

import numpy as np
import pytest
from sample_document import document_text

import pinkfoot

TRUTH = {"survival": 0.85, "fecundity": 0.3, "variation": 0.2}
KILL, SEEN = {"closed": 0, "short": 0.06, "open": 0.16}, 0.2
YEARS, GAPS = range(1981, 2026), (1985, 1986, 2003, 2020)
DESCRIPTION = """
name = "Simulated <ducks> & *drakes*"
unit = "index points"
goal = 20000
state = ["young", "adults"]
count = "index"

[columns]
index = {}
index_se = { header = "SE" }
share_young = {}
season = {}

[actions]
unit = "season"
values = ["open", "closed", "short"]
column = "season"
years = 3

[fit]
track_record = 1
"""
STAN = """
data {
  int n_years;
  vector[n_years] index, index_se, share_young;
  array[n_years] int season, has_index;
}
parameters {
  real<lower=0, upper=1> survival, kill_short, kill_open;
  real<lower=0> fecundity, variation;
  vector[n_years] log_ratio, log_adults;
}
transformed parameters {
  vector[3] kill = [kill_open, 0, kill_short]';
  vector[n_years] adults = exp(log_adults);
  vector[n_years] young = adults .* exp(log_ratio);
}
model {
  log_adults[1] ~ normal(11, 2);
  vector[n_years] left = (young + adults) * survival .* (1 - kill[season]);
  log_adults[2:] ~ normal(log(left[1:n_years - 1]), 0.03);
  fecundity ~ normal(0, 1);
  variation ~ normal(0, 1);
  log_ratio ~ normal(log(fecundity), variation);
  logit(share_young) ~ normal(log_ratio, 0.05);
  for (t in 1:n_years) {
    if (has_index[t] == 1) index[t] ~ normal(0.2 * (young[t] + adults[t]), index_se[t]);
  }
}
"""
PYTHON = """
import numpy as np

def step(young, adults, survival, kill, fecundity, variation, action_number, rng):
    adults = (young + adults) * survival * (1 - kill[np.arange(len(kill)), action_number])
    adults *= rng.lognormal(0, 0.03)
    return {"adults": adults, "young": adults * fecundity * np.exp(variation * rng.normal())}

def abundance(young, adults):
    return 0.2 * (young + adults)

def observe(young, adults, rng):
    return {"index": 0.2 * (young + adults) * rng.normal(1, 0.06)}

def rule(index):
    return np.where(index < 18000, "closed", np.where(index < 22000, "short", "open"))

def start(share_young, index):
    ratio = share_young / (1 - share_young)
    return {"log_ratio": np.log(ratio), "log_adults": np.log(index * 4), "kill_open": 0.1}
"""


def season_at(index):
    return "closed" if index < 18_000 else "short" if index < 22_000 else "open"


def simulated():
    """Return the rows, and each year's true index. The seasons follow the rule."""
    rng, adults, rows, truth = np.random.default_rng(1), 75_000, [], []
    for year in YEARS:
        ratio = TRUTH["fecundity"] * np.exp(rng.normal(0, TRUTH["variation"]))
        truth.append(true := SEEN * adults * (1 + ratio))
        index, seen = round(rng.normal(true, 0.06 * true)), ratio * np.exp(rng.normal(0, 0.05))
        observed = (
            ["", ""] if year in GAPS else [f"{index:,}".replace(",", " "), round(0.06 * true)]
        )
        season = season_at(index)
        rows.append([year, *observed, f"{seen / (1 + seen):.4f}".replace(".", ","), season.title()])
        adults *= (1 + ratio) * TRUTH["survival"] * (1 - KILL[season]) * rng.lognormal(0, 0.03)
    return rows, np.array(truth), index


ROWS, TRUE_INDEX, LAST_INDEX = simulated()


@pytest.fixture
def ducks(tmp_path, monkeypatch):
    """Return a function that writes only the four files, with an [advice] section."""

    def write(advice=""):
        (tmp_path / "data").mkdir(exist_ok=True)
        lines = [["År", "Index", "SE", "share_young", "Season"], *ROWS]
        table = "".join(";".join(map(str, line)) + "\r\n" for line in lines)
        (tmp_path / "data" / "monitoring.csv").write_bytes(table.encode("cp1252"))
        files = {"population.toml": DESCRIPTION + advice, "model.stan": STAN, "model.py": PYTHON}
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        monkeypatch.chdir(tmp_path)

    return write


def test_the_truth_is_recovered(ducks):
    ducks()
    found = pinkfoot.fit()
    for name, value in (TRUTH | {"kill_short": KILL["short"], "kill_open": KILL["open"]}).items():
        assert abs(found.parameters[name]["mean"] - value) < 3 * found.parameters[name]["sd"], name
        assert found.parameters[name]["sd"] < 0.1  # the priors have 0.29 or more
    medians = np.array([each["median"] for each in found.estimates])
    # The fit must know the truth better than a survey, which is off by 0.048 on average.
    assert np.abs(medians / TRUE_INDEX - 1).mean() < 0.03
    assert found.step_check["verdict"] == "agrees" and not found.warnings


def test_each_seasons_outcome_is_that_of_the_true_model(ducks):
    ducks()
    rng = np.random.default_rng(2)
    for risk in pinkfoot.quota().risks:
        growth = 1 + TRUTH["fecundity"] * np.exp(rng.normal(0, TRUTH["variation"], (3, 20_000)))
        growth *= rng.lognormal(0, 0.03, growth.shape)
        true = TRUE_INDEX[-1] * (growth * TRUTH["survival"] * (1 - KILL[risk["action"]])).prod(
            axis=0
        )
        assert risk["year"] == 2028 and risk["lower"] < np.median(true) < risk["upper"]
        assert risk["median"] == pytest.approx(np.median(true), rel=0.1)
        assert risk["ever_below"] >= risk["below"]


def test_the_heaviest_season_within_the_limit_is_advised_whatever_their_order(ducks):
    ducks()
    risks = {each["action"]: each["below"] for each in pinkfoot.quota().risks}
    ducks(f'[advice]\nmethod = "risk"\nrisk = {(risks["short"] + risks["open"]) / 2}')
    assert pinkfoot.quota().advice["action"] == "short"


def test_a_rule_gives_the_advice_and_its_outlook_without_init(ducks, tmp_path, cli):
    ducks('[advice]\nmethod = "rule"')
    results = pinkfoot.report(formats=["html"]).results
    season = season_at(LAST_INDEX)
    assert results["advice"]["action"] == results["forecast"]["action"] == season
    first, *later = results["outlook"]
    assert first["shares"][season] == 1 and later[0]["median"] == results["forecast"]["median"]
    # The rule pulls the index to between its thresholds, and uses every season on the way.
    assert 18_000 < later[-1]["median"] < 23_000 and min(later[-1]["shares"].values()) > 0
    text = document_text(tmp_path / "output" / "progress-summary-2025.html")
    assert f"advice for 2025 is {season} season" in text and "Simulated <ducks> & *drakes*" in text
    assert "With closed season in each year from 2025 to 2027" in cli(
        "predict", "--harvest", "Closed"
    ).stdout.replace("\n", " ")
