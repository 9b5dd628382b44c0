"""One year's fitted model: from the table, from published estimates or from supplied draws."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pinkfoot.assessment.draws import unusual
from pinkfoot.assessment.fitting.ipm import ipm_task
from pinkfoot.assessment.fitting.weights import published_estimates, weights_for
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.settings.estimates import PublishedIpm
from pinkfoot.assessment.settings.schema import Hunt
from pinkfoot.assessment.ties import tie
from pinkfoot.core.arrays import Floats
from pinkfoot.core.cache import Task, cached
from pinkfoot.core.cautions import Caution, Doubt, caution
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.core.formatting import decimal
from pinkfoot.core.intervals import QUANTILES, Z95
from pinkfoot.core.progress import step
from pinkfoot.dynamics.ipm import IpmParameters
from pinkfoot.dynamics.ipm_draws import DEVIATES_A_YEAR, IpmDraws, quasi_random_normals
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.dynamics.nine_models import WeightedModels
from pinkfoot.estimation.ipm.cautions import gaps, latest_gaps
from pinkfoot.estimation.ipm.data import modelled_table, observations
from pinkfoot.estimation.ipm.far_off import like_normal
from pinkfoot.estimation.ipm.fit import further_seed, pooled
from pinkfoot.estimation.ipm.priors import PARAMETERS
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.strategy.model import FittedModel
from pinkfoot.strategy.settings import ModelName, QuotaIs, Source

MOST_RUNS = 3  # of a fit that leaves two quotas tied


@dataclass(frozen=True)
class GivenState:
    """A system state and model weights that the caller gives, in place of the observed ones."""

    young: float | None = None
    adults: float | None = None
    population: float | None = None
    thaw_days: float | None = None
    weights: tuple[float, ...] | None = None
    model: ModelName | None = None  # if not the settings' own
    cautions: tuple[Caution, ...] = ()  # on these values

    @property
    def has_population(self) -> bool:
        return self.population is not None or self.adults is not None

    def lacking(self, inputs: Inputs) -> list[str]:
        """Name what is neither given nor in the table."""
        population = [] if self.has_population else inputs.lacking_population()
        return population + (inputs.lacking_thaw_days() if self.thaw_days is None else [])


def fitted_model(
    inputs: Inputs, given: GivenState | None = None, refit: bool = False
) -> FittedModel:
    """Return the settings' model, fitted. `refit` ignores published estimates."""
    given = given or GivenState()
    inputs.require(given.lacking(inputs))
    thaw_days = inputs.thaw_days if given.thaw_days is None else given.thaw_days
    assert thaw_days is not None
    estimated = _nine if inputs.settings.model == "nine" else _ipm
    fitted = estimated(inputs, given, thaw_days, refit)
    stand_in = _published_thaw_days(inputs) if given.thaw_days is None else ()
    return replace(fitted, cautions=(*fitted.cautions, *stand_in))


def cautions_without_fit(inputs: Inputs) -> tuple[Caution, ...]:
    """Return those of the fitted model's cautions that can be had without sampling."""
    if inputs.settings.model == "nine":
        return fitted_model(inputs).cautions
    table, set_aside = modelled_table(inputs.table), published_estimates(inputs)[1]
    return (*set_aside, *latest_gaps(table), *gaps(table), *_published_thaw_days(inputs))


def _published_thaw_days(inputs: Inputs) -> tuple[Caution, ...]:
    if inputs.table.value("thaw_days", inputs.year) is not None:
        return ()
    text = (
        f"The table has no thaw days for May {inputs.year}, so the published "
        f"{inputs.thaw_days:g} in {inputs.settings_name} is used."
    )
    return (caution("stand-in", text, [inputs.year]),)


def _nine(inputs: Inputs, given: GivenState, thaw_days: float, refit: bool) -> FittedModel:
    source: Source = "given"
    weights, cautions = given.weights, []
    if weights is None:
        found = weights_for(inputs, refit)
        weights, source, cautions = tuple(found.weights.values()), found.source, [*found.cautions]
    if given.young is not None and given.adults is not None:
        state = (given.young, given.adults)
    else:
        last = inputs.year - 1
        total = inputs.census(last) if given.population is None else given.population
        share = inputs.table.value("proportion_young", last)
        if share is None or total is None:
            raise InputError(
                f"{inputs.table.origin} has no proportion of young for {last}. "
                "Give the young and the adults in place of the population."
            )
        if given.population is not None:
            text = f"The proportion of young is taken as in {last}: {decimal(share)}."
            cautions.append(caution("argument", text, [last]))
        elif total == inputs.table.value("may_count", inputs.year):
            text = (
                f"The count of May {inputs.year} stands for November {last}, because the nine "
                "models take the larger of the two counts."
            )
            cautions.append(caution("stand-in", text, doubts=[Doubt(("may_count",), inputs.year)]))
        state = (total * share, total * (1 - share))
    sd = inputs.settings.prediction_sd
    dynamics = WeightedModels(weights)
    return FittedModel("nine", source, dynamics, state, thaw_days, sd, cautions=tuple(cautions))


def _ipm(inputs: Inputs, given: GivenState, thaw_days: float, refit: bool) -> FittedModel:
    settings = inputs.settings
    supplied = None if refit else inputs.supplied()
    published, set_aside = (None, ()) if refit else published_estimates(inputs)
    if supplied:
        quota_is = settings.hunt.counting("crippling" in supplied.columns)
        fitted = from_draws(supplied.projection, "draws", quota_is, thaw_days)
        cautions = supplied.cautions
    elif published and published.ipm:
        fitted = from_published(published.ipm, settings.hunt, thaw_days)
        cautions = tuple(_about_published(published.ipm, inputs))
    else:
        fit = _fit_for_advice(inputs)
        fitted = model_of(inputs, fit, thaw_days)
        cautions = (*set_aside, *fit.cautions)
    fitted = replace(fitted, cautions=cautions)
    return fitted if given.population is None else fitted.with_population(given.population)


def _about_published(ipm: PublishedIpm, inputs: Inputs) -> Iterator[Caution]:
    medians = {name: each.median for name, each in ipm.estimates.items()}
    slope = ipm.age_ratio_slope.estimate
    for text in unusual(medians, (slope.upper - slope.lower) / (2 * Z95)):
        yield caution("settings", f"In {inputs.settings_name}, {text}")
    if (variant := inputs.settings.variant) != "standard":
        text = (
            f"The variant {variant} changes only a refit. The advice rests on the published "
            f"estimates in {inputs.settings_name}."
        )
        yield caution("settings", text)


def ipm_fit_for(inputs: Inputs) -> IpmFit:
    """Return the IPM fitted to the year's table, with all the draws that the advice needs."""
    return _fit_for_advice(inputs) if is_fitted_by_ipm(inputs) else full_fit_task(inputs).result()


def _fit_for_advice(inputs: Inputs) -> IpmFit:
    bare = replace(inputs.with_engine(), cautions=(), data_file=None, draws=None)
    return cached(_settled, bare)


def _settled(inputs: Inputs) -> IpmFit:
    """Add runs to the fit while it leaves two quotas tied, up to a limit."""
    runs, settings = [fit := full_fit_task(inputs).result()], inputs.settings
    # A further run may fail, and whoever asks for the quota hears if the rule cannot be solved.
    with contextlib.suppress(ConvergenceError, InputError):
        while len(runs) < MOST_RUNS and inputs.thaw_days is not None:
            if tie(inputs, model_of(inputs, fit)) is None:
                break
            with step(f"Drawing more, since two quotas for {inputs.year} are close"):
                again = inputs.with_settings(seed=further_seed(settings.seed, len(runs)))
                runs.append(full_fit_task(again).result())
            if (longer := pooled(runs)).diagnostics.faults():
                break
            fit = longer
    return fit


def is_fitted_by_ipm(inputs: Inputs) -> bool:
    """Say whether `fitted_model` will sample the IPM, and not take estimates from elsewhere."""
    published = published_estimates(inputs)[0]
    is_given = inputs.draws or (published and published.ipm)
    return inputs.settings.model == "ipm" and not (is_given or inputs.lacking())


def full_fit_task(inputs: Inputs) -> Task[IpmFit]:
    return ipm_task(inputs.table, inputs.settings.form, inputs.engine, inputs.settings.seed)


def count_errors(fit: IpmFit) -> tuple[float, float, float]:
    """Return the errors of the May count, the November count and a usual mark-resight estimate."""
    observed = observations(fit.table, fit.form)
    stated = observed.known_error[observed.of("may_estimate")]
    own = np.median(stated) if stated.size else fit.priors.may_estimate_default_error
    errors = ("may_count_error", "november_count_error", "may_estimate_error")
    may, november, extra = (fit.parameters[name].median for name in errors)
    if chance := fit.parameters.get("missed_flocks"):
        may, november = (like_normal(each, chance.median) for each in (may, november))
    return may, november, float(np.hypot(own, extra))


def model_of(inputs: Inputs, fit: IpmFit, thaw_days: float | None = None) -> FittedModel:
    """Return the IPM as pinkfoot fitted it, by default with the year's own thaw days."""
    thaw_days = inputs.thaw_days if thaw_days is None else thaw_days
    assert thaw_days is not None
    fitted = from_draws(fit.projection, "data", inputs.settings.hunt.quota_is or "bag", thaw_days)
    return replace(fitted, count_errors=count_errors(fit), early_share=fit.early_share)


def from_draws(draws: IpmDraws, source: Source, quota_is: QuotaIs, thaw_days: float) -> FittedModel:
    """Return the IPM that projects with these posterior draws."""
    if quota_is == "kill":
        draws = draws.counting_the_kill()
    median, lower, upper = np.quantile(draws.population, QUANTILES).tolist()
    fitted = FittedModel("ipm", source, IpmTable.of(draws), (median,), thaw_days)
    return replace(fitted, interval=(lower, upper), posterior=draws, quota_is=quota_is)


def from_published(ipm: PublishedIpm, hunt: Hunt, thaw_days: float) -> FittedModel:
    """Return the IPM at a report's medians, or redrawn yearly from its distributions."""
    quota_is = hunt.counting(ipm.crippling is not None)
    if ipm.varies:
        return _from_distributions(ipm, hunt.months_after_may, quota_is, thaw_days)
    medians = {name: each.median for name, each in ipm.estimates.items()}
    parameters = IpmParameters(
        medians["survival"],
        0.0 if quota_is == "kill" else medians.get("crippling", 0.0),
        medians["age_ratio_intercept"],
        medians["age_ratio_slope"],
        medians["residual_sd"],
        hunt.months_after_may,
    )
    may, sd = ipm.may_population, parameters.residual_sd
    fitted = FittedModel("ipm", "published", parameters, (may.median,), thaw_days, sd)
    return replace(fitted, interval=(may.lower, may.upper), quota_is=quota_is)


def _from_distributions(
    ipm: PublishedIpm, hunt_months: int, quota_is: QuotaIs, thaw_days: float
) -> FittedModel:
    def possible(name: str, deviates: Floats) -> Floats:
        return np.asarray(np.clip(getattr(ipm, name).at(deviates), *PARAMETERS[name].possible))

    *_, survival, intercept, slope, crippling, today = quasi_random_normals(DEVIATES_A_YEAR + 5)
    may, correlation = ipm.may_population, ipm.age_ratio_correlation
    slope = correlation * intercept + np.sqrt(1 - correlation**2) * slope
    draws = IpmDraws.of(
        hunt_months,
        redrawn_yearly=True,
        population=may.median,
        survival=possible("survival", survival),
        age_ratio_intercept=ipm.age_ratio_intercept.at(intercept),
        age_ratio_slope=ipm.age_ratio_slope.at(slope),
        crippling=possible("crippling", crippling) if ipm.crippling else 0.0,
        residual_sd=ipm.residual_sd.median if ipm.residual_sd else 0.0,
    )
    fitted = from_draws(draws, "published", quota_is, thaw_days)
    assert fitted.posterior is not None
    # A published residual error already holds the error of today's estimate.
    sd = 0 if ipm.residual_sd else np.log(may.upper / may.lower) / (2 * Z95)
    uncertain = replace(fitted.posterior, population=may.median * np.exp(sd * today))
    return replace(fitted, interval=(may.lower, may.upper), posterior=uncertain)
