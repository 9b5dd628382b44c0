"""Which Mays the strategy expects, and which the simulations draw. Later rows are simulated."""

import shutil

import numpy as np
import pytest
from simulated import continuation
from workspace import data_copy

from pinkfoot.assessment.future_mays import outlook_mays, simulated_mays, strategy_mays
from pinkfoot.assessment.records import Records, load_inputs
from pinkfoot.core.project import Project, bundled
from pinkfoot.mse.conditioning import PUBLISHED_MAYS


def later(folder, settings="", scenario="warm", **options):
    data = continuation(folder / "monitoring.csv", scenario)
    shutil.copytree(bundled("data", "settings"), folder / "settings")
    (folder / "settings" / "2020.toml").write_text(settings, encoding="utf-8")
    return Records(Project.current(), data, **options)


def since_2000(inputs):
    return np.mean([n for year, n in inputs.table.given("thaw_days").items() if year >= 2000])


@pytest.mark.parametrize("year", [2016, 2019])
def test_the_published_editions_keep_their_strategy_but_are_simulated_with_todays_mays(year):
    inputs = load_inputs(year)
    used, *others = outlook_mays(inputs)
    assert strategy_mays(inputs) == PUBLISHED_MAYS == others[0]
    assert used == simulated_mays(inputs) and used.years == tuple(range(2000, year + 1))
    # A fitted distribution need not have the sample's mean, whose standard error is 1.4 days.
    assert used.thaw_days.mean == pytest.approx(since_2000(inputs), abs=0.5)


def test_a_later_strategy_expects_todays_mays_and_the_outlook_names_warmer_ones_too(tmp_path):
    inputs = later(tmp_path).inputs(2026)
    used, colder, warmer = outlook_mays(inputs)
    assert strategy_mays(inputs) == used and used.years == tuple(range(2000, 2027))
    assert colder == PUBLISHED_MAYS and warmer.years == tuple(range(2012, 2027))
    assert colder.thaw_days.mean < used.thaw_days.mean < warmer.thaw_days.mean


def test_the_default_has_the_mean_of_the_same_years_chosen_in_the_settings(tmp_path):
    default = strategy_mays(later(tmp_path / "a").inputs(2026)).thaw_days
    chosen = later(tmp_path / "b", "future_thaw_days.from_year = 2000").inputs(2026)
    assert default.mean == pytest.approx(strategy_mays(chosen).thaw_days.mean, abs=0.001)
    assert len(default.values) == 8


def test_a_users_own_mays_hold_everywhere(tmp_path):
    own = "[future_thaw_days]\ndays = [2, 4]\nprobabilities = [0.5, 0.5]"
    inputs = later(tmp_path, own).inputs(2026)
    found = {strategy_mays(inputs), simulated_mays(inputs), outlook_mays(inputs)[0]}
    assert [each.in_words() for each in found] == [
        "as in the settings, with 3.0 thaw days on average"
    ]


def test_the_first_defaults_have_the_published_mays_everywhere(tmp_path):
    inputs = later(tmp_path, defaults=1).inputs(2026)
    assert inputs.settings.future_thaw_days is None
    assert strategy_mays(inputs) == simulated_mays(inputs) == PUBLISHED_MAYS


def test_too_few_mays_since_2000_leave_the_published_ones():
    assert simulated_mays(load_inputs(2003)) == PUBLISHED_MAYS
    assert simulated_mays(load_inputs(2004)).years == tuple(range(2000, 2005))


def test_a_replay_under_later_settings_sees_no_later_may(tmp_path):
    data = data_copy(tmp_path)
    (data / "settings" / "2019.toml").write_text("future_thaw_days.from_year = 2000", "utf-8")
    records = Records(Project.current(), data)
    earlier = records.years_before(records.inputs(2019))
    assert [each.year for each in earlier] == [2014, 2015, 2016, 2017, 2018]
    means = [strategy_mays(each).thaw_days.mean for each in earlier]
    assert means == pytest.approx([since_2000(each) for each in earlier], abs=0.4)
    assert len(set(means)) == 5
