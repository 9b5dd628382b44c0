"""The layout of a population's results.json. A key, once released, keeps its name and meaning."""

import logging
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pinkfoot.core.cache import library_versions, source_digest
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.core.project import DESCRIPTION
from pinkfoot.core.serialisation import digest, plain
from pinkfoot.core.version import __version__
from pinkfoot.issuing.history import RESULTS_FORMAT, Results, issued_reports
from pinkfoot.populations.assess import PopulationAssessment, Record
from pinkfoot.populations.cautions import cautions_of, times_the_counts
from pinkfoot.populations.supplied_draws import columns_of
from pinkfoot.populations.wording import SUBJECT
from pinkfoot.sampling.posterior import summarise

_LONGEST = 25  # of a vector whose elements are shown
_LIMITS = ("median", "lower", "upper")
_log = logging.getLogger(__name__)


def results_of(found: PopulationAssessment, out: Path | None = None) -> Results:
    """Return the results. The track record needs `out`, the folder of the earlier reports."""
    inputs, description, choice = found.inputs, found.description, found.choice
    cautions = cautions_of(found)
    record: Results = {
        "format": RESULTS_FORMAT,
        "population": description.name,
        "year": found.year,
        "source": "draws" if inputs.draws else "data",
        "abundance": found.estimates[-1],
        "forecast": found.forecast(found.next_action),
        "advice": choice
        and {
            "method": description.method,
            "year": found.year + found.lag,
            "action": choice.action,
            "meets_limit": choice.meets_limit,
            "tied_with": choice.within(),
            "rule": _about_the_rule(found) if description.method == "rule" else None,
        },
        "risks": [*map(found.risk, found.shown)],
        "outlook": [*_outlook(found)],
        "estimates": found.estimates,
        "track_record": [*_track_record(found, out)] if out else [],
        "fit": fit_results(found),
        "warnings": [each.text for each in cautions],
        "cautions": cautions,
        "bundled": inputs.monitored.is_example,
        "inputs": {
            "data": inputs.table.data,
            "settings": description,
            "has_later_data": found.year < inputs.monitored.latest_year(),
        },
        "provenance": _provenance(found),
    }
    return dict(plain(record))


def _about_the_rule(found: PopulationAssessment) -> Record:
    """Return the rule's own description, and the latest value of each column that it uses."""
    given = {name: found.inputs.table.given(name) for name in found.runs.rule_columns}
    latest = {n: {"year": max(each), "value": each[max(each)]} for n, each in given.items() if each}
    return {"about": found.inputs.functions.about("rule"), "observed": latest}


def fit_results(found: PopulationAssessment) -> Record:
    """Return the parameters that are not series by year, with 95% intervals, and the checks."""
    fit, years = found.fit, found.posterior.years
    every = (
        dict(fit.summaries)
        if fit
        else {
            name: summarise(each) for name, each in columns_of(found.posterior.parameters).items()
        }
    )
    sizes = Counter(name.partition("[")[0] for name in every)
    short = [name for name, size in sizes.items() if size == 1 or size < min(years - 1, _LONGEST)]
    return {
        "parameters": {n: each for n, each in every.items() if n.partition("[")[0] in short},
        "draws": found.posterior.runs,
        "diagnostics": fit and fit.diagnostics,
        "step_check": found.step_check,
    }


def _outlook(found: PopulationAssessment) -> Iterator[Record]:
    """Yield each year's abundance under the rule, with the action's mean or each one's share."""
    actions = found.description.actions
    for year, (abundance, taken) in enumerate(
        zip(*found.under_rule or ((), ()), strict=True), found.year
    ):
        record = found.summary(year, abundance)
        if actions.are_named:
            yield record | {"shares": {name: np.mean(taken == name) for name in actions.values}}
        else:
            yield record | {"mean_action": taken.mean()}


def _track_record(found: PopulationAssessment, out: Path) -> Iterator[Record]:
    """Yield each earlier forecast: that of an issued report, or else one made again."""
    table, description = found.inputs.table, found.description
    taken, counts = table.given(description.actions.column), table.given(description.count)
    counts = {} if times_the_counts(found) else counts
    today = {each["year"]: each for each in found.estimates}
    # A year without a count tests no forecast.
    tested = [year for year in today if year - 1 in today and (year in counts or not counts)]
    for year in (each - 1 for each in tested[::-1][: description.fit.track_record][::-1]):
        issued = next(reversed(issued_reports(SUBJECT, out, year).values()), None)
        if forecast := issued["forecast"] if issued else _replayed(found, year):
            yield {
                "year": year,
                "source": "report" if issued else "replay",
                "issued": issued and issued["advice"],
                "taken": taken.get(year),
                "assumed": forecast["action"],
                "predicted": {part: forecast[part] for part in _LIMITS},
                "outcome": {part: today[year + 1][part] for part in _LIMITS},
                "count": counts.get(year + 1),
                "count_before": next((counts[y] for y in reversed(counts) if y <= year), None),
            }


def _replayed(found: PopulationAssessment, year: int) -> Record | None:
    """Forecast from the data up to `year`, after what was then done, if that is on record."""
    if not (inputs := found.inputs.earlier(year)):
        return None
    try:
        replay = PopulationAssessment(inputs, short=True)
        if not (recorded := found.posterior.on_record(found.inputs.table, year)):
            return replay.forecast(replay.next_action)
        # Without a column of actions, the other columns held what was done.
        return replay.forecast(*recorded) | (
            {} if found.description.actions.column else {"action": None}
        )
    except (ConvergenceError, InputError) as error:
        _log.warning("The track record leaves out %s. %s", year, error)
        return None


def _provenance(found: PopulationAssessment) -> Record:
    inputs, program = found.inputs, found.inputs.program
    path = inputs.monitored.path
    return {
        "pinkfoot": __version__,
        "code_fingerprint": source_digest("populations")[:16],
        "data_file": path.name if path else "a DataFrame",
        "data_fingerprint": digest(inputs.table.data)[:16],
        "settings_file": DESCRIPTION,
        "engine": inputs.engine,
        "seed": inputs.seed,
        "versions": library_versions(),
        "stan_programs": [{"file": program.file, "fingerprint": program.fingerprint}]
        if program
        else [],
        "python_fingerprint": inputs.functions.fingerprint,
        "draws_file": inputs.draws and inputs.draws.name,
        "draws_fingerprint": inputs.draws
        and digest({n: v.sum(axis=0).round(6) for n, v in inputs.supplied[0].items()})[:16],
    }
