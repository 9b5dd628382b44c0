"""Read a year's inputs, and refuse a mistake in any of the user's files before the fit starts."""

from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from pinkfoot.core.errors import InputError
from pinkfoot.core.names import not_among
from pinkfoot.core.project import DESCRIPTION, Project
from pinkfoot.populations.functions import PYTHON, ModelFunctions
from pinkfoot.populations.inputs import FEWEST_YEARS, DrawsPath, Monitored, YearInputs
from pinkfoot.populations.projection import NEXT, PAST, Projector
from pinkfoot.populations.stan_model import STAN, read_stan
from pinkfoot.sampling.chains import check_seed
from pinkfoot.sampling.engines import resolve_engine

_TRIAL_RUNS = 97  # unlike the length of any series or list of ages, so a wrong axis shows


def year_inputs(
    project: Project,
    year: int | None = None,
    data: Any = None,
    engine: str | None = None,
    seed: int | None = None,
    draws: DrawsPath = None,
) -> YearInputs:
    """Return the checked inputs of `year`, by default the latest."""
    check_seed(seed)
    monitored = Monitored.read(project, data)
    first, last = monitored.table.years[0] + FEWEST_YEARS - 1, monitored.table.years[-1]
    year = monitored.latest_year() if year is None else year
    if not (isinstance(year, Integral) and first <= year <= last):
        years = f"allows the years {first} to {last}" if first <= last else "is too short"
        raise InputError(f"There can be no assessment of {year!r}: the table {years}.")
    file, stan = Path(draws) if draws else monitored.draws_of(year), project.folder / STAN
    if not (file or stan.is_file()):
        raise InputError(f"{stan} does not exist, and {DESCRIPTION} names no draws under [fit].")
    inputs = YearInputs(
        monitored,
        int(year),
        ModelFunctions(project.folder / PYTHON),
        program=None if file else read_stan(stan),
        draws=file,
        engine=resolve_engine(None if file else engine or project.engine),
        seed=monitored.description.fit.seed if seed is None else int(seed),
    )
    inputs.functions.is_on_trial = True
    _try_functions(inputs)
    inputs.functions.is_on_trial = False
    return inputs


def _try_functions(inputs: YearInputs) -> None:
    """Put in use each function that is needed, and call it at the model's starting values."""
    description, functions, variables = inputs.description, inputs.functions, [*inputs.variables]
    for name in (name for name in description.state if name not in variables):
        raise InputError(
            f"{DESCRIPTION}: the state has {name!r}, which is no variable of "
            f"{inputs.draws or STAN}. {not_among(name, variables)}"
        )
    acting = ["action", *["action_number"] * description.actions.are_named]
    functions.offer("step", [*variables, *acting, "rng", *description.observed])
    if functions.has("abundance"):
        functions.offer("abundance", variables)
    if description.method == "rule":
        past = [PAST + name for name in description.observed]
        functions.offer("rule", [*description.observed, *past, "last_action"])
        if functions.has("observe"):
            functions.offer("observe", [*variables, "rng"])
    trial, actions = _trial(inputs), description.actions.values
    # One action alone could hide a slip: by taking nothing, or by taking everything.
    for action in dict.fromkeys([actions[-1], *actions[:2]]):
        after, more = trial.step(trial.state(), action, 0)
    trial.abundance(trial.state())
    if description.method == "solve":
        if many := [name for name, each in after.items() if each.ndim > 1]:
            raise InputError(f"{DESCRIPTION}: solve needs one number a year in {many[0]}.")
        functions.offer("reward", [*variables, *acting, *more, *(NEXT + name for name in after)])
        vars(inputs).pop("supplied", None)  # the reward may need further draws
        (trial := _trial(inputs)).reward(trial.state(), action, 0)
    if description.method == "rule":
        list(trial.under_rule(inputs.table, years=int(functions.has("observe"))))


def _trial(inputs: YearInputs) -> Projector:
    whole = inputs.projector(inputs.supplied[0] if inputs.draws else inputs.at_start)
    return whole.of_runs(np.arange(_TRIAL_RUNS) % whole.runs)
