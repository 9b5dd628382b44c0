"""Our values for the review's appendix A: the state-space fits and the harvest scenarios."""

from collections.abc import Mapping

import numpy as np

from pinkfoot.assessment.fitting.sub_models import SCENARIOS, STATE_SPACE_MODELS, state_space_fit
from pinkfoot.dynamics import three_stage
from pinkfoot.dynamics.three_stage import ABOVE_GOAL, AT_GOAL, SCENARIO_YEARS, Projection, Stages
from pinkfoot.estimation.three_stage.fit import CENTRES, StateSpaceFit
from pinkfoot.parity.data import CheckData
from pinkfoot.parity.verdicts import Explained, Values

_GOAL = float(AT_GOAL.total)


def review_fits(data: CheckData) -> dict[int, StateSpaceFit]:
    return {n: state_space_fit(data.review, n, data.engine, data.seed) for n in (1, 2, 3)}


def state_space(data: CheckData) -> Values:
    fits = review_fits(data)
    values: Values = {}
    for model, fit in fits.items():
        for name, summary in fit.parameters.items():
            key, quartile = f"posterior/{model}-{name}", np.quantile(fit.draws[name], 0.75)
            values[f"{key}/mean"] = summary.mean
            values[f"{key}/lower"] = summary.lower
            values[f"{key}/upper"] = Explained(summary.upper, float(quartile))
    for number, (name, days) in SCENARIOS.items():
        survival, reproduction = fits[STATE_SPACE_MODELS[name]].typical_rates(days, AT_GOAL)
        values[f"scenario-rates/{number}/survival"] = survival
        values[f"scenario-rates/{number}/reproduction"] = reproduction
    values["scenario-rates/3/model"] = _nearest_model(fits, _printed_rates(data, 3))
    return values


def _printed_rates(data: CheckData, number: int) -> tuple[float, float]:
    key = f"2013-review/scenario-rates/{number}"
    return data.printed[f"{key}/survival"], data.printed[f"{key}/reproduction"]


def _nearest_model(fits: Mapping[int, StateSpaceFit], rates: tuple[float, float]) -> int:
    def distance(model: int) -> float:
        found = [fits[model].typical_rates(SCENARIOS[3][1], s) for s in (AT_GOAL, ABOVE_GOAL)]
        return float(np.abs(np.subtract(found, rates)).max(axis=1).min())

    return min(fits, key=distance)


def _at_printed_rate(data: CheckData, number: int, case: str) -> Projection:
    rate = data.printed[f"2013-review/scenarios/{number}/{case}-rate"] / 100
    start = ABOVE_GOAL if case == "a" else AT_GOAL
    return three_stage.project(start, *_printed_rates(data, number), [rate] * SCENARIO_YEARS)


def scenarios(data: CheckData) -> Values:
    """We solve for the two rates; the other columns follow from the printed ones."""
    values: Values = {}
    for number in SCENARIOS:
        rates = _printed_rates(data, number)
        reduce, hold = (_at_printed_rate(data, number, case) for case in "ab")
        solved = three_stage.reach(_GOAL, ABOVE_GOAL, *rates)
        row = {
            "a-rate": 100 * solved.rates[0] if solved else np.nan,
            "a-actual": 100 * np.mean(reduce.shares_shot),
            "a-first": reduce.harvests[0],
            "a-last": reduce.harvests[-1],
            "b-rate": 100 * (three_stage.stationary_rate(*rates) or np.nan),
            "b-actual": 100 * np.mean(hold.shares_shot),
            "b-harvest": np.mean(hold.harvests),
        }
        values |= {f"scenarios/{number}/{name}": float(value) for name, value in row.items()}
    return values


def pulses(data: CheckData) -> Values:
    """Two closed seasons and two open ones, against four alike."""

    def bags(number: int, goal: float) -> dict[str, float]:
        path = three_stage.reach(goal, AT_GOAL, *_printed_rates(data, number), closed_years=2)
        third, fourth = path.harvests[2:] if path else (np.nan, np.nan)
        gain = third + fourth - sum(_at_printed_rate(data, number, "b").harvests)
        return {"third": third, "fourth": fourth, "total": third + fourth, "gain": gain}

    exact, loose = bags(1, _GOAL), bags(1, _at_printed_rate(data, 1, "a").populations[-1])
    return {
        **{f"pulse/1/{name}": Explained(exact[name], loose[name]) for name in exact},
        **{f"pulse/{n}/yearly-gain": bags(n, _GOAL)["gain"] / SCENARIO_YEARS for n in SCENARIOS},
    }


def examples(data: CheckData) -> Values:
    """The example of assumption 6, and the appendix's constants."""
    young, subadults, bag = 10_000, 10_000, 5_000
    shot_adults = data.printed["2013-review/assumption/shot/adults"]
    # Adults make up the same share of the bag as of the exposed birds.
    adults = float(Stages(young, subadults, 0).exposed) * shot_adults / (bag - shot_adults)
    shot = three_stage.share_bag(Stages(young, subadults, adults), bag)
    starts = {"a": ABOVE_GOAL, "b": AT_GOAL}
    return {
        "assumption/adults": adults,
        "assumption/shot/young": float(shot.young),
        "assumption/shot/subadults": float(shot.subadults),
        **{f"centres/{name}": centre for name, centre in CENTRES.items()},
        **{f"starts/{s}/{k}": v for s, stages in starts.items() for k, v in vars(stages).items()},
    }
