"""The outlook from today's population, in words."""

from collections.abc import Sequence

from pinkfoot.assessment.advice import census_date
from pinkfoot.core.formatting import chance, decimal, listing, whole, year_spans
from pinkfoot.mse.conditioning import mays_in_words
from pinkfoot.mse.outlook import YEARS, YEARS_TO_RANGE
from pinkfoot.mse.results import StrategyEvaluation, Trajectory

_ROUGHLY = 500  # birds, about the Monte Carlo error of a needed bag


def findings(result: StrategyEvaluation) -> list[str]:
    return [text for part in (paths, _mays, _bag_needed, _tipping_point) if (text := part(result))]


def _date(result: StrategyEvaluation, years_on: int) -> str:
    return census_date(result.model, result.year + years_on)


def _when(result: StrategyEvaluation, paths: Sequence[Trajectory]) -> str:
    """Say what holds on all these paths: from when the population is probably in range, if ever."""
    unlikely = [year for path in paths for year, p in enumerate(path.within, 1) if p < 0.5]
    if YEARS not in unlikely:
        first = _date(result, max(unlikely, default=0) + 1)
        return f"is more likely in range than not from {first}"
    if any(path.within[-1] >= 0.5 for path in paths):
        return "cannot be counted on to settle in the range"
    text = "is not likely to settle in the range within ten years"
    sides = {"above" if path.above[-1] > path.below[-1] else "below" for path in paths}
    return f"{text}, and tends to end {sides.pop()} it" if len(sides) == 1 else text


def hunt_title(result: StrategyEvaluation) -> str:
    """Name the path on which hunters fall short."""
    is_recorded = result.bag_limit.birds and result.bag_limit.source != "settings"
    return "If hunters fall short as before" if is_recorded else "With the assumed bag"


def paths(result: StrategyEvaluation) -> str:
    met, usual = result.outlook.quota_met, result.outlook.usual_bag
    others = [*result.outlook.by_response.values()]
    is_short = usual.harvest[0] < met.harvest[0] - _ROUGHLY
    bag = f" (about {whole(usual.harvest[0], _ROUGHLY)} shot of this year’s quota)" * is_short
    ends = sorted(each.within[-1] for each in others)
    spread = " to ".join(dict.fromkeys(map(chance, ends[:1] + ends[-1:])))
    return (
        f"{hunt_title(result)}{bag}, the population {_when(result, [usual, *others])}. The chance "
        f"of being in range in ten years is {chance(usual.within[-1])}"
        f"{f' ({spread} under the other responses)' * bool(others)}. If every quota is met, it is "
        f"{chance(met.within[-1])}."
    )


def _mays(result: StrategyEvaluation) -> str:
    outlook, warming = result.outlook, result.simulation.warming
    text = f"This assumes future Mays {mays_in_words(outlook.mean_thaw_days, outlook.may_years)}"
    text += f", and {warming:g} more each decade" if warming else ""
    others = [
        f"{chance(other.usual_bag.within[-1])} with the "
        f"{'colder' if other.mean_thaw_days < outlook.mean_thaw_days else 'warmer'} Mays of "
        f"{year_spans(other.may_years)} ({decimal(other.mean_thaw_days, 1)} days)"
        for other in outlook.other_mays
    ]
    instead = f" The chance of {chance(outlook.usual_bag.within[-1])} would be {listing(others)}."
    return f"{text}.{instead * bool(others)}"


def _bag_needed(result: StrategyEvaluation) -> str:
    outlook, objective, date = result.outlook, result.objective, _date(result, YEARS_TO_RANGE)
    needed, allowed = (
        whole(bag, _ROUGHLY if (bag or 0) > _ROUGHLY else 100)
        for bag in (outlook.bag_needed, outlook.bag_allowed)
    )
    low, high = whole(objective.goal - objective.width), whole(objective.goal + objective.width)
    if not outlook.bag_allowed:
        return f"Even with no hunting, the population is likely to be below the range in {date}."
    if outlook.bag_needed and result.population >= objective.goal - objective.width:
        text = f"at most {high} geese in {date} takes a bag of about {needed} a year."
    else:
        text = f"at least {low} geese in {date} allows a bag of at most {allowed} a year."
    text = f"An even chance of having {text}"
    if (outlook.bag_needed or 0) > outlook.largest_bag:
        most = whole(outlook.largest_bag, 100)
        return f"{text} That is more than the {most} which the largest quota is assumed to bring."
    return text


def _tipping_point(result: StrategyEvaluation) -> str:
    outlook, limit = result.outlook, result.bag_limit
    if not limit.birds:
        return ""
    most = whole(outlook.largest_bag, 100)
    if (point := outlook.tipping_point) is None:
        return (
            f"The population grows so slowly when it is large that a bag of {most}, which the "
            "largest quota is assumed to bring, would stop it at any size."
        )
    if result.population > point:
        text = (
            f"If hunters cannot take more than {most} a year, they can hold a population of at "
            f"most about {whole(point)}, and it is already larger."
        )
    else:
        text = (
            f"Should the population ever pass about {whole(point)}, a yearly bag of {most}, the "
            "most that is assumed, could no longer stop its growth."
        )
    if (lower := outlook.tipping_point_lower_limit) and lower != point:
        text += f" That point is {whole(lower)} if the hunters’ limit is only {whole(limit.lower)}."
    if result.model == "nine" or result.simulation.crowding:
        text += " Crowding may still stop it higher up."
    return text
