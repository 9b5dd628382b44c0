"""Run a Stan program with stanli, which comes in a wheel and needs no compiler."""

import logging
import warnings
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
import stanli

from pinkfoot.estimation.engines.chains import CHAINS, Chains, Run, SamplerError, Values
from pinkfoot.resources import bundled

_log = logging.getLogger(__name__)


@cache
def _translated(program: str) -> str:
    # Passed as text, so that the folder's name and permissions do not matter.
    return str(stanli.stan_to_mir(bundled("stan", f"{program}.stan").read_text(encoding="utf-8")))


def build_model(program: str, data: Values) -> Any:
    """Return the stanli model of `stan/PROGRAM.stan` with these data."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        try:
            model = stanli.Model(mir=_translated(program), data=dict(data))
        except RuntimeError as error:
            raise SamplerError(str(error)) from error
    for note in notes:
        _log.debug("stanli on %s: %s", program, note.message)
    return model


def run_chains(run: Run, names: Iterable[str]) -> Chains:
    """Return the draws of the variables in `names`."""
    model = build_model(run.program, run.data)
    try:
        starts = np.array([model.unconstrain(dict(values)) for values in run.inits])
        fit = model.sample(
            chains=CHAINS,
            seed=run.seed,
            inits=starts if run.inits else None,
            warmup=run.tuning.warmup,
            samples=run.tuning.draws,
            delta=run.tuning.acceptance,
            max_depth=run.tuning.max_depth,
            metric="dense_e" if run.tuning.dense else "diag_e",
            inv_metric=run.inverse_metric,
            refresh=0,
        )
    except (RuntimeError, ValueError) as error:
        raise SamplerError(str(error)) from error
    return Chains(
        draws={name: fit.draws(name) for name in names if name in fit},
        log_density=fit["lp__"].reshape(CHAINS, -1),
        divergences=int(fit.divergences.sum()),
    )
