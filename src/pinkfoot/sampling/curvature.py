"""A quick warm-up: wander from the mode or the starting values, and measure the curvature.

The metric is the inverse of the mean Hessian over a short pilot run. Stan's own warm-up needs
thousands of draws to learn as much about a hundred correlated states. Start and metric change
only how fast the sampler moves, never what it converges to. stanli supplies the gradients
whichever engine samples, since CmdStan would start a process for each one.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import optimize
from threadpoolctl import threadpool_limits

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import EngineError
from pinkfoot.sampling import embedded
from pinkfoot.sampling.chains import CHAINS, Run, Values

# Chains start further apart than posterior draws would, so that R-hat can tell if they stay so.
_OVERDISPERSION = 1.5
_DIFFERENCE = 1e-6
_MAX_NEWTON_STEPS = 100
# A Hessian is measured at every fifth of a pilot's samples.
_PILOT = {"chains": CHAINS, "thin": 5, "refresh": 0}
_PILOT_FROM_MODE = _PILOT | {"warmup": 30, "samples": 20, "max_depth": 6}
_SHORT_PILOT = _PILOT | {"warmup": 20, "samples": 10, "max_depth": 4, "parallel_chains": 1}
# Under 150 iterations Stan adapts the step size only, and keeps the metric that it was given.
_WARMUP_AFTER_MODE, _WARMUP_AFTER_PILOT = 100, 40


def warmed(run: Run) -> Run:
    """Return the run with the starts and the metric that its tuning asks for, if they are found."""
    try:
        model = embedded.build_model(run.program, run.data)
    except EngineError:
        if run.tuning.from_mode:
            raise
        return run  # CmdStan may still be able to run it
    # Threads round differently, and the last digit of the metric decides every draw.
    one_thread = threadpool_limits(1, user_api="blas")
    with one_thread, np.errstate(all="ignore"), suppress(RuntimeError, ValueError):
        if run.tuning.from_mode:
            return _from_mode(model, run)
        starts = embedded.starting_points(model, run.program, run.inits)
        if run.tuning.from_pilot:
            return _from_pilot(model, run, starts)
        return replace(run, inverse_metric=_conditional_variances(model, starts))
    return run


def _from_mode(model: Any, run: Run) -> Run:
    """Start the chains where a pilot from the mode ends, with a dense metric."""
    guess = run.inits[0]
    mode = _mode(model, guess, run.tuning.held)
    covariance = _inverse(_hessian(model, mode))
    starts = _scattered(model, mode, covariance, run.seed)
    metric = {"metric": "dense_e", "inv_metric": covariance}
    pilot = model.sample(seed=run.seed, inits=starts, **metric, **_PILOT_FROM_MODE)
    ends, covariance = _after(model, pilot, guess, {name for name in guess if name in pilot})
    tuning = replace(run.tuning, warmup=_WARMUP_AFTER_MODE, dense=True)
    return replace(run, inits=ends, inverse_metric=covariance, tuning=tuning)


def _from_pilot(model: Any, run: Run, starts: Floats) -> Run:
    """Start the chains where a short pilot from `starts` ends, with a diagonal metric."""
    first = _conditional_variances(model, starts[:1])
    pilot = model.sample(seed=run.seed, inits=starts, inv_metric=first, **_SHORT_PILOT)
    empty = {name: value for name, value in run.inits[0].items() if not np.size(value)}
    ends, covariance = _after(model, pilot, empty, embedded.parameter_names(model))
    # Few digits, so that rounding on another processor does not change the draws.
    mantissas, exponents = np.frexp(covariance.diagonal())
    metric = np.ldexp(np.round(mantissas * 16) / 16, exponents)
    tuning = replace(run.tuning, warmup=_WARMUP_AFTER_PILOT)
    return replace(run, inits=ends, inverse_metric=metric, tuning=tuning)


def _after(model: Any, pilot: Any, rest: Values, names: set[str]) -> tuple[list[Values], Floats]:
    """Return where the pilot's chains ended, and the inverse of the mean Hessian on their way."""
    visited: list[Values] = [
        {**rest, **{name: pilot.draws(name)[chain, draw] for name in names}}
        for draw in range(pilot.n_draws)
        for chain in range(CHAINS)
    ]
    hessians = [_hessian(model, model.unconstrain(values)) for values in visited]
    return visited[-CHAINS:], _inverse(np.mean(hessians, axis=0))


def _conditional_variances(model: Any, points: Floats) -> Floats:
    curvatures = np.median([_hessian(model, point).diagonal() for point in points], axis=0)
    # Whole powers of two, so that rounding on another processor does not change the draws.
    return np.asarray(2 ** -np.round(np.log2(np.maximum(np.abs(curvatures), 1))))


def _energy(point: Floats, model: Any) -> tuple[float, Floats]:
    """Return minus the log density and its gradient; infinite where the model rules `point` out."""
    try:
        density, gradient = model.log_prob_grad(point)
    except RuntimeError:
        return np.inf, np.zeros_like(point)
    finite = np.isfinite(density + gradient.sum())
    return (-density, -gradient) if finite else (np.inf, np.zeros_like(point))


def _mode(model: Any, guess: Values, held: Sequence[str]) -> Floats:
    """Return the mode by Newton's method, with the parameters in `held` left at their guess."""
    start: Floats = model.unconstrain(dict(guess))
    free = start == model.unconstrain({**guess, **{name: 1.01 * guess[name] for name in held}})

    def placed(values: Floats) -> Floats:
        point = start.copy()
        point[free] = values
        return point

    found = optimize.minimize(
        lambda values: _energy(placed(values), model)[0],
        start[free],
        jac=lambda values: _energy(placed(values), model)[1][free],
        hess=lambda values: _hessian(model, placed(values))[np.ix_(free, free)],
        method="trust-exact",
        options={"gtol": 0.1, "maxiter": _MAX_NEWTON_STEPS},
    )
    return placed(found.x)


def _hessian(model: Any, point: Floats) -> Floats:
    nearby = [_energy(point + step, model)[1] for step in _DIFFERENCE * np.eye(len(point))]
    rows = (np.array(nearby) - _energy(point, model)[1]) / _DIFFERENCE
    return np.asarray((rows + rows.T) / 2)


def _inverse(hessian: Floats) -> Floats:
    """Invert a Hessian, counting a direction that is flat or curves the wrong way as a wide one."""
    curvatures, directions = np.linalg.eigh(hessian)
    inverse = (directions / np.maximum(np.abs(curvatures), 0.1)) @ directions.T
    return np.asarray((inverse + inverse.T) / 2)


def _scattered(model: Any, mode: Floats, covariance: Floats, seed: int) -> Floats:
    """Return a point for each chain, moved back towards the mode if the model abhors it."""
    noise = np.random.default_rng(seed).standard_normal((CHAINS, len(mode)))
    offsets = _OVERDISPERSION * noise @ np.linalg.cholesky(covariance).T
    limit = _energy(mode, model)[0] + 10 + 2 * _OVERDISPERSION**2 * len(mode)

    def tolerable(offset: Floats) -> Floats:
        points = (mode + offset / 2**halvings for halvings in range(10))
        return next((point for point in points if _energy(point, model)[0] < limit), mode)

    return np.array([tolerable(offset) for offset in offsets])
