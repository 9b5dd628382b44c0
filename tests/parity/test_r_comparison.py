"""Our results against R's: as stored, and computed afresh where R is installed."""

import json
from collections import Counter

import pytest
from ipm_fits import COMPLETE
from r_programs import ROOT, require_r, rscript

from pinkfoot.assessment.fitting.ipm import ipm_task
from pinkfoot.core.errors import InputError
from pinkfoot.core.project import bundled
from pinkfoot.estimation.ipm.fit import pooled
from pinkfoot.estimation.ipm.priors import IpmPriors
from pinkfoot.estimation.ipm.variants import IpmForm, form_of
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.parity.r_comparison import (
    GROUPS,
    compare_with_r,
    posterior_rows,
    read_reference,
    sub_model_rows,
)
from pinkfoot.sampling.engines import resolve_engine

ENGINE = resolve_engine("stanli")
QUICK = bundled("data", "r-reference", "sub-models.json")


def test_every_stored_result_agrees():
    comparison = compare_with_r(ENGINE, 1)
    assert [row for row in comparison.rows if not row.agrees] == []
    rows = Counter(row.group for row in comparison.rows)
    assert rows.keys() == GROUPS.keys()
    assert rows["three_stage"] == 12 * 5
    assert (rows["ipm"], rows["ipm_quota"]) == (20 * 4 + 30 * 2 + 3, 1)
    assert {"R", "VGAM", "JAGS", "rjags"} <= comparison.versions.keys()


def test_the_stored_jags_run_converged():
    stored = read_reference(bundled("data", "r-reference", "three-stage.json"))
    for parameters in stored["models"].values():
        assert all(each["rhat"] <= 1.01 and each["ess"] >= 400 for each in parameters.values())


SIMULATED = {
    "simulated.json": IpmForm(),
    "simulated-variant.json": IpmForm(hunt_months=4, november_bias=True, crowding=True),
    "simulated-young.json": form_of("undercounted-young", IpmPriors(), 0),
}
FAR_OFF = ROOT / "tests" / "r" / "bundled-far-off.json"


def twin_rows(file, form):
    table = read_monitoring(ROOT / "tests" / "r" / "simulated.csv")
    assert table.fingerprint() == COMPLETE.table.fingerprint()
    stored = read_reference(ROOT / "tests" / "r" / file)
    return list(posterior_rows(stored, ipm_task(table, form, ENGINE, 1).result()))


@pytest.mark.parametrize(
    "file", [pytest.param(f, marks=[pytest.mark.slow] * ("-" in f)) for f in SIMULATED]
)
def test_the_ipm_agrees_with_jags_on_a_complete_simulated_table(file):
    assert [row for row in twin_rows(file, SIMULATED[file]) if not row.agrees] == []


@pytest.mark.slow
def test_far_off_counts_agree_with_jags_on_the_table_that_has_one():
    table = read_monitoring(bundled("data", "monitoring.csv")).seen_by_may(2019)
    # Counts move between the two kinds of error, and 4,000 draws can then understate the Monte
    # Carlo error of a tail. More draws measure it better, and make the tolerance narrower.
    form = form_of("far-off-counts", IpmPriors(), 0)
    long = pooled([ipm_task(table, form, ENGINE, seed).result() for seed in range(1, 5)])
    far_off, standard = (
        list(posterior_rows(read_reference(FAR_OFF), fit))
        for fit in (long, ipm_task(table, IpmForm(), ENGINE, 1).result())
    )
    assert [row for row in far_off if not row.agrees] == []
    assert "ipm/may_2015/mean" in {row.quantity for row in standard if not row.agrees}


def test_the_comparison_tells_one_form_of_the_ipm_from_another():
    differing = {
        row.quantity for row in twin_rows("simulated-variant.json", IpmForm()) if not row.agrees
    }
    assert "ipm/age_ratio_intercept/mean" in differing


@pytest.mark.parametrize(
    "path",
    [
        bundled("data", "r-reference", "ipm.json"),
        FAR_OFF,
        *(ROOT / "tests/r" / f for f in SIMULATED),
    ],
)
def test_the_stored_runs_of_the_ipm_converged(path):
    stored = read_reference(path)
    for each in (*stored["parameters"].values(), *stored["may_population"].values()):
        assert each["rhat"] <= 1.01 and each["ess"] >= 400


def test_a_result_just_outside_its_tolerance_disagrees():
    stored = read_reference(QUICK)
    stored["survival"]["authors_density"]["population"]["mean"] += 2e-6
    stored["beta_binomial"]["thaw_days"]["aic"] -= 2e-4
    stored["beta_binomial_posterior"]["young_constant"]["intercept"]["mean"] += 0.02
    assert [row.quantity for row in sub_model_rows(stored, ENGINE, 1) if not row.agrees] == [
        "authors_density/population/mean",
        "thaw_days/aic",
        "young_constant/intercept/mean",
    ]


def test_a_later_format_is_refused(tmp_path):
    (path := tmp_path / "r.json").write_text(json.dumps({"format": 2}), encoding="utf-8")
    with pytest.raises(InputError, match="format 2"):
        read_reference(path)


def test_live_r_agrees_too(tmp_path):
    require_r("VGAM", "jsonlite")
    done = rscript("tests/r/regenerate.R", "quick", str(tmp_path))
    assert done.returncode == 0, done.stderr
    live, stored = (
        list(sub_model_rows(read_reference(path), ENGINE, 1))
        for path in (tmp_path / QUICK.name, QUICK)
    )
    assert [row.quantity for row in live] == [row.quantity for row in stored]
    assert [row for row in live if not row.agrees] == []
