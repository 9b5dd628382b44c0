"""What a working group should take from the comparison, and which option is the most robust."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from pinkfoot.assessment.comparison_text import findings
from pinkfoot.assessment.comparison_text.measures import (
    MUCH,
    SMALL,
    level,
    percent_of_years,
    quoted,
)
from pinkfoot.core.arrays import Floats
from pinkfoot.core.formatting import whole
from pinkfoot.mse.measures import Measures
from pinkfoot.mse.results import USUAL, Option, StrategyEvaluation

FAR = 10  # percentage points of years in range
_HARDLY_EVER = 0.1
_SIMPLE_RULES = ("onto-goal", "constant-rate")


def short_list(result: StrategyEvaluation) -> list[Option]:
    """Return the options that went through the robustness trials."""
    return [each for each in result.options if USUAL in each.by_truth]


def verdicts(result: StrategyEvaluation) -> list[str]:
    """Return all the main conclusions."""
    first, *others = _conclusions(result)
    return [first, result.bag_limit.in_words(), *others, *further(result)]


def headlines(result: StrategyEvaluation) -> list[str]:
    """Return the conclusions for the summary: on the published rule and the most robust option."""
    return [*filter(None, [adopted(result), trouble(result)]), *_conclusions(result)]


def _conclusions(result: StrategyEvaluation) -> list[str]:
    if max(each.measures.within.mean for each in short_list(result)) < _HARDLY_EVER:
        return ["The population is hardly ever in range, so the options cannot be ranked."]
    return [_current_strategy(result), most_robust(result)]


def further(result: StrategyEvaluation) -> list[str]:
    """Return the best option's weak spot, and the first on steadiness, cycles and surveys."""
    if result.options[0].measures.within.mean < _HARDLY_EVER:
        return []  # they would set failures against a failure
    first = (answer(result)[:1] for answer in (findings.steady, findings.cycle, findings.surveys))
    return [*_weak_spot(result), *chain(*first)]


def _by_response(result: StrategyEvaluation, option: Option) -> list[Measures]:
    """Return the option's measures under each of the hunters' responses, the assumed one first."""
    return [option.by_truth[key] for key in (USUAL, *result.outlook.by_response)]


def _with_others(result: StrategyEvaluation, option: Option, name: str, note: str = "") -> str:
    """Return "42% (20% to 62%)": a measure as assumed, and its span under the other responses."""
    assumed, *others = _by_response(result, option)
    others.sort(key=lambda each: getattr(each, name).mean)
    spread = " to ".join(dict.fromkeys(level(each, name) for each in others[:1] + others[-1:]))
    return level(assumed, name) + f" ({spread}{note})" * bool(others)


def _current_strategy(result: StrategyEvaluation) -> str:
    current, met = result.options[0], result.find("bag-exact")
    within = _with_others(result, current, "within", " under the hunters’ other responses")
    text = (
        f"Under the current strategy, the share of years in range is {within}. The risk of ever "
        f"passing {whole(2 * result.objective.goal)} geese is "
        f"{_with_others(result, current, 'runaway')}."
    )
    best = max(each.within.mean for each in _by_response(result, current))
    if not met or met.measures.within.mean - best < MUCH:
        return text
    return (
        f"{text} It counts on a bag that hunters are unlikely to deliver: with every quota met, "
        f"{level(met.measures, 'within')} of years would be in range."
    )


def adopted(result: StrategyEvaluation) -> str:
    option = result.find(result.rule)
    if option is None or option is result.options[0]:
        return ""
    return (
        f"The advice follows {quoted(option)}, as the settings say. “Current strategy” is still "
        "the published rule, against which the options are set."
    )


def trouble(result: StrategyEvaluation) -> str:
    """Say so if every option fails mostly on one side, so that none can do much."""
    options, usual = short_list(result), result.options[0].measures
    if all(each.measures.below.mean > 0.5 for each in options):
        return (
            f"Even under the current strategy the population is below the range in "
            f"{level(usual, 'below')} of years, with {level(usual, 'closed')} of seasons "
            "closed. Check that the goal can be reached before choosing among these options."
        )
    if all(each.measures.above.mean > 0.5 for each in options):
        limit = result.bag_limit.birds
        means = f"a bag of at most {whole(limit)}" if limit else "the largest quota"
        return (
            "Under every main option the population is above the range in most years. Check that "
            f"{means} can hold it there before choosing among them."
        )
    return ""


@dataclass(frozen=True)
class Ranking:
    """The options in order of robustness, with their percent of years in range [option, trial]."""

    options: list[Option]
    within: Floats

    @classmethod
    def of(cls, result: StrategyEvaluation) -> "Ranking":
        options, rows = [], []
        for option in short_list(result):
            row = [percent_of_years(option.by_truth[each.id], "within") for each in result.truths]
            # A user's option that differs only in its operating model repeats another's row.
            if row not in rows or option.id == result.rule:
                options.append(option)
                rows.append(row)
        unsorted = cls(options, np.array(rows, dtype=float))
        order = np.lexsort((unsorted.shortfall.mean(axis=1), unsorted.times_far))
        return cls([options[row] for row in order], unsorted.within[order])

    @property
    def shortfall(self) -> Floats:
        """The regret: how far each option is behind the best one of each trial."""
        return np.asarray(self.within.max(axis=0) - self.within)

    @property
    def times_far(self) -> Floats:
        return np.asarray((self.shortfall > FAR).sum(axis=1))

    def first(self, current: Option) -> int:
        """Return the row of the most robust option. A tie goes to the `current` strategy."""
        row = self.options.index(current)
        return 0 if self.times_far[0] < self.times_far[row] else row


def most_robust(result: StrategyEvaluation) -> str:
    """Name the option that is least often far from the best, with its quota, gain and price."""
    ranking, current = Ranking.of(result), result.options[0]
    if (best := ranking.options[ranking.first(current)]) is current:
        return "No other rule holds up better than the current one when the assumptions are varied."
    gloss = ", which allows for a short bag and an uncertain estimate," * (
        "knows_limits" in best.definition
    )
    own, usual = _by_response(result, best), _by_response(result, current)
    gains = [
        percent_of_years(a, "within") - percent_of_years(b, "within")
        for a, b in zip(own, usual, strict=True)
    ]
    caveat = ""
    if len(gains) > 1:
        caveat = " It gains under every response of hunters."
        if min(gains) < 100 * SMALL:
            caveat = " That is no sure gain, since it depends on how hunters respond."
    return (
        f"The rule {quoted(best)}{gloss} holds up best when the assumptions are varied. "
        f"{_quota_now(result, best)} It keeps {level(own[0], 'within')} of years in range, against "
        f"{level(usual[0], 'within')}.{caveat}{_price(own, usual)}{_simple_rule(result, best)}"
    )


def _quota_now(result: StrategyEvaluation, option: Option) -> str:
    if option.quota_now is None:
        why = "needs last year’s quota_issued" if option.quota_after else "could not be computed"
        return f"Its quota for {result.year} {why}."
    return f"Its quota for {result.year} would be {whole(option.quota_now)}."


def _price(own: Sequence[Measures], usual: Sequence[Measures]) -> str:
    """Name each risk that rises, under the response that raises it most."""
    costs = {
        "below": "{} of years below the range, against {}",
        "collapse": "a risk of collapse of {}, against {}",
        "runaway": "a risk of runaway of {}, against {}",
    }
    paid = []
    for name, words in costs.items():
        rises = [
            getattr(a, name).mean - getattr(b, name).mean for a, b in zip(own, usual, strict=True)
        ]
        if rises[worst := int(np.argmax(rises))] >= SMALL:
            paid.append(words.format(level(own[worst], name), level(usual[worst], name)))
    return f" The price {'can be' if len(own) > 1 else 'is'} {'; and '.join(paid)}." if paid else ""


def _simple_rule(result: StrategyEvaluation, best: Option) -> str:
    """Say so if a rule that needs no optimisation is near the best one under every response."""
    for simple in filter(None, map(result.find, _SIMPLE_RULES * (best.id not in _SIMPLE_RULES))):
        pairs = zip(_by_response(result, best), _by_response(result, simple), strict=True)
        if all(
            percent_of_years(a, "within") - percent_of_years(b, "within") <= FAR for a, b in pairs
        ):
            return (
                f" The simple rule {quoted(simple)} does nearly as well, with "
                f"{level(simple.measures, 'within')}. {_quota_now(result, simple)}"
            )
    return ""


def _weak_spot(result: StrategyEvaluation) -> list[str]:
    ranking = Ranking.of(result)
    if not ranking.times_far[first := ranking.first(result.options[0])]:
        return []
    best, weakest = ranking.options[first], result.truths[int(ranking.shortfall[first].argmax())]
    there = best.by_truth[weakest.id]
    side = "below" if there.below.mean > there.above.mean else "above"
    return [
        f"{quoted(best)} holds up best overall. Its weak spot is “{weakest.name}”, where the "
        f"population is {side} the range in {level(there, side)} of years."
    ]
