"""What a working group should take from the comparison."""

from itertools import chain

from pinkfoot.core.formatting import whole
from pinkfoot.mse.overview import level
from pinkfoot.mse.results import USUAL, Comparison, Option
from pinkfoot.reporting.summary.chapters.options import findings, truths
from pinkfoot.reporting.summary.chapters.options.words import quoted

_HARDLY_EVER, _MUCH = 0.1, 0.05


def short_list(result: Comparison) -> list[Option]:
    """Return the options that were tried under every truth."""
    return [each for each in result.options if USUAL in each.by_truth]


def verdicts(result: Comparison) -> list[str]:
    """Return the main conclusions, and the first on steadiness, the cycle and the surveys."""
    limit = result.bag_limit.in_words()
    if max(each.measures.within.mean for each in short_list(result)) < _HARDLY_EVER:
        return ["The population is hardly ever in range, so the options cannot be ranked.", limit]
    if result.options[0].measures.within.mean < _HARDLY_EVER:
        # The other conclusions would set failures against a failure.
        return [_hunters(result), limit, truths.verdict(result)]
    first = (answer(result)[:1] for answer in (findings.steady, findings.cycle, findings.surveys))
    return [_hunters(result), limit, truths.verdict(result), *chain(*first)]


def headlines(result: Comparison) -> list[str]:
    """Return the conclusions on the published rule and on its strongest rival."""
    first = [text for text in verdicts(result)[:3] if text != result.bag_limit.in_words()]
    return [*filter(None, [adopted(result), trouble(result)]), *first]


def _hunters(result: Comparison) -> str:
    usual, met = result.options[0].measures, result.find("bag-exact")
    text = (
        f"keeps the population in range in {level(usual, 'within')} of years and leaves it above "
        f"in {level(usual, 'above')}, and in {level(usual, 'runaway')} of runs it passes "
        f"{whole(2 * result.objective.goal)}."
    )
    if not met or met.measures.within.mean - usual.within.mean < _MUCH:
        return f"The current strategy {text}"
    return (
        "The current strategy counts on a bag that hunters are unlikely to deliver. "
        f"It {text} If every quota were met, the population would be in range in "
        f"{level(met.measures, 'within')} of years."
    )


def adopted(result: Comparison) -> str:
    option = result.find(result.rule)
    if option is None or option is result.options[0]:
        return ""
    return (
        f"The advice follows {quoted(option)}, as the settings say. “Current strategy” is still "
        "the published rule, against which the options are set."
    )


def trouble(result: Comparison) -> str | None:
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
    return None
