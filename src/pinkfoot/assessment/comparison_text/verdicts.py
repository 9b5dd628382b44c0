"""What a working group should take from the comparison, and which option is the most robust."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from pinkfoot.assessment.comparison_text import findings
from pinkfoot.assessment.comparison_text.measures import (
    MUCH,
    against,
    direction,
    level,
    percent_of_years,
    quoted,
)
from pinkfoot.core.arrays import Floats
from pinkfoot.core.formatting import listing, whole
from pinkfoot.mse.results import USUAL, Option, StrategyEvaluation

FAR = 10  # percentage points of years in range
_HARDLY_EVER = 0.1


def short_list(result: StrategyEvaluation) -> list[Option]:
    """Return the options that went through the robustness trials."""
    return [each for each in result.options if USUAL in each.by_truth]


def verdicts(result: StrategyEvaluation) -> list[str]:
    """Return the main conclusions, and the first on steadiness, the cycle and the surveys."""
    limit = result.bag_limit.in_words()
    if max(each.measures.within.mean for each in short_list(result)) < _HARDLY_EVER:
        return ["The population is hardly ever in range, so the options cannot be ranked.", limit]
    if result.options[0].measures.within.mean < _HARDLY_EVER:
        # The other conclusions would set failures against a failure.
        return [_current_strategy(result), limit, most_robust(result)]
    first = (answer(result)[:1] for answer in (findings.steady, findings.cycle, findings.surveys))
    return [_current_strategy(result), limit, most_robust(result), *chain(*first)]


def headlines(result: StrategyEvaluation) -> list[str]:
    """Return the conclusions on the published rule and on the most robust option."""
    first = [text for text in verdicts(result)[:3] if text != result.bag_limit.in_words()]
    return [*filter(None, [adopted(result), trouble(result)]), *first]


def _current_strategy(result: StrategyEvaluation) -> str:
    usual, met = result.options[0].measures, result.find("bag-exact")
    text = (
        f"keeps the population in range in {level(usual, 'within')} of years and leaves it above "
        f"in {level(usual, 'above')}, and in {level(usual, 'runaway')} of runs it passes "
        f"{whole(2 * result.objective.goal)}."
    )
    if not met or met.measures.within.mean - usual.within.mean < MUCH:
        return f"The current strategy {text}"
    return (
        "The current strategy counts on a bag that hunters are unlikely to deliver. "
        f"It {text} If every quota were met, the population would be in range in "
        f"{level(met.measures, 'within')} of years."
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


def most_robust(result: StrategyEvaluation) -> str:
    """Name the option that is least often far from the best, its price and its weak spot."""
    ranking, trials = Ranking.of(result), len(result.truths)
    near, current = trials - ranking.times_far, ranking.options.index(result.options[0])
    first = 0 if near[0] > near[current] else current
    best = ranking.options[first]
    count = f"within {FAR} points of the most years in range under {near[first]} of {trials} truths"
    if first == current:
        text = f"No option is less often far from the best than the current one, which is {count}."
    else:
        gloss = ", which allows for a short bag and an uncertain estimate,"
        text = (
            f"{quoted(best)}{gloss * ('knows_limits' in best.definition)} is least often far from "
            f"the best. It comes {count}, and the current strategy under {near[current]}."
            f"{_price(result, best)}"
        )
    if near[first] == trials:
        return text
    weakest = result.truths[int(ranking.shortfall[first].argmax())]
    there = best.by_truth[weakest.id]
    side = "below" if there.below.mean > there.above.mean else "above"
    return (
        f"{text} Its weak spot is “{weakest.name}”, where the population is {side} the range in "
        f"{level(there, side)} of years."
    )


def _price(result: StrategyEvaluation, option: Option) -> str:
    costs = {
        "below": "{} of years below the range (against {})",
        "collapse": "a risk of collapse of {} (against {})",
        "runaway": "a risk of runaway of {} (against {})",
    }
    paid = [
        words.format(*against(result, option, name))
        for name, words in costs.items()
        if direction(option, name) > 0 and not option.meets_another_truth
    ]
    return f" The price is {listing(paid)}." if paid else ""
