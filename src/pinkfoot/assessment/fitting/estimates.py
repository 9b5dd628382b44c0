"""One kind of fit as a user asks for it: estimates and diagnostics, without the draws."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from pinkfoot.assessment.fitting import sub_models as fits
from pinkfoot.assessment.fitting import tables
from pinkfoot.assessment.fitting.ipm_estimates import IpmEstimates, ipm_estimates
from pinkfoot.assessment.fitting.sub_models import TITLES, AnyFit, BetaBinomialFit, NotFitted
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import DataPath, Records
from pinkfoot.core.cache import library_versions
from pinkfoot.core.cautions import Result, caution
from pinkfoot.core.display import Block, DataFrame, View
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.core.formatting import data_line, year_spans
from pinkfoot.core.intervals import Interval
from pinkfoot.core.project import Project
from pinkfoot.dynamics.three_stage import HarvestScenario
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
        return ipm_estimates(year, data, engine, seed, target)
    if save_draws is not None:
        raise InputError("Only the draws of the ipm can be saved.")
    records = Records(Project.current(), data, for_advice=False, engine=engine)
    inputs = records.inputs(_year_seeing_all(records.table) if year is None else year, seed=seed)
    return _estimates(kind, inputs)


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
