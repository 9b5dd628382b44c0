"""A population's results in words, the same on the terminal, in the summary and on the page."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pinkfoot.core.display import Block, Paragraph, TextTable, View
from pinkfoot.core.formatting import (
    MISSING,
    capital,
    chance,
    compound,
    decimal,
    listing,
    plural,
    trimmed,
)
from pinkfoot.issuing.history import Results, Subject
from pinkfoot.populations.description import Action, Actions, Description
from pinkfoot.populations.functions import PYTHON


class _Population(Subject):
    headline = ("abundance", "forecast", "risks")
    labels: Mapping[str, str] = {}

    def advice(self, results: Results) -> str:
        actions = Actions.model_construct(
            unit=results["inputs"]["settings"]["actions"]["unit"], values=[]
        )
        if advice := results["advice"]:
            return actions.in_words(advice["action"])
        return f"no action, and forecast {results['forecast']['median']:,.3g}"

    def is_tie(self, one: Results, other: Results) -> bool:
        mine, theirs = one["advice"], other["advice"]
        return bool(mine and theirs and theirs["action"] in mine["tied_with"])


SUBJECT = _Population()


def exactly(value: Action | None) -> str:
    """Write an action or an observation in full."""
    if value is None or isinstance(value, str):
        return value or MISSING
    return decimal(value, len(trimmed(value).partition(".")[2]))


def share(value: float) -> str:
    """Write a setting such as 0.025 as 2.5%."""
    return f"{100 * value:g}%"


class Wording:
    """The sentences and tables for one set of results."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.description = Description.model_validate(results["inputs"]["settings"])
        self.actions, self.advice = self.description.actions, results["advice"]
        self.goal = f"{trimmed(self.description.goal)} {self.description.unit}"
        self.interval = f"{share(self.description.interval)} interval"
        self.first_year = results["year"] + self.actions.lag  # of the action that is being chosen

    @property
    def cautions(self) -> list[str]:
        return [each["text"] for each in self.results["cautions"] if each["current"]]

    def estimate(self, record: Mapping[str, Any]) -> str:
        """Return "67 family groups (75% interval 58–78)"."""
        median, lower, upper = (
            self.description.amount(record[k]) for k in ("median", "lower", "upper")
        )
        return f"{median} {self.description.unit} ({self.interval} {lower}–{upper})"

    @property
    def held(self) -> str:
        """When the action is taken: "in 2022", or "in each year from 2022 to 2026"."""
        first, years = self.first_year, self.actions.years
        return f"in each year from {first} to {first + years - 1}" if years > 1 else f"in {first}"

    @property
    def judged(self) -> str:
        """The years whose numbers follow the action, as "from 2023 to 2025"."""
        return f"from {self.first_year + 1} to {self.first_year + self.actions.years}"

    def outcome(self, risk: Mapping[str, Any]) -> str:
        ever = f" The chance of that in any year {self.judged} is {chance(risk['ever_below'])}."
        action = self.actions.in_words(risk["action"])
        return (
            f"With {action} {self.held}, there should be {self.estimate(risk)} in "
            f"{risk['year']}. The chance of then being under the goal is {chance(risk['below'])}."
        ) + ever * (self.actions.years > 1)

    def forecast(self) -> str:
        found = self.results["forecast"]
        return (
            f"The forecast for {found['year']} is {self.estimate(found)}, after "
            f"{self.actions.in_words(found['action'])} in {self.results['year']}. The chance of "
            f"being under the goal of {self.goal} is {chance(found['below'])}."
        )

    def advised(self) -> str:
        if not self.advice:
            return ""
        return (
            f"The advice for {self.first_year} is {self.actions.in_words(self.advice['action'])}."
        )

    def method(self) -> str:
        """Say how the advice was chosen, and what else Monte Carlo error allows."""
        if not (given := self.description.advice):
            return "The table of risks is the result: no method of advice has been chosen."
        when = f"in {self.first_year + self.actions.years}"
        when = f"in any year {self.judged}" if given.every_year and self.actions.years > 1 else when
        limit = f"the chance of being under the goal {when} within {share(given.risk or 0)}"
        if given.method == "rule":
            said = self._rule(self.advice["rule"])
        elif given.method == "solve":
            said = (
                "The advice has the highest expected reward, over all that the population may now "
                f"be, with a yearly discount factor of {given.discount:g}."
            )
        elif self.advice["meets_limit"]:
            said = f"Of the actions that keep {limit}, the advice takes the most."
        else:
            said = f"No action keeps {limit}. The advice takes the least."
        if tied := self.advice["tied_with"]:
            ends = [*tied, self.advice["action"]]
            could = (
                listing(tied)
                if self.actions.are_named
                else f"{exactly(min(ends))} to {exactly(max(ends))}"
            )
            said += f" Monte Carlo error alone could make it {could}."
        return said

    def _rule(self, rule: Mapping[str, Any]) -> str:
        values = [
            f"{exactly(each['value'])} for {self.description.header(name)} in {each['year']}"
            for name, each in rule["observed"].items()
        ]
        said = ["The advice follows a rule.", rule["about"]]
        return " ".join(
            filter(None, [*said, f"Its latest input is {listing(values)}." * bool(values)])
        )

    def risks(self) -> TextTable:
        year, unit = self.first_year + self.actions.years, self.actions.unit
        header = [capital(unit), f"{capital(self.description.unit)} in {year}", "Under the goal"]
        keys = ["below", *["ever_below"] * (self.actions.years > 1)]
        rows = [
            [
                exactly(each["action"]),
                self.description.with_interval(each),
                *(chance(each[k]) for k in keys),
            ]
            for each in self.results["risks"]
        ]
        header += [f"In any year {self.judged}"] * (len(keys) > 1)
        return TextTable(header, rows, "l" + "r" * (len(header) - 1))

    def skill(self) -> str:
        """Set the earlier forecasts' error beside that of forecasting no change."""
        past = [
            e for e in self.results["track_record"] if None not in (e["count"], e["count_before"])
        ]
        if not past:
            return ""
        own = np.mean([abs(each["predicted"]["median"] - each["count"]) for each in past])
        same = np.mean([abs(each["count_before"] - each["count"]) for each in past])
        inside = sum(e["predicted"]["lower"] <= e["count"] <= e["predicted"]["upper"] for e in past)
        guessed = sum(e["assumed"] is not None and e["assumed"] != e["taken"] for e in past)
        rough = f" In {guessed} of them the action is one assumed, which may explain the miss."
        return (
            f"Over {plural(len(past), 'year')}, the forecast missed the count by "
            f"{self.description.amount(own)} {self.description.unit} on average, and repeating the "
            f"last count would have missed by {self.description.amount(same)}."
            f"{rough * bool(guessed)} The count lay inside the {self.interval} in {inside} of the "
            f"{len(past)}. Counts have errors of their own, which the interval leaves out."
        )

    def view(self, data: str, notes: Sequence[Block] = ()) -> View:
        body: list[Block] = [self.advised(), Paragraph(self.method()), Paragraph(self.forecast())]
        body += [self.risks(), Paragraph(self.description.note), data, *notes]
        return View(f"{self.description.name}, {self.results['year']}", self.cautions, body)


def parameters(fit: Mapping[str, Any]) -> TextTable:
    def row(name: str, each: Mapping[str, float]) -> list[str]:
        places = int(np.clip(1 - np.floor(np.log10(each["sd"] or 1)), 0, 8))
        median, lower, upper = (decimal(each[k], places) for k in ("median", "lower", "upper"))
        return [name, median, compound("{lower} to {upper}", lower=lower, upper=upper)]

    rows = [
        row(name, each) for name, each in fit["parameters"].items() if each["median"] is not None
    ]
    return TextTable(["Parameter", "Median", "95% interval"], rows, "lrr")


def about_the_fit(fit: Mapping[str, Any], description: Description) -> str:
    check, found = fit["step_check"], fit["diagnostics"]
    said = f"The {fit['draws']:,} posterior draws were supplied, and are taken as given."
    if found:
        said = (
            f"The fit has {fit['draws']:,} draws, with an R-hat of at most {found['rhat']:.3f} and "
            "an effective sample size of at least "
            f"{min(found['ess_bulk'], found['ess_tail']):,.0f}. {found['divergences'] or 'None'} "
            f"of them diverged, and up to {share(description.fit.divergences)} may."
        )
    verdict = {
        "agrees": f"agrees with the fit over {plural(check['years'], 'past year')}",
        "disagrees": "disagrees with the fit",
        "plausible": "could be checked only roughly, since the table lacks the past actions",
    }[check["verdict"]]
    return f"{said} The projection, step in {PYTHON}, {verdict}."
