"""What a working group should take from the comparison, and which option is the most robust."""

from dataclasses import dataclass

import numpy as np

from pinkfoot.assessment.comparison_text import findings
from pinkfoot.assessment.comparison_text.measures import MUCH, SMALL, level, quoted, span
from pinkfoot.core.arrays import Floats
from pinkfoot.core.formatting import chance, whole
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
    """Return the first finding on steadiness, on cycles and on surveys."""
    if result.options[0].measures.within.mean < _HARDLY_EVER:
        return []  # they would set failures against a failure
    answers = (findings.steady, findings.cycle, findings.surveys)
    return [text for answer in answers for text in answer(result)[:1]]


def _by_response(result: StrategyEvaluation, option: Option) -> list[Measures]:
    """Return the option's measures under each of the hunters' responses, the assumed one first."""
    return [option.by_truth[key] for key in (USUAL, *result.outlook.by_response)]


def _with_others(result: StrategyEvaluation, option: Option, name: str) -> str:
    """Return a measure as assumed, with its span under the hunters' other responses."""
    assumed, *others = _by_response(result, option)
    text = level(assumed, name)
    return f"{text} ({span(others, name)} under the other responses)" if others else text


def _current_strategy(result: StrategyEvaluation) -> str:
    current, met = result.options[0], result.find("bag-exact")
    within = _with_others(result, current, "within")
    text = (
        f"Under the current strategy, the share of years in range is {within}. The risk of ever "
        f"passing {whole(2 * result.objective.goal)} geese is "
        f"{_with_others(result, current, 'runaway')}."
    )
    best = max(each.within.mean for each in _by_response(result, current))
    if not met or met.measures.within.mean - best < MUCH:
        return text
    return (
        f"{text} The strategy counts on a bag that hunters are unlikely to deliver: with every "
        f"quota met, {level(met.measures, 'within')} of years would be in range."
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
            row = [option.by_truth[each.id].percent_of_years("within") for each in result.truths]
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
    """Name the option that is least often far from the best, with its quota, gain and price."""
    ranking = Ranking.of(result)
    best, current = ranking.options[0], ranking.options.index(result.options[0])
    if ranking.times_far[current] <= ranking.times_far[0]:
        return "No other rule holds up better than the current one when the assumptions are varied."
    knows_limits = "knows_limits" in best.definition
    gloss = ", which allows for a short bag and an uncertain estimate," if knows_limits else ""
    return (
        f"The rule {quoted(best)}{gloss} holds up best when the assumptions are varied. "
        f"{_gain(result, best)}{_price(result, best)} {_quota_now(result, best)}"
        f"{_simple_rule(result, best)}"
    )


def _gain(result: StrategyEvaluation, best: Option) -> str:
    """Give its years in range, and what is left of the gain under the least kind response."""
    own, usual = best.by_truth, result.options[0].by_truth

    def both(key: str) -> str:
        return f"{level(own[key], 'within')}, against {level(usual[key], 'within')}"

    text = f"Its share of years in range is {both(USUAL)} for the current strategy"
    trials = [each for each in result.truths if each.id in result.outlook.by_response]
    if not trials:
        return f"{text}."
    least = min(trials, key=lambda each: own[each.id].within.mean - usual[each.id].within.mean)
    if all(own[key].within.mean - usual[key].within.mean >= SMALL for key in (USUAL, least.id)):
        return f"{text}, and it gains under the hunters’ other responses too."
    return f"{text}, but in the trial “{least.name}” it is {both(least.id)}."


def _quota_now(result: StrategyEvaluation, option: Option) -> str:
    if option.quota_now is None:
        why = "needs last year’s quota_issued" if option.quota_after else "could not be computed"
        return f"Its quota for {result.year} {why}."
    text = f"Its quota for {result.year} would be {whole(option.quota_now)}"
    risk, usual = option.below_if_shot or 0, result.options[0].below_if_shot or 0
    if risk - usual >= 2 * MUCH:
        text += f", which if shot in full has a {chance(risk)} chance of leaving too few geese"
    return f"{text}."


def _price(result: StrategyEvaluation, best: Option) -> str:
    """Name the risk that it raises most, in any trial."""
    own, usual, goal = best.by_truth, result.options[0].by_truth, result.objective.goal
    risks = {
        "below": "share of years below the range",
        "collapse": f"risk of ever falling under {whole(goal / 2)}",
        "runaway": f"risk of ever passing {whole(2 * goal)}",
    }
    rises = {
        (name, trial.id, trial.name): getattr(own[trial.id], name).mean
        - getattr(usual[trial.id], name).mean
        for name in risks
        for trial in result.truths
    }
    name, key, trial = worst = max(rises, key=rises.__getitem__)
    if rises[worst] < SMALL:
        return ""
    return (
        f" Its price is highest in the trial “{trial}”, where the {risks[name]} is "
        f"{level(own[key], name)}, against {level(usual[key], name)}."
    )


def _simple_rule(result: StrategyEvaluation, best: Option) -> str:
    """Say so if a rule that needs no optimisation is near the best one under every response."""
    if best.id in _SIMPLE_RULES:
        return ""
    for simple in filter(None, map(result.find, _SIMPLE_RULES)):
        pairs = zip(_by_response(result, best), _by_response(result, simple), strict=True)
        gaps = (a.percent_of_years("within") - b.percent_of_years("within") for a, b in pairs)
        if max(gaps) <= FAR:
            return (
                f" The simple rule {quoted(simple)} does nearly as well, with "
                f"{level(simple.measures, 'within')}. {_quota_now(result, simple)}"
            )
    return ""
