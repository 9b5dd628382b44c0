"""An option's performance measures as the cells of a table, and beside its reference's in words."""

from collections.abc import Iterable, Sequence

from pinkfoot.core.formatting import MISSING, chance, listing, percent, whole
from pinkfoot.mse.measures import SIDES, Measure, Measures
from pinkfoot.mse.results import LEAST_SCORE, Option, StrategyEvaluation
from pinkfoot.mse.robustness_trials import HIGH_COUNTS

IN_BIRDS = {"harvest", "population", "swing", "largest_change"}
MAIN = ("harvest", "within", "below", "above", "closed", "swing", "runaway", "collapse")
# A difference is worth a word if it is clear of the Monte Carlo error and at least this large.
LEAST_POINTS, LEAST_BIRDS = 0.02, 100
SMALL, MUCH = 0.03, 0.05  # differences between shares of years or of replicates
# For each measure of control: the sign of a change for the better, and its clause.
_CONTROL = {
    "within": (1, "is in range in {} of years"),
    "runaway": (-1, "runs away in {} of runs"),
    "collapse": (-1, "collapses in {} of runs"),
}


def level(measures: Measures, name: str) -> str:
    """Return a measure's mean as it is printed."""
    mean = getattr(measures, name).mean
    if name in IN_BIRDS:
        return whole(mean, 100)
    if name in ("collapse", "runaway"):
        # That it befell no replicate does not make it impossible.
        return chance(mean)
    if name in SIDES:
        return percent(measures.percent_of_years(name) / 100)
    return percent(mean, 1 if name == "misjudged" else 0)


def range_of(goal: float, width: float) -> str:
    return f"{whole(goal - width)}–{whole(goal + width)}"


def label(result: StrategyEvaluation, option: Option) -> str:
    """Return the option's name, with its number if it is the user's, and whether it is adopted."""
    tags = [option.id.removeprefix("own-")] if option.question == "own" else []
    tags += ["adopted"] if option.id == result.rule and option.reference else []
    return f"{option.name} ({', '.join(tags)})" if tags else option.name


def row(result: StrategyEvaluation, option: Option, names: Sequence[str]) -> list[str]:
    """Return the option's label and measures. "now" is this year's quota."""
    biased = option.by_truth.get(HIGH_COUNTS)
    special = {
        "biased": level(biased, "misjudged") if biased else MISSING,
        "now": whole(option.quota_now),
        "score": _score(option),
    }
    return [label(result, option), *(special.get(n) or level(option.measures, n) for n in names)]


def _score(option: Option) -> str:
    """Return the score as a share of the reference's, unless that is next to nothing."""
    rise = option.difference.score.mean if option.difference else 0
    if not option.difference or (base := option.measures.score.mean - rise) <= LEAST_SCORE:
        return MISSING if option.reference else percent(1)
    # Against a reference that all but always fails, the exact multiple means nothing.
    return percent(1 + rise / base) if rise / base < 8.99 else ">999%"


def _direction(difference: Measures | None, name: str) -> int:
    gap: Measure = getattr(difference, name)
    return gap.sign if abs(gap.mean) >= (LEAST_BIRDS if name in IN_BIRDS else LEAST_POINTS) else 0


def differences(option: Option) -> list[Measures]:
    """Return the option less its reference, under each of the hunters' responses."""
    return [*filter(None, [option.difference]), *option.difference_by_response.values()]


def direction(option: Option, name: str) -> int:
    """Return 1 or -1 if a measure clearly differs from the reference's under every response."""
    found = {_direction(each, name) for each in differences(option)}
    return found.pop() if len(found) == 1 else 0


def _signs(option: Option) -> list[set[int]]:
    """For each response: 1 if any measure of control is better, and -1 if any is worse."""
    return [
        {good * _direction(each, name) for name, (good, _) in _CONTROL.items()} - {0}
        for each in differences(option)
    ]


def is_worse(option: Option) -> bool:
    """Say whether the option loses on years in range or on either risk, under any response."""
    return any(-1 in signs for signs in _signs(option))


def controls(option: Option) -> str:
    """Return "controls the population better" or the like, as it holds for every response."""
    first, *others = _signs(option)
    signs, is_shared = first.union(*others), all(each == first for each in others)
    if len(signs) == 2:
        depends = "does better or worse, depending on how hunters respond"
        return "trades one risk for another" if is_shared else depends
    if not signs:
        return "controls the population about as well"
    always, at_times = ("better", "at least as well") if 1 in signs else ("less well", "no better")
    return f"controls the population {always if is_shared else at_times}"


def against(result: StrategyEvaluation, option: Option, name: str) -> tuple[str, str]:
    """Return a measure of the option, and of its reference."""
    reference = result.find(option.reference or "")
    assert reference is not None
    return level(option.measures, name), level(reference.measures, name)


def evidence(result: StrategyEvaluation, option: Option) -> str:
    """Return "is in range in 46% of years (against 57%)", with the risks that differ."""
    clauses = [
        (clause + " (against {})").format(*against(result, option, name))
        for name, (_, clause) in _CONTROL.items()
        if name == "within" or _direction(option.difference, name)
    ]
    # Years in range can hide a move from too many geese to too few.
    gap = option.difference
    if gap and gap.below.sign > 0 and gap.below.mean >= MUCH and _direction(gap, "within") >= 0:
        own, other = against(result, option, "below")
        return f"{listing(clauses)}, but it is below the range in {own} of years (against {other})"
    return listing(clauses)


def fares(result: StrategyEvaluation, option: Option, subject: str = "") -> str:
    """Return the conclusion on an option, and then its evidence."""
    link = ". With the assumed response," if option.difference_by_response else ":"
    return f"{subject or quoted(option)} {controls(option)}{link} it {evidence(result, option)}."


def quoted(option: Option) -> str:
    """Return the option's name in quotation marks."""
    return f"“{option.name}”"


def span(measures: Iterable[Measures], name: str) -> str:
    """Return a measure's lowest and highest value, as "48% to 69%"; nothing if there are none."""
    ordered = sorted(measures, key=lambda each: getattr(each, name).mean)
    return " to ".join(dict.fromkeys(level(each, name) for each in ordered[:1] + ordered[-1:]))
