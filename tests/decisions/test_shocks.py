import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pinkfoot
from pinkfoot.decisions.quadrature import gauss_nodes


def mean_of(reward, shocks, **options):
    """With no future, a state's value is the mean reward."""
    problem = pinkfoot.Problem(
        states={"x": [0, 1]},
        actions={"a": [0]},
        shocks=shocks,
        step=lambda x: {"x": x},
        reward=reward,
        discount=0,
        **options,
    )
    return pinkfoot.solve(problem).table.value[0]


@pytest.mark.parametrize(
    "distribution",
    [
        stats.norm(2, 0.3),
        stats.beta(21.86, 3.97),
        stats.beta(a=0.5, b=0.7, loc=1, scale=3),
        stats.beta(5000, 300),
        stats.gamma(3, scale=0.5),
        stats.expon(),
        stats.uniform(1, 2),
        stats.truncnorm(-1, 2, loc=3),
        stats.weibull_min(2),
    ],
    ids=lambda distribution: distribution.dist.name,
)
@pytest.mark.parametrize("count", [1, 2, 5])
def test_n_nodes_match_the_first_2n_minus_1_moments(distribution, count):
    nodes, chances = gauss_nodes(distribution, count)
    assert len(nodes) == count
    for power in range(2 * count):
        expected = distribution.expect(lambda x, power=power: x**power)
        assert chances @ nodes**power == pytest.approx(expected, rel=1e-6)


def test_a_lognormal_has_the_nodes_of_its_normal():
    nodes, chances = gauss_nodes(stats.lognorm(0.4, scale=2), 5)
    normal = gauss_nodes(stats.norm(np.log(2), 0.4), 5)
    np.testing.assert_allclose([np.log(nodes), chances], normal)


def test_a_tail_too_heavy_for_moments_still_gives_its_mean():
    assert mean_of(lambda z: z, {"z": stats.t(4, loc=3)}, nodes=9) == pytest.approx(3)


def test_correlated_normals_keep_their_covariance():
    shocks = {("u", "v"): stats.multivariate_normal([1, -2], [[0.5, -0.3], [-0.3, 0.4]])}
    assert mean_of(lambda u, v: u * v, shocks) == pytest.approx(-2 - 0.3)
    assert mean_of(lambda u, v: v**2, shocks, nodes=2) == pytest.approx(4.4)


def test_joint_draws_stay_together():
    draws = pd.DataFrame({"u": [1, 2, 3], "v": [10, 20, 60], "unused": [0, 0, 0]})
    for shocks in (draws, {("v", "u"): draws[["u", "v"]]}, {"u, v": draws[["u", "v"]].to_numpy()}):
        assert mean_of(lambda u, v: u**2 * v, shocks) == pytest.approx(210)
    apart = {"u": draws.u, "v": draws.v.to_numpy()}
    assert mean_of(lambda u, v: u * v, apart) == pytest.approx(60)


@pytest.mark.parametrize(
    ("shock", "square"),
    [
        (stats.poisson(3), 12),
        (stats.binom(4, 0.5), 5),
        (stats.rv_discrete(values=([1, 3], [0.25, 0.75])), 7),
        (([1, 3], [0.25, 0.75]), 7),
        ({1: 0.25, 3: 0.75}, 7),
        (([1, 2, 3], [0.3333, 0.3333, 0.3333]), 14 / 3),
    ],
)
def test_a_discrete_shock_keeps_every_value(shock, square):
    assert mean_of(lambda z: z**2, {"z": shock}, nodes=1) == pytest.approx(square)


def test_each_shock_may_have_its_own_nodes():
    shocks = {"u": stats.norm(), "v": stats.norm()}
    assert mean_of(lambda u, v: u**2 + 10 * v**2, shocks, nodes={"u": 1}) == pytest.approx(10)
