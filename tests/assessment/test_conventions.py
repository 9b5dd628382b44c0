"""The hunt's month, what a quota counts, future Mays, variants, and the strategy of 2023."""

import shutil

import numpy as np
import pytest
from r_programs import ROOT
from sample_document import document_text
from workspace import data_copy, edit, simulate_little

import pinkfoot
from pinkfoot.assessment.annual.decision_analysis import long_run_summary
from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.records import load_inputs

EXAMPLE = ROOT / "examples" / "geese-2023"


@pytest.fixture
def with_settings(tmp_path_factory):
    def folder(text):
        data = data_copy(tmp_path_factory.mktemp("settings"))
        edit(data / "settings" / "2019.toml", "[objective]", f"{text}\n[objective]")
        return data

    return folder


def test_the_example_gives_the_lead_authors_quotas():
    states = [(62_000, 8), (62_000, 10), (63_000, 8), (63_000, 10)]
    found = [pinkfoot.quota(2023, EXAMPLE, population=n, days=days) for n, days in states]
    assert [each.quota for each in found] == [6_000, 8_000, 7_000, 9_000]
    own = pinkfoot.quota(data=EXAMPLE)
    assert (own.year, own.quota, own.quota_is, own.source) == (2023, 8_000, "kill", "published")
    assert not own.warnings


def test_the_example_gives_the_lead_authors_long_run():
    inputs = load_inputs(2023, EXAMPLE)
    run = long_run_summary(inputs.settings, fitted_model(inputs))
    found = []
    # His run starts evenly over 101 populations, and the one that starts extinct stays so.
    for mean, sd in ((run.mean_population, run.sd_population), (run.mean_quota, run.sd_quota)):
        mixed, square = mean * 100 / 101, (mean**2 + sd**2) * 100 / 101
        found += [mixed, np.sqrt(square - mixed**2)]
    # Neighbouring quotas are nearly tied and the grids differ: a quarter of a quota step.
    assert found == pytest.approx([60_850, 6_980, 8_150, 6_230], abs=250)


def test_the_mays_since_2000_give_the_lead_authors_chances():
    his = [308, 758, 1035, 1174, 1208, 1161, 1055, 914, 753, 589, 432, 293, 179, 94, 38, 9]
    mays = load_inputs(2023, EXAMPLE).settings.thaw_day_distribution
    assert mays.values == tuple(range(0, 31, 2))
    # His rounding is 0.00005. The rest is unexplained, and may be where his optimiser stopped.
    gaps = np.abs(mays.probabilities - np.array(his) / 10_000)
    assert gaps.max() == pytest.approx(0.00011, abs=0.00001)


@pytest.mark.slow
def test_a_report_without_counts_says_what_it_leaves_out(tmp_path):
    data = shutil.copytree(EXAMPLE, tmp_path / "data")
    simulate_little(data / "settings" / "2023.toml")
    paths = pinkfoot.report(data=data, out=tmp_path / "out", formats=["html"]).paths
    summary, text = map(document_text, paths[:2])
    assert "could not fit the population model itself" in summary
    assert "counting the whole kill, crippled birds included" in summary
    assert "are left out, because pinkfoot could not fit the model itself" in text
    assert "The hunt is placed in September" in text and "fitted to 2000–2022" in text


def test_the_month_and_the_unit_move_the_prediction_as_the_equation_says(with_settings):
    usual = pinkfoot.predict(20_000).predicted.median
    later = pinkfoot.predict(20_000, data=with_settings('[hunt]\nmonth = "sep"'))
    kill = pinkfoot.predict(20_000, data=with_settings('[hunt]\nquota_is = "kill"'))
    shot = 20_000 / (1 - 0.023)
    assert later.predicted.median == pytest.approx(usual - shot * (0.93 ** (2 / 3) - 0.93), abs=1)
    assert kill.predicted.median == pytest.approx(usual + 0.93 * (shot - 20_000), abs=1)
    assert (later.harvest_is, kill.harvest_is) == ("bag", "kill")


def test_future_mays_come_only_from_the_chosen_years_that_have_passed(with_settings):
    data = with_settings("[future_thaw_days]\nfrom_year = 2006\nto_year = 2030")
    inputs = load_inputs(2019, data)
    mays = inputs.settings.thaw_day_distribution
    observed = inputs.table["thaw_days"][inputs.table.years >= 2006]
    assert mays.probabilities @ mays.values == pytest.approx(observed.mean(), abs=0.5)


def test_a_published_slope_for_one_day_is_doubted(with_settings):
    data = with_settings("")
    daily = "median = 0.0312, lower = 0.0211, upper = 0.041"
    edit(data / "settings" / "2019.toml", "median = 0.312, lower = 0.211, upper = 0.410", daily)
    assert "may be for one thaw day" in " ".join(pinkfoot.quota(data=data).warnings)


def test_a_variant_beside_published_estimates_is_said_to_change_only_the_refit(with_settings):
    advice = pinkfoot.quota(data=with_settings('variant = "official"'))
    assert advice.quota == 22_000 and "changes only a refit" in " ".join(advice.warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[hunt]\nmonth = 9", "name of a month"),
        ('[hunt]\nquota_is = "harvest"', "'bag' or 'kill'"),
        ('[draws]\nfile = "C:\\Users\\d.csv"', "write / in place of"),
        ('variant = "offical"', "'official'"),
        ('variant = "official"\n[hunt]\nmonth = "October"', "sets hunt.month itself"),
        ('variant = "wide-young"\n[priors]\nproportion_young_error = 0.2', "sets priors.prop"),
        ("[future_thaw_days]\nfrom_year = 2017", "at least 5 Mays.*has 3"),
        ("[future_thaw_days]\nto_year = 2017", "give either days"),
        ("[future_thaw_days]\nfrom_year = 2000\ndays = [1]\nprobabilities = [1]", "give either"),
    ],
)
def test_a_setting_that_cannot_be_meant_is_refused(with_settings, text, message):
    with pytest.raises(pinkfoot.InputError, match=f"2019.toml.*{message}"):
        pinkfoot.quota(data=with_settings(text))


def test_the_nine_models_refuse_the_ipms_conventions(tmp_path):
    data = data_copy(tmp_path)
    edit(data / "settings" / "2016.toml", "[objective]", '[hunt]\nquota_is = "kill"\n[objective]')
    with pytest.raises(pinkfoot.InputError, match="belongs to the IPM"):
        pinkfoot.quota(2016, data)
