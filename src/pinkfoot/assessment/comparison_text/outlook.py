"""The outlook from today's population, in words."""

from pinkfoot.assessment.advice import census_date
from pinkfoot.core.formatting import chance, whole, year_spans
from pinkfoot.mse.outlook import YEARS, YEARS_TO_RANGE
from pinkfoot.mse.results import StrategyEvaluation, Trajectory

_ROUGHLY = 500  # birds, about the Monte Carlo error of a needed bag


def findings(result: StrategyEvaluation) -> list[str]:
    return [text for part in (paths, _bag_needed, _tipping_point) if (text := part(result))]


def _date(result: StrategyEvaluation, years_on: int) -> str:
    return census_date(result.model, result.year + years_on)


def _when(result: StrategyEvaluation, path: Trajectory) -> str:
    """Say from when the population is more likely than not to be in range."""
    unlikely = [year for year, within in enumerate(path.within, 1) if within < 0.5]
    if YEARS in unlikely:
        side = "above" if path.above[-1] > path.below[-1] else "below"
        return f"is not likely to settle in the range within ten years, and tends to end {side} it"
    return f"is likely to be in range from {_date(result, max(unlikely, default=0) + 1)}"


def hunt_title(result: StrategyEvaluation) -> str:
    """Name the path on which hunters fall short."""
    is_recorded = result.bag_limit.birds and result.bag_limit.source != "settings"
    return "If hunters fall short as before" if is_recorded else "With the assumed bag"


def paths(result: StrategyEvaluation) -> str:
    met, usual = result.outlook.quota_met, result.outlook.usual_bag
    first, second = _when(result, usual), _when(result, met)
    contrast = "The same holds if every quota is met"
    contrast = contrast if first == second else f"If every quota is met, it {second}"
    is_short = usual.harvest[0] < met.harvest[0] - _ROUGHLY
    bag = f" (about {whole(usual.harvest[0], _ROUGHLY)} shot of this year’s quota)" * is_short
    return (
        f"{hunt_title(result)}{bag}, the population {first}. {contrast}. The chance of being in "
        f"range in ten years is {chance(usual.within[-1])}, or {chance(met.within[-1])} with the "
        "quota met."
    )


def _bag_needed(result: StrategyEvaluation) -> str:
    outlook, objective, date = result.outlook, result.objective, _date(result, YEARS_TO_RANGE)
    needed, to_goal, allowed = (
        whole(bag, _ROUGHLY if (bag or 0) > _ROUGHLY else 100)
        for bag in (outlook.bag_needed, outlook.bag_to_goal, outlook.bag_allowed)
    )
    if not outlook.bag_allowed:
        return f"Even with no hunting, the population is likely to be below the range in {date}."
    if result.population > objective.goal + objective.width and outlook.bag_needed:
        text = (
            f"It takes a bag of about {needed} a year to bring the population back into the range "
            f"by {date}, and {to_goal} to reach the goal."
        )
    elif outlook.bag_needed and result.population >= objective.goal - objective.width:
        text = f"A yearly bag of {needed} to {allowed} keeps the population in range in {date}."
    else:
        text = (
            f"To have the population in range in {date}, the bag must stay under {allowed} a year."
        )
    if (outlook.bag_needed or 0) > outlook.largest_bag:
        most = whole(outlook.largest_bag, 100)
        return f"{text} That is out of reach: the largest quota brings only about {most}."
    return f"{text} That is the median of a wide spread, so no bag can be fixed for five years."


def _tipping_point(result: StrategyEvaluation) -> str:
    outlook, limit = result.outlook, result.bag_limit
    if not limit.birds:
        return ""
    most = whole(outlook.largest_bag, 100)
    if (point := outlook.tipping_point) is None:
        return (
            f"The population grows so slowly when it is large that the {most} which the largest "
            "quota brings would stop it at any size."
        )
    hunters = "Hunters with the assumed limit" if limit.source == "settings" else "Today’s hunters"
    already = ", and it is already that large" if result.population > point else ""
    text = (
        f"{hunters} can no longer stop the growth of a population over about {whole(point)}"
        f"{already}. An average year then replaces the {most} that the largest quota brings."
    )
    lower, warm = outlook.tipping_point_lower_limit, outlook.tipping_point_recent_mays
    others = []
    if lower and lower != point:
        others.append(f"{whole(lower)} if their limit is only {whole(limit.lower)}")
    if warm and warm != point:
        others.append(f"{whole(warm)} if Mays stay like those of {year_spans(result.recent_mays)}")
    text += f" That point is {', and '.join(others)}." if others else ""
    if result.model == "nine" or result.simulation.crowding:
        text += " Crowding may still stop it higher up."
    return text if already else f"{text} A few good years can start a runaway from well below it."
