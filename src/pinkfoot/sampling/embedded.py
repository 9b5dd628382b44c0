"""Run a Stan program with stanli, which comes in a wheel and needs no compiler."""

import logging
import re
import warnings
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
import stanli

from pinkfoot.core import progress, workers
from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import EngineError
from pinkfoot.sampling.chains import CHAINS, Chains, Run, Values
from pinkfoot.sampling.programs import Program

_log = logging.getLogger(__name__)


@cache
def translated(program: Program) -> str:
    # Passed as text, so that the folder's name and permissions do not matter.
    return str(stanli.stan_to_mir(program.source))


def build_model(program: Program, data: Values) -> Any:
    """Return the stanli model of a program with these data."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        try:
            model = stanli.Model(mir=translated(program), data=dict(data))
        except RuntimeError as error:
            raise EngineError(str(error)) from error
    for note in notes:
        _log.debug("stanli on %s: %s", program.name, note.message)
    return model


def parameter_names(model: Any) -> set[str]:
    """Return the names of a model's parameters, without those that are empty."""
    return {re.split(r"[.\[]", name)[0] for name in model.constrained_names}


def _completed(model: Any, inits: Sequence[Values]) -> list[Values]:
    """Start a parameter that the user added near the middle of its range, and skip any removed."""
    declared, extra = parameter_names(model), {}
    if added := inits and declared - inits[0].keys():
        # One step too short to go anywhere, from zero on the unconstrained scale.
        still = {"step_size": 1e-12, "adapt_engaged": False, "max_depth": 1, "refresh": 0}
        origin = model.sample(chains=1, warmup=0, samples=1, init_radius=0.1, **still)
        extra = {name: origin.draws(name)[0, 0] for name in added}
    return [
        {name: value for name, value in values.items() if name in declared or not np.size(value)}
        | extra
        for values in inits
    ]


def starting_points(model: Any, program: Program, inits: Sequence[Values]) -> Floats:
    """Return each chain's start on the sampler's own scale."""
    inits = _completed(model, inits) if program.edited else inits
    return np.array([model.unconstrain(dict(values)) for values in inits])


def run_chains(run: Run, names: Iterable[str]) -> Chains:
    """Return the draws of the variables in `names`."""
    model = build_model(run.program, run.data)
    try:
        starts = starting_points(model, run.program, run.inits)
        with progress.sampling(CHAINS) as is_watched:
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
                parallel_chains=workers.threads(),
                refresh=100 * is_watched,
            )
    except (RuntimeError, ValueError) as error:
        raise EngineError(str(error)) from error
    draws = {name: fit.draws(name) for name in names if name in fit}
    return Chains(draws, fit["lp__"].reshape(CHAINS, -1), divergences=int(fit.divergences.sum()))
