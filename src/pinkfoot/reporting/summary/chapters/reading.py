"""A short reading of the results: what the fit and the counts say has happened, and why."""

from functools import partial

import numpy as np

from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.assessment.annual.periods import period
from pinkfoot.core.formatting import (
    between,
    decimal,
    hundreds,
    percent,
    signed_percent,
    whole,
    year_spans,
)
from pinkfoot.core.intervals import Z95
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.estimation.ipm.trends import RECENT_YEARS, Trend
from pinkfoot.monitoring.columns import BAGS
from pinkfoot.monitoring.plausibility import LARGEST_WINTER_LOSS
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.mse.conditioning import FEWEST_MAYS, RECENT_MAYS
from pinkfoot.rendering.content import Content, true_flags

_GROWTH = {-1: "Growth has slowed", 0: "Growth has not clearly changed", 1: "Growth has risen"}
# For each part of growth: what it is called when it falls, and when it rises.
_CAUSES = {
    "hunting": ("heavier hunting", "lighter hunting"),
    "breeding": ("poorer breeding", "better breeding"),
    "other": ("losses that hunting does not explain", "gains that breeding does not explain"),
}


def content(result: Assessment) -> Content:
    table, fit = result.inputs.table, result.ipm
    if fit:
        found = [_growth(fit), _countries(fit), _warming(table), _nine_models(result, fit)]
    else:
        found = [_from_the_census(table, result.advice.year), _warming(table)]
    flags = true_flags(reading=any(found), reading_fit=bool(fit))
    return Content(lists={"reading": [text for text in found if text]}, flags=flags)


def _rate(log_growth: float) -> str:
    return signed_percent(np.expm1(log_growth))


def _growth(fit: IpmFit) -> str:
    trends = fit.trends
    growth, recent = trends.growth, trends.growth.recent
    verdict = "The population has fallen" if recent.upper < 0 else _GROWTH[growth.sign]
    text = (
        f"{verdict}. Since May {trends.recent_seasons[0]} the yearly change has averaged "
        f"{recent.shown(_rate, ' to ')}, against "
        f"{_rate(growth.earlier.median)} from {trends.earlier_seasons[0]} until then."
    )
    if not growth.sign:
        return text
    parts: dict[str, Trend] = {name: getattr(trends, name) for name in _CAUSES}
    chief = max(parts, key=lambda name: growth.sign * parts[name].change.median)
    if parts[chief].sign != growth.sign:
        return f"{text} The data do not show the main reason."
    cause, change = _CAUSES[chief][growth.sign > 0], fit.series["unexplained"]
    if chief == "other":
        season = max(trends.recent_seasons, key=lambda year: growth.sign * change.at(year).median)
        share = percent(abs(change.at(season).median))
        cause += f", the largest being {share} in the year to May {season + 1}"
    if _bags_lacking(fit):
        return f"{text} The main reason seems to be {cause}, but some of the bags are missing."
    return f"{text} The main reason is {cause}."


def _bags_lacking(fit: IpmFit) -> str:
    lacking = fit.years[np.isnan(fit.table[BAGS[0]] + fit.table[BAGS[1]])].tolist()
    return year_spans(year for year in lacking if year in fit.trends.recent_seasons)


def harvest_rates(fit: IpmFit) -> str:
    """Return a sentence on each country's recent harvest rate, without its full stop."""
    trends, lacking, tenths = fit.trends, _bags_lacking(fit), partial(percent, places=1)
    danish, norwegian = (n.recent.shown(tenths, " to ") for n in (trends.denmark, trends.norway))
    return (
        f"In {year_spans(trends.recent_seasons)}, Danish hunters retrieved {danish} of the older "
        f"birds a year, and Norwegian hunters {norwegian}"
        f"{f', with the missing bags of {lacking} estimated' * bool(lacking)}"
    )


def _countries(fit: IpmFit) -> str:
    rates = {"Denmark": fit.trends.denmark, "Norway": fit.trends.norway}
    chief = max(rates, key=lambda name: abs(rates[name].change.median))
    before = " and ".join(percent(each.earlier.median, 1) for each in rates.values())
    text = f"{harvest_rates(fit)}. In {year_spans(fit.trends.earlier_seasons)} they took {before}"
    if sign := rates[chief].sign:
        text += f". Most of the {'rise' if sign > 0 else 'fall'} in the total is {chief}’s"
    return f"{text}."


def _from_the_census(table: Monitoring, year: int) -> str:
    """Without a fit, set the census and the bags of the latest seasons beside those before."""
    recent = period(table, year - RECENT_YEARS, year - 1)
    earlier = period(table, recent.first - RECENT_YEARS, recent.first - 1)
    if not all(each.census.years and each.harvest.years for each in (recent, earlier)):
        return ""
    span = between(recent.first, recent.last)
    text = (
        f"The census averaged {hundreds(recent.census.mean)} in {span}, "
        f"against {hundreds(earlier.census.mean)} in the {RECENT_YEARS} years before. The yearly "
        f"bag went from {hundreds(earlier.harvest.mean)} to {hundreds(recent.harvest.mean)}"
    )
    seasons = (np.isin(table.years, each.harvest.years) for each in (earlier, recent))
    danish = [table[BAGS[1]][rows].mean() for rows in seasons]
    if np.isfinite(danish).all():
        text += f", and Denmark’s part of it from {hundreds(danish[0])} to {hundreds(danish[1])}"
    return f"{text}."


def _warming(table: Monitoring) -> str:
    years = list(table.given("thaw_days"))
    if len(years) < RECENT_MAYS + FEWEST_MAYS:
        return ""
    split = years[-RECENT_MAYS]
    earlier = period(table, years[0], split - 1).thaw_days
    recent = period(table, split, years[-1]).thaw_days
    gap = recent.mean - earlier.mean
    error = np.sqrt(sum(days.sd**2 / len(days.years) for days in (recent, earlier)))
    verdict = "Mays have not clearly changed"
    if abs(gap) > Z95 * error:
        verdict = f"Mays have become {'warmer' if gap > 0 else 'colder'}"
    return (
        f"{verdict}: they have had {decimal(recent.mean, 1)} thaw days on average since {split}, "
        f"against {decimal(earlier.mean, 1)} in {between(years[0], split - 1)}."
    )


def _nine_models(result: Assessment, fit: IpmFit) -> str:
    if not (nine := result.nine.advice):
        return ""
    if nine.quota == result.advice.quota:
        return "The nine models that gave the earlier advice would advise the same."
    november, count = fit.series["november_population"].at(nine.year - 1), nine.state.population
    side = november.side(count)
    doubt = "" if side == "inside" else f", though it lies {side} the 95% interval for November"
    may = result.inputs.table.value("may_count", nine.year) or count
    if may < (1 - LARGEST_WINTER_LOSS) * count:
        doubt += ", and pass over the far lower count in May"
    return (
        f"The nine models that gave the earlier advice would advise {whole(nine.quota)}. That "
        f"deserves less trust, since they take one count of {whole(count)} at face value{doubt}."
    )
