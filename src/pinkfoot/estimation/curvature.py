"""Starting points and a metric from the normal approximation at the posterior mode.

They change only how fast the sampler moves, never what it converges to. stanli supplies the
gradients whichever engine samples, since CmdStan would start a process for each one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize

from pinkfoot.arrays import Floats
from pinkfoot.estimation import embedded
from pinkfoot.estimation.chains import CHAINS, Values

# Chains start further apart than posterior draws would, so that R-hat can tell if they stay so.
_OVERDISPERSION = 1.5
_STEP = 1e-5
_MAX_NEWTON_STEPS = 200

_Objective = Callable[[Floats], tuple[float, Floats]]


@dataclass(frozen=True)
class Start:
    inits: list[Values]
    inverse_metric: Floats


def start_at_mode(program: str, data: Values, guess: Values, seed: int) -> Start | None:
    """Return a start for each chain and the inverse Hessian, or None if no mode is found."""
    model = embedded.build_model(program, data)

    def objective(point: Floats) -> tuple[float, Floats]:
        try:
            density, gradient = model.log_prob_grad(point)
        except RuntimeError:
            return np.inf, np.zeros_like(point)
        finite = np.isfinite(density) and np.isfinite(gradient).all()
        return (-density, -gradient) if finite else (np.inf, np.zeros_like(point))

    try:
        mode = _minimum(objective, model.unconstrain(dict(guess)))
        root = linalg.inv(linalg.cholesky(_hessian(objective, mode)))
        noise = np.random.default_rng(seed).standard_normal((CHAINS, len(mode)))
        points = [_feasible(objective, mode, _OVERDISPERSION * root @ z) for z in noise]
        inits = embedded.constrained(model, np.array(points), guess)
    except (RuntimeError, ValueError):
        return None
    covariance = root @ root.T
    return Start([{**guess, **values} for values in inits], (covariance + covariance.T) / 2)


def _minimum(objective: _Objective, guess: Floats) -> Floats:
    with np.errstate(all="ignore"):
        found = optimize.minimize(
            objective,
            guess,
            jac=True,
            hess=lambda point: _hessian(objective, point),
            method="trust-exact",
            options={"gtol": 1e-2, "maxiter": _MAX_NEWTON_STEPS},
        )
    return np.asarray(found.x)


def _hessian(objective: _Objective, point: Floats) -> Floats:
    steps = _STEP * np.eye(len(point))
    rows = np.array([objective(point + step)[1] - objective(point - step)[1] for step in steps])
    return np.asarray((rows + rows.T) / (4 * _STEP))


def _feasible(objective: _Objective, mode: Floats, offset: Floats) -> Floats:
    """Shorten an offset that lands where the normal approximation is far too generous."""
    limit = objective(mode)[0] + 10 + 2 * _OVERDISPERSION**2 * len(mode)
    points = (mode + offset / 2**halvings for halvings in range(10))
    return next((point for point in points if objective(point)[0] < limit), mode)
