"""An option adopted in the settings as the rule behind the advice."""

import shutil

import pytest
from sample_document import document_text
from workspace import edit

import pinkfoot
from pinkfoot.core.project import bundled
from pinkfoot.mse.catalogue import CATALOGUE


@pytest.fixture
def adopt(tmp_path):
    def folder(option, lines="", year=2019):
        data = shutil.copytree(bundled("data"), tmp_path / "data", dirs_exist_ok=True)
        with (data / "settings" / f"{year}.toml").open("a", encoding="utf-8") as file:
            file.write(f'[rule]\noption = "{option}"\n{lines}\n')
        return data

    return folder


def test_the_default_is_the_published_rule(adopt):
    advice = pinkfoot.quota(2019)
    assert (advice.quota, advice.rule) == (22_000, None)
    assert pinkfoot.quota(2019, adopt("current")) == advice


@pytest.mark.parametrize("option", CATALOGUE)
@pytest.mark.slow
def test_any_option_advises_the_quota_that_the_comparison_shows(adopt, option):
    advice = pinkfoot.quota(2019, adopt(option, "from_year = 2019"))
    shown = pinkfoot.compare(2019).find(option)
    assert (advice.quota, advice.rule.name) == (shown.quota_now, shown.name)
    assert (advice.rule.published_quota, advice.norway) == (22_000, round(0.3 * advice.quota))
    assert advice.predicted == pinkfoot.predict(advice.quota, 2019).predicted


def test_a_damped_rule_follows_the_issued_quota_and_gives_none_without_it(adopt, cli):
    data = adopt("Mine", '[[options]]\nname = "Mine"\ncap = 3000')
    table, advice = data / "monitoring.csv", pinkfoot.quota(2019, data)
    assert (advice.quota, advice.rule.id, advice.rule.issued) == (24_000, "own-1", 27_000)
    assert "starts from the 27,000 issued for 2018" in " ".join(
        cli("quota", "--data", data).stdout.split()
    )
    edit(table, ",27000,", ",10500,")
    advice = pinkfoot.quota(2019, data)
    assert advice.quota == 13_000
    assert any("would leave the population above 70,000" in text for text in advice.warnings)
    edit(table, ",10500,", ",2700,")
    assert any("2018 (2,700), which is far" in text for text in pinkfoot.quota(2019, data).warnings)
    edit(table, ",2700,", ",60000,")
    with pytest.raises(pinkfoot.InputError, match="that is 60,000, and the largest quota is"):
        pinkfoot.quota(2019, data)
    edit(table, ",60000,", ",,")
    with pytest.raises(pinkfoot.InputError, match=r"issued for 2018.*quota_issued"):
        pinkfoot.quota(2019, data)


@pytest.mark.parametrize(
    ("option", "quotas"),
    [
        ("cycle-3", (27_000, 27_000, 27_000)),
        ("cycle-3-closure", (0, 27_000, 27_000)),
        ("cycle-3-revision", (None, 27_000, None)),
    ],
)
def test_within_a_cycle_the_quota_stands_unless_there_is_an_emergency(adopt, option, quotas):
    data = adopt(option, "from_year = 2018")
    found = [pinkfoot.quota(2019, data, population=n) for n in (60_000, 76_500, 110_000)]
    # A revision is the yearly strategy's quota, from a coarser grid.
    yearly = [pinkfoot.quota(2019, population=each.state.population).quota for each in found]
    quotas = [
        pytest.approx(y, abs=1000) if q is None else q for q, y in zip(quotas, yearly, strict=True)
    ]
    assert [each.quota for each in found] == quotas
    assert [each.rule.emergency for each in found] == [each.quota != 27_000 for each in found]
    assert ("emergency" in found[0].rule.in_words(2019)) == (option != "cycle-3")
    assert found[0].rule.cycle == (2018, 2020)


def test_after_a_closure_the_cycles_first_quota_returns(adopt):
    data = adopt("cycle-3-closure", "from_year = 2014", 2016)
    edit(data / "monitoring.csv", "too low there),,15000,", "too low there),,0,")
    advice = pinkfoot.quota(2016, data)
    assert (advice.quota, advice.rule.issued_for) == (15_000, 2014)


def test_a_cap_that_can_reach_none_of_its_quotas_gives_no_advice(adopt):
    data = adopt("own-1", '[[options]]\nname = "Mine"\ncap = 2000\nquota_maximum = 20000')
    with pytest.raises(pinkfoot.InputError, match="allows none of the quotas after last year's 27"):
        pinkfoot.quota(2019, data)


def test_a_rule_that_rests_on_the_hunters_limit_shows_its_evidence_and_any_doubt(adopt):
    data = adopt("knows-limits")
    advice = pinkfoot.quota(2019, data)
    left = pinkfoot.predict(advice.rule.expected_bag, 2019).predicted.median
    assert advice.rule.expected_population == left > advice.predicted.median
    assert any("with only 3 seasons the limit could be" in text for text in advice.warnings)
    text = (data / "monitoring.csv").read_text("utf-8").replace(",15000,", ",1500,", 1)
    (data / "monitoring.csv").write_text(text, "utf-8")
    current = [each.text for each in pinkfoot.quota(2019, data).cautions if each.current]
    assert any("issued for 2013 (1,500) is far from" in text for text in current)


def test_a_rule_with_its_own_goal_says_so_and_is_not_faulted_for_keeping_to_it(adopt):
    advice = pinkfoot.quota(2019, adopt("goal-high"))
    assert advice.predicted.median > 70_000 and advice.rule.own_range == (60_000, 80_000)
    assert "out-of-reach" not in [each.kind for each in advice.cautions]


def test_a_rule_that_starts_later_is_not_followed_yet_and_says_so(adopt):
    advice = pinkfoot.quota(2019, adopt("onto-goal", "from_year = 2091"))
    assert (advice.quota, advice.rule) == (22_000, None)
    assert any("only from 2091" in text for text in advice.warnings)


@pytest.mark.parametrize(
    ("option", "lines", "cause"),
    [
        ("penalty_moderate", "", "is 'penalty-moderate' meant"),
        ("Moderate penalty on change", "", "is 'penalty-moderate' meant?\n"),
        ("bag-exact", "", "no way to set the quota"),
        ("cycle-3", "", "needs rule.from_year"),
        ("current", "from_year = 2019", "needs a rule.option"),
        ("Mine", '[[options]]\nname = "Mine"\ndie_off = 0.2', "changes only the simulated truth"),
    ],
)
def test_a_rule_that_cannot_be_followed_is_refused_with_its_file(cli, adopt, option, lines, cause):
    result = cli("quota", "--data", adopt(option, lines))
    assert result.exit_code == 1
    assert "2019.toml" in result.stderr and cause in result.stderr


@pytest.mark.slow
def test_the_report_follows_the_rule_throughout(adopt, tmp_path, monkeypatch):
    monkeypatch.setenv("PINKFOOT_RENDERER", "embedded")
    data = adopt("cap-tight", year=2016)
    report = pinkfoot.report(2016, data, out=tmp_path / "out", formats=["html"])
    results, text = report.results, document_text(report.paths[0])
    quota, options = results["quota"]["total"], results["management_options"]
    assert quota == pinkfoot.quota(2016, data).quota != results["quota"]["rule"]["published_quota"]
    assert all(abs(each - 15_000) <= 2500 for each in results["sensitivity"]["quotas"])
    assert options["outlook"]["quota_met"]["harvest"][0] == quota
    assert next(each for each in options["options"] if each["id"] == "cap-tight")["by_truth"]
    assert "The published rule would give 25,000" in text
    assert "Change capped at 2,500 (adopted)" in document_text(report.paths[1])
