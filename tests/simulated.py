"""SIMULATED monitoring data for tests. Nothing here was ever observed.

The dynamics are written out by age class, apart from the code that they test.
"""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import expit, logit

from pinkfoot.core.project import bundled
from pinkfoot.monitoring.table import Monitoring

LABEL = "SIMULATED for a test"

# Plausible for these geese, and away from the centres of the default priors.
TRUTH = {
    "survival": 0.92,
    "vulnerability": 2.2,
    "crippling": 0.06,
    "age_ratio_intercept": -1.7,
    "age_ratio_slope": 0.25,
    "denmark_share": 0.4,
    "mortality_variation": 0.3,
    "age_ratio_variation": 0.3,
    "process_error": 0.025,
    "harvest_rate_drift": 0.15,
    "crippling_drift": 0.25,
    "denmark_share_drift": 0.25,
    "may_count_error": 0.09,
    "november_count_error": 0.07,
    "may_estimate_error": 0.03,
    "denmark_share_error": 0.25,
    "crippling_error": 0.35,
    "annual_survival_error": 0.02,
    "thaw_days": 8.0,
    "thaw_days_variation": 0.9,
}
ESTIMATE_ERROR = 0.07
LEAST_SURVIVAL_ERROR = 0.01
BAG_ERROR = YOUNG_ERROR = 0.1


@dataclass(frozen=True)
class Season:
    """The true rates of one year, from May to May. Harvest rates are of older birds, retrieved."""

    age_ratio: float
    norway: float
    denmark: float
    survival: float = 0.96
    crippling: float = 0.06
    denmark_share: float = 0.4
    summer_change: float = 1.0  # factors for what else befalls the population
    winter_change: float = 1.0


@dataclass(frozen=True)
class Simulation:
    table: Monitoring
    may: np.ndarray  # the true populations
    bags: np.ndarray  # and both countries' true bag in each season


def live_a_year(may, season, random):
    """Return next May's true population, and what was observed in the autumn between."""
    v, retrieved = TRUTH["vulnerability"], 1 - season.crippling
    older, young = may, may * season.age_ratio
    early = (season.norway + season.denmark_share * season.denmark) / retrieved
    whole = (season.norway + season.denmark) / retrieved
    autumn_older, autumn_young = older * (1 - early), young * (1 - v * early)
    november = (autumn_older + autumn_young) * season.survival**0.5 * season.summer_change
    survivors = (older * (1 - whole) + young * (1 - v * whole)) * season.survival

    def count(birds, sd):
        return round(birds * random.lognormal(0, sd))

    def proportion(true, sd):
        return round(expit(random.normal(logit(true), sd)), 4)

    survival_error = np.hypot(LEAST_SURVIVAL_ERROR, TRUTH["annual_survival_error"])
    survival = random.normal(season.survival * (1 - whole), survival_error)
    return survivors * season.summer_change * season.winter_change, {
        "november_count": count(november, TRUTH["november_count_error"]),
        "proportion_young": proportion(autumn_young / (autumn_young + autumn_older), YOUNG_ERROR),
        "harvest_norway": count(season.norway * (older + v * young), BAG_ERROR),
        "harvest_denmark": count(season.denmark * (older + v * young), BAG_ERROR),
        "denmark_share_before_november": proportion(
            season.denmark_share, TRUTH["denmark_share_error"]
        ),
        "crippling_rate": proportion(season.crippling, TRUTH["crippling_error"]),
        "annual_survival": round(min(survival, 0.999), 4),
    }


def observe_may(may, thaw_days, random):
    error = np.hypot(ESTIMATE_ERROR, TRUTH["may_estimate_error"])
    estimate = may * random.lognormal(0, error)
    return {
        "thaw_days": thaw_days,
        "may_count": round(may * random.lognormal(0, TRUTH["may_count_error"])),
        "may_estimate": round(estimate),
        "may_estimate_lower": round(estimate * np.exp(-1.96 * ESTIMATE_ERROR)),
        "may_estimate_upper": round(estimate * np.exp(1.96 * ESTIMATE_ERROR)),
    }


def live(may, thaw_days, seasons, random):
    """Return a row of observations and the true population for each May."""
    rows, populations = [], [may]
    for days, season in zip(thaw_days[:-1], seasons, strict=True):
        spring = observe_may(may, days, random)
        may, autumn = live_a_year(may, season, random)
        rows.append(spring | autumn)
        populations.append(may)
    return [*rows, observe_may(may, thaw_days[-1], random)], np.array(populations)


def complete(seed, years=30):
    """Simulate every stream in every year from TRUTH, starting in 1990."""
    random, n = np.random.default_rng(seed), years - 1
    days = random.normal(
        logit((TRUTH["thaw_days"] + 0.5) / 32), TRUTH["thaw_days_variation"], years
    )
    days = np.clip(np.round(2 * (32 * expit(days) - 0.5)) / 2, 0, 31)
    usual = TRUTH["age_ratio_intercept"] + TRUTH["age_ratio_slope"] * days[:-1] / 10
    ratio = random.lognormal(usual, TRUTH["age_ratio_variation"])
    walks = random.normal(0, TRUTH["harvest_rate_drift"], (2, n)).cumsum(axis=1)
    # The cap is seldom met. It keeps a long walk from shooting more young than there are.
    norway, denmark = np.minimum(np.array([[0.015], [0.05]]) * np.exp(walks), [[0.08], [0.2]])
    deviation = random.normal(0, TRUTH["mortality_variation"], n) * np.e / (np.e - 1)
    survival = TRUTH["survival"] ** np.log1p((np.e - 1) * np.exp(deviation))
    change, early = TRUTH["process_error"] * random.standard_t(2, n), random.uniform(size=n)

    def trend(name):
        steps = random.normal(0, TRUTH[f"{name}_drift"], n)
        knots = logit(TRUTH[name]) + np.append(0, steps.cumsum())
        return expit(np.interp(np.arange(n)[::-1] / 5, np.arange(n + 1), knots))

    rates = (ratio, norway, denmark, survival, trend("crippling"), trend("denmark_share"))
    changes = np.exp(change * early), np.exp(change * (1 - early))
    seasons = [Season(*year) for year in zip(*rates, *changes, strict=True)]
    rows, may = live(30_000, days, seasons, random)
    columns = {name: np.array([row.get(name, np.nan) for row in rows], float) for name in rows[0]}
    bags = (norway + denmark) * may[:-1] * (1 + TRUTH["vulnerability"] * ratio)
    return Simulation(Monitoring(np.arange(1990, 1990 + years), columns, origin=LABEL), may, bags)


# Thaw days for 2019-2026, and the seasons between. May 2019 is taken as 76,000.
SCENARIOS = {
    "steady": (
        [8, 11, 6, 14, 9, 4, 12, 10],
        [
            Season(ratio, 0.3 * rate, 0.7 * rate)
            for ratio, rate in zip(
                [0.17, 0.19, 0.14, 0.24, 0.15, 0.13, 0.2],
                [0.14, 0.13, 0.11, 0.11, 0.09, 0.07, 0.08],
                strict=True,
            )
        ],
    ),
    # The usual hunt, until the last winter kills 35%.
    "die-off": (
        [8, 11, 6, 14, 9, 4, 12, 10],
        [
            Season(ratio, 0.035, 0.085, winter_change=change)
            for ratio, change in zip(
                [0.17, 0.19, 0.16, 0.24, 0.18, 0.15, 0.2], [1] * 6 + [0.65], strict=True
            )
        ],
    ),
    # Very warm Mays, with more young than the usual hunt takes.
    "warm": (
        [8, 19, 22, 17, 26, 24, 21, 27],
        [Season(ratio, 0.035, 0.085) for ratio in [0.17, 0.23, 0.25, 0.2, 0.28, 0.25, 0.24]],
    ),
    # Poor summers and repeated die-offs, to about 15,000. The last two seasons are closed.
    "collapse": (
        [8, 5, 3, 6, 2, 4, 7, 5],
        [
            Season(0.15, 0.04, 0.10),
            Season(0.10, 0.04, 0.09),
            Season(0.08, 0.03, 0.06),
            Season(0.10, 0.01, 0.03, winter_change=0.5),
            Season(0.06, 0.005, 0.01, summer_change=0.8),
            Season(0.07, 0, 0, winter_change=0.8),
            Season(0.08, 0, 0, winter_change=0.85),
        ],
    ),
    # Warm springs and bumper broods, to about 500,000, whose young far outnumber a bag of 50,000.
    "explosion": (
        [8, 22, 25, 19, 28, 24, 26, 23],
        [
            Season(ratio, 0.3 * rate, 0.7 * rate)
            for ratio, rate in zip(
                [0.3, 0.55, 0.6, 0.5, 0.62, 0.55, 0.58],
                [0.09, 0.08, 0.08, 0.08, 0.07, 0.06, 0.05],
                strict=True,
            )
        ],
    ),
}


def continued(scenario, seed=1):
    """Return the simulated rows of 2019-2026 and their true May populations."""
    return live(76_000, *SCENARIOS[scenario], np.random.default_rng(seed))


def continuation(path, scenario, seed=1):
    """Write the bundled table up to May 2019 and simulated rows up to May 2026. Return the path."""
    with bundled("data", "monitoring.csv").open(encoding="utf-8", newline="") as file:
        real = [row for row in csv.DictReader(file) if int(row["year"]) <= 2019]
    first, *later = continued(scenario, seed)[0]
    for name in first.keys() - later[-1].keys():
        real[-1] |= {name: first[name], f"{name}_source": LABEL}
    rows = real + [{"year": year, **row, "source": LABEL} for year, row in enumerate(later, 2020)]
    header = [*real[0], *sorted(real[-1].keys() - real[0].keys())]
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, header)
        writer.writeheader()
        writer.writerows(rows)
    return path
