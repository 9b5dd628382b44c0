"""Model sets: fixed weights, Bayes' rule, active learning and the value of information."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from quantecon_peer import DiscreteDP, needs_quantecon
from scipy import stats
from small_problems import from_arrays, random_arrays, stock

import pinkfoot
from pinkfoot.decisions.learning import BeliefGrid

pytestmark = pytest.mark.filterwarnings("ignore:.*on the grid's edge")
SEEDS = st.integers(0, 10_000)


def random_models(seed, count, **options):
    arrays = {name: random_arrays([seed, number]) for number, name in enumerate("abc"[:count])}
    return arrays, {name: from_arrays(*each, **options) for name, each in arrays.items()}


@needs_quantecon
@settings(max_examples=10)
@given(SEEDS, st.floats(0, 1))
def test_fixed_weights_average_the_rewards_and_the_chances(seed, w):
    arrays, models = random_models(seed, 2, discount=0.9)
    table = pinkfoot.solve(models, weights={"b": 1 - w, "a": w}).table
    mixed = [w * one + (1 - w) * other for one, other in zip(*arrays.values(), strict=True)]
    np.testing.assert_allclose(table.value, DiscreteDP(*mixed, 0.9).solve("pi").v)


@settings(max_examples=10)
@given(SEEDS, st.integers(2, 3), st.sampled_from([None, 4]))
def test_active_is_passive_at_certainty_and_never_worth_less(seed, count, horizon):
    _, models = random_models(seed, count, discount=0.9, horizon=horizon)
    active = pinkfoot.solve(models, learning="active", steps=4)
    for name, model in models.items():
        certain, alone = active.table.query(f"weight_{name} == 1"), pinkfoot.solve(model).table
        assert certain.a.tolist() == alone.a.tolist()
        np.testing.assert_allclose(certain.value, alone.value, atol=1e-9)
    assert (active.table.value >= active.passive.value - 1e-9).all()


@pytest.mark.parametrize("options", [{"edge": "clamp"}, {"edge": "extend"}, {"discount": 1}])
def test_active_is_passive_at_certainty_with_shocks(options):
    grid = {"states": {"x": np.arange(1, 17)}, "nodes": 25}
    models = {"slow": stock(0.3, **grid, **options), "fast": stock(0.9, **grid, **options)}
    active = pinkfoot.solve(models, learning="active", steps=5).table
    assert list(active.columns) == ["x", "weight_slow", "weight_fast", "catch", "value"]
    for name, model in models.items():
        certain, alone = active.query(f"weight_{name} == 1"), pinkfoot.solve(model).table
        assert certain.catch.tolist() == alone.catch.tolist()
        if model.discount < 1:
            np.testing.assert_allclose(certain.value, alone.value)


@needs_quantecon
def test_active_learning_agrees_with_discrete_dp_on_the_whole_matrix():
    arrays, models = random_models(3, 2, discount=0.9)
    (ra, pa), (rb, pb) = arrays.values()
    ws = np.linspace(0, 1, 6)
    rewards, chances = np.zeros((4, 6, 3)), np.zeros((4, 6, 3, 4, 6))
    for s, (i, w), a, to in product(range(4), enumerate(ws), range(3), range(4)):
        rewards[s, i, a] = w * ra[s, a] + (1 - w) * rb[s, a]
        chance = w * pa[s, a, to] + (1 - w) * pb[s, a, to]
        posterior = w * pa[s, a, to] / chance
        chances[s, i, a, to] = chance * np.maximum(0, 1 - 5 * np.abs(ws - posterior))
    theirs = DiscreteDP(rewards.reshape(24, 3), chances.reshape(24, 3, 24), 0.9).solve("pi")
    table = pinkfoot.solve(models, learning="active", steps=5).table.sort_values(["s", "weight_a"])
    np.testing.assert_allclose(table.value, theirs.v)
    assert table.a.tolist() == theirs.sigma.tolist()


def gamble(pays, **changes):
    """Trying earns 2 or nothing, and shows which for good. Not trying earns 1."""
    return pinkfoot.Problem(
        states={"won": [0, 1]},
        actions={"tries": [0, 1]},
        step=lambda tries: {"won": tries * pays},
        reward=lambda tries: np.where(tries, 2 * pays, 1),
        **{"discount": 0.9} | changes,
    )


GAMBLE = {"good": gamble(1), "bad": gamble(0)}


def test_probing_pays_from_its_closed_form_weight():
    # Trying is worth 20w + 9(1 - w) against 10, so it pays from w = 1/11; passively from 1/2.
    active = pinkfoot.solve(GAMBLE, learning="active", steps=20)
    w = active.table.weight_good
    assert (active.table.tries == (w > 1 / 11)).all()
    np.testing.assert_allclose(active.table.value, np.maximum(10, 9 + 11 * w))
    assert (active.passive.tries == (w > 0.5)).all()
    np.testing.assert_allclose(active.passive.value, np.where(w > 0.5, 9 + 11 * w, 10))
    between = active.at(won=0, weights={"good": 0.33, "bad": 0.67})
    assert (between.tries, between.value) == (1, pytest.approx(9 + 11 * 0.33))


def test_the_robustness_table_and_evpi_have_their_closed_forms():
    strategy = pinkfoot.solve(GAMBLE, weights={"good": 0.3, "bad": 0.7})
    found = strategy.performance()
    assert list(found.table.index) == ["good", "bad", "weighted"]
    np.testing.assert_allclose(found.table, [[20, 0], [10, 10], [10, 10]])
    assert strategy.evpi() == pytest.approx(0.3 * 10)
    assert found.maximin() == "bad"


@pytest.mark.parametrize(
    ("objective", "lost"),
    [({}, 0.7), ({"discount": 1, "horizon": 10}, 0.7), ({"discount": 1}, 0.7 / 1000)],
    ids=str,
)
def test_an_active_strategys_evpi_is_only_the_cost_of_its_learning(objective, lost):
    # One try shows the truth. It forgoes 1 if the gamble is bad, which has a chance of 0.7.
    models = {"good": gamble(1, **objective), "bad": gamble(0, **objective)}
    active = pinkfoot.solve(models, {"good": 0.3, "bad": 0.7}, learning="active")
    assert active.evpi() == pytest.approx(lost)


@settings(max_examples=10, derandomize=True)
@given(SEEDS, st.floats(0, 1), st.integers(0, 3))
def test_an_active_strategys_evpi_agrees_with_the_tree_of_all_histories(seed, w, start):
    arrays, models = random_models(seed, 2, discount=0.9, horizon=3)
    rewards, chances = (np.array(each) for each in zip(*arrays.values(), strict=True))

    def value(s, joint, left):
        """`joint` is each model's weight times its chance of the history."""
        if not left:
            return 0
        return max(
            joint @ rewards[:, s, a]
            + 0.9 * sum(value(to, joint * chances[:, s, a, to], left - 1) for to in range(4))
            for a in range(3)
        )

    weights = np.array([w, 1 - w])
    exact = sum(value(start, known, 3) for known in np.diag(weights)) - value(start, weights, 3)
    active = pinkfoot.solve(models, {"a": w, "b": 1 - w}, learning="active", steps=100)
    # Interpolation errs high on a convex value, by up to a quarter of a step times its bend.
    interpolation = 2 * np.ptp(rewards) / 100
    assert exact - interpolation <= active.evpi({"s": start}) <= exact + 1e-9


def test_an_active_strategys_evpi_is_measured_from_its_value_at_the_start():
    def model(growth):
        return stock(
            states={"x": np.arange(0, 31, 2), "price": [1, 2]},
            shocks={"z": stats.norm(0, 0.15), "next_price": [1, 2]},
            step=lambda x, catch, z, next_price: (
                stock(growth).step(x, catch, z) | {"price": next_price}
            ),
            reward=lambda x, catch, price: price * np.minimum(x, catch),
            nodes=25,
        )

    models, start = {"slow": model(0.3), "fast": model(0.9)}, {"x": 8, "price": 1}
    weights = {"slow": 0.37, "fast": 0.63}
    active = pinkfoot.solve(models, weights, learning="active")
    informed = sum(w * pinkfoot.solve(models[name]).at(start).value for name, w in weights.items())
    assert active.evpi(start) == pytest.approx(informed - active.at(start).value)
    assert 0 < active.evpi(start) < pinkfoot.solve(models, weights).evpi(start)


def test_an_update_with_explicit_chances_is_bayes_rule():
    arrays, models = random_models(5, 3, discount=0.9)
    prior = {"a": 0.2, "b": 0.5, "c": 0.3}
    posterior = pinkfoot.solve(models, prior).update({"s": 1}, {"a": 2}, {"s": 3})
    joint = np.array([prior[name] * chances[1, 2, 3] for name, (_, chances) in arrays.items()])
    assert list(posterior.values()) == pytest.approx(joint / joint.sum())


def test_an_update_with_shocks_follows_their_density_and_not_their_few_nodes():
    grid = {"states": {"x": np.arange(0, 30.1, 0.25)}, "nodes": 3}
    strategy = pinkfoot.solve({"slow": stock(0.3, **grid), "fast": stock(0.9, **grid)})
    posterior = strategy.update({"x": 13}, {"catch": 3}, {"x": 13.7})
    slow, fast = (stats.lognorm(0.15, scale=10 + 5 * r).pdf(13.7) for r in (0.3, 0.9))
    assert posterior["slow"] == pytest.approx(slow / (slow + fast), abs=0.003)


def test_an_impossible_observation_is_refused():
    with pytest.raises(pinkfoot.InputError, match="No model"):
        pinkfoot.solve(GAMBLE).update({"won": 0}, {"tries": 0}, {"won": 1})


def test_an_active_strategy_learns_the_truth_in_simulation():
    models = {"slow": stock(0.3, nodes=31), "fast": stock(0.9, nodes=31)}
    runs = pinkfoot.solve(models, learning="active").simulate(runs=20, periods=15, truth="fast")
    by_period = runs.groupby("period").weight_fast.mean()
    assert by_period[1] == 0.5
    assert by_period[15] > 0.95


def test_too_few_nodes_to_learn_from_are_named():
    fine = {"states": {"x": np.arange(0, 30.1, 0.5)}}
    with pytest.warns(UserWarning, match="too few nodes"):
        pinkfoot.solve({r: stock(float(r), **fine) for r in ("0.3", "0.9")}, learning="active")
    enough = {r: stock(float(r), nodes=41) for r in ("0.3", "0.9")}
    assert not pinkfoot.solve(enough, learning="active", steps=2).warnings


@settings(max_examples=30)
@given(SEEDS, st.integers(2, 5), st.integers(1, 6))
def test_the_nodes_around_any_weights_average_to_them(seed, models, steps):
    beliefs = BeliefGrid(models, steps)
    inside = np.random.default_rng(seed).dirichlet(np.full(models, 0.5), 20).T
    weights = np.concatenate([inside, beliefs.nodes], axis=1)
    nodes, shares = beliefs.corners(weights)
    assert np.unique(beliefs.nodes, axis=1).shape == (models, beliefs.size)
    assert shares.min() >= -1e-12
    np.testing.assert_allclose((beliefs.nodes[:, nodes] * shares).sum(axis=1), weights, atol=1e-12)
