"""The scales on which the IPM's priors and observation errors are normal: its link functions."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import expit, logit

from pinkfoot.core.arrays import Floats

Scale = Literal["plain", "log", "logit", "above one", "days"]


class Link(NamedTuple):
    """A transformation from natural units, its inverse, and the limits of a prior's range."""

    forward: Callable[[Floats], Floats]
    inverse: Callable[[Floats], Floats]
    limits: tuple[float, float]


LINKS: dict[Scale, Link] = {
    "plain": Link(np.asarray, np.asarray, (-10, 10)),
    "log": Link(np.log, np.exp, (0, np.inf)),
    "logit": Link(logit, expit, (0, 1)),
    "above one": Link(lambda v: np.log(v - 1), lambda x: np.exp(x) + 1, (1, 10)),
    # Half a day at either end keeps 0 and 31 finite.
    "days": Link(lambda days: logit((days + 0.5) / 32), lambda x: 32 * expit(x) - 0.5, (0, 31)),
}


def to_scale(values: Floats, scale: Scale) -> Floats:
    return LINKS[scale].forward(values)


def from_scale(values: Floats, scale: Scale) -> Floats:
    return LINKS[scale].inverse(values)
