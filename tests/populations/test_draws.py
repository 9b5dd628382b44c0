"""Draws in place of a Stan program. Here they are our own fit's, written as others write them."""

import numpy as np
import pandas as pd
import pytest

import pinkfoot
from pinkfoot.core.project import Project
from pinkfoot.populations.assess import PopulationAssessment
from pinkfoot.populations.checks import year_inputs
from pinkfoot.populations.functions import RunGenerator


@pytest.fixture
def draws(lynx):
    drawn = PopulationAssessment(year_inputs(Project.current(), 2021)).fit.draws
    columns = {name.replace("_", "."): each for name, each in drawn.items() if each.ndim == 1}
    # JAGS may sort females[10] before females[2].
    columns |= {f"females[{t}]": drawn["females"][:, t - 1] for t in sorted(range(1, 27), key=str)}
    return pd.DataFrame(columns | {".chain": np.repeat([1, 2, 3, 4], len(drawn["growth"]) // 4)})


def test_they_give_what_the_fit_gave(draws):
    draws.to_csv("draws.csv", index=False)
    supplied, fitted = pinkfoot.quota(2021, draws="draws.csv"), pinkfoot.quota(2021)
    assert not supplied.warnings and supplied.advice == fitted.advice
    assert supplied.forecast == pytest.approx(fitted.forecast)


def test_draws_of_another_year_are_refused_or_doubted(draws):
    draws.to_csv("draws.csv", index=False)
    with pytest.raises(pinkfoot.InputError, match=r"27 years from 1996 to 2022\. It has 26"):
        pinkfoot.quota(2022, draws="draws.csv")
    with pytest.raises(pinkfoot.InputError, match=r"It has 26\. If it is projected further"):
        pinkfoot.quota(2019, draws="draws.csv")
    # With one projected year, last year's file has just the length that this year needs.
    draws.assign(**{"females[27]": 150}).to_csv("draws-2021.csv", index=False)
    assert "is used for 2022" in pinkfoot.quota(2022, draws="draws-2021.csv").warnings[-1]


def test_saved_draws_give_the_same_advice(lynx):
    pinkfoot.fit(year=2021, save_draws="ours.csv")
    assert pinkfoot.quota(2021, draws="ours.csv").risks == pinkfoot.quota(2021).risks


@pytest.mark.slow
def test_each_years_draws_are_archived_under_their_own_names(lynx):
    for year in (2020, 2021):
        pinkfoot.fit(year=year, save_draws=f"data/{year}/draws.csv")
    (lynx / "model.stan").unlink()
    with (lynx / "population.toml").open("a", encoding="utf-8") as file:
        file.write('[fit]\ndraws = "{year}/draws.csv"\n')
    assert {"data/2020/draws.csv", "data/2021/draws.csv"} < {
        *pinkfoot.archive(2021, out="a.zip").files
    }
    assert pinkfoot.verify("a.zip").verified and pinkfoot.verify("a.zip", seed=5).verified


def test_a_lacking_column_and_unmixed_chains_are_named(draws):
    draws.drop(columns="females[7]").to_csv("draws.csv", index=False)
    with pytest.raises(pinkfoot.InputError, match=r"no column females\[7\]"):
        pinkfoot.quota(2021, draws="draws.csv")
    draws.loc[draws[".chain"] == 1, "growth"] += 0.1
    draws.to_csv("draws.csv", index=False)
    assert "have not mixed" in " ".join(pinkfoot.quota(2021, draws="draws.csv").warnings)


@pytest.mark.parametrize(
    ("name", "given", "shape"),
    [
        ("normal", (), ()),
        ("normal", ([0, 1, 2], 1), (3,)),
        ("poisson", (np.ones(50),), ()),
        ("dirichlet", ([1, 1],), (2,)),
    ],
)
def test_every_run_gets_random_numbers_of_its_own(name, given, shape):
    drawn = getattr(RunGenerator([1], 50), name)(*given)
    assert drawn.shape == (50, *shape) and np.ptp(drawn, axis=0).all()
