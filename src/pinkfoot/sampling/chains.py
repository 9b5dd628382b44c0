"""Markov chains: the run that an engine is asked for, and the draws that it hands back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from pinkfoot.core.arrays import Floats
from pinkfoot.core.errors import InputError
from pinkfoot.sampling.programs import Program

CHAINS = 4
LARGEST_SEED = 2**31 - 1
SHORT_DRAWS = 250  # for each chain of a secondary fit

Values = Mapping[str, Any]  # Stan data or starting values, on the scale that the program declares
Draws = Mapping[str, Floats]  # by variable


def check_seed(seed: object) -> None:
    if seed is not None and not (isinstance(seed, Integral) and 0 <= int(seed) <= LARGEST_SEED):
        raise InputError(f"The seed is {seed!r}; give a whole number from 0 to {LARGEST_SEED}.")


@dataclass(frozen=True)
class Tuning:
    """How long and how carefully the chains run. `warmup` and `draws` are for each chain.

    `from_mode` starts the chains around the posterior mode and takes the metric from the
    curvature there, so that warm-up need only find a step size. It suits a posterior that is
    close to normal; where no mode is found, `warmup` and `dense` apply as usual. `held` names the
    standard deviations of random effects: they stay at their starting values during the search,
    because a joint mode puts them far from their posterior.

    `scaled` starts warm-up from each parameter's curvature at the starting values. Without that,
    its first hundred transitions take a third of all the steps.

    `from_pilot` takes a diagonal metric from the curvature along a very short run from the starting
    values, so that warm-up need only find a step size. It mixes less well, and suits a short fit.
    """

    warmup: int = 500
    draws: int = 1000
    acceptance: float = 0.8
    max_depth: int = 10
    dense: bool = False
    from_mode: bool = False
    held: tuple[str, ...] = ()
    scaled: bool = False
    from_pilot: bool = False


@dataclass(frozen=True)
class Run:
    """One run of the sampler. `inits` has one entry a chain, or none for random starts."""

    program: Program
    data: Values
    inits: Sequence[Values]
    seed: int
    tuning: Tuning
    inverse_metric: Floats | None = None


@dataclass(frozen=True)
class Chains:
    """The draws of the wanted variables, each shaped (chain, draw, ...)."""

    draws: Draws
    log_density: Floats
    divergences: int
