"""The comparison's findings in words. Each judgement follows from the numbers."""

from collections.abc import Sequence

from pinkfoot.evaluation.choices import OBJECTIVES
from pinkfoot.evaluation.options.results import TRUTHS, Comparison, Option
from pinkfoot.formatting import birds, decimal, listing, percent
from pinkfoot.reporting.summary.chapters.options_tables import (
    IN_BIRDS,
    WITH_RISK,
    gain,
    is_current,
    level,
)

# A difference is worth a word if it is clear of the Monte Carlo error and at least this large.
LEAST_POINTS, LEAST_BIRDS = 0.01, 100
SUBJECTS = {
    "harvest": "the mean harvest",
    "population": "the mean population",
    "within": "years in range",
    "below": "years below the range",
    "closed": "closed seasons",
    "swing": "the quota’s swing",
    "collapse": "the risk of collapse",
}
_SIMPLE_RULES = {
    "onto-goal": "aiming at the goal each year",
    "constant-rate": "a constant rate",
    "constant-quota": "a constant quota",
}


def direction(option: Option, name: str) -> int:
    """Return 1 or -1 if the option's measure differs from its reference's by enough to matter."""
    gap = gain(option) if name == "score" else getattr(option.difference, name)
    least = LEAST_BIRDS if name in IN_BIRDS else LEAST_POINTS
    return gap.sign if gap and abs(gap.mean) >= least else 0


def effects(result: Comparison, option: Option, names: Sequence[str]) -> str:
    """Return "lowers closed seasons from 38% to 20%, and raises ...", or that nothing changes."""
    reference = result.find(option.reference or "")
    assert reference is not None
    clauses = []
    for sign, verb in ((-1, "lowers"), (1, "raises")):
        moved = [
            f"{SUBJECTS[n]} from {level(reference.measures, n)} to {level(option.measures, n)}"
            for n in names
            if direction(option, n) == sign
        ]
        clauses += [f"{verb} {listing(moved)}"] if moved else []
    unmoved = listing([SUBJECTS[name] for name in names])
    return "; it ".join(clauses) or f"makes little difference to {unmoved}"


def quoted(option: Option) -> str:
    return f"“{option.name}”"


def span(options: Sequence[Option], name: str) -> str:
    """Return a measure's lowest and highest value, as "48% to 69%"."""
    ordered = sorted(options, key=lambda each: getattr(each.measures, name).mean)
    return " to ".join(dict.fromkeys(level(ordered[end].measures, name) for end in (0, -1)))


def _swing(option: Option) -> float:
    return option.measures.swing.mean


def steadier(result: Comparison) -> list[Option]:
    return [each for each in result.answering("steady") if direction(each, "swing") < 0]


def steadiest_at_no_cost(result: Comparison) -> Option | None:
    """Return the steadiest option that is in range as often, and no likelier to collapse."""
    free = [e for e in steadier(result) if direction(e, "within") >= 0 >= direction(e, "collapse")]
    return min(free, key=_swing, default=None)


def simple_rules(result: Comparison) -> dict[str, Option]:
    return {words: rule for key, words in _SIMPLE_RULES.items() if (rule := result.find(key))}


def steady(result: Comparison) -> list[str]:
    if not (options := steadier(result)):
        return []
    mildest, steadiest = max(options, key=_swing), min(options, key=_swing)
    chosen = steadiest_at_no_cost(result) or mildest
    names = ("swing", "closed", "within", "below", "collapse")
    found = [f"{quoted(chosen)} {effects(result, chosen, names)}."]
    if steadiest is not chosen:
        found.append(f"The steadiest, {quoted(steadiest)}, {effects(result, steadiest, names)}.")
    if any(direction(each, "score") > 0 for each in options):
        found.append(
            "A damped quota can even serve the current objective better than the current strategy "
            "does, since that strategy takes the count and the bag as exact."
        )
    return found


def cycle(result: Comparison) -> list[str]:
    if not (option := result.find("cycle-3")):
        return []
    population = effects(result, option, ("within", "below", "collapse"))
    return [
        f"Holding each quota for three years {population}.",
        f"For hunters, it {effects(result, option, ('harvest', 'closed', 'swing'))}. The largest "
        f"single change in a run averages {level(option.measures, 'largest_change')} birds, "
        f"against {level(result.options[0].measures, 'largest_change')} with yearly decisions.",
    ]


def optimisation(result: Comparison) -> list[str]:
    found = [
        f"{words.capitalize()} {effects(result, rule, ('within', 'below', 'collapse'))}."
        for words, rule in simple_rules(result).items()
    ]
    most, least = result.find("most-harvest"), result.find("least-harvest")
    if not (most and least):
        return found
    room = (
        f"The mean harvest is {level(most.measures, 'harvest')} when it is maximised and "
        f"{level(least.measures, 'harvest')} when it is minimised, with "
        f"{level(most.measures, 'within')} and {level(least.measures, 'within')} of years in range."
    )
    return [room + _pulses(most), *found]


def _pulses(option: Option) -> str:
    closed, harvest = option.measures.closed.mean, option.measures.harvest.mean
    if not 0.5 < closed < 0.95:
        return ""
    return (
        f" The most comes in pulses: {percent(closed)} of seasons are closed, and the others "
        f"take {birds(harvest / (1 - closed), 1000)} birds on average."
    )


def _saving(result: Comparison, option: Option) -> str:
    """Explain a closed season above the range, which would otherwise look like a mistake."""
    _, values_harvest = OBJECTIVES[int(option.definition["objective"])]
    above = result.population > result.objective.goal + result.objective.width
    if not (values_harvest and above and option.quota_now == 0):
        return ""
    return f" It would close the {result.year} season, to save geese for a larger bag later."


def objective(result: Comparison) -> list[str]:
    options = [each for each in result.answering("objective") if not is_current(each)]
    found = [
        f"{quoted(each)} {effects(result, each, ('harvest', 'closed'))}.{_saving(result, each)}"
        for each in options
        if "objective" in each.definition
    ]
    if widths := [each for each in options if "width" in each.definition]:
        named = listing([birds(each.definition["width"]) for each in widths])
        spread = [result.options[0], *widths]
        found.append(
            f"With the current width and with {named}, the mean population is "
            f"{span(spread, 'population')} and the mean harvest {span(spread, 'harvest')}."
        )
    goals = [each for each in options if "goal" in each.definition]
    return found + [_own_finding(result, each, ("harvest",)) for each in goals]


def own(result: Comparison) -> list[str]:
    return [_own_finding(result, each, WITH_RISK) for each in result.answering("own")]


def _own_finding(result: Comparison, option: Option, names: Sequence[str]) -> str:
    """Describe an option, and how well it keeps to a range of its own if it has one."""
    if is_current(option):
        return f"{quoted(option)} gives the same results as the current strategy."
    found, usual = f"{quoted(option)} {effects(result, option, names)}.", result.objective
    goal = option.definition.get("goal", usual.goal)
    width = option.definition.get("width", usual.width)
    if (goal, width) == (usual.goal, usual.width):
        return found
    return (
        f"{found} The population is in its own range of {range_of(goal, width)} in "
        f"{level(option.measures, 'within_own')} of years."
    )


def range_of(goal: float, width: float) -> str:
    return f"{birds(goal - width)}–{birds(goal + width)}"


def three_stage(result: Comparison) -> list[str]:
    usual, own = result.find("three-stage"), result.find("three-stage-true")
    if not (usual and own):
        return []
    names = ("harvest", "within", "below")
    found = [
        f"With {TRUTHS[usual.truth]} as the truth, this strategy {effects(result, usual, names)}.",
        f"With the three-stage model as the truth, it {effects(result, own, names)}.",
    ]
    if usual.quota_now is not None:
        now, advice = birds(usual.quota_now), birds(result.options[0].quota_now)
        found.append(f"Its quota for {result.year} is {now}; the advice is {advice}.")
    return found


def knowledge(result: Comparison) -> list[str]:
    subjects = {
        "count-better": "Halving the count’s error",
        "bag-exact": "A bag that meets the quota exactly",
        "growth-known": "Knowing in which fifth of the IPM’s posterior the growth rate lies",
        "model-known": "Knowing which of the nine models is true",
    }
    found = [
        f"{subject} {effects(result, option, ('harvest', 'within', 'below'))}."
        for option_id, subject in subjects.items()
        if (option := result.find(option_id))
    ]
    if (worth := result.information) and worth.evpi_share is not None:
        # One figure, since the second depends on the grid.
        rough = float(f"{worth.evpi:.1g}")
        if result.objective.values_harvest:
            size = f"{birds(rough)} birds of utility-weighted harvest a year"
        else:
            size = f"{decimal(rough, 3)} in yearly utility"
        found.append(
            "Under the current weights, the expected value of perfect information (EVPI) on the "
            f"nine models is about {size}, or {percent(worth.evpi_share, 1)} of the score. That "
            "is for an exact count and a bag that meets the quota."
        )
    return found


def largest_errors(options: Sequence[Option]) -> str:
    """Return the largest Monte Carlo errors of the main measures."""
    errors = [(n, getattr(each.measures, n).error) for each in options for n in WITH_RISK]
    in_birds = max(10, *(error for name, error in errors if name in IN_BIRDS))
    in_shares = max(0.001, *(error for name, error in errors if name not in IN_BIRDS))
    return f"{birds(in_birds, 10)} birds and {decimal(100 * in_shares, 1)} percentage points"


def largest_model_error(options: Sequence[Option]) -> str:
    """Return the largest Monte Carlo error of the years in range under one model, in points."""
    errors = (each.within.error for option in options for each in option.by_model.values())
    return decimal(100 * max(errors, default=0), 1)


def unanswered(result: Comparison, question: str | None = None) -> list[str]:
    """Say what could not be judged and why, for one question or for all."""
    missing = [each for each in result.unanswered if question in (None, each.question)]
    return [f"“{each.name}” could not be judged. {each.reason}" for each in missing]


def notes(options: Sequence[Option]) -> list[str]:
    """Return each distinct note once, with the options that it concerns."""
    concerned: dict[str, list[str]] = {}
    for option in options:
        if option.note:
            concerned.setdefault(option.note, []).append(quoted(option))
    return [f"{listing(names)}: {note[0].lower()}{note[1:]}" for note, names in concerned.items()]
