"""Condition the trials on the record: how much hunters take, and how warm Mays have become."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.formatting import decimal, plural, whole, year_spans
from pinkfoot.core.intervals import Z95
from pinkfoot.dynamics.outcomes import THAW_DAYS, Discrete
from pinkfoot.monitoring.columns import QUOTA
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.mse.settings import NO_LIMIT, Simulation
from pinkfoot.strategy.partial_control import HarvestResponse

RECENT_SEASONS, RECENT_MAYS, FEWEST_MAYS = 10, 15, 5
_LATEST_SEASONS = 3  # whose bags count even if their quotas are not in the table
# A limit over this many times the largest quota changes no bag by more than a few percent.
_OUT_OF_SIGHT = 3
# A shape this far behind the best in log likelihood gave the bags a twentieth of the chance.
_RULED_OUT = 3


@dataclass(frozen=True)
class BagLimit:
    """The most birds that hunters take in an average season. None is no limit.

    `seasons` are those that it rests on, and `lower` and `upper` its 95% limits if it was fitted.
    `usual_bag` is the mean of the latest bags.
    """

    birds: int | None
    source: Literal["settings", "quotas-and-bags", "largest-bag", "no-bags"]
    seasons: tuple[int, ...] = ()
    lower: int | None = None
    upper: int | None = None
    usual_bag: int | None = None

    def in_words(self) -> str:
        """Say what hunters are taken to shoot, and how thin the evidence is."""
        years = year_spans(self.seasons)
        if self.birds is None:
            reasons = {
                "settings": "as the settings say",
                "no-bags": "because the table has no bag to judge by",
            }
            why = reasons.get(self.source, f"because the bags of {years} show none")
            return f"The bag has no limit, however large the quota is, {why}."
        text = f"The bag is assumed to rise with the quota and level off at {whole(self.birds)}"
        if self.source == "settings":
            taken = f", though the latest bags average {whole(self.usual_bag, 100)}"
            return f"{text}, as the settings say{taken * (self.birds < (self.usual_bag or 0))}."
        if self.source == "largest-bag":
            return (
                f"{text}, the largest bag in the table ({years}). That is a guess: no season has "
                "both its bag and its quota_issued."
            )
        upper = f"to {whole(self.upper)}" if self.upper else "upwards"
        return (
            f"{text}. That fits the quotas and bags of {years}, but with only "
            f"{plural(len(self.seasons), 'season')} the limit could be anything from "
            f"{whole(self.lower)} {upper}."
        )


def bag_limit(table: Monitoring, assumed: Simulation) -> BagLimit:
    """Return the settings' limit, else that at which the latest quotas give the bags they gave."""
    hunted = np.flatnonzero(table.harvest > 0)
    usual = round(table.harvest[hunted[-RECENT_SEASONS:]].mean()) if hunted.size else None
    if assumed.bag_limit:
        given = None if assumed.bag_limit == NO_LIMIT else assumed.bag_limit
        return BagLimit(given, "settings", usual_bag=usual)
    if usual is None:
        return BagLimit(None, "no-bags")
    paired = hunted[table[QUOTA][hunted] > 0][-RECENT_SEASONS:]
    if not paired.size:
        best = hunted[table.harvest[hunted].argmax()]
        year = int(table.years[best])
        return BagLimit(_rounded(table.harvest[best]), "largest-bag", (year,), usual_bag=usual)
    quotas, bags = assumed.bag_share * table[QUOTA][paired], table.harvest[paired]
    # Small quotas that were not met say little, and hunters can take what they usually do.
    latest = hunted[-_LATEST_SEASONS:]
    least = max(usual, 0 if set(latest) <= set(paired) else table.harvest[latest].mean())
    limit = _giving(bags.sum(), quotas, least)
    misses = np.log(bags / HarvestResponse(limit=limit or math.inf).mean_bag(quotas))
    observed = misses.std(ddof=1) if misses.size > 1 else Simulation().bag_error
    scatter = max(assumed.bag_error, observed)
    margin = np.exp(Z95 * scatter / np.sqrt(misses.size))
    lower, upper = (_giving(bags.sum() * factor, quotas, least) for factor in (1 / margin, margin))
    seasons = tuple(table.years[paired].tolist())
    return BagLimit(limit, "quotas-and-bags", seasons, lower, upper, usual)


def _giving(total: float, quotas: Floats, least: float) -> int | None:
    """Return the limit at which the mean bags add up to `total`."""
    low, high = least, max(least, _OUT_OF_SIGHT * quotas.max())
    if HarvestResponse(limit=high).mean_bag(quotas).sum() <= total:
        return None
    for _ in range(30):
        middle = (low + high) / 2
        is_short = HarvestResponse(limit=middle).mean_bag(quotas).sum() < total
        low, high = (middle, high) if is_short else (low, middle)
    return _rounded(low)


def _rounded(bag: float) -> int:
    return max(100, round(bag / 100) * 100)


def other_responses(
    table: Monitoring, limit: BagLimit, assumed: Simulation
) -> dict[str, HarvestResponse]:
    """Return by id the other shapes of the hunters' response that the bags do not rule out.

    Each is fitted to the seasons behind `limit`. A limit in the settings is taken as known.
    """
    error = assumed.bag_error
    if limit.source == "largest-bag":
        return {
            "bag-capped": HarvestResponse(error, limit=limit.birds or math.inf, shape="capped"),
            "bag-constant": HarvestResponse(error, limit=limit.usual_bag or 0, shape="constant"),
        }
    if limit.source != "quotas-and-bags":
        return {}
    rows = np.isin(table.years, limit.seasons)
    quotas, bags = table[QUOTA][rows], table.harvest[rows]
    caps = np.arange(100, _rounded(bags.max()) + 1, 100)
    cap = caps[np.abs(np.minimum(quotas, caps[:, None]).sum(axis=1) - bags.sum()).argmin()]
    shapes = {
        "bag-proportional": HarvestResponse(error, round(float(bags.sum() / quotas.sum()), 2)),
        "bag-capped": HarvestResponse(error, limit=int(cap), shape="capped"),
        "bag-constant": HarvestResponse(error, limit=_rounded(bags.mean()), shape="constant"),
    }
    smooth = HarvestResponse(error, assumed.bag_share, limit.birds or math.inf)
    squares = {
        each: float(np.sum(np.log(bags / each.mean_bag(quotas)) ** 2))
        for each in (smooth, *shapes.values())
    }
    least = min(squares.values())
    variance = max(least / len(bags), Simulation().bag_error ** 2)
    behind = {key: (squares[each] - least) / (2 * variance) for key, each in shapes.items()}
    return {key: each for key, each in shapes.items() if behind[key] < _RULED_OUT}


@dataclass(frozen=True)
class Mays:
    """A distribution of thaw days, and the years that it describes; none if it was given."""

    thaw_days: Discrete
    years: tuple[int, ...] = ()

    def in_words(self) -> str:
        return mays_in_words(self.thaw_days.mean, self.years)


def mays_in_words(mean_thaw_days: float, years: Sequence[int]) -> str:
    like = f"like those of {year_spans(years)}" if years else "as in the settings"
    return f"{like}, with {decimal(mean_thaw_days, 1)} thaw days on average"


PUBLISHED_MAYS = Mays(THAW_DAYS, tuple(range(1969, 2012)))


def recent_mays(table: Monitoring) -> dict[int, float]:
    """Return the latest Mays' thaw days by year, or none if they are too few to draw from."""
    mays = dict(list(table.given("thaw_days").items())[-RECENT_MAYS:])
    return mays if len(mays) >= FEWEST_MAYS else {}
