"""What a comparison assumed, how exact it is, and what it could not judge."""

from collections.abc import Sequence

from pinkfoot.assessment.comparison_text.measures import IN_BIRDS, MAIN, quoted
from pinkfoot.core.formatting import decimal, listing, percent, plural, whole, year_spans
from pinkfoot.mse.replicates import DIE_OFF_YEARS
from pinkfoot.mse.results import Option, StrategyEvaluation

_RESPONSES = {
    "bag-proportional": "a fixed share of the quota",
    "bag-capped": "the whole quota up to a ceiling",
    "bag-constant": "the same bag in any open season",
}


def share(number: float) -> str:
    return percent(number, 1).replace(".0", "")


def _estimator(result: StrategyEvaluation) -> str:
    assumed, surveys = result.simulation, result.surveys
    if not surveys:
        return f"Managers act on one census, with an assumed error of {share(assumed.count_error)}."
    streams = (surveys.november_count, surveys.may_count, surveys.mark_resight)
    errors = f"an assumed error of {share(assumed.count_error)} each"
    if any(each.error != assumed.count_error for each in streams):
        errors = f"the fitted errors of {listing([share(each.error) for each in streams])}"
    return (
        "Managers act on an estimate that weighs the model’s projection against a November count, "
        f"a May count and a mark–resight estimate in every year, with {errors}. It takes "
        f"{percent(surveys.early_share)} of the bag to be shot before November, "
        f"{'as fitted for the latest season' if result.source == 'data' else 'by assumption'}."
    )


def _conditions(result: StrategyEvaluation) -> str:
    """Name what the settings add to the operating model, which no strategy expects."""
    given = result.simulation
    parts = {
        f"counts of {given.count_bias} times the population": given.count_bias not in (None, 1),
        f"counts that drift by {share(given.count_drift or 0)} a year": given.count_drift,
        f"Mays like those of {year_spans(result.recent_mays)}": given.recent_mays,
        f"{plural(given.warming or 0, 'more thaw day')} each decade": given.warming,
        f"crowding of {given.crowding}": given.crowding,
        f"a die-off of {share(given.die_off or 0)} once in {DIE_OFF_YEARS} years": given.die_off,
    }
    added = [text for text, holds in parts.items() if holds]
    return f"The settings add to the truth {listing(added)}." if added else ""


def other_responses(result: StrategyEvaluation) -> str:
    """Name the hunters' responses that are tried beside the assumed one."""
    tried = [_RESPONSES[key] for key in result.outlook.by_response]
    text = "Other responses of hunters fit the data too, and were also tried"
    return f"{text}: {listing(tried)}." if tried else ""


def assumptions(result: StrategyEvaluation) -> list[str]:
    return [text for part in (_estimator, _conditions) if (text := part(result))]


def largest_errors(options: Sequence[Option]) -> str:
    """Return the largest Monte Carlo errors of the main measures."""
    errors = [(n, getattr(each.measures, n).error) for each in options for n in MAIN]
    in_birds = max(10, *(error for name, error in errors if name in IN_BIRDS))
    in_shares = max(0.001, *(error for name, error in errors if name not in IN_BIRDS))
    return f"{whole(in_birds, 10)} birds and {decimal(100 * in_shares, 1)} percentage points"


def notes(options: Sequence[Option]) -> list[str]:
    """Return each distinct note once, with the options that it concerns."""
    concerned: dict[str, list[str]] = {}
    for option in options:
        if option.note:
            concerned.setdefault(option.note, []).append(quoted(option))
    return [f"{listing(names)}: {note[0].lower()}{note[1:]}" for note, names in concerned.items()]
