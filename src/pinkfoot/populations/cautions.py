"""What a reader should know before relying on a population's assessment."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.formatting import listing, percent, year_spans
from pinkfoot.core.names import not_among
from pinkfoot.core.project import DESCRIPTION
from pinkfoot.populations.assess import PopulationAssessment
from pinkfoot.populations.description import Action
from pinkfoot.populations.functions import PYTHON, ROLES
from pinkfoot.populations.inputs import YearInputs
from pinkfoot.populations.step_check import StepCheck
from pinkfoot.populations.table import doubtful_values
from pinkfoot.sampling.posterior import STRICT

_RECENT_YEARS = 3
_OTHER_UNIT = 1.5  # so many times the observations, or so few


def cautions_of(found: PopulationAssessment) -> list[Caution]:
    """Return them all, the gravest first."""
    of_advice = found.choice.cautions if found.choice else ()
    return [*about_the_model(found), *of_advice, *about_the_inputs(found.inputs)]


def about_the_model(found: PopulationAssessment) -> Iterator[Caution]:
    functions, description = found.inputs.functions, found.description
    if found.step_check.verdict == "disagrees":
        yield caution("own-program", _disagreement(found.step_check))
    for name in functions.unused:
        yield caution("own-program", f"Nothing uses {name} in {PYTHON}. {not_among(name, ROLES)}")
    if faults := found.fit and found.fit.diagnostics.faults(found.gate(STRICT)):
        cure = "Raise iterations under [fit] before you issue the report."
        yield caution("draws", f"The fit is rough: {listing(faults)}. {cure}")
    if times := times_the_counts(found):
        yield caution(
            "own-program",
            f"The estimates are {times:.2g} times the counts, but both must be in "
            f"{description.unit}. Check abundance in {PYTHON}, and count in {DESCRIPTION}.",
        )
    if "observe" in functions.names:
        fitted, years = found.posterior, [each["year"] for each in found.estimates]
        seen = [fitted.observe(fitted.state(row), row) for row in range(fitted.years)]
        for name in fitted.rule_columns:
            medians = {year: np.median(each[name]) for year, each in zip(years, seen, strict=True)}
            if times := _times(medians, found.inputs.table.given(name)):
                text = f"observe in {PYTHON} gives {times:.2g} times the table's {name}"
                yield caution("own-program", f"Do not rely on the rule's outlook: {text}.")
    if any(found.held(action).min() < 0 for action in found.shown):
        yield caution("own-program", f"In some runs, step in {PYTHON} gives fewer than 0 animals.")


def _disagreement(check: StepCheck) -> str:
    said = f"step in {PYTHON} disagrees with the fitted model. Run from past years, it"
    if check.fault == "bias":
        size = f"{percent(abs(check.bias), 1)} too {'high' if check.bias > 0 else 'low'}"
        return f"Do not rely on the forecast: {said} puts {check.variable} {size}."
    return f"Do not rely on the intervals and risks: {said} gives {check.variable} {check.fault}."


def times_the_counts(found: PopulationAssessment) -> float | None:
    """Return how many times the counts the estimates are, if they seem to be in another unit."""
    medians = {each["year"]: each["median"] for each in found.estimates}
    return _times(medians, found.inputs.table.given(found.description.count))


def _times(modelled: Mapping[int, float], observed: Mapping[int, Action]) -> float | None:
    pairs = [(modelled[year], float(observed[year])) for year in modelled.keys() & observed.keys()]
    ours, theirs = np.abs(pairs or [(0, 0)]).sum(axis=0)
    is_far = ours and theirs and not 1 / _OTHER_UNIT <= ours / theirs <= _OTHER_UNIT
    return float(ours / theirs) if is_far else None


def about_the_inputs(inputs: YearInputs) -> Iterator[Caution]:
    """Yield the doubts that need no fit. Those about old values are not `current`."""
    description, table, year = inputs.description, inputs.table, inputs.year
    for each in (*table.cautions, *doubtful_values(table)):
        is_recent = not each.years or each.years[-1] > year - _RECENT_YEARS
        yield replace(each, current=each.kind != "reading" and is_recent)
    yield from _lacking(inputs)
    actions, taken = description.actions, table.given(description.actions.column)
    for when in range(year, year + max(actions.lag, not description.advice)):
        if when not in taken:
            words = actions.in_words(inputs.action_in(when))
            yield caution(
                "stand-in", f"The action of {when} is not known. Assumed: {words}.", [when]
            )
    named = [n for n in description.observed if n in inputs.functions.names["step"]]
    if not actions.lag and (
        known := [n for n in named if year in table.given(n) and n not in inputs.variables]
    ):
        text = f"step does not get {listing(known)} for {year}, the year of the action."
        yield caution("stand-in", text, [year])
    if year == inputs.monitored.latest_year():
        later = {
            n: v.keys() - table.given(n).keys() for n, v in inputs.monitored.table.data.items()
        }
        if unused := [f"{name} of {year_spans(years)}" for name, years in later.items() if years]:
            text = f"Not used: {listing(unused)}, which {DESCRIPTION} has as unknown in {year}."
            yield caution("later-data", f"{text} For a later year, add its row to the table.")
    if inputs.draws:
        yield from inputs.supplied[1]
        years = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", inputs.draws.name)
        if years and str(year) not in years:
            yield caution(
                "draws", f"{inputs.draws.name} is used for {year}. Is it that year's fit?"
            )


def _lacking(inputs: YearInputs) -> Iterator[Caution]:
    """Name a lacking latest value: of the count, of the rule's columns, or of all columns."""
    description, table, asked = (
        inputs.description,
        inputs.table,
        inputs.functions.names.get("rule", []),
    )
    due = {
        name: inputs.year - description.columns[name].known_after for name in description.observed
    }
    lacking = [name for name in due if due[name] not in table.given(name)]
    needed = [name for name in lacking if name == description.count or name in asked]
    for name in needed or lacking[:1] * (lacking == [*due]):
        last = (
            f"Its last value is for {max(years)}" if (years := table.given(name)) else "It has none"
        )
        yield caution(
            "latest-missing", f"The table has no {name} for {due[name]}. {last}.", [due[name]]
        )
