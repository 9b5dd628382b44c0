"""Set the recomputed results beside the archived ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from pinkfoot.archiving.chance import Chance, of_median
from pinkfoot.archiving.stored import Flat
from pinkfoot.assessment.advice import census_date, predicted_interval
from pinkfoot.assessment.annual.whole import Assessment
from pinkfoot.assessment.basis import basis_for

Verdict = Literal["same", "within Monte Carlo error", "different"]
# These say how a run came about, or are compared as inputs.
_NOT_RESULTS = ("format", "provenance.", "inputs.", "warnings.", "cautions.", "bundled")
_NEVER_RANDOM = ("year", "model", "source", "quota.is", "quota.rule.id", "nine_models.")
_OF_THE_ADVICE = ("quota.", "state.", "predicted.", "decisions.", "usual_bag.", "sensitivity.")
_LIMITS = {"median": 0.5, "lower": 0.025, "upper": 0.975}


@dataclass(frozen=True)
class Row:
    """`key` is the path in results.json. `tolerance` is what Monte Carlo error may explain."""

    key: str
    what: str
    archived: Any
    recomputed: Any
    tolerance: float
    verdict: Verdict


@dataclass(frozen=True)
class Judged:
    """Of the `other_values` that could be compared exactly, `unequal` are those that differ."""

    results: tuple[Row, ...]
    other_values: int
    unequal: tuple[Row, ...]


def judge(archived: Flat, ours: Flat, result: Assessment, is_replay: bool) -> Judged:
    """`is_replay` says that both runs drew the same random numbers, so that nothing may differ."""
    engine = result.provenance.engine.name
    chance = Chance(result, basis_for(result.inputs, engine=engine), result.advice.quota)

    def row(key: str, what: str, tolerance: float = 0, recomputed: Any = None) -> Row:
        old, new = archived.get(key), ours.get(key) if recomputed is None else recomputed
        tolerance = 0 if is_replay else tolerance
        return Row(key, what, old, new, tolerance, _verdict(old, new, tolerance))

    def advice() -> Iterator[Row]:
        theirs, mine = archived["quota.total"], result.advice
        total = row("quota.total", "Quota", 0 if is_replay else chance.of_quota(theirs))
        yield total
        # Across a near tie, what follows from the quota is judged at the archive's own.
        is_tie = total.verdict == "within Monte Carlo error"
        quota, at = (theirs, ", at the archived quota") if is_tie else (mine.quota, "")
        norway = round(quota * result.inputs.settings.allocation.norway)
        yield row("quota.norway", f"Norway's share{at}", 0, norway)
        yield row("quota.denmark", f"Denmark's share{at}", 0, quota - norway)
        today, following = (census_date(mine.model, mine.year + n) for n in (0, 1))
        yield row("state.population", f"Population in {today}", chance.of_population())
        predicted = predicted_interval(basis_for(result.inputs, engine=engine), quota)
        for part, probability in _LIMITS.items():
            what = f"Prediction for {following}{at}" if part == "median" else f"Its {part} limit"
            tolerance = chance.of_prediction(quota, probability)
            yield row(f"predicted.{part}", what, tolerance, getattr(predicted, part))

    def beside() -> Iterator[Row]:
        key = "management_options.options.0.measures.within"
        error = chance.of_simulation(ours.get(f"{key}.error", 0))
        yield row(f"{key}.mean", "Share of years in range, published rule", error)
        if result.advice.model == "ipm":
            yield row("nine_models.quota", "Quota from the nine models")
        if fit := result.ipm:
            survival = of_median(fit.draws["survival"])
            yield row("ipm.parameters.survival.median", "Survival, pinkfoot's fit", survival)
        if result.refit and type(theirs := archived.get("refit.quota")) is int:
            refit = basis_for(result.inputs, refit=True, engine=engine)
            step = Chance(result, refit, result.refit.advice.quota).of_quota(theirs)
            yield row("refit.quota", "Quota from pinkfoot's fit", step)

    # A fit that the advice does not need may converge in one run only.
    rows = (*advice(), *(each for each in beside() if None not in (each.archived, each.recomputed)))
    keys = _comparable(archived, ours, is_replay, chance.plays_a_part) - {r.key for r in rows}
    others = [row(key, key) for key in sorted(keys)]
    return Judged(rows, len(others), tuple(each for each in others if each.verdict != "same"))


def _comparable(archived: Flat, ours: Flat, is_replay: bool, advice_is_random: bool) -> set[str]:
    if is_replay:
        return {key for key in (*archived, *ours) if not key.startswith(_NOT_RESULTS)}
    exact = _NEVER_RANDOM + (() if advice_is_random else (*_OF_THE_ADVICE, "long_run."))
    # A later pinkfoot may add keys, but it drops none.
    return {key for key in (*archived, "quota.rule.id") if key.startswith(exact)}


def _verdict(archived: object, ours: object, tolerance: float) -> Verdict:
    if not (isinstance(archived, int | float) and isinstance(ours, int | float)):
        return "same" if archived == ours else "different"
    # Processors and libraries differ in the last digits.
    if math.isclose(archived, ours, rel_tol=1e-6, abs_tol=1e-8):
        return "same"
    return "within Monte Carlo error" if abs(archived - ours) <= tolerance else "different"
