"""The closed loop that evaluates every option, against exact results and its own stated errors."""

import math
from functools import partial
from itertools import pairwise

import numpy as np
import pytest

from pinkfoot.assessment.settings.schema import Settings
from pinkfoot.decisions.solver import solve, taken
from pinkfoot.dynamics.ipm import IpmParameters
from pinkfoot.dynamics.nine_models import MODELS, WeightedModels
from pinkfoot.dynamics.outcomes import THAW_DAYS
from pinkfoot.mse.closed_loop import ManagementErrors, seasons, tune
from pinkfoot.mse.measures import summarise, tally
from pinkfoot.mse.operating_models import IpmOperatingModel, NineOperatingModel
from pinkfoot.mse.replicates import Replicates
from pinkfoot.strategy.constraints import CommittedProblem, QuotaConstraints
from pinkfoot.strategy.control_rules import Lookup, constant_quota, constant_rate
from pinkfoot.strategy.harvest import Planner, long_run, solve_strategy
from pinkfoot.strategy.partial_control import HarvestResponse
from pinkfoot.strategy.problem import GridProblem
from pinkfoot.strategy.quota_rule import problem_for
from pinkfoot.strategy.settings import GridSettings, Objective, QuotaSet

IPM = IpmParameters(0.93, 0.023, -1.825, 0.312, 0.1)
M4 = WeightedModels((1.0,), MODELS[4:5])
OBJECTIVE = Objective(goal=60_000, width=10_000)
EXACT, USUAL = ManagementErrors(), ManagementErrors(0.07, HarvestResponse(0.15))
SETTINGS = Settings(quotas=QuotaSet(maximum=40_000, step=4000))


def replicates(dynamics, runs=2000, years=30, seed=1):
    random = np.random.default_rng(seed)
    is_nine = isinstance(dynamics, WeightedModels)
    model = (
        NineOperatingModel(dynamics, runs)
        if is_nine
        else IpmOperatingModel.drawn(dynamics, runs, random)
    )
    return Replicates.draw(model, 60_000, THAW_DAYS, years, random)


def performance(drawn, rule, errors=EXACT, reference=None):
    runs = tally(seasons(drawn, rule, errors), OBJECTIVE)
    other = reference and tally(seasons(drawn, reference, errors), OBJECTIVE)
    return summarise(runs, drawn.model.strata, other)


@pytest.fixture(scope="module")
def planner():
    return Planner(problem_for(SETTINGS, IPM))


@pytest.mark.parametrize(("dynamics", "steps"), [(IPM, 120), (M4, 120)], ids=["ipm", "nine"])
def test_without_errors_the_simulation_meets_the_exact_long_run(dynamics, steps):
    # The grid is fine enough for its own error to be well under the Monte Carlo error.
    fine = SETTINGS.model_copy(update={"grid": GridSettings(steps_to_goal=steps, goals_to_top=3)})
    problem = problem_for(fine, dynamics)
    policy = solve_strategy(problem).policy
    exact, found = (
        long_run(problem, policy),
        performance(replicates(dynamics), Lookup.of(problem, policy)),
    )
    expected = {
        "harvest": exact.mean(exact.action),
        "population": exact.mean(exact.population),
        "closed": exact.mean(exact.action == 0),
        "below": exact.population_below(50_000),
        "within": exact.population_below(70_000) - exact.population_below(50_000),
        "score": exact.mean(taken(GridProblem(problem).rewards, policy)),
    }
    for name, value in expected.items():
        measure = getattr(found, name)
        assert measure.mean == pytest.approx(value, abs=4 * measure.error), name


def test_a_penalised_strategy_meets_its_exact_long_run_too(planner):
    constraints, quotas = QuotaConstraints(penalty=0.1, horizon=math.inf), planner.quotas
    problem = CommittedProblem(planner.held, planner.yearly.rewards, quotas, constraints)
    policy = solve(problem, tolerance=1e-6).policy
    table = quotas[problem.quota_numbers(policy)]
    start = np.outer(planner.problem.grid.axes[0] == 60_000, quotas == 8000).ravel().astype(float)
    a_year_before = problem.under(policy)
    found = performance(
        replicates(IPM), Lookup(planner.problem, table, table[..., 2:3], constraints)
    )
    for measure, quantity in ((found.harvest, table), (found.swing, np.abs(table - quotas))):
        expected = np.tensordot(THAW_DAYS.probabilities, quantity, 1).ravel()
        for _ in range(200):
            expected = a_year_before(expected)
        assert measure.mean == pytest.approx(start @ expected, abs=4 * measure.error)


def test_no_rule_beats_the_optimum_on_its_own_objective_and_model(planner):
    drawn, best = replicates(IPM), planner.plan().rule
    near = [planner.onto_goal(), planner.plan(constraints=QuotaConstraints(penalty=0.03)).rule]
    far = [
        planner.plan(constraints=QuotaConstraints(cap=4000)).rule,
        planner.plan(constraints=QuotaConstraints(cycle=3)).rule,
        planner.plan(OBJECTIVE.model_copy(update={"values_harvest": True})).rule,
        partial(constant_rate, planner.quotas, 0.13),
        partial(constant_quota, 8000),
    ]
    assert all(performance(drawn, rule, reference=best).score.sign <= 0 for rule in near)
    assert all(performance(drawn, rule, reference=best).score.sign < 0 for rule in far)


def test_the_stated_error_is_the_spread_between_seeds():
    weighted, seeds = WeightedModels((0.9, 0.1), (MODELS[4], MODELS[2])), 60
    rule = partial(constant_rate, np.arange(0, 50_001, 1000.0), 0.1)
    found = [
        performance(replicates(weighted, 100, 10, seed), rule, USUAL).harvest
        for seed in range(seeds)
    ]
    spread, stated = np.std([m.mean for m in found], ddof=1), np.mean([m.error for m in found])
    # A standard deviation of n values is itself uncertain by 1 / sqrt(2n).
    assert spread == pytest.approx(stated, rel=3 / math.sqrt(2 * seeds))


def test_a_model_of_no_weight_is_simulated_but_moves_no_mean():
    drawn = replicates(WeightedModels((1.0, 0.0), (MODELS[4], MODELS[2])), runs=200)
    runs = tally(seasons(drawn, partial(constant_quota, 5000), USUAL), OBJECTIVE)
    heavy, light = drawn.model.strata
    assert runs["population"][light.runs].size == 10
    found = summarise(runs, drawn.model.strata).population.mean
    assert found == pytest.approx(runs["population"][heavy.runs].mean())


def test_a_wrong_count_misleads_the_rule_and_leaves_the_geese_alone():
    drawn, counts = replicates(IPM), []

    def watcher(observed):
        counts.append(observed.count[0])
        return np.zeros_like(observed.count[0])

    true = [year.population for year in seasons(drawn, partial(constant_quota, 0), EXACT)]
    miscounted = [year.population for year in seasons(drawn, watcher, ManagementErrors(count=0.2))]
    assert np.array_equal(true, miscounted)
    errors = np.log(np.array(counts[-29:]) / true[:-1])
    assert (errors.mean(), errors.std()) == pytest.approx((0, 0.2), abs=4 * 0.2 / errors.size**0.5)


def test_the_bag_misses_the_quota_as_the_settings_say():
    years = seasons(
        replicates(IPM),
        partial(constant_quota, 100),
        ManagementErrors(response=HarvestResponse(0.3, 0.8)),
    )
    shares = np.array([year.harvest for year in years]) / 100
    found = (shares.mean(), np.log(shares).std())
    assert found == pytest.approx((0.8, 0.3), abs=4 * 0.3 / shares.size**0.5)


@pytest.mark.parametrize("dynamics", [IPM, M4], ids=["ipm", "nine"])
def test_birds_that_are_not_there_are_not_counted_as_harvest(dynamics):
    found = performance(replicates(dynamics, 200), partial(constant_quota, 50_000))
    assert (found.harvest.mean, found.population.mean, found.collapse.mean) == (0, 0, 1)


def test_a_cap_and_a_cycle_hold_in_every_run(planner):
    drawn = replicates(IPM, 200)
    capped = seasons(drawn, planner.plan(constraints=QuotaConstraints(cap=8000)).rule, USUAL)
    assert max(np.abs(b.quota - a.quota).max() for a, b in pairwise(capped)) == 8000
    held = seasons(drawn, planner.plan(constraints=QuotaConstraints(cycle=3)).rule, USUAL)
    changed = [year for year, each in enumerate(held) if each.change.any()]
    assert np.diff(changed).tolist() == [3] * 9


def test_a_closure_lasts_one_season_and_a_revision_stands(planner):
    def quotas(emergency):
        rule = planner.plan(constraints=QuotaConstraints(cycle=3, emergency=emergency)).rule
        years = [each.quota for each in seasons(replicates(IPM, 200), rule, USUAL)]
        return np.reshape(years[2:29], (9, 3, 200)).swapaxes(0, 1)

    first, second, third = quotas("closure")
    assert np.all((second == first) | (second == 0)) and np.all((third == first) | (third == 0))
    assert np.any((second == 0) & (third > 0))
    first, second, third = quotas("revision")
    assert np.any(second > first) and np.any((third == second) & (second != first))


def test_hunters_with_a_limit_lose_a_population_that_a_quota_would_hold(planner):
    drawn, rule = replicates(IPM, 400), planner.plan().rule
    free, short = (
        performance(drawn, rule, ManagementErrors(response=HarvestResponse(limit=n)))
        for n in (math.inf, 9000)
    )
    assert (free.runaway.mean, short.runaway.sign) == (0, 1)
    assert short.harvest.mean < 9000


def test_a_heavier_penalty_gives_a_steadier_quota(planner):
    rules = [
        planner.plan(constraints=QuotaConstraints(penalty=p)).rule for p in (None, 0.03, 0.3, 3)
    ]
    drawn = replicates(IPM, 200)
    assert all(performance(drawn, b, USUAL, a).swing.sign < 0 for a, b in pairwise(rules))


@pytest.mark.parametrize("dynamics", [IPM, M4], ids=["ipm", "nine"])
def test_tuning_all_at_once_finds_the_best_of_one_at_a_time(planner, dynamics):
    drawn, rates = replicates(dynamics, 200), np.arange(6, 20, 2) / 100
    family = partial(constant_rate, planner.quotas)
    scores = [performance(drawn, partial(family, rate), USUAL).score.mean for rate in rates]
    assert tune(drawn, partial(family, rates[:, None]), USUAL, OBJECTIVE) == np.argmax(scores)


def test_the_rule_never_invents_a_quota_between_a_closed_season_and_a_leap(planner):
    grid = planner.problem.grid
    leap = np.tile(np.where(grid.axes[0] > 70_000, 40_000.0, 0)[:, None], (8, 1, 1))
    years = seasons(replicates(IPM, 200), Lookup(planner.problem, leap, leap), USUAL)
    assert set(np.unique([year.quota for year in years])) == {0, 40_000}
