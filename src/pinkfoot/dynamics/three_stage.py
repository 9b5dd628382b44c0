"""The reviewers' three-stage model without its noise (Baveco et al. 2013, appendix A).

From one November, a share θ of every stage survives the winter and each surviving adult raises r
young. A harvest rate h then takes h of the older birds and 2h of the young, before the next count.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pinkfoot.dynamics.nine_models import VULNERABILITY
from pinkfoot.dynamics.outcomes import Numbers

HIGHEST_RATE = 1 / VULNERABILITY  # which takes every young bird
SCENARIO_YEARS = 4


@dataclass(frozen=True)
class Stages:
    """Birds in their first year, in their second, and older. Arrays broadcast."""

    young: Numbers
    subadults: Numbers
    adults: Numbers

    @property
    def total(self) -> Numbers:
        return self.young + self.subadults + self.adults

    @property
    def exposed(self) -> Numbers:
        """The birds that a harvest rate applies to: young count double."""
        return VULNERABILITY * self.young + self.subadults + self.adults

    def scaled_to(self, total: float) -> "Stages":
        factor = total / self.total
        return Stages(factor * self.young, factor * self.subadults, factor * self.adults)


# The review's starting populations A and B. Inputs.
ABOVE_GOAL = Stages(15_000, 11_000, 54_000)
AT_GOAL = Stages(8_000, 7_000, 45_000)


def before_harvest(november: Stages, survival: Numbers, reproduction: Numbers) -> Stages:
    """Return the next summer's birds, which the review calls spring's."""
    young, older = survival * reproduction * november.adults, november.subadults + november.adults
    return Stages(young, survival * november.young, survival * older)


def after_harvest(summer: Stages, rate: Numbers) -> Stages:
    """Return November's birds under the harvest rate h. No stage goes below zero."""
    left, young_left = np.maximum(1 - rate, 0), np.maximum(1 - VULNERABILITY * rate, 0)
    return Stages(young_left * summer.young, left * summer.subadults, left * summer.adults)


def share_bag(summer: Stages, bag: Numbers) -> Stages:
    """Return the birds of each stage in a bag (the review's assumption 6)."""
    rate = bag / summer.exposed
    young = VULNERABILITY * rate * summer.young
    return Stages(young, rate * summer.subadults, rate * summer.adults)


def step(november: Stages, survival: Numbers, reproduction: Numbers, bag: Numbers) -> Stages:
    """Return next November's birds. A bag that outruns the young falls on the older birds."""
    summer = before_harvest(november, survival, reproduction)
    # The floor on the divisors only keeps an extinct population at zero.
    shared = bag / np.maximum(summer.exposed, 1e-9)
    beyond = (bag - summer.young) / np.maximum(summer.subadults + summer.adults, 1e-9)
    return after_harvest(summer, np.maximum(shared, beyond))


@dataclass(frozen=True)
class Projection:
    """A projection: each year's h, bag, share of all birds shot and November population."""

    rates: tuple[float, ...]
    harvests: tuple[float, ...]
    shares_shot: tuple[float, ...]
    populations: tuple[float, ...]


def project(
    start: Stages, survival: float, reproduction: float, rates: Sequence[float]
) -> Projection:
    """Follow a November population through one year for each harvest rate."""
    november, harvests, shares, populations = start, [], [], []
    for rate in rates:
        summer = before_harvest(november, survival, reproduction)
        november = after_harvest(summer, rate)
        harvests.append(float(summer.total - november.total))
        shares.append(float(1 - november.total / summer.total))
        populations.append(float(november.total))
    return Projection(tuple(rates), tuple(harvests), tuple(shares), tuple(populations))


def reach(
    goal: float, start: Stages, survival: float, reproduction: float, closed_years: int = 0
) -> Projection | None:
    """Solve for the one rate that ends the fourth year at the goal, after any closed seasons.

    The review's own rates only come near the goal, and differ by up to 0.2 percentage points.
    Returns None if no rate does: the population falls short unhunted, or stays above regardless.
    """

    def under(rate: float) -> Projection:
        rates = [0.0] * closed_years + [rate] * (SCENARIO_YEARS - closed_years)
        return project(start, survival, reproduction, rates)

    rate = _falling_root(lambda rate: under(rate).populations[-1] - goal)
    return None if rate is None else under(rate)


def stationary_rate(survival: float, reproduction: float) -> float | None:
    """Return the h at which the population neither grows nor shrinks in the long run, if any.

    With s = θ(1 - h), an adult is then just replaced: θ·r·(1 - 2h)·s² = 1 - s.
    """

    def surplus(rate: float) -> float:
        staying = survival * (1 - rate)
        return survival * reproduction * (1 - VULNERABILITY * rate) * staying**2 - (1 - staying)

    return _falling_root(surplus)


def _falling_root(function: Callable[[float], float]) -> float | None:
    from scipy.optimize import brentq

    if function(0) < 0 or function(HIGHEST_RATE) > 0:
        return None
    return float(brentq(function, 0, HIGHEST_RATE))


@dataclass(frozen=True)
class HarvestScenario:
    """The review's three ways to the goal in four years, under one pair of rates."""

    survival: float
    reproduction: float
    reduce: Projection | None  # A: from a third above the goal
    hold: Projection | None  # B: from the goal
    pulse: Projection | None  # from the goal, with the first two seasons closed

    @property
    def paths(self) -> dict[str, Projection | None]:
        return {"reduce": self.reduce, "hold": self.hold, "pulse": self.pulse}


def starting_populations(goal: float) -> tuple[Stages, Stages]:
    """Return the review's populations A and B, scaled so that B is at the goal."""
    above = goal * float(ABOVE_GOAL.total / AT_GOAL.total)
    return ABOVE_GOAL.scaled_to(above), AT_GOAL.scaled_to(goal)


def scenario(survival: float, reproduction: float, goal: float = 60_000) -> HarvestScenario:
    """Solve the review's harvest scenarios."""
    above, at_goal = starting_populations(goal)
    return HarvestScenario(
        survival,
        reproduction,
        reduce=reach(goal, above, survival, reproduction),
        hold=reach(goal, at_goal, survival, reproduction),
        pulse=reach(goal, at_goal, survival, reproduction, closed_years=2),
    )
