"""`data`, `fit`, `quota` and `predict` for a population."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pinkfoot.core.cautions import Caution, Result
from pinkfoot.core.display import DataFrame, Paragraph, View, frame
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import data_line, listing, year_spans
from pinkfoot.core.project import Project
from pinkfoot.core.serialisation import plain
from pinkfoot.populations.assess import PopulationAssessment, Record
from pinkfoot.populations.cautions import about_the_inputs, about_the_model, cautions_of
from pinkfoot.populations.checks import year_inputs
from pinkfoot.populations.description import Action
from pinkfoot.populations.inputs import DrawsPath, Monitored
from pinkfoot.populations.results import fit_results, results_of
from pinkfoot.populations.summary import data_table
from pinkfoot.populations.supplied_draws import write_draws
from pinkfoot.populations.table import doubtful_values
from pinkfoot.populations.wording import Wording, about_the_fit, parameters
from pinkfoot.spreadsheets.cells import Cell, UnreadableError
from pinkfoot.spreadsheets.values import number


@dataclass(frozen=True, kw_only=True, repr=False)
class _Answer(Result):
    shown: View = field(compare=False, metadata={"internal": True})

    def _view(self) -> View:
        return self.shown


@dataclass(frozen=True, repr=False)
class PopulationData(_Answer):
    """A table as it was understood. `rows` has None for no value."""

    rows: list[Record]

    @property
    def table(self) -> DataFrame:
        return frame(self.rows, "year")


@dataclass(frozen=True, repr=False)
class PopulationFit(_Answer):
    """The fit as results.json has it, and each year's abundance."""

    year: int
    parameters: Mapping[str, Record]
    draws: int
    diagnostics: Record | None
    step_check: Record
    estimates: list[Record]

    @property
    def table(self) -> DataFrame:
        return frame(({"name": name, **each} for name, each in self.parameters.items()), "name")


@dataclass(frozen=True, repr=False)
class PopulationAdvice(_Answer):
    """The forecast, the advice and the risks, as results.json has them."""

    year: int
    abundance: Record
    forecast: Record
    advice: Record | None
    risks: list[Record]

    @property
    def table(self) -> DataFrame:
        return frame(self.risks, "action")


@dataclass(frozen=True, repr=False)
class PopulationPrediction(_Answer):
    """What follows from one action: `predicted` is like a row of the risks."""

    year: int
    predicted: Record


def _about(
    monitored: Monitored, cautions: Sequence[Caution], headline: str, *body: Any
) -> dict[str, Any]:
    data = data_line(monitored.data_file, monitored.is_example)
    shown = View(headline, [each.text for each in cautions if each.current], [*body, data])
    origin = {"data_file": monitored.data_file, "bundled": monitored.is_example}
    return {"shown": shown, "cautions": tuple(cautions), **origin}


def read_data(data: Any = None) -> PopulationData:
    monitored = Monitored.read(Project.current(), data)
    table, given = monitored.table, monitored.table.data
    rows = [
        {"year": year} | {name: each.get(year) for name, each in given.items()}
        for year in table.years
    ]
    cautions = [*table.cautions, *doubtful_values(table)]
    headline = f"Monitoring data for {year_spans(table.years)}"
    shown = data_table(monitored.description, plain(given))
    return PopulationData(rows, **_about(monitored, cautions, headline, shown))


def fit(
    kind: None = None,
    year: int | None = None,
    data: Any = None,
    *,
    engine: str | None = None,
    seed: int | None = None,
    save_draws: DrawsPath = None,
) -> PopulationFit:
    if kind is not None:
        raise InputError(f"This population has one model. Leave out {kind}.")
    if save_draws and Path(save_draws).exists():
        raise InputError(f"{save_draws} exists. Move it, or choose another name.")
    found = PopulationAssessment(year_inputs(Project.current(), year, data, engine, seed))
    record = plain(fit_results(found))
    cautions = [*about_the_model(found), *about_the_inputs(found.inputs)]
    if save_draws:
        write_draws(found.posterior.parameters | found.posterior.states, Path(save_draws))
    headline = f"{found.description.name}, fitted to the data up to {found.year}"
    body = parameters(record), Paragraph(about_the_fit(record, found.description))
    about = _about(found.inputs.monitored, cautions, headline, *body)
    return PopulationFit(found.year, **record, estimates=found.estimates, **about)


def quota(
    year: int | None = None,
    data: Any = None,
    *,
    engine: str | None = None,
    seed: int | None = None,
    draws: DrawsPath = None,
) -> PopulationAdvice:
    found = PopulationAssessment(year_inputs(Project.current(), year, data, engine, seed, draws))
    view = Wording(stored := results_of(found)).view("")
    about = _about(found.inputs.monitored, cautions_of(found), view.headline, *view.body)
    parts = {key: stored[key] for key in ("year", "abundance", "forecast", "advice", "risks")}
    return PopulationAdvice(**parts, **about)


def predict(
    harvest: Action,
    year: int | None = None,
    data: Any = None,
    *,
    engine: str | None = None,
    seed: int | None = None,
    draws: DrawsPath = None,
) -> PopulationPrediction:
    found = PopulationAssessment(year_inputs(Project.current(), year, data, engine, seed, draws))
    actions, given = found.description.actions, plain(harvest)
    if not actions.are_named and isinstance(harvest, str):
        with suppress(UnreadableError):
            given = number(Cell(harvest), grouped="." not in harvest)
    if (action := actions.find(given)) is None:
        wanted = (
            f"one of {listing(actions.values)}"
            if actions.are_named
            else f"a number of {actions.unit}"
        )
        raise InputError(f"The harvest is {harvest!r}; give {wanted}.")
    words, risk = Wording(results_of(found)), found.risk(action)
    body = Paragraph(words.outcome(risk)), Paragraph(found.description.note)
    about = _about(found.inputs.monitored, cautions_of(found), words.view("").headline, *body)
    return PopulationPrediction(found.year, risk, **about)
