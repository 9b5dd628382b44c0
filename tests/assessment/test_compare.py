"""`pinkfoot compare`, from the settings file to its results."""

import json
import logging
from dataclasses import astuple

import numpy as np
import pytest
from own_options import compared_with_own, folder_with

import pinkfoot
from pinkfoot.assessment.comparison_text import assumptions, findings, outlook, verdicts
from pinkfoot.assessment.comparison_text.measures import MAIN
from pinkfoot.assessment.comparison_text.measures import row as printed_row
from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.fitting.sub_models import state_space_fit
from pinkfoot.assessment.records import load_inputs
from pinkfoot.assessment.trial_inputs import stage_model, trial_inputs_for
from pinkfoot.dynamics.three_stage import AT_GOAL
from pinkfoot.mse import procedures
from pinkfoot.mse.catalogue import CATALOGUE, QUESTIONS, MainOption
from pinkfoot.mse.evaluation import one_option
from pinkfoot.mse.study import Study
from pinkfoot.mse.three_stage_model import StageDraws
from pinkfoot.strategy import harvest


@pytest.fixture(scope="module")
def ipm():
    return pinkfoot.compare(2019)


@pytest.fixture(scope="module")
def nine():
    return pinkfoot.compare(2016)


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    return compared_with_own(tmp_path_factory.mktemp("own"))


@pytest.mark.parametrize("year", [2016, 2019])
def test_the_json_answers_all_six_questions(cli, year):
    found = json.loads(cli("compare", "--year", year, "--json").stdout)
    options = {option["id"]: option for option in found["options"]}
    assert len(options) == len(found["options"])
    assert {option["question"] for option in options.values()} == QUESTIONS.keys() - {"own"}
    assert found["unanswered"] == []
    assert 0 < found["information"]["evpi"] < found["information"]["value"]
    assert options["current"]["quota_now"] == pinkfoot.quota(year).quota
    for option in options.values():
        shares = (option["measures"][name]["mean"] for name in ("below", "within", "above"))
        assert sum(shares) == pytest.approx(1)
        assert options[option["reference"] or option["id"]]["truth"] == option["truth"]


def test_the_terminal_shows_every_option_within_a_hundred_columns(cli, ipm):
    text = cli("compare", "--year", 2019).stdout
    assert all(option.name in text for option in ipm.options)
    assert max(map(len, text.splitlines())) <= 100


def test_the_terminal_adds_the_conclusions_to_what_python_shows(cli, ipm):
    printed, shown = (" ".join(t.split()) for t in (cli("compare").stdout, repr(ipm)))
    for text in ("A steadier quota:", "Score Now", "may be a near tie", "Data: pinkfoot's"):
        assert text in printed and text in shown
    for text in (*verdicts.verdicts(ipm), *outlook.findings(ipm), *assumptions.assumptions(ipm)):
        assert text in printed and text not in shown


def test_each_editions_own_objective_is_its_current_strategy(ipm, nine):
    for result in (ipm, nine):
        same, current = result.find(f"objective-{result.year}"), result.options[0]
        assert (same.measures, same.quota_now) == (current.measures, current.quota_now)


def test_options_move_the_measures_in_the_direction_that_they_must(ipm, nine):
    moves = [
        ("penalty-severe", "swing", -1),
        ("cap-tight", "swing", -1),
        ("cycle-3", "changed", -1),
        ("least-harvest", "harvest", -1),
        ("goal-low", "population", -1),
        ("goal-high", "population", 1),
        ("count-worse", "score", -1),
        ("count-exact", "score", 1),
        ("bag-exact", "above", -1),
        ("knows-limits", "score", 1),
        ("cycle-3-revision", "changed", -1),
    ]
    for result in (ipm, nine):
        found = [(i, name, getattr(result.find(i).difference, name).sign) for i, name, _ in moves]
        assert found == moves


def test_every_built_in_option_is_evaluated_and_gives_a_quota(ipm):
    assert all(ipm.find(key).quota_now is not None for key in CATALOGUE)


def test_each_published_objective_has_its_own_quotas(ipm, nine):
    assert set(ipm.find("objective-2016").example.quota) <= set(range(0, 30_001, 2500))
    assert ipm.find("objective-2016").quota_now > 0 == ipm.find("most-harvest").quota_now
    assert ipm.find("objective-2014").quota_now == pytest.approx(76_500 * 17 / 80, abs=50)
    assert any(quota % 2500 for quota in nine.find("objective-2019").example.quota)
    assert "the room for very large quotas" in " ".join(findings.objective(ipm))


def test_a_damped_option_starts_from_the_quota_that_was_issued(ipm):
    capped = ipm.find("cap-tight")
    assert capped.quota_now == capped.quota_after[27_000] == 25_000


def test_each_robustness_trial_moves_the_population_the_way_that_it_must(ipm, nine):
    more = ("lower-limit", "counts-low", "warming", "bag-capped")
    fewer = ("no-limit", "counts-high", "counts-drift", "crowding", "die-off", "bag-proportional")
    # The latest Mays are much like those assumed, and a constant bag errs to both sides.
    either = ("usual", "recent-mays", "bag-constant")
    for result in (ipm, nine):
        assert {trial.id for trial in result.truths} == {*either, *more, *fewer}
        above = {key: each.above for key, each in result.options[0].by_truth.items()}
        for key in more + fewer:
            gap = (above[key].mean - above["usual"].mean) * (1 if key in more else -1)
            assert gap > 3 * np.hypot(above[key].error, above["usual"].error), key


def test_a_survey_made_every_other_year_is_worth_part_of_a_yearly_one(ipm):
    for stream in ("november-count", "may-count", "mark-resight"):
        half, none = (ipm.find(f"{stream}-{how}").difference for how in ("alternate", "dropped"))
        assert 0 < half.misjudged.mean < none.misjudged.mean


def test_the_option_that_is_seldom_far_comes_first_and_none_is_shown_twice(own):
    ranking = verdicts.Ranking.of(own)
    assert ranking.times_far[0] == ranking.times_far.min() < ranking.times_far[-1]
    assert ranking.options[0].name in verdicts.most_robust(own)
    assert own.find("own-1") in ranking.options and own.find("own-4") not in ranking.options


def test_the_nine_models_results_are_their_weighted_mean(nine):
    current = nine.options[0]
    parts = [weight * current.by_model[name].harvest.mean for name, weight in nine.weights.items()]
    assert (len(parts), sum(parts)) == (9, pytest.approx(current.measures.harvest.mean))


def test_the_three_stage_strategy_has_the_rates_of_the_fitted_model():
    inputs = load_inputs(2019)
    fit = state_space_fit(inputs.table, 4, inputs.engine, inputs.settings.seed)
    draws = vars(stage_model(inputs).draws)
    means = StageDraws(**{name: values.mean() for name, values in draws.items()})
    assert means.rates(15) == pytest.approx(fit.typical_rates(15, AT_GOAL))


def test_own_options_do_what_their_settings_say(own):
    higher, warm, small, unchanged, few = own.answering("own")
    assert higher.measures.within_own.mean > higher.measures.within.mean
    assert warm.difference.harvest.sign == 1
    assert set(small.example.quota) <= set(range(0, 20_001, 2000))
    assert small.measures.largest_change.mean <= 4000
    assert all(abs(now - last) <= 4000 for last, now in small.quota_after.items())
    assert max(small.quota_after) == 24_000
    assert unchanged.measures == own.options[0].measures
    assert unchanged.by_truth == own.options[0].by_truth
    assert few.measures.harvest.mean < 9000 and few.difference.runaway.sign == 1
    assert few.by_truth["usual"].runaway.mean < own.options[0].measures.runaway.mean


def test_an_option_that_cannot_be_solved_is_named_and_spoils_no_other(own, ipm):
    (missing,) = own.unanswered
    assert missing.name == "Too fine"
    assert "Use a larger cap" in missing.reason
    assert own.options[: len(ipm.options)] == ipm.options


def test_a_new_option_costs_only_itself(ipm, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("pinkfoot"), "propagate", True)
    data = folder_with(tmp_path / "data", '[[options]]\nname = "New"\nwidth = 7000\n')
    with caplog.at_level(logging.INFO, "pinkfoot"):
        pinkfoot.compare(2019, data)
    assert "Judging the option 'New'" in caplog.text
    assert "Comparing management options" not in caplog.text


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("cap = 500", "lets no quota change"),
        ("goal = 70", "not in thousands"),
        ("width = 60000", "smaller than the goal"),
        ("cycles = 3", "cycles"),
        ('emergency = "closure"', "needs a cycle"),
        ("knows_limits = true\ncycle = 3", "takes no cap or cycle"),
        ("bag_limit = 15", "not in thousands"),
        ('bag_limit = "15,000"', 'or "none"'),
        ("die_off = 30", "die_off"),
    ],
)
def test_a_wrong_option_is_refused_with_its_file_and_cause(cli, tmp_path, lines, cause):
    data = folder_with(tmp_path / "data", f'[[options]]\nname = "Mine"\n{lines}\n')
    result = cli("compare", "--year", 2019, "--data", data)
    assert result.exit_code == 1
    assert "2019.toml" in result.stderr
    assert cause in result.stderr


def test_the_dataframe_has_each_measure_and_leaves_gaps_empty(own):
    table, cycle = own.table, own.find("cycle-3")
    assert list(table.index) == [option.id for option in own.options]
    row = table.loc["cycle-3"]
    assert (row.harvest, row.harvest_error) == astuple(cycle.measures.harvest)
    assert (row.within_difference, row.within_difference_error) == astuple(cycle.difference.within)
    assert np.isnan(table.harvest_difference["current"])
    assert table.quota_now.isna().tolist() == [each.quota_now is None for each in own.options]


def test_it_prints_the_reports_numbers_and_the_users_words(own):
    lines = [" ".join(line.split()) for line in repr(own).splitlines()]
    for option in own.options:
        assert " ".join(printed_row(own, option, (*MAIN, "score", "now"))) in lines
    page = own._repr_html_()
    assert "Høyere &lt;b&gt;mål&lt;/b&gt; @x" in page and "“Too fine” could not be judged" in page


def test_the_options_side_by_side_fare_as_each_does_alone(ipm):
    inputs = load_inputs(2019)
    trials = trial_inputs_for(inputs, fitted_model(inputs))
    alone = one_option(trials, "cycle-3-closure")
    assert alone.by_truth == ipm.find("cycle-3-closure").by_truth


def test_the_advice_and_the_what_if_page_solve_nothing_that_the_options_have(ipm, monkeypatch):
    monkeypatch.setattr(harvest, "solve", lambda *_, **__: pytest.fail("it was solved again"))
    monkeypatch.setattr(procedures, "tune", lambda *_: pytest.fail("it was tuned again"))
    assert pinkfoot.quota(2019).quota == ipm.options[0].quota_now
    study = Study(trial_inputs_for(inputs := load_inputs(2019), fitted_model(inputs)), True)
    for each in CATALOGUE.values():
        if isinstance(each, MainOption):
            assert procedures.procedure_of(study, each.id).name == ipm.find(each.id).name
