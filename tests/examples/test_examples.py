"""The examples run as scripts, and give what MDPSolve gives for the same problems.

The expected values come from MDPSolve, run in Octave on the scripts that the examples credit. Both
sides solve the same finite problem, so a tolerance is half of the last printed digit.
"""

import re
import runpy
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

import pinkfoot
from examples import mallards, probing_geese, ptarmigan
from pinkfoot.dynamics import nine_models
from pinkfoot.dynamics.outcomes import THAW_DAYS

ROOT = Path(__file__).parents[2]


def printed(name, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    return capsys.readouterr().out


@pytest.mark.parametrize(
    ("weight", "days", "values"),
    [
        (0, [0, 5, 5, 15, 45, 45, 45, 45, 45, 45], [247.1714, 248.6487]),
        (0.4, [0, 5, 10, 20, 25, 30, 35, 45, 45, 45], [251.6765, 253.2837]),
        (1, [5, 5, 15, 20, 25, 30, 35, 40, 40, 45], [256.3176, 258.0469]),
    ],
)
def test_ptarmigan_seasons_and_values(weight, days, values):
    table = pinkfoot.solve(ptarmigan.MODELS, {"steady": weight, "early": 1 - weight}).table
    assert table.days[[1, 5, 8, 10, 12, 15, 20, 25, 30, 35]].tolist() == days
    assert table.value[[10, 20]].tolist() == pytest.approx(values, abs=5e-5)


def test_the_ptarmigan_script(capsys):
    assert "251.6765" in printed("ptarmigan", capsys)


def test_the_mallard_script_gives_each_models_threshold_and_value(capsys):
    with pytest.warns(UserWarning, match="highest ducks"):
        rows = [line.split()[-2:] for line in printed("mallards", capsys).splitlines()[1:]]
    least, values = np.array(rows, dtype=float).T
    assert len(mallards.MODELS) == 4
    assert least.tolist() == [7.5, 4.5, 1, 1, 4]
    assert values.tolist() == [65.506647, 54.612827, 108.965004, 71.008773, 70.053520]


def test_the_tutorial_runs_without_a_warning(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / "your-own-problem.md").read_text(encoding="utf-8")
    names = {}
    with warnings.catch_warnings(action="error"):
        exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    assert names["weights"]["fast"] > 0.4
    assert (tmp_path / "policy.png").exists()


def test_the_lead_authors_goose_problem_of_2023():
    # From Chapter_11_pinkfeet_IPM.m in github.com/FredJohnson00/Adaptive-Management.
    survival, means = stats.beta(51.272375, 6.865491), [-1.8721632, 0.4990896]
    covariance = [[0.005059301, -0.0039196], [-0.0039196, 0.003566221]]
    chances = [308, 758, 1035, 1174, 1208, 1161, 1055, 914, 753, 589, 432, 293, 179, 94, 38, 9]
    thaw = np.arange(0, 31, 2)

    def may(x, days, kill, s, b0, b1):
        return np.maximum(0, s * x * (1 + np.exp(b0 + b1 * days / 10)) - s ** (2 / 3) * kill)

    problem = pinkfoot.Problem(
        states={"x": np.arange(101), "days": thaw},
        actions={"kill": np.arange(51)},
        shocks={
            "s": survival,
            ("b0", "b1"): stats.multivariate_normal(means, covariance),
            "next_may": (thaw, np.array(chances) / 10_000),
        },
        step=lambda x, days, kill, s, b0, b1, next_may: {
            "x": may(x, days, kill, s, b0, b1),
            "days": next_may,
        },
        reward=lambda x, days, kill: special.expit(
            10 - abs(may(x, days, kill, survival.mean(), *means) - 60)
        ),
        allowed=lambda x, kill: kill <= x,
        discount=0.99999,
        edge="extend",
    )
    strategy = pinkfoot.solve(problem)
    assert strategy.at(x=[62, 62, 63, 63], days=[8, 10, 8, 10]).kill.tolist() == [6, 8, 7, 9]
    # Its long run is from an even spread over the grid, so the 1% that start extinct stay so.
    table, shares = (
        strategy.table,
        strategy._policy.long_run(np.full((16, 101), 1 / 1616), 20_000, 1e-11)[0],
    )
    table["share"] = shares.T.ravel()
    mean = table.share @ table[["x", "kill"]]
    sd = np.sqrt(table.share @ (table[["x", "kill"]] - mean) ** 2)
    assert [*mean, *sd] == pytest.approx([60.85, 8.15, 6.98, 6.23], abs=0.005)


@pytest.mark.parametrize("name", probing_geese.HYPOTHESES)
def test_the_probing_example_has_the_assessments_models(name):
    birds, days = np.array([40.0, 76, 100]), np.array([0, 8, 20])
    adults = birds / (1 + nine_models.MEAN_AGE_RATIO)
    model = nine_models.MODELS[int(name[1])]
    expected = sum(model.step(1000 * (birds - adults), 1000 * adults, days, 10_000))
    np.testing.assert_allclose(1000 * probing_geese.predicted(name, birds, days, 10), expected)
    np.testing.assert_allclose(probing_geese.THAW_DAYS[1], THAW_DAYS.probabilities, rtol=2e-4)


@pytest.mark.slow
def test_the_gains_from_probing_are_those_in_the_methods(capsys):
    shares = [word for word in printed("probing_geese", capsys).split() if word.endswith("%")]
    methods = (ROOT / "docs" / "methods.md").read_text(encoding="utf-8")
    assert len(shares) == 6
    for for_2016, for_2019 in zip(shares[:3], shares[3:], strict=True):
        assert f"| {for_2016} | {for_2019} |" in methods
