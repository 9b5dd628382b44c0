"""Recompute a population's archive. The sender's Stan and Python run only when asked for."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from pinkfoot.core.display import View
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing
from pinkfoot.core.progress import step
from pinkfoot.core.project import DESCRIPTION, bundled
from pinkfoot.issuing.history import ISSUED, Results, changed_inputs
from pinkfoot.issuing.layout import DATA, EARLIER
from pinkfoot.issuing.opening import Contents
from pinkfoot.issuing.recomputing import (
    NOT_RESULTS,
    changed_run,
    same_draws,
    unpack,
    usable_engine,
    verdict,
    workspace,
)
from pinkfoot.issuing.stored import Flat, flat, misshapen
from pinkfoot.issuing.verification import ComparedValue, Verification
from pinkfoot.populations.assess import PopulationAssessment
from pinkfoot.populations.checks import year_inputs
from pinkfoot.populations.folder import EXAMPLES
from pinkfoot.populations.functions import PYTHON
from pinkfoot.populations.results import results_of
from pinkfoot.populations.stan_model import STAN
from pinkfoot.populations.wording import SUBJECT, Wording, exactly
from pinkfoot.sampling.allowances import RARE, allowance, of_quantile, of_share

_FINGERPRINTS = {
    "provenance.python_fingerprint": PYTHON,
    "provenance.stan_programs.0.fingerprint": STAN,
    "provenance.draws_fingerprint": "the supplied draws",
}
_NEVER_RANDOM = ("population", "year", "source", "advice.method", "advice.year", "forecast.year")


class _OfAction(BaseModel):
    action: Any


class _PopulationInputs(BaseModel):
    data: dict[str, dict[str, Any]]
    settings: dict[str, Any]


class _PopulationResults(BaseModel):
    """The parts of an archived results.json without which it cannot be compared."""

    advice: _OfAction | None
    forecast: _OfAction
    risks: list[_OfAction]
    inputs: _PopulationInputs


def verify(
    path: Path,
    contents: Contents,
    engine: str | None,
    seed: int | None,
    run_stan: bool,
    run_python: bool,
) -> Verification:
    """Recompute the archive at `path`, and set each main result beside the archived one."""
    contents.require(str(path), _PopulationResults)
    manifest, files = contents.manifest, contents.files
    with workspace(path, contents) as project:
        _refuse_unasked(
            files, {STAN: (run_stan, "--edited-stan"), PYTHON: (run_python, "--run-python")}
        )
        inner = (name for name in files if name.startswith((DATA, f"{EARLIER}{ISSUED}/")))
        unpack(files, project.folder, [DESCRIPTION, STAN, PYTHON, *inner])
        if not project.description:
            raise InputError(f"It has no {DESCRIPTION}.")
        data, draws = (
            project.folder / manifest.data,
            manifest.draws and project.folder / manifest.draws,
        )
        seed = manifest.seed if seed is None else seed
        inputs = year_inputs(
            project, manifest.year, data, usable_engine(engine, manifest), seed, draws
        )
        with step(f"Recomputing {manifest.year} with an empty cache"):
            found = PopulationAssessment(inputs)
            return _compared(path.name, contents, found, results_of(found, project.output))


def _refuse_unasked(files: dict[str, bytes], asked: dict[str, tuple[bool, str]]) -> None:
    """Refuse a program that is neither asked for nor, byte for byte, one of our examples'."""
    flags = {}
    for name, (is_asked, flag) in asked.items():
        ours = (bundled("examples", each, name).read_bytes() for each in EXAMPLES)
        if name in files and not is_asked and files[name] not in ours:
            flags[name] = flag
    if flags:
        raise InputError(
            f"That would run the sender's {listing([*flags])} on this computer. Unpack the zip, "
            f"and if you trust what you read there, add {' '.join(flags.values())}."
        )


def _compared(
    name: str, contents: Contents, found: PopulationAssessment, results: Results
) -> Verification:
    theirs, archived, ours = contents.results, flat(contents.results), flat(results)
    inputs = [*changed_inputs(SUBJECT, theirs["inputs"], results["inputs"])]
    inputs += [what for key, what in _FINGERPRINTS.items() if archived.get(key) != ours.get(key)]
    run = tuple(changed_run(contents.manifest, archived, ours))
    is_replay = not (run or inputs) and same_draws(archived, ours)

    def row(key: str, what: str, value: Any, tolerance: float = 0) -> ComparedValue:
        old, tolerance = archived.get(key), 0 if is_replay else tolerance
        return ComparedValue(key, what, old, value, tolerance, verdict(old, value, tolerance))

    main = [row(*each) for each in _main_results(found, archived)]
    if choice := found.choice:
        advice = row("advice.action", f"Advice for {found.year + found.lag}", choice.action)
        if advice.archived in choice.within(allowance(1)) and not is_replay:
            advice = replace(advice, verdict="within Monte Carlo error")
        main.insert(0, advice)
    rest = {key for key in (*archived, *ours) if not key.startswith(NOT_RESULTS)} - {
        each.key for each in main
    }
    exact = rest if is_replay else rest & {*_NEVER_RANDOM, *["advice.action"] * (not choice)}
    unequal = [
        each
        for key in sorted(exact)
        if (each := row(key, key, ours.get(key))).verdict == "different"
    ]
    for key, old, new in misshapen(theirs, results, ("provenance.", "inputs.")):
        unequal.append(ComparedValue(key, key, old, new, 0, "different"))
    differs = any(each.verdict == "different" for each in main)
    return Verification(
        verified=not (differs or unequal or contents.altered or inputs),
        archive=name,
        year=found.year,
        source=results["source"],
        results=tuple(main),
        same_draws=is_replay,
        other_values=len(exact),
        not_compared=len(rest - exact),
        unequal=tuple(unequal),
        altered_files=contents.altered,
        changed_inputs=tuple(inputs),
        changed_run=run,
        _advice=View("", Wording(results).cautions, [""]),
    )


def _main_results(
    found: PopulationAssessment, archived: Flat
) -> Iterator[tuple[str, str, Any, float]]:
    """Yield each main result's key, name, value and allowance for Monte Carlo error.

    Across a tie, what follows from the advice is compared at the archive's own.
    """
    draws, description = found.posterior.runs, found.description
    tail, advised = (1 - description.interval) / 2, archived.get("advice.action")
    tied = found.choice.within(allowance(1)) if found.choice else []
    is_tie = advised in tied

    def rows(key: str, what: str, year: int, runs: Any, limits: bool = False) -> Iterator[Any]:
        summary = found.summary(year, runs)
        yield f"{key}.median", what, summary["median"], of_quantile(runs, draws, 0.5)
        for part, share in [("lower", tail), ("upper", 1 - tail)] * limits:
            yield (
                f"{key}.{part}",
                f"Its {part} limit",
                summary[part],
                of_quantile(runs, draws, share),
            )
        error = max(of_share(runs < description.goal, draws), RARE)
        yield f"{key}.below", "Its chance of being under the goal", summary["below"], error

    action: Any = advised if is_tie and not found.lag else found.next_action
    today, following = found.runs.path(action, 1)
    yield from rows("abundance", f"Estimate for {found.year}", found.year, today)
    yield "forecast.action", f"Action in {found.year}", action, 0
    yield from rows("forecast", f"Forecast for {found.year + 1}", found.year + 1, following, True)
    year = found.year + found.horizon
    for place, each in enumerate(found.shown_with(advised if is_tie else found.advised)):
        if archived.get(key := f"risks.{place}.action") != each:
            yield key, "An action in the table of risks", each, 0
        yield from rows(
            f"risks.{place}", f"In {year}, with {exactly(each)}", year, found.held(each)[-1]
        )
