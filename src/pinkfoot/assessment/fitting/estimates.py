"""One kind of fit as a user asks for it: estimates and diagnostics, without the draws."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from pinkfoot.assessment.draws import check_target, write_draws
from pinkfoot.assessment.fitted_model import ipm_fit_for
from pinkfoot.assessment.fitting import sub_models as fits
from pinkfoot.assessment.fitting import tables
from pinkfoot.assessment.fitting.sub_models import TITLES, AnyFit, BetaBinomialFit, NotFitted
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import DataPath, Records, load_inputs
from pinkfoot.core.cache import library_versions
from pinkfoot.core.cautions import Result, caution
from pinkfoot.core.display import LATEST_YEARS, Block, DataFrame, Paragraph, TextTable, View
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.core.formatting import data_line, listing, whole, year_spans
from pinkfoot.core.intervals import Interval
from pinkfoot.core.project import Project
from pinkfoot.dynamics.three_stage import HarvestScenario
from pinkfoot.estimation.ipm.hindcast import Hindcast
from pinkfoot.estimation.sub_models.estimates import ClassicalFit, Estimate
from pinkfoot.estimation.three_stage.fit import CheckSummary, StateSpaceFit
from pinkfoot.monitoring.caution_text import open_cautions
from pinkfoot.monitoring.columns import COLUMNS, known_by
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.engines import Engine
from pinkfoot.sampling.posterior import Diagnostics, Summary

KINDS = ("survival", "reproduction", "state-space", "ipm")
_SCALES = {
    "survival": "Regressions are on the logit scale, with the population in thousands.",
    "reproduction": "Coefficients are on the logit scale, with adults in thousands.",
    "state-space": "Intercepts and slopes are on the logit scale, with birds in thousands.",
}


@dataclass(frozen=True)
class ModelEstimates:
    """One model's estimates: the posterior if there are `diagnostics`, else the classical fit."""

    title: str
    years: tuple[int, ...]
    parameters: Mapping[str, Estimate | Summary]
    maximum_likelihood: Mapping[str, Estimate] | None = None
    aic: float | None = None
    diagnostics: Diagnostics | None = None
    checks: Mapping[str, CheckSummary] | None = None
    november_population: Mapping[int, Interval[int]] | None = None


@dataclass(frozen=True, repr=False)
class Estimates(Result):
    """The models of one kind. `engine` and `seed` are None if nothing was sampled."""

    year: int
    engine: Engine | None
    seed: int | None
    versions: Mapping[str, str]
    models: Mapping[str, ModelEstimates]
    not_fitted: Mapping[str, NotFitted]
    scenarios: Mapping[int, HarvestScenario] = field(default_factory=dict)
    _kind: str = field(default="survival", metadata={"internal": True})

    @property
    def table(self) -> DataFrame:
        """A row for each model and parameter."""
        return tables.parameter_frame(self.models)

    def _view(self) -> View:
        body: list[Block] = [
            data_line(self.data_file, self.bundled),
            _SCALES[self._kind],
            *(block for model in self.models.values() for block in _shown(model)),
            tables.scenario_table(self.scenarios) if self.scenarios else "",
        ]
        headline = tables.fitted_line(self.year, self.engine, self.seed)
        return View(headline, open_cautions(self.cautions), body)


def _shown(model: ModelEstimates) -> Iterator[Block]:
    title = f"{model.title} ({year_spans(model.years)})"
    if model.diagnostics:
        yield from tables.posterior_table(title, model.parameters, model.diagnostics)
    else:
        yield tables.classical_table(title, "Parameter", model.parameters)
    if model.maximum_likelihood:
        yield tables.classical_table("", "Maximum likelihood", model.maximum_likelihood)
    if model.aic is not None:
        yield f"AIC {model.aic:.2f}"
    for counted, check in (model.checks or {}).items():
        yield (
            f"Predictive check of the {counted}: {check.covered} of {check.counts} counts "
            f"inside their 95% interval, P = {check.p_value:.3f}."
        )


@dataclass(frozen=True)
class IpmModel:
    """The IPM's parameters. `rests_on` says whether "data", "prior" or "both" set each."""

    parameters: Mapping[str, Summary]
    rests_on: Mapping[str, str]
    diagnostics: Diagnostics


@dataclass(frozen=True, repr=False)
class IpmEstimates(Result):
    """A fit of the IPM without its draws. Populations are in whole birds, by year."""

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
        table, rests_on = tables.parameter_frame(self.models), self.models["ipm"].rests_on
        return table.assign(rests_on=table.index.get_level_values("parameter").map(rests_on.get))

    def _view(self) -> View:
        model, title = self.models["ipm"], f"Integrated population model ({self.variant})"
        by_prior = [
            Paragraph(f"{words} set by the prior: {listing(names)}.")
            for source, words in (("prior", "Mostly"), ("both", "Partly"))
            if (names := [name for name, each in model.rests_on.items() if each == source])
        ]
        header = ["May", "Population", "2.5%", "97.5%"]
        mays = [
            [str(year), *(whole(n, 100) for n in (may.median, may.lower, may.upper))]
            for year, may in self.may_population.items()
        ]
        body: list[Block] = [
            data_line(self.data_file, self.bundled),
            "The age ratio's coefficients are on the log scale, with thaw days in tens.",
            *tables.posterior_table(title, model.parameters, model.diagnostics),
            *by_prior,
            TextTable(header, mays, "lrrr", early_rows=len(mays[:-LATEST_YEARS])),
        ]
        headline = tables.fitted_line(self.year, self.engine, self.seed)
        return View(headline, open_cautions(self.cautions), body)


def fit(
    kind: str,
    year: int | None = None,
    data: DataPath = None,
    *,
    engine: str | None = None,
    seed: int | None = None,
    save_draws: str | PathLike[str] | None = None,
) -> Estimates | IpmEstimates:
    """Fit the "survival", "reproduction", "state-space" or "ipm" models to the data of `year`.

    That is what had been observed by its May; by default, everything. A model that the data do
    not allow, or that fails its diagnostics, is in `not_fitted` and never in `models`.
    `save_draws` names a CSV file for the IPM's draws.

    Raises:
        InputError: if the data allow none of the models.
        ConvergenceError: if all that they allow fail their diagnostics.
    """
    if kind not in KINDS:
        raise InputError(f"There is no fit called {kind!r}; choose from {', '.join(KINDS)}.")
    if kind == "ipm":
        target = None if save_draws is None else Path(save_draws)
        return _ipm_estimates(year, data, engine, seed, target)
    if save_draws is not None:
        raise InputError("Only the draws of the ipm can be saved.")
    records = Records(Project.current(), data, for_advice=False, engine=engine)
    inputs = records.inputs(_year_seeing_all(records.table) if year is None else year, seed=seed)
    return _estimates(kind, inputs)


def _ipm_estimates(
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


def _year_seeing_all(table: Monitoring) -> int:
    """Return the first year by whose May every observation had been made."""
    years = [known_by(column, year) for column in COLUMNS for year in table.given(column)]
    return max(int(table.years[0]) + 1, *years)


def _estimates(kind: str, inputs: Inputs) -> Estimates:
    table, seed = inputs.table, inputs.settings.seed
    engine = None if kind == "survival" else inputs.engine
    results: Mapping[str, AnyFit | NotFitted]
    scenarios, cautions = {}, []
    if engine is None:
        results = fits.survival_fits(table)
    elif kind == "reproduction":
        results = fits.reproduction_fits(table, engine, seed)
    else:
        results = stages = fits.state_space_fits(table, engine, seed)
        scenarios = fits.harvest_scenarios(stages, inputs.settings.objective.goal)
        cautions = _cautions(table, stages)
    models: dict[str, AnyFit] = fits.fitted(results)
    missing = fits.not_fitted(results)
    if not models:
        reasons = " ".join(dict.fromkeys(each.reason for each in missing.values()))
        error = ConvergenceError if any(each.failed for each in missing.values()) else InputError
        raise error(f"{inputs.table.origin}, up to May {inputs.year}: no model fits. {reasons}")
    notes = [f'"{TITLES[name]}" was not fitted. {each.reason}' for name, each in missing.items()]
    return Estimates(
        year=inputs.year,
        engine=engine,
        seed=seed if engine else None,
        versions=library_versions() | ({engine.name: engine.version} if engine else {}),
        models={name: model_estimates(name, each) for name, each in models.items()},
        not_fitted=missing,
        scenarios=scenarios,
        _kind=kind,
        **inputs.about(caution("sub-model", text) for text in (*notes, *cautions)),
    )


def model_estimates(name: str, result: AnyFit) -> ModelEstimates:
    title = TITLES[name]
    if isinstance(result, ClassicalFit):
        return ModelEstimates(title, result.years, result.parameters, aic=result.aic)
    if isinstance(result, BetaBinomialFit):
        best, sample = result.likeliest, result.posterior
        return ModelEstimates(
            title, best.years, sample.summaries, best.parameters, best.aic, sample.diagnostics
        )
    return ModelEstimates(
        title,
        tuple(result.years.tolist()),
        result.parameters,
        diagnostics=result.diagnostics,
        checks={counted: each.summary for counted, each in result.checks.items()},
        november_population=result.series["total"].rounded(),
    )


def _cautions(table: Monitoring, stages: Mapping[str, StateSpaceFit | NotFitted]) -> list[str]:
    cautions = [fits.counts_left_out(table, stages)]
    for result in fits.fitted(stages).values():
        if not result.fits_counts:
            cautions.append(
                f"Model {result.variant} fails its predictive check, so do not trust its intervals."
            )
        cautions.append(result.deathless_note)
    return [text for text in cautions if text]
