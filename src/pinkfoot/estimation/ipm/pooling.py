"""Independent runs of one fit, joined into a longer one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.dynamics.ipm_draws import ARRAYS, IpmDraws
from pinkfoot.estimation.ipm.cautions import cautions_about
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.sampling.chains import CHAINS
from pinkfoot.sampling.posterior import Band, diagnose, summarise


def further_seed(seed: int, run: int) -> int:
    """Return the seed of a further run, which is no neighbour of the user's own."""
    return int(np.random.default_rng([seed, run]).integers(2**31))


def pooled(runs: Sequence[IpmFit]) -> IpmFit:
    """Pool the draws. The bands of the yearly rates and the checks stay the first run's."""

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
