"""The hunters' limit, from SIMULATED records of quotas and bags and from the bundled one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pinkfoot.assessment.records import load_inputs
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.mse.conditioning import bag_limit, other_responses, recent_mays
from pinkfoot.mse.settings import Simulation
from pinkfoot.strategy.partial_control import HarvestResponse

NAN = np.nan


def limit(quotas, bags, **assumed):
    columns = {"quota_issued": np.array(quotas, float), "harvest_total": np.array(bags, float)}
    return bag_limit(Monitoring(2000 + np.arange(len(bags)), columns), Simulation(**assumed))


@given(st.floats(1000, 100_000), st.floats(0.25, 2))
def test_the_bag_rises_with_the_quota_and_passes_neither_it_nor_the_limit(most, share):
    quotas = np.linspace(0, 3 * most, 50)
    bags = HarvestResponse(share=share, limit=most).mean_bag(quotas)
    assert np.all(np.diff(bags) > 0) and np.all(bags <= np.minimum(share * quotas, most) + 1e-9)
    assert HarvestResponse(share=share, limit=most).mean_bag(most / 100) == pytest.approx(
        share * most / 100, rel=1e-3
    )


def test_the_bundled_limit_gives_the_mean_bag_of_the_three_seasons_that_had_a_quota():
    table = load_inputs(2019).table
    found = bag_limit(table, Simulation())
    assert found.seasons == (2013, 2014, 2015)
    assert found.birds * np.tanh(15_000 / found.birds) == pytest.approx(35_831 / 3, abs=20)
    assert found.lower < 13_991 < found.birds < found.upper
    assert list(recent_mays(table)) == list(range(2005, 2020))


def shapes(quotas, bags, **assumed):
    columns = {"quota_issued": np.array(quotas, float), "harvest_total": np.array(bags, float)}
    table, simulation = Monitoring(2000 + np.arange(len(bags)), columns), Simulation(**assumed)
    return other_responses(table, bag_limit(table, simulation), simulation)


def test_one_quota_in_every_season_leaves_all_shapes_open_and_each_gives_the_mean_bag():
    found = shapes([15_000] * 3, [11_000, 14_000, 11_000])
    assert [each.mean_bag(15_000) for each in found.values()] == pytest.approx([12_000] * 3)
    by_quota = {key: [*each.mean_bag(np.array([0, 5000, 40_000]))] for key, each in found.items()}
    assert by_quota == {
        "bag-proportional": [0, 4000, 32_000],
        "bag-capped": [0, 5000, 12_000],
        "bag-constant": [0, 12_000, 12_000],
    }


def test_varied_quotas_rule_out_the_shapes_that_they_contradict():
    quotas = [4000, 8000, 30_000, 40_000]
    assert [*shapes(quotas, [3200, 6400, 24_000, 32_000])] == ["bag-proportional"]
    assert [*shapes(quotas, [4000, 8000, 12_000, 12_000])] == ["bag-capped"]
    assert [*shapes(quotas, [12_000] * 4)] == ["bag-constant"]


def test_a_limit_in_the_settings_is_taken_as_known():
    assert shapes([15_000] * 3, [12_000] * 3, bag_limit=20_000) == {}
    assert [*shapes([NAN] * 3, [10_000, 12_000, 14_000])] == ["bag-capped", "bag-constant"]


def test_the_latest_bags_raise_the_limit_even_without_their_quotas():
    assert limit([15_000] * 7 + [NAN] * 3, [11_000] * 7 + [30_000, 34_000, 38_000]).birds == 34_000


def test_the_interval_holds_the_true_limit_about_as_often_as_it_says():
    random, quotas = np.random.default_rng(1), np.array([15_000, 20_000, 25_000, 30_000.0])
    bags = HarvestResponse(0.15, limit=16_000).bag(quotas, random.standard_normal((400, 4)))
    found = [limit(quotas, each) for each in bags]
    held = np.mean([each.lower <= 16_000 <= (each.upper or np.inf) for each in found])
    assert 0.92 < held < 0.995
    assert np.median([each.birds or np.inf for each in found]) == pytest.approx(16_000, rel=0.03)


@pytest.mark.parametrize(
    ("quotas", "bags", "birds", "source"),
    [
        ([10_000, 12_000], [10_500, 12_000], None, "quotas-and-bags"),
        ([NAN, NAN], [9000, 7000], 9000, "largest-bag"),
        ([15_000, 15_000], [NAN, NAN], None, "no-bags"),
        ([NAN, 0], [9000, 0], 9000, "largest-bag"),
        # One small quota that was not met does not undo the larger bags before it.
        ([NAN, NAN, 3000], [14_000, 14_000, 2000], 10_000, "quotas-and-bags"),
        # Only the last ten seasons count.
        ([50_000] * 15, [20_000] * 5 + [8000] * 10, 8000, "quotas-and-bags"),
    ],
)
def test_thin_records_give_a_limit_that_says_where_it_comes_from(quotas, bags, birds, source):
    found = limit(quotas, bags)
    assert (found.birds, found.source) == (birds, source)


def test_the_settings_overrule_the_record_and_a_shortfall_is_not_counted_twice():
    record = ([15_000], [9000])
    assert limit(*record, bag_limit=20_000).birds == 20_000
    assert limit(*record, bag_limit="none").birds is None
    assert limit(*record, bag_share=0.6).birds is None
