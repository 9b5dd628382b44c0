"""Set the recomputed results beside the archived ones."""

import json
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from typing import Any

from pinkfoot.archiving.monte_carlo_error import MonteCarloError
from pinkfoot.assessment.advice import census_date
from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.assessment.annual.decision_analysis import decision
from pinkfoot.assessment.annual.variants import variant_fit
from pinkfoot.assessment.fitted_model import fitted_model, model_of
from pinkfoot.assessment.ties import rounded_quota
from pinkfoot.core.intervals import QUANTILES
from pinkfoot.estimation.ipm.variants import VariantName
from pinkfoot.issuing.history import Results, changed_inputs
from pinkfoot.issuing.opening import Contents
from pinkfoot.issuing.recomputing import NOT_RESULTS, changed_run, same_draws, verdict
from pinkfoot.issuing.stored import flat, misshapen
from pinkfoot.issuing.verification import ComparedValue, Verification
from pinkfoot.reporting.summary.history import GEESE
from pinkfoot.reporting.summary.results import results_json
from pinkfoot.sampling.allowances import of_median

_NEVER_RANDOM = (
    *("year", "model", "source", "quota.is", "quota.rule.id", "quota.rule.issued"),
    *("state.thaw_days", "usual_bag.seasons", "usual_bag.largest", "usual_bag.outcome.quota"),
    *("change.issued", "countries.", "nine_models.", "management_options.bag_limit."),
)
_OF_THE_ADVICE = (
    *("quota.", "state.", "predicted.", "decisions."),
    *("usual_bag.", "sensitivity.", "long_run."),
)
_KEYED_BY_INPUTS = ("provenance.", "inputs.data.")
_KEYED_BY_CHANCE = ("ipm.", "sub_models.", "management_options.", "variants.", "prior_sensitivity.")
_LIMITS = dict(zip(("median", "lower", "upper"), QUANTILES, strict=True))


def compared(name: str, contents: Contents, result: Assessment, has_own_seed: bool) -> Verification:
    """Return how the archive called `name` stands against its recomputed `result`."""
    recomputed = json.loads(results_json(result))
    archived, ours = flat(contents.results), flat(recomputed)
    inputs = tuple(_changed_inputs(contents.results, recomputed, has_own_seed))
    draws = "provenance.draws_fingerprint"
    if archived.get(draws) != ours.get(draws):
        inputs += ("the supplied draws",)
    run = tuple(changed_run(contents.manifest, archived, ours))
    is_replay = not (run or inputs) and same_draws(archived, ours)
    main, others, left_out = _Comparer(contents.results, recomputed, result, is_replay).compared()
    unequal = tuple(row for row in others if row.verdict == "different")
    differs = any(row.verdict == "different" for row in main)
    return Verification(
        verified=not (differs or unequal or contents.altered or inputs),
        archive=name,
        year=result.advice.year,
        source=result.advice.source,
        results=tuple(main),
        same_draws=is_replay,
        other_values=len(others),
        not_compared=left_out,
        unequal=unequal,
        altered_files=contents.altered,
        changed_inputs=inputs,
        changed_run=run,
    )


def _changed_inputs(archived: Results, ours: Results, has_own_seed: bool) -> Iterator[str]:
    """Name each value in the archive's files that is not what its results were computed from."""
    inputs = [deepcopy(each["inputs"]) for each in (archived, ours)]
    for each in inputs:
        # The archive may hold the draws under another name.
        each["settings"]["draws"].pop("file", None)
        if has_own_seed:
            each["settings"].pop("seed", None)
    yield from changed_inputs(GEESE, *inputs)
    if inputs[0].get("preliminary", inputs[1]["preliminary"]) != inputs[1]["preliminary"]:
        yield "which values are preliminary"


class _Comparer:
    """Compares two runs. In a replay both drew the same random numbers, so nothing may differ."""

    def __init__(self, theirs: Results, ours: Results, result: Assessment, is_replay: bool) -> None:
        self._archived, self._ours, self._result = flat(theirs), flat(ours), result
        may_vary = _KEYED_BY_INPUTS + (() if is_replay else _KEYED_BY_CHANCE)
        self._misshapen = list(misshapen(theirs, ours, may_vary))
        self._is_replay = is_replay
        self._fitted = fitted_model(result.inputs)
        self._error = MonteCarloError(result.inputs, self._fitted, result.advice.quota)

    def compared(self) -> tuple[list[ComparedValue], list[ComparedValue], int]:
        """Return the main results, the others that can be compared, and how many cannot."""
        main = {row.key: row for row in (*self._advice(), *self._beside())}
        others = {row.key: row for row in self._within_error()}
        others |= {key: self._row(key, key) for key in sorted(self._exact_keys())}
        for key, theirs, ours in self._misshapen:
            rows = main if key in main else others
            what = rows[key].what if key in rows else key
            rows[key] = ComparedValue(key, what, theirs, ours, 0, "different")
        left = self._archived.keys() - {*main, *others}
        rest = [row for key, row in others.items() if key not in main]
        judged = [row for row in rest if row.verdict != "not compared"]
        left_out = len(rest) - len(judged) + sum(not key.startswith(NOT_RESULTS) for key in left)
        return [*main.values()], judged, left_out

    def _row(self, key: str, what: str, tolerance: float = 0, ours: Any = None) -> ComparedValue:
        old, new = self._archived.get(key), self._ours.get(key) if ours is None else ours
        tolerance = 0 if self._is_replay else tolerance
        return ComparedValue(key, what, old, new, tolerance, verdict(old, new, tolerance))

    def _optional(self, key: str, what: str, tolerance: float) -> ComparedValue:
        """Compare a fit that the advice does not need, and that may converge in one run only."""
        row = self._row(key, what, tolerance)
        is_lacking = None in (row.archived, row.recomputed) and not self._is_replay
        return replace(row, tolerance=0, verdict="not compared") if is_lacking else row

    def _advice(self) -> Iterator[ComparedValue]:
        theirs, mine, error = self._archived["quota.total"], self._result.advice, self._error
        total = self._row("quota.total", "Quota", error.of_quota(theirs))
        yield total
        # Across a near tie, what follows from the quota is compared at the archive's own.
        is_tie = total.verdict == "within Monte Carlo error"
        quota, at = (theirs, ", at the archived quota") if is_tie else (mine.quota, "")
        settings = self._result.inputs.settings
        norway = round(quota * settings.allocation.norway)
        yield self._row("quota.norway", f"Norway's share{at}", 0, norway)
        yield self._row("quota.denmark", f"Denmark's share{at}", 0, quota - norway)
        parts = {"norway": norway, "denmark": quota - norway, "both": quota}
        self._ours |= {f"countries.{name}.quota": part for name, part in parts.items()}
        today, following = (census_date(mine.model, mine.year + n) for n in (0, 1))
        yield self._row("state.population", f"Population in {today}", error.of_population())
        outcome = decision(settings, self._fitted, quota)
        for part, probability in _LIMITS.items():
            what = f"Prediction for {following}{at}" if part == "median" else f"Its {part} limit"
            tolerance = error.of_prediction(quota, probability)
            yield self._row(f"predicted.{part}", what, tolerance, getattr(outcome.predicted, part))
        place = next((place for place, bag in self._decisions() if bag == quota), None)
        if place or total.verdict != "different":
            key, what = f"{place or 'decisions'}.within", "Its chance of being in range"
            yield self._row(key, what, error.of_chances(quota), outcome.within)

    def _decisions(self) -> list[tuple[str, int]]:
        """Return the path and the quota of each row of the archive's table of other quotas."""
        quotas = self._result.inputs.settings.quotas.quotas
        asked = {*quotas, self._archived["quota.total"]}
        return [
            (key.removesuffix(".quota"), value)
            for key, value in self._archived.items()
            if key.startswith("decisions.") and key.endswith(".quota") and value in asked
        ]

    def _beside(self) -> Iterator[ComparedValue]:
        result, key = self._result, "management_options.options.0.measures.within"
        error = self._error.of_simulation(self._ours.get(f"{key}.error", 0), result.ipm)
        yield self._optional(f"{key}.mean", "Share of years in range, published rule", error)
        if result.advice.model != "ipm":
            return
        if result.nine.advice:
            yield self._row("nine_models.quota", "Quota from the nine models")
        survival = of_median(result.ipm.draws["survival"]) if result.ipm else 0
        yield self._optional("ipm.parameters.survival.median", "Survival, pinkfoot's fit", survival)
        if result.advice.source == "published":
            step = self._of_fitted_quota("refit.quota", result.inputs.settings.variant)
            yield self._optional("refit.quota", "Quota from pinkfoot's fit", step)

    def _of_fitted_quota(self, key: str, variant: VariantName) -> float:
        theirs, mine = self._archived.get(key), self._ours.get(key)
        if type(theirs) is not int or mine in (None, theirs):
            return 0
        assert self._result.ipm is not None
        inputs = self._result.inputs.with_settings(variant=variant)
        fitted = model_of(inputs, variant_fit(inputs, self._result.ipm))
        # Each side may have rounded a short fit's quota by half a unit.
        is_short = variant != self._result.ipm.form.name
        rounding = rounded_quota(inputs, fitted).unit if is_short else 0
        return MonteCarloError(inputs, fitted, self._ours[key]).of_quota(theirs) + rounding

    def _within_error(self) -> Iterator[ComparedValue]:
        """Yield the chances under other quotas and the usual bag, and the variants' quotas."""
        inputs, usual = self._result.inputs, self._result.usual_bag
        places = self._decisions()
        for place, bag in places + ([("usual_bag.outcome", usual.outcome.quota)] if usual else []):
            outcome = decision(inputs.settings, self._fitted, bag)
            tolerance = self._error.of_chances(bag)
            for part in ("below", "within", "above"):
                key = f"{place}.{part}"
                yield self._row(key, key, tolerance, getattr(outcome, part))
        for number, variant in enumerate(self._result.variants):
            if self._archived.get(f"variants.{number}.name") == variant.name:
                key = f"variants.{number}.quota"
                yield self._optional(key, key, self._of_fitted_quota(key, variant.name))

    def _exact_keys(self) -> set[str]:
        archived, ours, code = self._archived, self._ours, "provenance.code_fingerprint"
        # A later pinkfoot may add keys, but it drops none.
        keys = {*archived, *(ours if archived.get(code) == ours[code] else ["quota.rule.id"])}
        if self._is_replay:
            return {key for key in keys if not key.startswith(NOT_RESULTS)}
        exact = _NEVER_RANDOM + (() if self._error.plays_a_part else _OF_THE_ADVICE)
        # Last year's fit may not converge, which leaves no comparison with last year.
        if not all("change.previous_quota" in each for each in (archived, ours)):
            keys = {key for key in keys if not key.startswith("change.")}
        return {key for key in keys if key.startswith(exact)}
