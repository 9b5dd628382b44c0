"""A posterior sample with its summaries, diagnostics and provenance."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.intervals import QUANTILES, Interval
from pinkfoot.sampling import convergence
from pinkfoot.sampling.chains import CHAINS
from pinkfoot.sampling.engines import Engine


@dataclass(frozen=True)
class Gate:
    """What a sample must reach, and in how many attempts. A share of the draws may diverge.

    After the last attempt, a sample that passes the `fallback` is returned all the same.
    """

    max_rhat: float
    min_ess: int
    attempts: int
    max_divergent: float = 0
    fallback: "Gate | None" = None


STRICT = Gate(max_rhat=1.01, min_ess=400, attempts=3)
# Enough for a median or a mean that is given to a tenth of its standard deviation.
LENIENT = Gate(max_rhat=1.05, min_ess=100, attempts=2)


@dataclass(frozen=True)
class Summary:
    """One quantity's posterior, with a 95% interval. `mcse` is the mean's Monte Carlo error."""

    mean: float
    sd: float
    median: float
    lower: float
    upper: float
    mcse: float
    rhat: float
    ess_bulk: float
    ess_tail: float


@dataclass(frozen=True)
class Diagnostics:
    """The worst value of each diagnostic, and the run that gave it (`draws` over all chains)."""

    rhat: float
    ess_bulk: float
    ess_tail: float
    divergences: int
    draws: int
    attempts: int

    def faults(self, gate: Gate = STRICT) -> list[str]:
        """Say what is wrong, in words. A diagnostic that could not be computed is a fault."""
        most, least = gate.max_rhat, gate.min_ess
        rhat = max(self.rhat, most + 0.001)  # or it could be printed as the limit itself
        allowed = gate.max_divergent * self.draws
        checks = (
            (self.rhat <= most, f"R-hat is {rhat:.3f}, above {most}"),
            (self.ess_bulk >= least, f"bulk ESS is {self.ess_bulk:.0f}, under {least}"),
            (self.ess_tail >= least, f"tail ESS is {self.ess_tail:.0f}, under {least}"),
            (self.divergences <= allowed, f"{self.divergences:,} of the transitions diverged"),
        )
        return [fault for passed, fault in checks if not passed]


@dataclass(frozen=True)
class Fit:
    """A sample that passed its diagnostics.

    `draws[name]` is shaped (draw, ...), chain after chain. `summaries` is keyed as Stan prints:
    "survival", or "young[1]" for the first element of a vector.
    """

    engine: Engine
    seed: int
    versions: Mapping[str, str]
    diagnostics: Diagnostics
    summaries: Mapping[str, Summary]
    draws: Mapping[str, Floats]


def element_name(name: str, index: tuple[int, ...]) -> str:
    """Return an element's name as Stan prints it: young[1] for the first of a vector."""
    return f"{name}[{','.join(str(each + 1) for each in index)}]" if index else name


def summarise(draws: Floats) -> Summary:
    """Summarise the draws of one quantity, given chain after chain. A constant has no R-hat."""
    chains = draws.reshape(CHAINS, -1)
    median, lower, upper = np.quantile(chains, QUANTILES).tolist()
    if np.ptp(chains) == 0:
        return Summary(median, 0.0, median, lower, upper, 0.0, np.nan, np.nan, np.nan)
    with np.errstate(all="ignore"):
        mean, sd = float(chains.mean()), float(chains.std(ddof=1))
        if not np.isfinite(sd):
            return Summary(mean, sd, median, lower, upper, np.nan, np.nan, np.nan, np.nan)
        rhat, bulk = convergence.rhat_and_bulk_ess(chains)
        mcse, tail = convergence.error_of_mean(chains), convergence.tail_ess(chains)
    return Summary(mean, sd, median, lower, upper, mcse, rhat, bulk, tail)


def diagnose(
    summaries: Iterable[Summary], divergences: int, draws: int, attempts: int
) -> Diagnostics:
    """Return the worst diagnostics of the quantities that vary; NaN if none does."""
    varying = [(s.rhat, s.ess_bulk, s.ess_tail) for s in summaries if s.sd != 0]
    rhat, bulk, tail = np.array(varying or [(np.nan,) * 3]).T
    worst = float(rhat.max()), float(bulk.min()), float(tail.min())
    return Diagnostics(*worst, divergences, draws, attempts)


def resampled(weights: Floats, size: int | None = None) -> Integers:
    """Return rows in proportion to their weights. Systematic resampling needs no random numbers."""
    edges, size = np.cumsum(weights) / weights.sum(), size or len(weights)
    return np.searchsorted(edges, (np.arange(size) + 0.5) / size)


def interval(draws: Floats) -> Interval[float]:
    """Return the median and 95% credible interval of one quantity."""
    return Interval(*np.quantile(draws, QUANTILES).tolist())


@dataclass(frozen=True)
class Band:
    """A posterior median and 95% credible interval for each year."""

    years: Integers
    median: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, years: Integers, draws: Floats) -> "Band":
        """Summarise draws shaped (draw, year)."""
        return cls(years, *np.quantile(draws, QUANTILES, axis=0))

    def at(self, year: int) -> Interval[float]:
        """Return one year's estimate."""
        row = self.years.tolist().index(year)
        return Interval(float(self.median[row]), float(self.lower[row]), float(self.upper[row]))

    def rounded(self) -> dict[int, Interval[int]]:
        """Return every year's estimate in whole numbers."""
        return {year: self.at(year).rounded() for year in self.years.tolist()}
