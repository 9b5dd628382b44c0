"""Fit the integrated population model (Johnson et al. 2019, appendix A) in stan/ipm.stan.

    N[t+1] = N[t]·θ[t]·((1 - k[t]) + r[t]·(1 - v·k[t]))·exp(ε[t]),   k = h / (1 - c)

ε is the process error, and dynamics/ipm.py has the other symbols.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.errors import ConvergenceError
from pinkfoot.core.formatting import listing
from pinkfoot.core.progress import step
from pinkfoot.dynamics.ipm import EARLY_SHARE
from pinkfoot.dynamics.ipm_draws import ARRAYS, IpmDraws
from pinkfoot.estimation.ipm import program
from pinkfoot.estimation.ipm.cautions import cautions_about
from pinkfoot.estimation.ipm.checks import check_streams, prior_overlap
from pinkfoot.estimation.ipm.data import STREAMS, modelled_table, observations
from pinkfoot.estimation.ipm.hindcast import hindcast
from pinkfoot.estimation.ipm.priors import IpmPriors
from pinkfoot.estimation.ipm.result import IpmFit, yearly_rates
from pinkfoot.estimation.ipm.trends import trends
from pinkfoot.estimation.ipm.variants import IpmForm, form_of
from pinkfoot.monitoring.plausibility import extreme_values
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.chains import CHAINS, SHORT_DRAWS, Draws, Tuning, Values
from pinkfoot.sampling.engines import Engine
from pinkfoot.sampling.posterior import LENIENT, STRICT, Band, Gate, diagnose, summarise
from pinkfoot.sampling.sampler import sample

# A transition takes 31 steps, or 127 on thin data. The cap keeps a hopeless try short.
TUNING = Tuning(warmup=300, draws=1000, acceptance=0.9, max_depth=8, scaled=True)
SHORT_TUNING = Tuning(warmup=150, draws=SHORT_DRAWS, acceptance=0.8, max_depth=7, from_pilot=True)
# Survival then ranges widely, and its yearly variation with it, so larger steps diverge.
_WITH_YOUNG_BIAS = 0.95
# The standard deviations mix more slowly with each year that they govern, so that a longer series
# than this gets more draws in proportion.
_LONG_SERIES = 100
# The yearly variables that are read from the program.
_YEARLY = (
    *(stream.measures for stream in STREAMS.values() if stream.measures),
    *("log_november", "log_bias", "days", "log_survival", "retrieved", "unexplained"),
    *("age_ratio", "age_ratio_deviation", "log_exposed"),
    *("norway_rate", "denmark_rate", "norway_walk", "denmark_walk"),
)


def fit_ipm(table: Monitoring, form: IpmForm, engine: Engine, seed: int) -> IpmFit:
    """Fit the model up to the table's last May, or the next if the table ends in autumn.

    Raises:
        InputError: if there are too few counts.
        ConvergenceError: if the sample fails its diagnostics.
    """
    table = modelled_table(table)
    with step(_doing(table, form)):
        return _fitted(table, form, engine, seed, TUNING, STRICT)


def fit_ipm_briefly(
    table: Monitoring,
    form: IpmForm,
    engine: Engine,
    seed: int,
    near: Sequence[Values] = (),
    or_fully: bool = True,
) -> IpmFit:
    """Make a short fit under the lenient gate, or the full one if that fails and `or_fully`.

    The chains start from `near`, the `starting_points` of a fit to the same years, if it is given.
    """
    table = modelled_table(table)
    tuning = replace(SHORT_TUNING, acceptance=_WITH_YOUNG_BIAS) if form.young_bias else SHORT_TUNING
    try:
        with step(f"{_doing(table, form)}, briefly"):
            return _fitted(table, form, engine, seed, tuning, LENIENT, near)
    except ConvergenceError:
        if not or_fully:
            raise
    return fit_ipm(table, form, engine, seed)


def starting_points(fit: IpmFit) -> list[Values]:
    """Return the parameters and the May populations with which each chain of a fit began."""
    rows = range(0, len(fit.may_population), len(fit.may_population) // CHAINS)
    return [
        {name: fit.draws[name][row] for name in fit.form.parameters}
        | {"may_raw": np.log(fit.may_population[row])}
        for row in rows
    ]


def further_seed(seed: int, run: int) -> int:
    """Return the seed of a further run, which is no neighbour of the user's own."""
    return int(np.random.default_rng([seed, run]).integers(2**31))


def pooled(runs: Sequence[IpmFit]) -> IpmFit:
    """Join independent runs of one fit. The rates' bands and the checks stay the first run's."""

    def joined(parts: Iterable[Floats]) -> Floats:
        by_chain = [each.reshape(CHAINS, -1, *each.shape[1:]) for each in parts]
        return np.concatenate(np.concatenate(by_chain, axis=1))

    first = runs[0]
    draws = {name: joined(run.draws[name] for run in runs) for name in first.draws}
    may = joined(run.may_population for run in runs)
    november = joined(run.november_population for run in runs)
    arrays = {name: joined(getattr(run.projection, name) for run in runs) for name in ARRAYS}
    parameters = {name: summarise(each) for name, each in draws.items()}
    judged = [*map(parameters.__getitem__, first.form.parameters), *map(summarise, np.log(may).T)]
    bands = {
        "may_population": Band.of(first.years, may),
        "november_population": Band.of(first.years[:-1], november),
    }
    fit = replace(
        first,
        may_population=may,
        november_population=november,
        draws=draws,
        yearly={name: joined(run.yearly[name] for run in runs) for name in first.yearly},
        parameters=parameters,
        series={**first.series, **bands},
        projection=IpmDraws.of(first.projection.hunt_months, False, **arrays),
        diagnostics=diagnose(judged, 0, len(may), max(run.diagnostics.attempts for run in runs)),
    )
    return replace(fit, cautions=cautions_about(fit))


def _doing(table: Monitoring, form: IpmForm) -> str:
    kind = "" if form.name == "standard" else f" ({form.name})"
    return f"Fitting the population model{kind} to May {table.years[-1]}"


def _fitted(
    table: Monitoring,
    form: IpmForm,
    engine: Engine,
    seed: int,
    tuning: Tuning,
    gate: Gate,
    near: Sequence[Values] = (),
) -> IpmFit:
    observed = observations(table, form)
    data = program.stan_data(table, observed, form)
    starts = program.starting_values(table, data, seed)
    # A left-out count can shorten the table, and the other fit's Mays are then not these.
    if near and len(near[0]["may_raw"]) == len(table.years):
        starts = [{**own, **other} for own, other in zip(starts, near, strict=True)]
    judged, kept = (*form.parameters, "log_may"), (*form.parameters, *_YEARLY)
    longer = tuning.draws * max(len(table.years), _LONG_SERIES) // _LONG_SERIES
    tuning = replace(tuning, draws=longer)
    try:
        fit = sample(
            "ipm", data, starts, engine, seed, summarise=judged, keep=kept, tuning=tuning, gate=gate
        )
    except ConvergenceError as error:
        raise type(error)(" ".join([str(error), *_likely_causes(table, form)])) from error
    values = {name: fit.draws[name] for name in form.parameters}
    may, days = np.exp(fit.draws["log_may"]), fit.draws["days"]
    rate = fit.draws["norway_rate"] + fit.draws["denmark_rate"]
    kill = rate * np.exp(fit.draws["log_exposed"]) / fit.draws["retrieved"]
    projection = IpmDraws.of(form.hunt_months, False, population=may[:, -1], **values)
    values["residual_sd"] = projection.equivalent_residual_sd(values["thaw_days"])
    result = IpmFit(
        table=table,
        form=form,
        may_population=may,
        november_population=np.exp(fit.draws["log_november"]),
        draws=values,
        yearly={name: fit.draws[name].astype(np.float32) for name in _YEARLY},
        parameters={name: fit.summaries.get(name) or summarise(values[name]) for name in values},
        series=_series(table.years, fit.draws),
        checks=check_streams(fit.draws, observed, table.years[:-1], form, seed),
        overlap=prior_overlap(values, form),
        projection=projection,
        hindcast=hindcast(projection, may, days, kill, fit.draws["unexplained"]),
        trends=trends(fit.draws, table.years),
        early_share=_early_share(fit.draws),
        diagnostics=fit.diagnostics,
        engine=engine,
        seed=seed,
        versions=fit.versions,
    )
    return replace(result, cautions=cautions_about(result))


def _early_share(draws: Draws) -> float:
    """Return the share of the latest open season's bag that was shot before the November count."""
    norway, denmark = draws["norway_rate"], draws["denmark_rate"]
    if not (hunted := np.flatnonzero(norway[0] + denmark[0])).size:
        return EARLY_SHARE
    norway, denmark = norway[:, hunted[-1]], denmark[:, hunted[-1]]
    early = norway + expit(draws["logit_share"][:, hunted[-1]]) * denmark
    return float(np.mean(early / (norway + denmark)))


def _likely_causes(table: Monitoring, form: IpmForm) -> list[str]:
    usual = form_of(form.name, IpmPriors(), form.hunt_months).priors
    if changed := [name for name, prior in form.priors if prior != getattr(usual, name)]:
        return [
            f"The year's settings change {listing(changed)} under [priors]. A prior that is too "
            "narrow for the data can cause this, so widen or remove those first."
        ]
    cause = "Observations that contradict each other or the priors can cause this."
    found = extreme_values(table)
    return [cause, *(each.text for each in [c for c in found if c.gross] or found)]


def _series(years: Integers, draws: Draws) -> dict[str, Band]:
    may, exposed = np.exp(draws["log_may"]), np.exp(draws["log_exposed"])
    norway, denmark = draws["norway_rate"], draws["denmark_rate"]
    seasonal = {
        "november_population": np.exp(draws["log_november"]),
        **yearly_rates(draws),
        "harvest_norway": norway * exposed,
        "harvest_denmark": denmark * exposed,
        "harvest": (norway + denmark) * exposed,
        "crippling": 1 - draws["retrieved"],
        "thaw_days": draws["days"],
    }
    bands = {name: Band.of(years[:-1], values) for name, values in seasonal.items()}
    return {"may_population": Band.of(years, may), **bands}
