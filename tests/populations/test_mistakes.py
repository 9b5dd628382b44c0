"""A mistake in any file is named before the fit starts."""

import re

import pytest
from workspace import edit

import pinkfoot
from pinkfoot.core.project import Project
from pinkfoot.populations.checks import year_inputs

pytestmark = pytest.mark.usefixtures("no_fit")
TOML, STAN, PYTHON, TABLE = "population.toml", "model.stan", "model.py", "data/monitoring.csv"
RISK = 'method = "risk"\nrisk = 0.5'
MISTAKES = [
    (TOML, "interval = 0.75", "intervall = 0.75", r"toml, line 4: intervall: .*is interval meant"),
    (TOML, "interval = 0.75", "interval = 75", r"line 4: interval: .*less than 1"),
    (TOML, "goal = 65", "", "goal: missing"),
    (TOML, "format = 1", "format = 2", "Upgrade pinkfoot"),
    (TOML, '["females"]', '["female"]', "state has 'female'.*Is females meant"),
    (TOML, '["females"]', '["growth"]', "growth must have a first index for each of the 30 years"),
    (TOML, 'count = "family_groups"', 'count = "groups"', r"line 7: count: groups is not under"),
    (TOML, "by = 5", "by = 0", "actions.values: a range must have"),
    (TOML, "[15, 30, 45]", '["some"]', "actions.shown: 'some' is not an action"),
    (TOML, 'column = "females_taken"', "", "actions.lag: the actions until then"),
    (TOML, "risk = 0.5", "", "advice: give the largest chance"),
    (TOML, '"risk"', '"solve"', 'advice.risk: method = "solve" does not use it'),
    (TOML, RISK, 'method = "solve"', "model.py has no function reward"),
    (TOML, RISK, 'method = "rule"', "model.py has no function rule"),
    (
        TABLE,
        "2015,60.5",
        "2015,sixty",
        r'row 21 \(2015\), column "Family groups": "sixty" is not a',
    ),
    (TABLE, "2015,60.5", "2015,-60.5", "row 21.*min of 0"),
    (TABLE, "2015,60.5,19\n", "", "2015 is missing"),
    (TABLE, "Adult females taken", "Shot", r'no column females_taken. It has "Shot"'),
    (
        TABLE,
        "2015,60.5,19",
        "2015,60.5,",
        "uses females_taken where it has no value. It lacks 2015",
    ),
    (STAN, "growth ~", "growh ~", r'model.stan, line \d+: Identifier "growh"'),
    (STAN, "int n_years;", "int n_years; real snow;", "its data has snow, which is not a column"),
    (STAN, "int n_years;", "int n_years;\n#include more.stan", "#include"),
    (PYTHON, "def step", "def Step", "no function step.*Is Step meant"),
    (PYTHON, "growth_sd, rng):", "growth_sd, rng)", r"model.py, line 6: expected ':'"),
    (PYTHON, "import numpy as np", "import nompy", "line 3: ModuleNotFoundError"),
    (PYTHON, "action, growth,", "action, grow,", "line 6: step asks for 'grow'.*Is growth meant"),
    (PYTHON, "np.maximum(1,", "max(1,", r"line 7: step failed.*np.maximum"),
    (PYTHON, '{"females":', '{"female":', "returns female, but not females"),
    (PYTHON, "rng.normal(", "np.random.normal(", "all its random numbers from rng"),
    (PYTHON, "return females * groups_per_female", "females * 2", "abundance returns .* None"),
    (
        PYTHON,
        "(females, groups_per_female):\n    return females * groups_per_female",
        "(groups):\n    return groups",
        r"shape \(97, 30\)",
    ),
    (TOML, 'count = "family_groups"', 'count = "females_taken"', "holds something else"),
    (TOML, 'groups", known_after = 0', 'groups", known_after = -1', "only an action can be known"),
    (TOML, "[advice]", '[fit]\ndraws = "../draws.csv"\n[advice]', "name a file in data/"),
    (
        PYTHON,
        "return females * groups_per_female",
        "return np.mean(females)",
        "abundance mixes the runs",
    ),
    (PYTHON, "- action)", "* (1 - action / females.sum()))", "step mixes the runs"),
    (PYTHON, "groups_per_female):", "groups_per_femal=0.5):", "Is groups_per_female meant"),
    (PYTHON, '"count_sd": 10', '"count": 10', "gives 'count', which is no parameter"),
    (PYTHON, '"count_sd": 10', '"count_sd": -10', "cannot take start's values"),
]


@pytest.mark.parametrize(("file", "old", "new", "said"), MISTAKES)
def test_it_is_named(lynx, cli, file, old, new, said):
    edit(lynx / file, old, new)
    result = cli("report")
    assert result.exit_code == 1 and re.search(said, result.stderr), result.stderr
    assert not (lynx / "output").exists()


def test_a_gap_that_stan_would_swallow(lynx):
    edit(lynx / TABLE, "2015,60.5,19", "2015,60.5,")
    edit(lynx / STAN, "int n_years;", "int n_years; vector[n_years] has_females_taken;")
    edit(lynx / STAN, "  growth ~", "  target += 0 * sum(has_females_taken);\n  growth ~")
    edit(lynx / STAN, "* females_taken[t]", "* fmax(females_taken[t], 0)")
    edit(lynx / STAN, "* females_taken[1:past]", "* fmax(females_taken[1:past], 0)")
    with pytest.raises(pinkfoot.InputError, match="It lacks 2015"):
        pinkfoot.quota()


REDRAWN = """rng):
    while (growth > 1.2).any():
        growth = np.where(growth > 1.2, rng.normal(growth - 0.2, 0.1), growth)
    females = rng.poisson(np.abs(females))"""


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        (PYTHON, "rng):", REDRAWN),
        (PYTHON, "rng):", "rng, growth_sd2=0, **others):"),
        (STAN, "if (has_family_groups[t] == 1)", "if (family_groups[t] > 0)"),
        (STAN, "if (has_family_groups[t] == 1)", "if (!is_nan(family_groups[t]))"),
    ],
)
def test_what_is_no_mistake_passes(lynx, file, old, new):
    edit(lynx / TABLE, "2015,60.5,", "2015,,")
    edit(lynx / file, old, new)
    assert "growth" in year_inputs(Project.current()).needed


def test_a_rule_that_gives_no_action(lynx):
    edit(lynx / TOML, RISK, 'method = "rule"')
    edit(
        lynx / PYTHON,
        "def start",
        "def rule(family_groups):\n    return 60 - family_groups\n\ndef start",
    )
    with pytest.raises(pinkfoot.InputError, match=r"rule returns -31\.0"):
        pinkfoot.quota()


@pytest.mark.parametrize(
    "command",
    [
        "weights",
        "compare",
        "check",
        "thaw-days x.csv",
        "quota --days 3",
        "quota --refit",
        "data --sources",
        "report --retrospective",
    ],
)
def test_what_is_only_for_geese_says_so(lynx, cli, command):
    result = cli(*command.split())
    assert result.exit_code == 1 and "is only for the pink-footed geese" in result.stderr


@pytest.mark.parametrize("year", [1996, 2026])
def test_a_year_outside_the_table(lynx, year):
    with pytest.raises(pinkfoot.InputError, match="allows the years 1998 to 2025"):
        pinkfoot.quota(year)


def test_init_keeps_edits_and_refuses_a_folder_of_geese(lynx, tmp_path):
    edit(lynx / PYTHON, "One year", "My year")
    assert "model.py" not in pinkfoot.init(".").written and not (lynx / "stan").exists()
    assert pinkfoot.init(".", example="lynx").kept == [PYTHON]
    pinkfoot.init(tmp_path / "geese")
    with pytest.raises(pinkfoot.InputError, match="Choose a new folder"):
        pinkfoot.init(tmp_path / "geese", example="lynx")
