"""Turn the monitoring table into the IPM's observations, Stan data and starting values."""

from dataclasses import dataclass, replace

import numpy as np

from pinkfoot.arrays import Booleans, Floats, Integers
from pinkfoot.errors import InputError
from pinkfoot.estimation.engines.chains import CHAINS, Values
from pinkfoot.estimation.ipm.priors import ABOUT, Z95, IpmPriors, Scale
from pinkfoot.estimation.ipm.scales import normal_prior, to_scale
from pinkfoot.monitoring.table import AUTUMN_COLUMNS, BAGS, LABELS, Monitoring

# In the order of the columns of `predicted` in stan/ipm.stan.
STREAMS: dict[str, Scale] = {
    "may_count": "log",
    "may_estimate": "log",
    "november_count": "log",
    "proportion_young": "logit",
    "harvest_norway": "log",
    "harvest_denmark": "log",
    "denmark_share_before_november": "logit",
    "crippling_rate": "logit",
    "annual_survival": "plain",
    "census": "log",
    "harvest_total": "log",
}
COUNTS = ("may_count", "may_estimate", "november_count", "census")
TRENDS = ("crippling_rate", "denmark_share_before_november")
# The priors that are not for one year's state or rate.
PARAMETERS = tuple(name for name in ABOUT if not name.startswith("first_"))
FEWEST_COUNTED_YEARS = 3
SMALLEST_PROPORTION = 0.01
YEARS_BETWEEN_KNOTS = 5
# A census this close to a dated count is that count, rounded.
_SAME_COUNT = 0.002
_SD_WHERE_SEEN = 0.1


@dataclass(frozen=True)
class Observations:
    """What the likelihood sees, one entry an observation. `scaled` is on the stream's scale."""

    stream: tuple[str, ...]
    year: Integers
    value: Floats
    scaled: Floats
    known_error: Floats

    def of(self, stream: str) -> Booleans:
        """Pick out one stream."""
        return np.array([name == stream for name in self.stream])


def modelled_table(table: Monitoring) -> Monitoring:
    """Return the years from the first count to the last May, with each observation given once."""
    table = _ending_in_may(table)
    columns = {**table.columns, "census": _undated_census(table), **_bags(table)}
    # A closed season has no bag to divide, whatever was typed for its share.
    share = "denmark_share_before_november"
    columns[share] = np.where(columns["harvest_denmark"] == 0, np.nan, table[share])
    table = replace(table, columns=columns)
    for stream in COUNTS:
        for year in table.years[table[stream] <= 0]:
            raise InputError(
                f"{table.origin}: the {LABELS[stream]} of {year} must be above zero. "
                "Leave the cell empty if there was none."
            )
    counted = np.flatnonzero(np.any([~np.isnan(table[stream]) for stream in COUNTS], axis=0))
    if len(counted) < FEWEST_COUNTED_YEARS:
        raise InputError(
            f"{table.origin}: the integrated population model needs a count or estimate of the "
            f"population in at least {FEWEST_COUNTED_YEARS} years, and there are {len(counted)}."
        )
    kept = {name: values[counted[0] :] for name, values in columns.items()}
    return replace(table, years=table.years[counted[0] :], columns=kept)


def _ending_in_may(table: Monitoring) -> Monitoring:
    """Add an empty May after a last row that has autumn's observations, so that none is lost."""
    if all(np.isnan(table[column][-1:]).all() for column in AUTUMN_COLUMNS):
        return table
    columns = {name: np.append(values, np.nan) for name, values in table.columns.items()}
    return replace(table, years=np.append(table.years, table.years[-1] + 1), columns=columns)


def _undated_census(table: Monitoring) -> Floats:
    """A census is November's count or the next May's, so it is news only if that one is missing."""
    census = table["census"]
    dated = np.array([table["november_count"], np.append(table["may_count"][1:], np.nan)])
    repeated = np.isclose(dated, census, rtol=_SAME_COUNT, atol=0).any(axis=0)
    return np.where(repeated | ~np.isnan(dated).any(axis=0), np.nan, census)


def _bags(table: Monitoring) -> dict[str, Floats]:
    """A total gives one country's bag if the other is known, and stands alone if neither is."""
    norway, denmark, total = table[BAGS[0]], table[BAGS[1]], table["harvest_total"]
    bags, is_closed = {}, (total == 0) & np.isnan(norway) & np.isnan(denmark)
    for name, own, other in ((BAGS[0], norway, denmark), (BAGS[1], denmark, norway)):
        # A total that leaves nothing for the other country does not close its season.
        rest = np.where(total > other, total - other, np.where(is_closed, 0, np.nan))
        bags[name] = np.where(np.isnan(own), rest, own)
    alone = np.isnan(norway) & np.isnan(denmark) & (total > 0)
    return bags | {"harvest_total": np.where(alone, total, np.nan)}


def observations(table: Monitoring, priors: IpmPriors) -> Observations:
    """List the observations of a modelled table. A bag of zero is a closed season instead."""
    values = np.array([table[stream] for stream in STREAMS])
    scaled, errors = np.full_like(values, np.nan), np.zeros_like(values)
    for row, (stream, scale) in enumerate(STREAMS.items()):
        usable = values[row]
        if scale == "logit":
            usable = np.clip(usable, SMALLEST_PROPORTION, 1 - SMALLEST_PROPORTION)
        if stream.startswith("harvest"):
            usable, errors[row] = np.where(usable > 0, usable, np.nan), priors.bag_error
        if stream == "proportion_young":
            errors[row] = priors.proportion_young_error
        if stream == "annual_survival":
            errors[row] = priors.annual_survival_least_error
        if stream == "may_estimate":
            errors[row] = _estimate_error(table, priors.may_estimate_default_error)
        scaled[row] = to_scale(usable, scale)
    seen = ~np.isnan(scaled)
    rows, columns = np.nonzero(seen)
    names = tuple(list(STREAMS)[row] for row in rows)
    return Observations(names, table.years[columns], values[seen], scaled[seen], errors[seen])


def _estimate_error(table: Monitoring, default: float) -> Floats:
    """The log-scale standard error that the limits imply. A limit of zero or less says nothing."""
    limits = np.array([table["may_estimate_lower"], table["may_estimate_upper"]])
    gaps = np.abs(np.log(np.where(limits > 0, limits, np.nan) / table["may_estimate"])) / Z95
    given = (~np.isnan(gaps)).sum(axis=0)
    return np.where(given > 0, np.nansum(gaps, axis=0) / np.maximum(given, 1), default)


def stan_data(table: Monitoring, seen: Observations, priors: IpmPriors) -> Values:
    """Return the data block of stan/ipm.stan for a modelled table."""
    years = len(table.years)
    thaw_days = table["thaw_days"][:-1]
    gaps = np.isnan(thaw_days)
    stream = np.array([list(STREAMS).index(name) for name in seen.stream])
    means, sds = np.array([normal_prior(priors, name) for name in ABOUT]).T
    young_seen, bag_seen = ~np.isnan(table["proportion_young"][:-1]), _rough_bags(table) > 0
    return {
        "seasons": years - 1,
        "prior_mean": means,
        "prior_sd": sds,
        "observations": len(stream),
        "stream": stream + 1,
        "cell": stream * years + seen.year - table.years[0] + 1,
        "observed": seen.scaled,
        "known_error": seen.known_error,
        "observed_thaw_days": np.nan_to_num(thaw_days),
        "thaw_gaps": int(gaps.sum()),
        "thaw_gap": np.flatnonzero(gaps) + 1,
        "logit_thaw_days": to_scale(thaw_days[~gaps], "days"),
        "young_seen": young_seen.astype(float),
        "season_open": np.array([table[bag][:-1] != 0 for bag in BAGS], dtype=float),
        "bag_seen": bag_seen.astype(int),
        "age_ratio_scale": np.where(young_seen, _SD_WHERE_SEEN, 1),
        "harvest_scale": np.where(bag_seen, _SD_WHERE_SEEN, 1),
        **_trends(table, seen),
    }


def _trends(table: Monitoring, seen: Observations) -> Values:
    """Rotate each trend's steps into shapes that its observations measure independently."""
    steps, parts = _steps(len(table.years) - 1), []
    for stream in TRENDS:
        rows = seen.year[seen.of(stream)] - table.years[0]
        shapes = steps @ np.linalg.eigh(steps[rows].T @ steps[rows]).eigenvectors
        products = seen.scaled[seen.of(stream)] @ shapes[rows]
        parts.append((shapes, (shapes[rows] ** 2).sum(axis=0), shapes[rows].sum(axis=0), products))
    names = ("shapes", "shape_squares", "shape_sums", "shape_products")
    both = map(np.array, zip(*parts, strict=True))
    return {"knots": steps.shape[1], **dict(zip(names, both, strict=True))}


def _steps(seasons: int) -> Floats:
    """How much of each five-year step lies between a season and the latest one."""
    back = np.arange(seasons)[::-1, None] / YEARS_BETWEEN_KNOTS
    return np.asarray(np.clip(back - np.arange(np.ceil(back.max())), 0, 1))


def _rough_bags(table: Monitoring) -> Floats:
    """Each country's bag, or half of a bare total: enough to start a chain from."""
    return np.array([np.fmax(table[bag], table["harvest_total"] / 2)[:-1] for bag in BAGS])


def starting_values(table: Monitoring, data: Values, seed: int) -> list[Values]:
    """Return a start for each chain, scattered around the observations."""
    random = np.random.default_rng(seed)
    seasons, bags = data["seasons"], _rough_bags(table)
    young = np.clip(table["proportion_young"][:-1], 0.02, 0.6)
    log_bags = np.log(np.where(bags > 0, bags, np.nan))

    def near(centre: Floats, sd: float) -> Floats:
        return np.nan_to_num(centre) + random.normal(0, sd, centre.shape)

    return [
        {
            "standard": random.normal(0, 0.7, len(PARAMETERS)),
            "log_may": near(_rough_log_may(table), 0.05),
            "mortality_z": random.normal(0, 0.7, seasons),
            "change_before_november": random.uniform(0.2, 0.8, seasons),
            "thaw_z": random.normal(0, 0.7, data["thaw_gaps"]),
            "shape_raw": random.normal(0, 0.7, (len(TRENDS), data["knots"])),
            "age_ratio_unit": near(to_scale(young, "logit"), 0.1) / data["age_ratio_scale"],
            "harvest_unit": near(log_bags, 0.1) / data["harvest_scale"],
        }
        for _ in range(CHAINS)
    ]


def _rough_log_may(table: Monitoring) -> Floats:
    spring = np.fmax(table["may_count"], table["may_estimate"])
    autumn = np.append(np.nan, np.fmax(table["november_count"], table["census"])[:-1])
    guess = np.log(np.where(np.isnan(spring), autumn, spring))
    known = ~np.isnan(guess)
    return np.asarray(np.interp(table.years, table.years[known], guess[known]))
