"""The outlook from today's population, in words."""

from collections.abc import Sequence

from pinkfoot.assessment.advice import census_date
from pinkfoot.core.formatting import chance, chances, decimal, extent, listing, whole, year_spans
from pinkfoot.mse.conditioning import mays_in_words
from pinkfoot.mse.outlook import YEARS_TO_RANGE
from pinkfoot.mse.results import StrategyEvaluation, Trajectory

_ROUGHLY = 500  # birds, about the Monte Carlo error of a needed bag


def findings(result: StrategyEvaluation) -> list[str]:
    return [text for part in (paths, _mays, _bag_needed, _tipping_point) if (text := part(result))]


def _date(result: StrategyEvaluation, years_on: int) -> str:
    return census_date(result.model, result.year + years_on)


def _when(result: StrategyEvaluation, paths: Sequence[Trajectory]) -> str:
    """Say when the population is probably back in range, if that holds on all these paths."""
    unlikely = [year for path in paths for year, p in enumerate(path.within, 1) if p < 0.5]
    if not unlikely:
        return ""
    if max(unlikely) < YEARS_TO_RANGE:
        first = _date(result, max(unlikely) + 1)
        return f" The population is more likely in range than not from {first}."
    return " The population cannot be counted on to settle in the range."


def hunt_title(result: StrategyEvaluation) -> str:
    """Name the path on which hunters fall short."""
    is_recorded = result.bag_limit.birds and result.bag_limit.source != "settings"
    return "If hunters fall short as before" if is_recorded else "With the assumed bag"


def paths(result: StrategyEvaluation) -> str:
    met, usual = result.outlook.quota_met, result.outlook.usual_bag
    others = [*result.outlook.by_response.values()]
    is_short = usual.harvest[0] < met.harvest[0] - _ROUGHLY
    bag = f" (about {whole(usual.harvest[0], _ROUGHLY)} shot of this year’s quota)" * is_short
    spread = extent([each.within[-1] for each in others], chance)
    below, within, above = chances(usual.below[-1], usual.within[-1], usual.above[-1])
    other = f", and {spread} under the other responses" * bool(others)
    return (
        f"{hunt_title(result)}{bag}, the chances in ten years are {within} in range, {above} above "
        f"and {below} below.{_when(result, [usual, *others])} The chance in range is "
        f"{chance(met.within[-1])} if every quota is met{other}."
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
    instead = f" The chance in range would be {listing(others)}."
    return f"{text}.{instead * bool(others)}"


def _bag_needed(result: StrategyEvaluation) -> str:
    outlook, objective, date = result.outlook, result.objective, _date(result, YEARS_TO_RANGE)
    bags = (outlook.bag_needed, outlook.bag_allowed)
    needed, allowed = (whole(bag, _ROUGHLY if (bag or 0) > _ROUGHLY else 100) for bag in bags)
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
    text = (
        f"If the largest quota brings {most}, hunting could not stop the growth of a population "
        f"over about {whole(point)}."
    )
    if (lower := outlook.tipping_point_lower_limit or point) != point:
        text += f" If hunters can take only {whole(limit.lower)}, that point is {whole(lower)}."
    if result.population > lower:
        passed = point if result.population > point else lower
        text += f" The population is already over {whole(passed)}."
    elif outlook.usual_bag.upper[0] > lower:
        text += f" The population could pass {whole(lower)} within a year."
    if result.model == "nine" or result.simulation.crowding:
        text += " Crowding may still stop it higher up."
    return text
