import numpy as np
import pandas as pd
import pytest
from workspace import data_copy, edit

import pinkfoot
from pinkfoot.assessment.records import load_inputs
from pinkfoot.assessment.settings.files import read_settings
from pinkfoot.assessment.settings.schema import Settings
from pinkfoot.core.errors import InputError


def appendix_c(folder):
    table = load_inputs(2016).table
    columns = [table.years, table.census, table["proportion_young"], table["thaw_days"]]
    rows = np.column_stack([*columns, table["harvest_denmark"], table["harvest_norway"]])[1:-1]
    lines = ["\t".join(f"{cell:g}" for cell in row).replace("nan", "NA") for row in rows]
    path = folder / "appendix-c.txt"
    header = "Year\tN\tProp(Y)\tTempDays\tHarvDen\tHarvNor"
    path.write_text("\n".join([header, *lines]), encoding="utf-8")
    return path


def test_appendix_c_as_it_stands_gives_the_2016_advice(tmp_path):
    advice = pinkfoot.quota(data=appendix_c(tmp_path))
    assert (advice.year, advice.quota) == (2016, 25_000)
    assert any("published 20" in warning for warning in advice.warnings)
    assert pinkfoot.weights(data=appendix_c(tmp_path)).weights == pinkfoot.weights(2016).weights


def test_an_assessment_is_blind_to_what_came_after_its_may(tmp_path):
    later = {
        2016: {"november_count": 40_000, "harvest_denmark": 30_000},
        2017: {"may_count": 30_000},
    }
    assert pinkfoot.quota(2016, data_copy(tmp_path, later)) == pinkfoot.quota(2016)


def test_a_new_year_takes_the_latest_settings_without_their_published_figures(tmp_path):
    inputs = load_inputs(data=data_copy(tmp_path, {2020: {"thaw_days": 9, "may_count": 70_000}}))
    assert (inputs.year, inputs.settings_name, inputs.settings.model) == (2020, "2019.toml", "ipm")
    assert inputs.settings.published is None


def test_a_half_entered_year_is_not_passed_over_in_silence(tmp_path):
    advice = pinkfoot.quota(data=data_copy(tmp_path, {2020: {"may_count": 70_000}}))
    assert advice.year == 2019
    assert "2020 cannot be assessed without the thaw days of May 2020" in advice.warnings[0]


def test_a_copied_settings_file_cannot_carry_old_estimates_into_a_new_year(tmp_path):
    data = data_copy(tmp_path, {2020: {"thaw_days": 9, "may_count": 70_000}})
    (data / "settings" / "2020.toml").write_bytes((data / "settings" / "2019.toml").read_bytes())
    with pytest.raises(InputError, match="figures for 2019, not for 2020"):
        load_inputs(data=data)


def test_published_figures_give_way_when_the_data_change(tmp_path):
    assert pinkfoot.weights(2019).source == "published"
    weights = pinkfoot.weights(2019, data_copy(tmp_path, {2018: {"november_count": 80_000}}))
    assert weights.source == "data"
    assert any("set aside" in warning for warning in weights.warnings)
    assert any("not updated for 2016–2018" in warning for warning in weights.warnings)


def test_a_census_far_from_its_prediction_is_flagged(tmp_path):
    counts = {2015: {"november_count": 99_000}, 2016: {"may_count": ""}}
    advice = pinkfoot.quota(2016, data_copy(tmp_path, counts))
    assert any("census for 2015, 99,000, is far from" in warning for warning in advice.warnings)


def test_the_working_folders_data_and_settings_are_the_default(tmp_path, monkeypatch):
    edit(data_copy(tmp_path) / "settings" / "2016.toml", "0.3\ndenmark = 0.7", "0.4\ndenmark = 0.6")
    monkeypatch.chdir(tmp_path)
    assert pinkfoot.quota(2016).norway == 10_000
    assert pinkfoot.quota(2016, appendix_c(tmp_path)).norway == 10_000


def test_a_misnamed_settings_file_is_not_ignored(tmp_path):
    data = data_copy(tmp_path)
    (data / "settings" / "2020.toml.txt").write_text("seed = 2", encoding="utf-8")
    with pytest.raises(InputError, match="named for its year"):
        load_inputs(data=data)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[objective]\ngaol = 60000", r"line 2: objective.gaol: unknown key \(is goal meant\?\)"),
        ("[objective]\ngoal = 60", "not in thousands"),
        ("[objective]\ngoal = 60.000", "valid integer"),
        ("[objective]\ngoal = 60,000", "line 2"),
        ("[objective]\nwidth = 70000", "smaller than the goal"),
        ("[allocation]\nnorway = 0.4", "sum to 1.1"),
        ("[allocation]\nnorway = 30\ndenmark = 70", "line 3: allocation.denmark"),
        ("[quotas]\nmaximum = 1000000\nstep = 100", "limit of 1,001 quotas"),
        ("[quotas]\nstep = 3000", "whole number of steps"),
        ("[grid]\nsteps_to_goal = 100000", "less than or equal to 600"),
        ("prediction_sd = nan", "finite"),
        ("[future_thaw_days]\ndays = [4, 8]\nprobabilities = [1]", "one probability for each"),
        ("format = 2", "Upgrade pinkfoot"),
        ('format = "one"', "line 1: format 'one' is unknown.*Write format = 1"),
        pytest.param("title = " + "[" * 2000 + "]" * 2000, "nested", id="deep lists"),
        pytest.param("a." * 100_000 + "a = 1", "nested", id="deep key"),
        pytest.param("seed = " + "9" * 5000, "Write numbers as", id="vast number"),
        ("[colums]", "is columns meant"),
        ('model = "IPM"\nsede = 1', "(?s)line 1: model.*line 2: sede"),
    ],
)
def test_bad_settings_name_the_file_the_place_and_the_cause(tmp_path, text, message):
    path = tmp_path / "2020.toml"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message) as caught:
        read_settings(path)
    assert "2020.toml" in str(caught.value)


@pytest.mark.parametrize(
    ("years", "times", "message"),
    [
        (", ".join(["1000-9999"] * 50_000), 1, "limit of 10,000 years"),
        ("1000-9999", 10_000, "limit of 500"),
        ("2018-2016", 1, "runs backwards"),
    ],
    ids=["many years", "many tables", "backwards"],
)
def test_acknowledgements_have_limits(tmp_path, years, times, message):
    data = data_copy(tmp_path)
    text = f"[[acknowledged]]\nkind = 'gaps'\nreason = 'Known'\nyears = '{years}'\n"
    (data / "settings" / "2018.toml").write_text(text * times, encoding="utf-8")
    with pytest.raises(InputError, match=rf"2018\.toml.*{message}"):
        load_inputs(data=data)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_settings_open_as_windows_editors_save_them(tmp_path, encoding):
    path = tmp_path / "2020.toml"
    path.write_bytes('format = "1"\r\ntitle = "Gås"\r\n'.encode(encoding))
    assert read_settings(path) == Settings(title="Gås")


def test_a_may_count_that_stands_for_november_is_named(tmp_path):
    advice = pinkfoot.quota(2016, data_copy(tmp_path, {2015: {"november_count": 60_000}}))
    assert advice.state.population == 74_000
    assert any("May 2016 stands for November 2015" in warning for warning in advice.warnings)


def test_a_choice_that_a_later_file_leaves_out_does_not_lapse_in_silence(tmp_path):
    later = {year: {"thaw_days": year - 2015, "may_count": year * 35} for year in (2020, 2021)}
    data = data_copy(tmp_path, later)
    (data / "settings" / "2020.toml").write_text("[objective]\ngoal = 70000", encoding="utf-8")
    (data / "settings" / "2021.toml").write_text("seed = 2", encoding="utf-8")
    assert (
        load_inputs(2021, data)
        .cautions[0]
        .text.startswith("2021.toml leaves out objective.goal, so")
    )
    (data / "settings" / "2021.toml").write_text("[objective]\ngoal = 60000", encoding="utf-8")
    for year in (2016, 2019, 2020, 2021):
        assert not [each for each in load_inputs(year, data).cautions if "leaves out" in each.text]


@pytest.mark.parametrize("place", ["2020.toml", "data/2020.toml", "settings/2020.toml"])
def test_a_misplaced_settings_file_is_not_ignored(tmp_path, monkeypatch, place):
    data_copy(tmp_path)
    (tmp_path / place).parent.mkdir(exist_ok=True)
    (tmp_path / place).write_text("seed = 2", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="settings are not read from here"):
        load_inputs()


def test_a_copied_row_is_named(tmp_path):
    inputs = load_inputs(data=data_copy(tmp_path, {2020: {"thaw_days": 8, "may_count": 72_400}}))
    assert "of 2020 are those of 2019" in inputs.cautions[-1].text


def test_labelled_weights_are_read_by_name():
    only_m2 = [0, 0, 1, 0, 0, 0, 0, 0, 0]
    reversed_series = pd.Series(only_m2, index=[f"M{n}" for n in range(9)])[::-1]
    expected = pinkfoot.quota(2016, weights=only_m2)
    for weights in (reversed_series, {"M2": 1}, pd.Series(only_m2), np.array(only_m2)):
        assert pinkfoot.quota(2016, weights=weights) == expected
    assert pinkfoot.quota(2016, weights=pinkfoot.weights(2016).weights).quota == 25_000


def test_swapped_young_and_adults_are_noticed():
    assert "young are 87%" in pinkfoot.quota(2016, young=58_000, adults=9_000).warnings[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"year": "2016"}, "The year is '2016'"),
        ({"data": pd.DataFrame()}, "the DataFrame: it is empty"),
        ({"data": [1990]}, "not a list"),
        ({"seed": -1}, "The seed is -1"),
        ({"days": "8"}, "thaw days are '8'"),
        ({"weights": {"M9": 1}}, "among M0 to M8"),
        ({"weights": pd.Series(range(9))[::-1] / 36}, "among M0 to M8"),
        ({"weights": 1}, "nine numbers"),
        ({"harvest": None}, "harvest is None"),
    ],
)
def test_arguments_of_the_wrong_kind_are_input_errors(arguments, message):
    with pytest.raises(InputError, match=message):
        pinkfoot.predict(**{"harvest": 10_000, **arguments})
