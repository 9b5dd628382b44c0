"""What a quota rests on: a model with its parameters, and the state of the population."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from pinkfoot.assessment.fitting.weights import published_estimates, weights_for
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.settings.schema import PublishedIpm
from pinkfoot.cautions import Caution, Doubt, caution
from pinkfoot.dynamics.ipm import IpmParameters
from pinkfoot.dynamics.nine import WeightedModels
from pinkfoot.errors import InputError
from pinkfoot.formatting import decimal
from pinkfoot.strategy.basis import Basis, Posterior
from pinkfoot.strategy.choices import Source

if TYPE_CHECKING:
    from pinkfoot.estimation.ipm.result import IpmFit


@dataclass(frozen=True)
class Given:
    """What the caller puts in place of the observations and the weights."""

    young: float | None = None
    adults: float | None = None
    population: float | None = None
    thaw_days: float | None = None
    weights: tuple[float, ...] | None = None

    @property
    def has_population(self) -> bool:
        return self.population is not None or self.adults is not None

    def lacking(self, inputs: Inputs) -> list[str]:
        """Name what is neither given nor in the table."""
        return [
            *([] if self.has_population else inputs.lacking_population()),
            *(inputs.lacking_thaw_days() if self.thaw_days is None else []),
        ]


def basis_for(
    inputs: Inputs, given: Given | None = None, refit: bool = False, engine: str | None = None
) -> Basis:
    """Return the basis under the settings' model. `refit` ignores published estimates."""
    given = given or Given()
    inputs.require(given.lacking(inputs))
    thaw_days = inputs.thaw_days if given.thaw_days is None else given.thaw_days
    assert thaw_days is not None
    if inputs.settings.model == "nine":
        basis = _nine(inputs, given, thaw_days, refit)
    else:
        basis = _ipm(inputs, given, thaw_days, refit, engine)
    stand_in = _published_thaw_days(inputs) if given.thaw_days is None else ()
    return replace(basis, cautions=(*basis.cautions, *stand_in))


def cautions_without_fit(inputs: Inputs) -> tuple[Caution, ...]:
    """Return those of the basis's cautions that can be had without sampling."""
    if inputs.settings.model == "nine":
        return basis_for(inputs).cautions
    from pinkfoot.estimation.ipm.data import modelled_table
    from pinkfoot.estimation.ipm.gaps import gaps, latest_gaps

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


def _nine(inputs: Inputs, given: Given, thaw_days: float, refit: bool) -> Basis:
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
    return Basis("nine", source, dynamics, state, thaw_days, sd, cautions=tuple(cautions))


def _ipm(inputs: Inputs, given: Given, thaw_days: float, refit: bool, engine: str | None) -> Basis:
    published, set_aside = (None, ()) if refit else published_estimates(inputs)
    if published and published.ipm:
        basis = _from_published(published.ipm, thaw_days)
    else:
        fit = ipm_fit_for(inputs, engine)
        basis = replace(_from_fit(fit, thaw_days), cautions=(*set_aside, *fit.cautions))
    if given.population is None:
        return basis
    draws = basis.posterior
    known = draws and replace(draws, population=np.full(draws.survival.size, given.population))
    return replace(basis, birds=(given.population,), interval=None, posterior=known)


def ipm_fit_for(inputs: Inputs, engine: str | None) -> "IpmFit":
    # Imported here, so that advice from the nine models never loads Stan.
    from pinkfoot.assessment.fitting.ipm import fit_ipm_for
    from pinkfoot.estimation.engines.choice import resolve_engine

    settings = inputs.settings
    return fit_ipm_for(inputs.table, settings.priors, resolve_engine(engine), settings.seed)


def _from_published(ipm: PublishedIpm, thaw_days: float) -> Basis:
    parameters = IpmParameters(
        ipm.survival.median,
        ipm.crippling.median,
        ipm.age_ratio_intercept.median,
        ipm.age_ratio_slope.median,
        ipm.residual_sd.median,
    )
    may, sd = ipm.may_population, ipm.residual_sd.median
    interval = (may.lower, may.upper)
    return Basis("ipm", "published", parameters, (may.median,), thaw_days, sd, interval)


def _from_fit(fit: "IpmFit", thaw_days: float) -> Basis:
    draws = Posterior(
        fit.may_population[:, -1],
        fit.draws["survival"],
        fit.draws["crippling"],
        fit.draws["age_ratio_intercept"],
        fit.draws["age_ratio_slope"],
        fit.draws["residual_sd"],
        fit.residual_sd(thaw_days),
    )
    # As in 2019, the strategy's noise holds both the process and the error of the estimate.
    sd = float(np.sqrt(np.mean(draws.residual_sd**2) + np.log(draws.population).var()))
    parameters = IpmParameters(
        float(np.median(draws.survival)),
        float(np.median(draws.crippling)),
        float(np.median(draws.age_ratio_intercept)),
        float(np.median(draws.age_ratio_slope)),
        sd,
    )
    lower, median, upper = np.quantile(draws.population, [0.025, 0.5, 0.975]).tolist()
    return Basis("ipm", "data", parameters, (median,), thaw_days, sd, (lower, upper), draws)
