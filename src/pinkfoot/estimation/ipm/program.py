"""The data and the starting values that stan/ipm.stan takes."""

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.estimation.ipm.data import MAY_COUNTS, STREAMS, IpmObservations
from pinkfoot.estimation.ipm.priors import PARAMETERS, SAMPLED
from pinkfoot.estimation.ipm.scales import from_scale, to_scale
from pinkfoot.estimation.ipm.variants import IpmForm
from pinkfoot.monitoring.columns import BAGS
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.chains import CHAINS, Values

YEARS_BETWEEN_KNOTS = 5
COUNTRIES = ("norway", "denmark")
_TRENDS = {"crippling": "crippling_rate", "share": "denmark_share_before_november"}
_RAW_UNIT = 0.1  # of a raw log bag or age ratio, as in the program


def stan_data(table: Monitoring, observed: IpmObservations, form: IpmForm) -> Values:
    """Return the data block for a modelled table."""
    thaw_days = table["thaw_days"][:-1]
    gaps = np.isnan(thaw_days)
    data = {
        "seasons": len(thaw_days),
        # A switch that bears a parameter's name reaches the program, as has_crowding does.
        **{f"has_{n}": int(form.uses(n)) for n in PARAMETERS if PARAMETERS[n].switch == n},
        "year_before_hunt": form.hunt_months / 12,
        **{f"{name}_prior": np.array(form.priors.normal(name)) for name in PARAMETERS},
        "known_thaw_days": np.nan_to_num(thaw_days),
        "thaw_gaps": int(gaps.sum()),
        "thaw_gap_at": np.flatnonzero(gaps) + 1,
        "logit_thaw_days": to_scale(thaw_days[~gaps], "days"),
        "may_unseen": np.isnan(_spring_count(table)).astype(float),
        "young_seen": np.isfinite(table["proportion_young"][:-1]).astype(float),
    }
    for name, stream in STREAMS.items():
        rows = observed.of(name)
        data[f"n_{name}"] = int(rows.sum())
        data[f"{name}_at"] = observed.year[rows] - table.years[0] + 1
        data[name] = from_scale(observed.scaled[rows], stream.scale)
        if stream.limits:
            data[f"{name}_own_error"] = observed.known_error[rows]
        elif stream.fixed_error:
            data[stream.fixed_error] = getattr(form.priors, stream.fixed_error)
    return {**data, **_hunts(table), **_trends(table, observed)}


def _hunts(table: Monitoring) -> Values:
    has_bag = _rough_bags(table) > 0
    last = np.maximum.accumulate(has_bag * np.arange(1, len(table.years)), axis=1) + 1
    data: dict[str, object] = {"steps_without_bag": int((~has_bag[:, 1:]).sum())}
    for country, bag, last_bag in zip(COUNTRIES, BAGS, last, strict=True):
        data[f"{country}_open"] = (table[bag][:-1] != 0).astype(float)
        data[f"{country}_last_bag"] = last_bag
    return data


def _trends(table: Monitoring, observed: IpmObservations) -> Values:
    """Rotate each trend's steps into shapes that its observations measure independently."""
    steps = _steps(len(table.years) - 1)
    data: dict[str, object] = {"knots": steps.shape[1]}
    for trend, stream in _TRENDS.items():
        rows = observed.year[observed.of(stream)] - table.years[0]
        shapes = steps @ np.linalg.eigh(steps[rows].T @ steps[rows]).eigenvectors
        x, y = shapes[rows], observed.scaled[observed.of(stream)]
        data[f"{trend}_shapes"] = shapes
        data[f"{trend}_sums"] = np.column_stack([(x**2).sum(axis=0), x.sum(axis=0), y @ x])
    return data


def _steps(seasons: int) -> Floats:
    """How much of each five-year step lies between a season and the latest one."""
    back = np.arange(seasons)[::-1, None] / YEARS_BETWEEN_KNOTS
    return np.asarray(np.clip(back - np.arange(np.ceil(back.max())), 0, 1))


def _rough_bags(table: Monitoring) -> Floats:
    """Each country's bag, or half of a bare total: enough to start a chain from."""
    return np.array([np.fmax(table[bag], table["harvest_total"] / 2)[:-1] for bag in BAGS])


def starting_values(table: Monitoring, data: Values, seed: int) -> list[Values]:
    """Return a start for each chain, scattered around the observations and the priors."""
    random = np.random.default_rng(seed)
    seasons, bags = data["seasons"], _rough_bags(table)
    young = to_scale(np.clip(table["proportion_young"][:-1], 0.02, 0.6), "logit")
    norway, denmark = np.log(np.where(bags > 0, bags, np.nan))

    def raw(observed: Floats) -> Floats:
        return np.nan_to_num(observed / _RAW_UNIT) + random.normal(0, 0.7, seasons)

    def from_prior(name: str) -> float:
        mean, sd = data[f"{name}_prior"]
        return float(from_scale(np.array(random.normal(mean, 0.7 * sd)), PARAMETERS[name].scale))

    return [
        {
            **{name: from_prior(name) for name in SAMPLED},
            "may_raw": random.normal(_rough_log_may(table), 0.05),
            "change_before_november": random.uniform(0.2, 0.8, seasons),
            "mortality_z": random.normal(0, 0.7, seasons),
            "thaw_z": random.normal(0, 0.7, data["thaw_gaps"]),
            "november_bias_z": random.normal(0, 0.7, data["has_november_bias"] * (seasons - 1)),
            "age_ratio_raw": raw(young),
            "norway_raw": raw(norway),
            "denmark_raw": raw(denmark),
            **{f"{trend}_raw": random.normal(0, 0.7, data["knots"]) for trend in _TRENDS},
        }
        for _ in range(CHAINS)
    ]


def _spring_count(table: Monitoring) -> Floats:
    return np.asarray(np.fmax.reduce([table[name] for name in MAY_COUNTS]))


def _rough_log_may(table: Monitoring) -> Floats:
    spring = _spring_count(table)
    autumn = np.append(np.nan, np.fmax(table["november_count"], table["census"])[:-1])
    guess = np.log(np.where(np.isnan(spring), autumn, spring))
    known = ~np.isnan(guess)
    return np.asarray(np.interp(table.years, table.years[known], guess[known]))
