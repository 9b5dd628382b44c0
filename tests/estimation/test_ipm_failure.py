"""Priors that the data contradict."""

from dataclasses import replace

import pytest

from pinkfoot.core.errors import ConvergenceError
from pinkfoot.core.project import bundled
from pinkfoot.estimation.ipm import fit
from pinkfoot.estimation.ipm.priors import IpmPriors
from pinkfoot.estimation.ipm.variants import form_of
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.sampling import embedded
from pinkfoot.sampling.engines import resolve_engine


def test_a_hopeless_fit_is_tried_once_and_its_priors_are_named(monkeypatch):
    monkeypatch.setattr(fit, "TUNING", replace(fit.TUNING, warmup=20, draws=40))
    runs, real = [], embedded.run_chains
    monkeypatch.setattr(embedded, "run_chains", lambda *given: runs.append(1) or real(*given))
    table = read_monitoring(bundled("data", "monitoring.csv")).seen_by_may(1995)
    priors = IpmPriors(process_error=(1e-5, 2e-5))
    with pytest.raises(ConvergenceError, match=r"stay apart.*change process_error under \[priors"):
        fit.fit_ipm(table, form_of("wide-young", priors, 0), resolve_engine("stanli"), 1)
    assert len(runs) == 1
