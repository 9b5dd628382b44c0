"""Our results against R's: as stored, and computed afresh where R is installed."""

import json
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import pytest

from pinkfoot.errors import InputError
from pinkfoot.estimation.engines.choice import resolve_engine
from pinkfoot.parity.r_comparison import GROUPS, compare_with_r, read_reference, sub_model_rows
from pinkfoot.resources import bundled

ENGINE = resolve_engine("stanli")
QUICK = bundled("data", "r-reference", "sub-models.json")


def rscript(*arguments):
    top = Path(__file__).parents[2]
    return subprocess.run(["Rscript", *arguments], cwd=top, capture_output=True, text=True)


def require_r(*packages):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    if rscript("-e", f"stopifnot(nzchar(find.package(c{(*packages, 'stats')})))").returncode:
        pytest.skip(f"R lacks one of {', '.join(packages)}")


def test_every_stored_result_agrees():
    comparison = compare_with_r(ENGINE, 1)
    assert [row for row in comparison.rows if not row.agrees] == []
    rows = Counter(row.group for row in comparison.rows)
    assert rows.keys() == GROUPS.keys()
    assert rows["three_stage"] == 12 * 5
    assert {"R", "VGAM", "JAGS", "rjags"} <= comparison.versions.keys()


def test_the_stored_jags_run_converged():
    stored = read_reference(bundled("data", "r-reference", "three-stage.json"))
    for parameters in stored["models"].values():
        assert all(each["rhat"] <= 1.01 and each["ess"] >= 400 for each in parameters.values())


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
