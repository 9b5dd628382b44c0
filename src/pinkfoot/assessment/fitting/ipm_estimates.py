"""The result of `fit ipm`: a fit of the integrated population model, without its draws."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from pinkfoot.assessment.draws import check_target, write_draws
from pinkfoot.assessment.fitted_model import ipm_fit_for
from pinkfoot.assessment.fitting.tables import fitted_line, parameter_frame, posterior_table
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import DataPath, load_inputs
from pinkfoot.core.cautions import Result
from pinkfoot.core.display import LATEST_YEARS, Block, DataFrame, Paragraph, TextTable, View
from pinkfoot.core.formatting import data_line, listing, whole
from pinkfoot.core.intervals import Interval
from pinkfoot.estimation.ipm.hindcast import Hindcast
from pinkfoot.monitoring.caution_text import open_cautions
from pinkfoot.sampling.engines import Engine
from pinkfoot.sampling.posterior import Diagnostics, Summary

_HEADER = ("May", "Population", "2.5%", "97.5%")


@dataclass(frozen=True)
class IpmModel:
    """The IPM's parameters. `rests_on` says whether "data", "prior" or "both" set each."""

    parameters: Mapping[str, Summary]
    rests_on: Mapping[str, str]
    diagnostics: Diagnostics


@dataclass(frozen=True, repr=False)
class IpmEstimates(Result):
    """A fit without its draws. Populations are in whole birds, by year."""

    year: int
    engine: Engine
    seed: int
    versions: Mapping[str, str]
    models: Mapping[str, IpmModel]
    may_population: Mapping[int, Interval[int]]
    november_population: Mapping[int, Interval[int]]
    variant: str
    hindcast: Hindcast

    @property
    def table(self) -> DataFrame:
        """A row for each parameter, indexed by model and parameter like that of any fit."""
        table, rests_on = parameter_frame(self.models), self.models["ipm"].rests_on
        return table.assign(rests_on=table.index.get_level_values("parameter").map(rests_on.get))

    def _view(self) -> View:
        model, title = self.models["ipm"], f"Integrated population model ({self.variant})"
        by_prior = [
            Paragraph(f"{words} set by the prior: {listing(names)}.")
            for source, words in (("prior", "Mostly"), ("both", "Partly"))
            if (names := [name for name, each in model.rests_on.items() if each == source])
        ]
        mays = [
            [str(year), *(whole(n, 100) for n in (may.median, may.lower, may.upper))]
            for year, may in self.may_population.items()
        ]
        body: list[Block] = [
            data_line(self.data_file, self.bundled),
            "The age ratio's coefficients are on the log scale, with thaw days in tens.",
            *posterior_table(title, model.parameters, model.diagnostics),
            *by_prior,
            TextTable(_HEADER, mays, "lrrr", early_rows=len(mays[:-LATEST_YEARS])),
        ]
        headline = fitted_line(self.year, self.engine, self.seed)
        return View(headline, open_cautions(self.cautions), body)


def ipm_estimates(
    year: int | None, data: DataPath, engine: str | None, seed: int | None, save_draws: Path | None
) -> IpmEstimates:
    """Fit the IPM to what had been observed by May of `year`, under that year's priors."""
    inputs = load_inputs(
        year, data, "ipm", seed, Inputs.lacking_population, for_advice=False, engine=engine
    )
    inputs.require(inputs.lacking_population())
    if save_draws:
        check_target(save_draws)
    fit = ipm_fit_for(inputs)
    if save_draws:
        write_draws(fit, save_draws)
    rests_on = {name: learnt.rests_on for name, learnt in fit.overlap.items()}
    return IpmEstimates(
        year=inputs.year,
        engine=fit.engine,
        seed=fit.seed,
        versions=fit.versions,
        models={"ipm": IpmModel(fit.parameters, rests_on, fit.diagnostics)},
        may_population=fit.series["may_population"].rounded(),
        november_population=fit.series["november_population"].rounded(),
        variant=fit.form.name,
        hindcast=fit.hindcast,
        **inputs.about(fit.cautions),
    )
