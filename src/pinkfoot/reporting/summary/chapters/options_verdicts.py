"""The short answer to each management question. Each follows from the numbers."""

from pinkfoot.evaluation.options.results import TRUTHS, Comparison, Option
from pinkfoot.formatting import listing, percent
from pinkfoot.reporting.summary.chapters.options_findings import (
    direction,
    quoted,
    simple_rules,
    span,
    steadier,
    steadiest_at_no_cost,
)
from pinkfoot.reporting.summary.chapters.options_tables import gain, is_current, level

# The rows that open the chapter, with the option that the first verdict names and the user's own.
_SHORT_LIST = {
    "current",
    "penalty-moderate",
    "penalty-strong",
    "cap-middle",
    "cycle-3",
    "onto-goal",
    "constant-rate",
    "constant-quota",
    "objective-2016",
    "objective-2019",
    "three-stage",
}
_HARDLY_EVER = 0.1
_OFTEN = {-1: "less often than", 0: "about as often as", 1: "more often than"}
_WELL = {-1: "worse than", 0: "about as well as", 1: "better than"}


def short_list(result: Comparison) -> list[Option]:
    named = steadiest_at_no_cost(result)
    return [
        each
        for each in result.options
        if each.question == "own"
        or each is named
        or (each.id in _SHORT_LIST and not is_current(each))
    ]


def verdicts(result: Comparison) -> list[str]:
    """Return one verdict for each question that could be answered."""
    if result.options[0].measures.within.mean < _HARDLY_EVER:
        return ["The population is hardly ever in range, so the options cannot be ranked."]
    answers = (_steady, _cycle, _optimisation, _objective, _three_stage, _knowledge)
    return [verdict for answer in answers if (verdict := answer(result))]


def _steady(result: Comparison) -> str | None:
    if not result.answering("steady"):
        return None
    if not steadier(result):
        return "No penalty or cap that was tried makes the quota steadier."
    if not (option := steadiest_at_no_cost(result)):
        return "A steadier quota means fewer years in range, or a higher risk of collapse."
    cut = 1 - option.measures.swing.mean / result.options[0].measures.swing.mean
    price = " The price is more years below the range." if direction(option, "below") > 0 else ""
    return (
        "The quota can be steadied with little or no loss of years in range: "
        f"{quoted(option)} cuts its swing by {percent(cut)}.{price}"
    )


def _cycle(result: Comparison) -> str | None:
    if not (option := result.find("cycle-3")):
        return None
    risk = ", and raises the risk of collapse" if direction(option, "collapse") > 0 else ""
    often = _OFTEN[direction(option, "within")]
    return f"A three-year quota keeps the population in range {often} a yearly one{risk}."


def _optimisation(result: Comparison) -> str | None:
    scores = [
        f"{percent(1 + rise.mean)} for {words}"
        for words, option in simple_rules(result).items()
        if (rise := gain(option))
    ]
    if not scores:
        return None
    best = max(simple_rules(result).values(), key=lambda each: each.measures.score.mean)
    return (
        f"The best simple rule serves the objective {_WELL[direction(best, 'score')]} the "
        f"optimised strategy. With that strategy at 100%, the score is {listing(scores)}."
    )


def _objective(result: Comparison) -> str | None:
    others = [each for each in result.answering("objective") if "goal" not in each.definition]
    if not others:
        return None
    options = [result.options[0], *others]
    return (
        "With the goal unchanged, the objective’s form and width put years in range at "
        f"{span(options, 'within')} and closed seasons at {span(options, 'closed')}."
    )


def _three_stage(result: Comparison) -> str | None:
    usual, own = result.find("three-stage"), result.find("three-stage-true")
    if not (usual and own):
        return None
    at_home, away = (_WELL[direction(each, "score")] for each in (own, usual))
    subject = f"The three-stage model’s strategy serves the objective {at_home} the current one"
    if at_home == away:
        return f"{subject}, whether the truth is that model or {TRUTHS[usual.truth]}."
    return (
        f"{subject} if that model is true. With {TRUTHS[usual.truth]} as the truth, it does {away} "
        "the current one."
    )


def _knowledge(result: Comparison) -> str | None:
    parts = []
    if (count := result.find("count-better")) and (rise := gain(count)):
        change = (
            f"{'raise' if rise.mean > 0 else 'lower'} the score by {percent(abs(rise.mean), 1)}"
        )
        parts.append(f"Halving the count’s error would {change if rise.sign else 'do little'}.")
    if (worth := result.information) and worth.evpi_share is not None:
        share = percent(worth.evpi_share, 1)
        share = f"about {share}" if worth.evpi_share >= 0.001 else "under 0.1%"
        parts.append(f"Knowing which of the nine models is true is worth {share} of the score.")
    return " ".join(parts)


def trouble(result: Comparison) -> str | None:
    """Say so if the current strategy fails mostly on one side, so that options cannot do much."""
    measures = result.options[0].measures
    if measures.below.mean > 0.5:
        return (
            f"Even under the current strategy the population is below the range in "
            f"{level(measures, 'below')} of years, with {level(measures, 'closed')} of seasons "
            "closed. Check that the goal can be reached before choosing among these options."
        )
    if measures.above.mean > 0.5:
        return (
            f"Even under the current strategy the population is above the range in "
            f"{level(measures, 'above')} of years. Check that the objective and the largest quota "
            "can hold it there before choosing among these options."
        )
    return None
