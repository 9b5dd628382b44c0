"""The track record: the last Junes replayed, and their predictions against what followed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pinkfoot.assessment.annual.change import issued_before
from pinkfoot.assessment.annual.last_report import LastReport
from pinkfoot.assessment.annual.periods import latest_bags
from pinkfoot.assessment.annual.replay import Replay, replay
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.cache import Task
from pinkfoot.core.intervals import Z95, Interval
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.monitoring.columns import QUOTA
from pinkfoot.strategy.settings import Source


@dataclass(frozen=True)
class PastYear:
    """One June replayed: the advice (`quota`), and the population a year later.

    It is `predicted` under the reported `bag`. Where the table lacks that, the usual bag of the
    time is the `assumed_bag`. `outcome` is today's estimate, and `count` what was counted.
    """

    year: int
    quota: int | None
    issued: int | None
    predicted: Interval[int] | None
    outcome: int | None
    bag: int | None
    assumed_bag: int | None
    count: int | None
    count_before: int | None  # the latest at the time, and so the forecast of "no change"
    residual_sd: float | None  # of the count around the prediction, on the log scale
    estimate: int  # of that June's own population, then
    revised: int | None  # and now, if both come from pinkfoot's fit
    source: Source
    as_issued: bool  # the prediction is that of the year's own report

    @property
    def miss(self) -> float | None:
        """The one-step residual: the log of the count over its prediction."""
        if not (self.count and self.predicted and self.residual_sd):
            return None
        return float(np.log(self.count / self.predicted.median))

    @property
    def revision(self) -> float | None:
        return self.estimate / self.revised - 1 if self.revised else None


@dataclass(frozen=True)
class Skill:
    """The predictions' scores in the `years` with a count. `fitted_to` is the first replay."""

    fitted_to: int
    years: tuple[int, ...]
    log_score: float  # the log density of the log counts; more is better
    error: float  # the root mean square of the residuals
    unchanged_error: float | None  # the same for a forecast of no change
    bags_missing: tuple[int, ...]


@dataclass(frozen=True)
class TrackRecord:
    """The replayed years, oldest first. `mohns_rho` is their estimates' mean revision."""

    years: tuple[PastYear, ...] = ()
    skill: Skill | None = None
    mohns_rho: float | None = None


def start_track_record(inputs: Inputs, earlier: Sequence[Inputs]) -> None:
    """Have workers begin the replays. Last year's needs a fit that is already under way."""
    for before in earlier:
        if before.year < inputs.year - 1:
            _task(inputs, before).start()


def track_record(
    inputs: Inputs,
    earlier: Sequence[Inputs],
    population: int,
    fit: IpmFit | None,
    reported: LastReport | None,
) -> TrackRecord:
    """Replay the `earlier` years. Today's `population` and our `fit` give the outcomes."""
    mays = fit.series["may_population"].rounded() if fit else {}
    now = {year: each.median for year, each in mays.items()} | {inputs.year: population}
    replays = ((before, _task(inputs, before).result()) for before in earlier)
    years = [_past_year(inputs, before, then, now, reported) for before, then in replays if then]
    revisions = [each.revision for each in years if each.revision is not None]
    rho = float(np.mean(revisions)) if revisions else None
    return TrackRecord(tuple(years), _skill(years), rho)


def _task(inputs: Inputs, before: Inputs) -> Task[Replay | None]:
    reported, assumed = _bags(inputs, before)
    bag = assumed if reported is None else reported
    return Task(replay, before, before.year == inputs.year - 1, bag)


def _bags(inputs: Inputs, before: Inputs) -> tuple[int | None, int | None]:
    """Return the reported bag, or else the usual one of the time, up to the quota issued."""
    bags = inputs.table.harvest[inputs.table.years == before.year]
    if bags.size and bags[0] >= 0:
        return round(bags[0]), None
    usual, issued = latest_bags(before.table), inputs.table.value(QUOTA, before.year)
    return None, usual and round(min(usual[0], usual[0] if issued is None else issued))


def _count(inputs: Inputs, year: int) -> tuple[int | None, bool]:
    """Return the count that the assessment of `year` starts from, and if it is of marked birds."""
    if inputs.settings.model == "nine":
        found, is_marked = inputs.census(year - 1), False
    else:
        found = inputs.table.value("may_count", year)
        found, is_marked = found or inputs.table.value("may_estimate", year), not found
    return round(found) if found else None, is_marked


def _past_year(
    inputs: Inputs, before: Inputs, then: Replay, now: dict[int, int], reported: LastReport | None
) -> PastYear:
    year, is_ipm = before.year, inputs.settings.model == "ipm"
    bag, assumed = _bags(inputs, before)
    issued, own = inputs.table.value(QUOTA, year), None
    if year == inputs.year - 1 and (last := issued_before(inputs, reported)):
        issued, shot = last.quota, assumed if bag is None else bag
        own = reported.under(shot) if reported and shot is not None else None
    predicted, (count, is_marked) = own or then.predicted, _count(inputs, year + 1)
    counts = (_count(before, each)[0] for each in range(year, int(before.table.years[0]) - 1, -1))
    spread = None
    if predicted and predicted.lower > 0:
        own_sd = np.log(predicted.upper / predicted.lower) / (2 * Z95)
        spread = float(np.hypot(own_sd, then.count_errors[is_marked]))
    return PastYear(
        year=year,
        quota=then.quota,
        issued=None if issued is None else round(issued),
        predicted=predicted,
        outcome=now.get(year + 1) if is_ipm else count,
        bag=bag,
        assumed_bag=assumed,
        count=count,
        count_before=next(filter(None, counts), None),
        residual_sd=spread,
        estimate=then.estimate,
        revised=now.get(year) if is_ipm and then.source == "data" else None,
        source=then.source,
        as_issued=own is not None,
    )


def _skill(years: Sequence[PastYear]) -> Skill | None:
    if not (scored := [each for each in years if each.miss is not None]):
        return None
    rows = [(each.miss, each.residual_sd, each.count, each.count_before) for each in scored]
    misses, sds, counts, before = np.array(rows, dtype=float).T
    unchanged = float(np.sqrt(np.mean(np.log(counts / before) ** 2)))
    return Skill(
        scored[0].year,
        tuple(each.year + 1 for each in scored),
        float(-np.sum((misses / sds) ** 2 + np.log(2 * np.pi * sds**2)) / 2),
        float(np.sqrt(np.mean(misses**2))),
        None if np.isnan(unchanged) else unchanged,
        tuple(each.year for each in scored if each.bag is None),
    )
