"""The short fits beside the advice: what they may depend on, their gate, and their rounding."""

from dataclasses import replace

import numpy as np
import pytest
from ipm_fits import SHORT, simulated_model
from workspace import data_copy

from pinkfoot.assessment.annual import replay
from pinkfoot.assessment.decision_rule import quota_by_rule
from pinkfoot.assessment.fitted_model import ipm_fit_for, model_of
from pinkfoot.assessment.fitting.ipm import short_fit_task
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import Records
from pinkfoot.assessment.settings.schema import Settings
from pinkfoot.assessment.ties import rounded_quota
from pinkfoot.core.project import Project
from pinkfoot.estimation.ipm import fit
from pinkfoot.sampling.posterior import LENIENT, STRICT
from pinkfoot.strategy.settings import QuotaSet

YEAR = int(SHORT.table.years[-1])
INPUTS = Inputs(YEAR, SHORT.table.seen_by_may(YEAR), Settings(), "the defaults")


def test_a_short_fit_passes_its_gate_and_agrees_with_the_full_one():
    full = ipm_fit_for(INPUTS)
    short = short_fit_task(INPUTS, full).result()
    assert not short.diagnostics.faults(LENIENT) and short.diagnostics.draws < 4000
    for name, one in short.parameters.items():
        other = full.parameters[name]
        assert abs(one.mean - other.mean) <= 4 * np.hypot(one.mcse, other.mcse), name


def test_a_short_fit_that_fails_is_made_in_full(monkeypatch):
    monkeypatch.setattr(fit, "SHORT_TUNING", replace(fit.SHORT_TUNING, draws=8))
    found = fit.fit_ipm_briefly(INPUTS.table, INPUTS.settings.form, INPUTS.engine, 1)
    assert not found.diagnostics.faults(STRICT)


def test_a_new_value_refits_no_earlier_year(monkeypatch, tmp_path):
    """A task's key holds all that its fit can see, the starting points among it."""

    def key(before, main):
        raise LookupError(short_fit_task(before, main)._entry)

    def keys(data):
        records = Records(Project.current(), data)
        for before in records.years_before(records.inputs(2019)):
            with pytest.raises(LookupError) as asked:
                replay.model_then(before, is_last=before.year == 2018)
            yield asked.value.args[0]

    monkeypatch.setattr(replay, "short_fit_task", key)
    newest = data_copy(tmp_path / "a", {2019: {"may_count": 50_000}})
    older = data_copy(tmp_path / "b", {2017: {"may_count": 50_000}})
    assert [*keys(newest)] == [*keys(None)]
    same = [one == two for one, two in zip(keys(older), keys(None), strict=True)]
    assert same == [True, True, True, False, False]


def test_an_earlier_year_cannot_start_from_a_later_fit():
    earlier = replace(INPUTS, year=YEAR - 1, table=INPUTS.table.seen_by_may(YEAR - 1))
    with pytest.raises(ValueError, match="later data"):
        short_fit_task(earlier, ipm_fit_for(INPUTS)).result()


def test_the_stated_error_is_the_spread_of_the_quota_over_samples():
    inputs = INPUTS.with_settings(quotas=QuotaSet(maximum=20_000, step=100))
    models = [simulated_model(65_000, seed) for seed in range(12)]
    quotas = [quota_by_rule(inputs, each, each.state(), 8) for each in models]
    # The sd of 12 values is itself known to 21%.
    assert rounded_quota(inputs, models[0]).error == pytest.approx(np.std(quotas, ddof=1), rel=0.5)


@pytest.mark.parametrize(("step", "unit"), [(1000, 0), (100, 200)])
def test_a_quota_is_rounded_only_if_its_error_exceeds_the_step(step, unit):
    inputs = INPUTS.with_settings(quotas=QuotaSet(maximum=20_000, step=step))
    model = simulated_model(65_000)
    found, exact = rounded_quota(inputs, model), quota_by_rule(inputs, model, model.state(), 8)
    assert found.unit == unit and 100 < found.error < 200
    assert found.quota % (unit or step) == 0 and abs(found.quota - exact) <= unit / 2


@pytest.mark.parametrize(("population", "quota"), [(30_000, 0), (400_000, 17_300)])
def test_a_closed_season_and_the_largest_quota_are_left_as_they_are(population, quota):
    inputs = INPUTS.with_settings(quotas=QuotaSet(maximum=17_300, step=100))
    found = rounded_quota(inputs, simulated_model(population))
    assert (found.quota, found.error) == (quota, 0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_refit_without_the_last_bags_gives_the_full_fits_quota(seed):
    """Without a bag, its raw parameter changes its meaning, so the main fit's must not be used."""
    inputs = INPUTS.with_settings(seed=seed, quotas=QuotaSet(step=200))
    bags = ("harvest_norway", "harvest_denmark")
    less = replace(inputs, table=inputs.table.without(bags, YEAR - 1))
    fits = (short_fit_task(less, ipm_fit_for(inputs)).result(), ipm_fit_for(less))
    short, full = (rounded_quota(less, model_of(less, f, 8)) for f in fits)
    assert fits[0].diagnostics.draws < 4000
    rounding = max(short.unit, 200)
    assert abs(short.quota - full.quota) <= 4 * np.hypot(short.error, full.error) + rounding
