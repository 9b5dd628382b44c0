"""What the ledger's notes say, where `check` does not itself compute it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from pinkfoot.assessment.advice import advise
from pinkfoot.assessment.annual.decision_analysis import long_run_summary
from pinkfoot.assessment.fitted_model import GivenState, fitted_model
from pinkfoot.core.cache import cached
from pinkfoot.decisions.value_of_information import WEIGHTED
from pinkfoot.dynamics.harvest_rate import RANDOM_YOUNG, RateModels
from pinkfoot.dynamics.nine_models import MODELS
from pinkfoot.parity import rate_study, summary_2016
from pinkfoot.parity.sub_models import to_three_decimals
from pinkfoot.parity.summary_2016 import both_counts
from pinkfoot.strategy.harvest import performance_table, solve_strategy


@pytest.fixture(scope="module")
def study():
    return rate_study.rate_study()


def test_the_printed_coefficients_give_the_printed_losses_of_m2s_strategy(study, figures):
    problems = {
        model.name: replace(
            study.strategies[model.name].problem,
            dynamics=RateModels((1.0,), (to_three_decimals(model),)),
        )
        for model in MODELS[:3]
    }
    table = performance_table({m: solve_strategy(p) for m, p in problems.items()}, problems)
    for model, loss in zip(("M0", "M1"), table.regret[2] / 1000, strict=False):
        figure = figures[f"2014-paper/table-4/M2/{model}"]
        assert -loss == pytest.approx(figure.published, abs=figure.tolerance)


def test_table_3_needs_the_papers_horizon_since_m2s_strategy_loses_control(study, figures):
    figure = figures["2014-paper/table-3/M2/M6"]
    strategy, truth = {"M2": study.strategies["M2"]}, {"M6": study.strategies["M6"].problem}
    longer = performance_table(strategy, truth, years=20_000).values.item() / 1000
    assert longer < figure.computed - 0.05


def test_counting_the_first_years_brings_the_sd_of_adults_nearer(study, figures, monkeypatch):
    monkeypatch.setattr(rate_study, "START", (15_600, 64_400))
    monkeypatch.setattr(rate_study, "SETTLING_YEARS", 0)
    for model in MODELS:
        run = rate_study.simulated(study.rates[WEIGHTED], model, 100, 20, 1)
        figure = figures[f"2013-review/table-2/{model.name}/adults-sd"]
        mean = figures[f"2013-review/table-2/{model.name}/adults-mean"].computed
        early = np.append(((run["adults"] / 1000 - mean) ** 2).mean(axis=1), (64.4 - mean) ** 2)
        sd = np.sqrt((early.sum() + (1000 - early.size) * figure.computed**2) / 1000)
        assert figure.computed < sd < figure.published


def test_the_printed_sums_of_weights_change_neither_the_quota_nor_the_long_runs_verdict(
    data, figures
):
    density, survival, reproduction = (
        figures[f"2016-summary/weights/{name}"].published
        for name in ("density_reproduction", "thaw_survival", "thaw_reproduction")
    )
    rows = [density, reproduction - density, 1 - reproduction]
    weights = tuple(np.outer(rows, [1 - survival, survival, 0]).ravel().tolist())
    inputs = data.inputs(2016)
    fitted = fitted_model(inputs, GivenState(weights=weights))
    assert advise(inputs, fitted).quota == figures["2016-summary/quota/total"].published
    mean = figures["2016-summary/long-run/mean"]
    assert (
        abs(long_run_summary(inputs.settings, fitted).mean_quota - mean.published) > mean.tolerance
    )


def test_no_beta_density_with_the_printed_precision_gives_the_masses_of_young():
    def gap(mean):
        density = stats.beta.pdf(RANDOM_YOUNG.values, mean * 43.77, (1 - mean) * 43.77)
        return np.abs(density / density.sum() - RANDOM_YOUNG.masses).max()

    assert min(map(gap, np.linspace(0.135, 0.145, 101))) > 0.001


def test_the_scripts_weights_for_2016_reproduce_from_the_older_count_of_2008(data):
    older, newer = cached(both_counts, data)
    assert (older.census, newer.census) == (63_000, 72_900)
    assert older.gap < 0.003 and newer.gap > 0.1


def test_the_count_of_2008_changes_no_quota(data):
    for each in cached(both_counts, data):
        assert (each.nine_2016.quota, each.nine_2019.quota) == (25_000, 41_000)
        assert 23_000 in (each.ipm_2019.quota, each.ipm_2019.near_tie)


def with_count(data, year, count):
    table = data.monitoring
    census = np.where(table.years == year, count, table.census)
    return replace(data, monitoring=replace(table, columns=table.columns | {"census": census}))


def test_the_printed_sums_of_weights_do_not_follow_from_the_older_count(data, figures):
    ours = summary_2016.weights(with_count(data, 2008, 63_000))
    for name in ("density_reproduction", "thaw_survival", "thaw_reproduction"):
        figure = figures[f"2016-summary/weights/{name}"]
        assert abs(ours[f"weights/{name}"] - figure.published) > figure.tolerance


def test_one_count_that_rounds_to_the_appendixs_gives_the_printed_mean_and_sd(data, figures):
    ours = summary_2016.monitoring(with_count(data, 2014, 73_670))
    for key in ("periods/2013-2015/census-mean", "periods/2013-2015/census-sd"):
        figure = figures[f"2016-summary/{key}"]
        assert round(ours[key]) == figure.published and figure.verdict == "reproduced"
