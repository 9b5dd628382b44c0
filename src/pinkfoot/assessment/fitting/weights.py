"""The nine models' weights for one assessment, and where they come from."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass

import numpy as np

from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import DataPath, load_inputs
from pinkfoot.assessment.settings.schema import Published
from pinkfoot.core.cautions import Caution, Doubt, Result, caution
from pinkfoot.core.display import Block, DataFrame, TextTable, View, frame
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import data_line, decimal, whole, year_spans
from pinkfoot.core.intervals import Z95
from pinkfoot.dynamics.nine_models import MODELS
from pinkfoot.estimation.sub_models.weights import FIRST_YEAR, WeightHistory, weight_history
from pinkfoot.monitoring.caution_text import open_cautions
from pinkfoot.strategy.settings import Source


@dataclass(frozen=True, repr=False)
class Weights(Result):
    """The weights in force for `year`, by model name, and those that the table alone gives."""

    year: int
    weights: dict[str, float]
    source: Source
    computed: dict[str, float]
    updated_through: int | None

    @property
    def table(self) -> DataFrame:
        """A row for each model, with its `weights` in force and those `computed`."""
        records = (
            {"model": name, "weights": weight, "computed": self.computed[name]}
            for name, weight in self.weights.items()
        )
        return frame(records, "model")

    def _view(self) -> View:
        columns = {"Computed": self.computed}
        through = self.updated_through or "none"
        notes = [f"The last census that updated the computed weights: {through}."]
        if self.source == "published":
            columns = {"Published": self.weights, **columns}
            notes.append(
                "The advice uses the published weights, which are an input in the settings."
            )
        rows = [
            [m.name, *m.covariates, *(decimal(column[m.name], 4) for column in columns.values())]
            for m in MODELS
        ]
        header = ["Model", "Survival", "Reproduction", *columns]
        table = TextTable(header, rows, "lll" + "r" * len(columns))
        body: list[Block] = [table, *notes, data_line(self.data_file, self.bundled)]
        return View(f"Model weights for {self.year}", open_cautions(self.cautions), body)


def published_estimates(inputs: Inputs) -> tuple[Published | None, tuple[Caution, ...]]:
    """Return the settings' published estimates, unless the data have changed beneath them."""
    published = inputs.settings.published
    if published is None or published.data_fingerprint in (None, inputs.table.fingerprint()):
        return published, ()
    text = (
        f"The published estimates in {inputs.settings_name} belong to other data than these, "
        "so they are set aside and everything is estimated from the table."
    )
    return None, (caution("settings", text, [inputs.year]),)


def history_for(inputs: Inputs) -> WeightHistory:
    """Return the weights' history up to last November."""
    if inputs.year <= FIRST_YEAR:
        raise InputError(f"The weights start from {FIRST_YEAR}; choose a later year.")
    full = weight_history(inputs.table, inputs.settings.prediction_sd)
    past = full.years < inputs.year
    return WeightHistory(*(by_year[past] for by_year in astuple(full)))


def weights_for(inputs: Inputs, refit: bool = False) -> Weights:
    history = history_for(inputs)
    published, set_aside = (None, ()) if refit else published_estimates(inputs)
    names = [model.name for model in MODELS]
    computed = dict(zip(names, history.latest, strict=True))
    updated = history.years[history.updated]
    through = int(updated[-1]) if updated.size else None
    if published and published.weights:
        given = dict(zip(names, published.weights, strict=True))
        return Weights(inputs.year, given, "published", computed, through, **inputs.about())
    about = inputs.about((*set_aside, *_gaps(history, inputs), *_surprises(history, inputs)))
    return Weights(inputs.year, computed, "data", computed, through, **about)


def _gaps(history: WeightHistory, inputs: Inputs) -> Iterator[Caution]:
    skipped = {*range(int(history.years[0]) + 1, inputs.year)} - {*history.years[history.updated]}
    if skipped:
        text = (
            f"The nine models' weights were not updated for {year_spans(skipped)}: an update "
            "needs that year's census, thaw days and both bags, and the census and young of the "
            "year before."
        )
        is_most = len(skipped) > int(history.updated.sum())
        yield caution("weights-not-updated", text, skipped, gross=is_most)


def _surprises(history: WeightHistory, inputs: Inputs) -> Iterator[Caution]:
    """Name each census that lies outside the 95% interval of the weighted prediction."""
    expected = (history.predicted[1:] * history.weights[:-1]).sum(axis=1)
    factor = np.exp(Z95 * inputs.settings.prediction_sd)
    years = history.years[1:].tolist()
    for year, seen, predicted in zip(years, history.observed[1:], expected, strict=True):
        if seen > predicted * factor or seen < predicted / factor:
            text = (
                f"The census for {year}, {whole(seen)}, is far from the {whole(predicted, 100)} "
                "that the nine models predicted. Check it, and the bags and count before it."
            )
            counts = (("november_count", year), ("may_count", year + 1), ("census", year))
            doubts = [Doubt((c,), y) for c, y in counts if inputs.table.value(c, y) == seen]
            yield caution("outlier", text, [year], doubts[:1])


def weights(year: int | None = None, data: DataPath = None, *, refit: bool = False) -> Weights:
    """Return the weights of the nine models, as they stood in May of `year`.

    `refit` ignores any published weights in the settings.
    """
    inputs = load_inputs(year, data, "nine", lacking=Inputs.lacking_population, for_advice=False)
    return weights_for(inputs, refit)
