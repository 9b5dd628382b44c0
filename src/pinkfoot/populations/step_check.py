"""Whether the Python `step` is the model that was fitted.

From each draw's state in each past year, `step` is run many times with that year's action. The
draw's own next state is then put in standard deviations from their mean. If the models are one,
these residuals look like those of a further run of `step` (pivotal quantities: Yuan & Johnson
2012, Biometrics 68:156-164). Their mean shows a bias, and their mean size a wrong variation.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.populations.projection import Projector, Recorded
from pinkfoot.populations.table import YearlyTable
from pinkfoot.sampling.posterior import element_name

_DRAWS, _REPEATS, _FEWEST_YEARS = 400, 16, 3
# A residual may be off by three standard errors, and by this much that would not matter.
_STANDARD_ERRORS, _SLACK = 3, 0.15
# Where `step` has no chance in it, residuals are in hundredths of the state: a file rounds draws.
_LEAST_SD = 0.01


@dataclass(frozen=True)
class StepCheck:
    """The verdict, with the worst `variable`.

    `bias` is how far `step` lies above the fit, as a share of that variable. `fault` says what
    disagrees. With too few past actions, it is only "plausible" that some action would agree.
    """

    verdict: Literal["agrees", "disagrees", "plausible"]
    years: int
    variable: str
    bias: float
    fault: Literal["bias", "too little variation", "too much variation"] | None = None


def check_step(posterior: Projector, table: YearlyTable) -> StepCheck:
    """Compare `step` with the fit, in the years whose action is on record."""
    draws = np.linspace(0, posterior.runs - 1, _DRAWS).astype(int)
    runs, rows = posterior.of_runs(np.repeat(draws, _REPEATS + 1)), range(posterior.years - 1)
    known = {row: found for row in rows if (found := posterior.on_record(table, table.years[row]))}
    if len(known) >= _FEWEST_YEARS:
        return _worst(runs, known)
    values = posterior.description.actions.values
    ends = values if posterior.description.actions.are_named else [values[0], values[-1]]
    checks = [_worst(runs, dict.fromkeys(rows, (action, {}))) for action in ends]
    nearest = min(checks, key=lambda each: abs(each.bias))
    sides = {(each.variable, np.sign(each.bias)) for each in checks}
    if len(sides) == 1 and all(each.fault == "bias" for each in checks):
        return nearest
    return StepCheck("plausible", len(rows), nearest.variable, nearest.bias)


def _worst(runs: Projector, actions: Mapping[int, Recorded]) -> StepCheck:
    stepped = [runs.step(runs.state(n), taken, n, seen)[0] for n, (taken, seen) in actions.items()]
    found = []
    for name, states in runs.states.items():
        # [year, draw, repeat, element]
        shape = (len(actions), _DRAWS, _REPEATS + 1, -1)
        simulated = np.reshape([each[name] for each in stepped], shape)
        fitted = np.reshape([states[:, row + 1] for row in actions], shape)[:, :, 0]
        mean, sd = simulated[:, :, 1:].mean(axis=2), simulated[:, :, 1:].std(axis=2)
        sd = np.maximum(sd, _LEAST_SD * np.abs(fitted).mean(axis=(0, 1)) * (sd < 1e-9) + 1e-12)
        own, null = (fitted - mean) / sd, (simulated[:, :, 0] - mean) / sd
        shift, size = _excess(own, null), _excess(np.abs(own), np.abs(null))
        biases = (mean - fitted).mean(axis=(0, 1)) / (np.abs(fitted).mean(axis=(0, 1)) + 1e-12)
        for element, index in enumerate(np.ndindex(states.shape[2:])):
            label = element_name(name, index)
            found.append((abs(shift[element]), size[element], label, float(biases[element])))
    shifted, sized, label, bias = max(found, key=lambda each: max(each[0], abs(each[1])))
    if max(shifted, abs(sized)) <= 1:
        return StepCheck("agrees", len(actions), label, bias)
    if shifted > 1 and shifted > abs(sized) / 2:
        return StepCheck("disagrees", len(actions), label, bias, "bias")
    if sized > 0:
        return StepCheck("disagrees", len(actions), label, bias, "too little variation")
    return StepCheck("disagrees", len(actions), label, bias, "too much variation")


def _excess(own: Floats, null: Floats) -> Floats:
    """Return how far the residuals' mean lies from the null's, as a share of what is allowed.

    By the law of total variance, a posterior mean varies between data sets by the null's variance
    less the posterior's. That is little for a mean or a variation that the fit has estimated.
    """
    own, null = own.mean(axis=0), null.mean(axis=0)
    error = np.sqrt(np.maximum(null.var(axis=0) - own.var(axis=0), 0))
    return np.asarray((own - null).mean(axis=0) / (_STANDARD_ERRORS * error + _SLACK))
