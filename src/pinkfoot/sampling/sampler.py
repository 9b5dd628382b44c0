"""Sample a Stan program on either engine, and accept only a sample that passes its diagnostics."""

import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import metadata

import numpy as np

from pinkfoot.core.errors import ConvergenceError, EngineError, InputError
from pinkfoot.core.formatting import listing
from pinkfoot.sampling import posterior
from pinkfoot.sampling.chains import CHAINS, Chains, Run, Tuning, Values
from pinkfoot.sampling.engines import Engine
from pinkfoot.sampling.posterior import STRICT, Diagnostics, Fit, Gate
from pinkfoot.sampling.programs import Program, bundled_program

_FAR_APART, _NEVER_MEETING = 1.1, 2  # R-hat; one stranded chain of four gives about 1.5
_log = logging.getLogger(__name__)


def sample(
    program: str | Program,
    data: Values,
    inits: Values | Sequence[Values] | None,
    engine: Engine,
    seed: int,
    *,
    summarise: Sequence[str],
    keep: Sequence[str] = (),
    tuning: Tuning = Tuning(),  # noqa: B008
    gate: Gate = STRICT,
) -> Fit:
    """Return four chains' draws from a program, or stan/PROGRAM.stan. One seed gives one result.

    `inits` gives every parameter's starting value, for all chains or for each; None starts at
    random. The variables in `summarise` are summarised, and they and the log density decide
    whether the sample passes the `gate`. The draws of those in `keep` are returned. Empty variables
    are left out. A sample that fails is drawn again, longer or with smaller steps.

    Raises:
        ConvergenceError: if the last attempt fails too, or another would be in vain.
        InputError: if an edited program cannot be run.
    """
    starts = [inits] * CHAINS if isinstance(inits, Mapping) else list(inits or [])
    faults: list[str] = []
    used = engine.program(program) if isinstance(program, str) else program
    name, names = used.name, {*summarise, *keep}
    for attempt in range(1, gate.attempts + 1):
        if faults:
            _log.info("Sampling the %s model again, because %s.", name, listing(faults))
        run = Run(used, data, starts, seed, tuning)
        try:
            chains = _run(run, engine, names)
        except EngineError as error:
            cause = str(error).rstrip(".")
            if used.edited:
                cause = cause.replace(" in 'string',", " in")
                raise InputError(f"Your edited {used.file} cannot be run: {cause}.") from error
            raise EngineError(f"The {name} model could not be sampled: {cause}.") from error
        if used.edited:
            _check_names(used, names - chains.draws.keys())
        fit = _as_fit(run, engine, chains, summarise, keep, attempt)
        if not (faults := fit.diagnostics.faults(gate)):
            return fit
        if _is_hopeless(tuning, fit.diagnostics):
            break
        tuning = _more_careful(tuning, fit.diagnostics, gate)
    if gate.fallback and not fit.diagnostics.faults(gate.fallback):
        return fit
    is_last = attempt == gate.attempts
    tries = f" in all {attempt} attempts" if is_last else ", and the chains stay apart"
    raise ConvergenceError(f"The {name} model failed its diagnostics{tries}: {listing(faults)}.")


def _is_hopeless(tuning: Tuning, failed: Diagnostics) -> bool:
    """Whether the chains are too far apart to try again. From the mode, a new metric may help."""
    limit = _NEVER_MEETING if failed.attempts == 1 else _FAR_APART
    return not tuning.from_mode and failed.rhat > limit


def _check_names(edited: Program, absent: set[str]) -> None:
    """Refuse a program that has lost a variable. One that is merely empty is still declared."""
    code = re.sub(r"//.*|/\*[\s\S]*?\*/", "", edited.source)
    ours = bundled_program(edited.name).source
    removed = set(re.findall(r"\w+", ours)) - set(re.findall(r"\w+", code))
    if lost := sorted(absent & removed):
        raise InputError(
            f"Your edited {edited.file} no longer has {listing(lost)}, which pinkfoot reads."
        )


def _more_careful(tuning: Tuning, failed: Diagnostics, gate: Gate) -> Tuning:
    """Answer divergences with much smaller steps, and poor mixing with twice the draws."""
    # Smaller steps need more of them to go as far, but chains that are far apart would waste them.
    deeper = tuning.max_depth < Tuning.max_depth and failed.rhat < _FAR_APART
    tuning = replace(
        tuning,
        acceptance=1 - (1 - tuning.acceptance) / (5 if failed.divergences else 1.5),
        max_depth=tuning.max_depth + deeper if tuning.from_mode else Tuning.max_depth,
    )
    if not replace(failed, divergences=0).faults(gate):
        return tuning
    # Chains that twice fail to mix from the mode get to learn a metric of their own.
    from_mode = tuning.from_mode and failed.attempts < gate.attempts - 1
    warmup, draws = tuning.warmup * 3 // 2, tuning.draws * 2
    return replace(tuning, warmup=warmup, draws=draws, from_mode=from_mode)


def _run(run: Run, engine: Engine, names: set[str]) -> Chains:
    # Each of these takes a second or so to import, so only those that are needed are.
    if run.inits and (run.tuning.from_mode or run.tuning.from_pilot or run.tuning.scaled):
        from pinkfoot.sampling import curvature

        run = curvature.warmed(run)
    if engine.name == "cmdstan":
        from pinkfoot.sampling import cmdstan

        return cmdstan.run_chains(run, names)
    from pinkfoot.sampling import embedded

    return embedded.run_chains(run, names)


def _as_fit(
    run: Run, engine: Engine, chains: Chains, wanted: Sequence[str], keep: Sequence[str], tries: int
) -> Fit:
    draws = {name: value.reshape(-1, *value.shape[2:]) for name, value in chains.draws.items()}
    summaries: dict[str, posterior.Summary] = {}
    for name in (name for name in wanted if name in draws):
        for index in np.ndindex(draws[name].shape[1:]):
            element = posterior.element_name(name, index)
            summaries[element] = posterior.summarise(draws[name][:, *index])
    judged = [*summaries.values(), posterior.summarise(chains.log_density)]
    libraries = ["stanli", "arviz-stats"] + ["cmdstanpy"] * (engine.name == "cmdstan")
    versions = {name: metadata.version(name) for name in libraries} | {engine.name: engine.version}
    diagnostics = posterior.diagnose(judged, chains.divergences, chains.log_density.size, tries)
    kept = {name: draws[name] for name in keep if name in draws}
    return Fit(engine, run.seed, versions, diagnostics, summaries, kept)
