"""What each value does to the quota, and which cautions that shows. Later years are SIMULATED."""

import json

import pytest
from workspace import data_copy

import pinkfoot
from pinkfoot.assessment.influence import Influence, influence_table, largest_effect
from pinkfoot.assessment.review import marked
from pinkfoot.assessment.settings.schema import Acknowledgement
from pinkfoot.core.cautions import Caution, Doubt, caution
from pinkfoot.monitoring.caution_text import by_importance

_COLUMNS = ("thaw_days", "may_count", "november_count", "proportion_young")
_COLUMNS += ("harvest_norway", "harvest_denmark")
_ROWS = {
    2019: (8, 72_400, 80_200, 0.11, 2_700, 9_600),
    2020: (15, 76_300, 84_100, 0.16, 3_000, 11_100),
    2021: (7, 78_200, 83_300, 0.12, 2_600, 9_900),
    2022: (13, 77_100, 84_900, 0.15, 2_900, 10_700),
    2023: (10, 78_800, 84_200, 0.13, 2_750, 10_300),
    2024: (11, 78_400),
}


def continued(folder, **cells):
    """Continue the bundled table steadily to May 2024, with changes as column={year: value}."""
    rows = {year: dict(zip(_COLUMNS, row, strict=False)) for year, row in _ROWS.items()}
    for column, by_year in cells.items():
        for year, value in by_year.items():
            rows.setdefault(year, {})[column] = value
    return data_copy(folder, rows)


def shown(advice):
    return [each for each in advice.cautions if each.current]


def without(advice, column):
    return next(each.quota_without for each in advice.influence if each.column == column)


def test_the_nine_models_give_the_quota_of_a_table_without_each_value(cli, tmp_path):
    slip = continued(tmp_path / "slip", november_count={2023: 104_000})
    printed = json.loads(cli("quota", "--data", slip, "--model", "nine", "--json").stdout)
    found = {(each["column"], each["year"]): each for each in printed["influence"]}
    assert {*found} == {(c, 2024 if c in _COLUMNS[:2] else 2023) for c in _COLUMNS}
    assert all(isinstance(each["quota_without"], int) for each in found.values())
    empty = pinkfoot.quota(
        data=continued(tmp_path / "gap", november_count={2023: ""}), model="nine"
    )
    assert found["november_count", 2023]["value"] == 104_000
    assert found["november_count", 2023]["quota_without"] == empty.quota < printed["quota"]


def test_an_old_gross_value_is_shown_under_the_nine_models_until_it_is_acknowledged(tmp_path):
    data = data_copy(tmp_path, {2003: {"harvest_denmark": 22_990}})
    assert "Danish bag of 2003 (22,990)" in shown(pinkfoot.quota(2016, data))[0].text
    with (data / "settings" / "2016.toml").open("a", encoding="utf-8") as file:
        file.write('\n[[acknowledged]]\nkind = "extreme-value"\nyears = [2003]\nreason = "So."\n')
    assert not any(2003 in each.years for each in shown(pinkfoot.quota(2016, data)))


@pytest.mark.parametrize(
    ("effect", "is_shown"), [(0, False), (1_000, False), (2_000, True), (None, True)]
)
@pytest.mark.parametrize("year", [1995, 2024])
def test_the_effect_and_not_the_age_decides(year, effect, is_shown):
    doubts = (Doubt(("proportion_young",), year - 1),)
    odd = Caution("outlier", (year - 1,), "model", "It is odd.", doubts, effect=effect)
    assert marked(odd, 2024, (), least=1_500).current is is_shown
    reason = Acknowledgement(kind="outlier", years=[year - 1], reason="Checked.")
    assert marked(odd, 2024, [reason], least=1_500).current is (is_shown and year == 2024)


def test_cautions_stand_in_the_order_of_their_effect():
    small, large = (Caution("outlier", (), "model", "", effect=n) for n in (2_000, 9_000))
    unmeasured = caution("layout", "")
    assert by_importance([unmeasured, small, large]) == [large, small, unmeasured]


def test_the_largest_effect_is_named_if_it_is_a_tenth_and_no_caution_explains_it():
    new = [Influence("may_count", 2024, 80_000, 29_000), Influence("thaw_days", 2024, 21, 26_000)]

    def said(influence=new, quota=30_000, **caution):
        cautions = [Caution("outlier", (), "model", "", **caution)]
        return largest_effect(influence, cautions, quota, 60_000)

    assert "thaw days of 2024 (21)" in said(effect=5_000) and "26,000" in said()
    assert not said(new[:1]) and not said([Influence("may_count", 2024, 55_000, 3_000)], 4_000)
    assert not said(effect=4_000, gross=True) and not said(doubts=(new[1].doubt,))


def test_a_doubted_latest_count_is_shown_even_if_the_quota_cannot_move():
    odd = Caution("outlier", (2023,), "model", "", (Doubt(("november_count",), 2023),), effect=0)
    assert marked(odd, 2024, (), 1_500).current and not marked(odd, 2025, (), 1_500).current


def test_a_prediction_needs_no_quota_from_the_rule(tmp_path):
    data = continued(tmp_path)
    rule = 'model = "nine"\n[rule]\noption = "cap-middle"\n'
    (data / "settings" / "2024.toml").write_text(rule, encoding="utf-8")
    assert pinkfoot.predict(15_000, data=data).predicted.median > 60_000


def test_published_estimates_and_a_given_state_have_no_quota_without_a_value():
    published = pinkfoot.quota(2019).influence
    assert published and influence_table(published) is None
    assert pinkfoot.quota(2016, young=9_000, adults=60_000).influence == ()


@pytest.mark.slow
def test_a_high_may_count_is_judged_by_the_fit_without_it(tmp_path):
    empty = pinkfoot.quota(data=continued(tmp_path / "gap", may_count={2024: ""}))
    advice = pinkfoot.quota(data=continued(tmp_path / "slip", may_count={2024: 92_000}))
    (only,) = shown(advice)
    assert (only.kind, only.doubts[0].columns) == ("latest-count", ("may_count",))
    # Two fits may fall on either side of a step.
    assert abs(without(advice, "may_count") - empty.quota) <= 1_000 < only.effect
    may = next(each for each in advice.influence if each.column == "may_count")
    assert may.predicted == pytest.approx(empty.state.population, rel=0.01)


@pytest.mark.slow
def test_a_gross_old_bag_comes_first_and_the_priors_are_not_blamed(tmp_path):
    advice = pinkfoot.quota(data=continued(tmp_path, harvest_denmark={2017: 60_000}))
    first, *_ = shown(advice)
    assert first.doubts[0].columns == ("harvest_denmark",) and first.years == (2017,)
    assert first.doubts[0].quota_without is not None
    assert "prior-conflict" not in {each.kind for each in advice.cautions}
