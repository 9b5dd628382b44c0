"""The answer to each management question: a conclusion, and then the numbers behind it."""

from pinkfoot.assessment.comparison_text.measures import (
    MUCH,
    SMALL,
    against,
    controls,
    differences,
    direction,
    evidence,
    fares,
    is_worse,
    level,
    quoted,
    range_of,
    span,
)
from pinkfoot.core.formatting import decimal, from_to, listing, percent
from pinkfoot.mse.results import OPERATING_MODELS, Option, RobustnessTrial, StrategyEvaluation
from pinkfoot.mse.robustness_trials import HIGH_COUNTS

_SURVEYS = {
    "november-count": "the November count",
    "may-count": "the May count",
    "mark-resight": "the mark–resight estimate",
}


def steady(result: StrategyEvaluation) -> list[str]:
    """Say what caps and penalties on change gain and cost."""
    tried = result.answering("steady")
    steadier = [each for each in tried if direction(each, "swing") < 0]
    if not (options := sorted(steadier, key=lambda each: each.measures.swing.mean)):
        return ["No penalty or cap is sure to steady the quota."] if tried else []
    safe = (each for each in options if not is_worse(each))
    free = next((o for o in safe if all(d.within.sign >= 0 for d in differences(o))), None)
    chosen = free or options[-1]
    swing, usual = against(result, chosen, "swing")
    verdict = "The current strategy can be made steadier without losing years in range or control."
    if not free:
        verdict = "Every steadier option costs years in range, or control, in some of the trials."
    found = [
        f"{verdict} Under {quoted(chosen)} the quota moves by {swing} a year "
        f"instead of {usual}, and the population {evidence(result, chosen)}."
    ]
    if options[0] is not chosen:
        found.append(fares(result, options[0], f"The steadiest option, {quoted(options[0])},"))
    plain, damped = result.find("knows-limits"), result.find("knows-limits-steady")
    if plain and damped:
        swing, within = (
            from_to(level(plain.measures, name), level(damped.measures, name))
            for name in ("swing", "within")
        )
        found.append(
            f"If the strategy that knows its limits is damped, its swing {swing}, and its share "
            f"of years in range {within}."
        )
    return found


def cycle(result: StrategyEvaluation) -> list[str]:
    """Say how a quota that stands for three years fares."""
    if not (fixed := result.find("cycle-3")):
        return []
    ways = {"closed": result.find("cycle-3-closure"), "revised": result.find("cycle-3-revision")}
    rescued = {verb: option for verb, option in ways.items() if option and not is_worse(option)}
    standing = f"If it must stand, the population {evidence(result, fixed)}."
    if not is_worse(fixed):
        verdict = f"does no worse than the current strategy{_unless(result, fixed)}"
    elif rescued:
        verdict = (
            f"can do worse than the current strategy unless it can be {' or '.join(rescued)} "
            "midway, and it then changes in "
            f"{span((each.measures for each in rescued.values()), 'changed')} of years"
        )
    else:
        verdict = "can do worse than the current strategy, even with emergency rules"
    found = [f"A three-year quota {verdict}. {standing}"]
    subjects = ("the season can be closed", "the quota can be revised")
    for subject, option in zip(subjects, ways.values(), strict=True):
        if option:
            found.append(
                f"If {subject} in an emergency, the population {evidence(result, option)}. The "
                f"quota then changes in {level(option.measures, 'changed')} of years."
            )
    return found


def _unless(result: StrategyEvaluation, option: Option) -> str:
    """Name the robustness trial that most raises the option's risk of collapse, if any does."""
    usual = result.options[0].by_truth

    def added(trial: RobustnessTrial) -> float:
        return option.by_truth[trial.id].collapse.mean - usual[trial.id].collapse.mean

    worst = max(result.truths, key=added)
    risk = level(option.by_truth[worst.id], "collapse")
    text = f" as assumed, but it is fragile: with “{worst.name}”, {risk} of runs collapse"
    return text if added(worst) >= MUCH else ""


def optimisation(result: StrategyEvaluation) -> list[str]:
    """Say how other ways of choosing, simple rules among them, fare against the strategy."""
    found = []
    if knowing := result.find("knows-limits"):
        found.append(fares(result, knowing, "A strategy that knows its limits"))
    if aiming := result.find("onto-goal"):
        found.append(fares(result, aiming, "Simply aiming at the goal each year"))
    constant = [each for each in map(result.find, ("constant-rate", "constant-quota")) if each]
    if constant and all(direction(each, "within") < 0 for each in constant):
        best = max(constant, key=lambda each: each.measures.within.mean)
        found.append(
            "A constant rate or a constant quota will not do: even the best of them is in range "
            f"in only {level(best.measures, 'within')} of years."
        )
    else:
        found += [fares(result, each) for each in constant]
    most, least = result.find("most-harvest"), result.find("least-harvest")
    if most and least:
        found.append(
            f"Seeking the most harvest gives a bag of {level(most.measures, 'harvest')} a year, "
            f"and seeking the least {level(least.measures, 'harvest')}. The population is then "
            f"above the range in {level(most.measures, 'above')} and "
            f"{level(least.measures, 'above')} of years."
        )
    return found


def objective(result: StrategyEvaluation) -> list[str]:
    """Say how much the objective's form, width and goal matter."""
    forms = [each for each in result.answering("objective") if "objective" in each.definition]
    found = []
    if len(theirs := [each.measures for each in forms]) > 1:
        found.append(
            f"The published objectives, each with its own quotas, keep the population in range in "
            f"{span(theirs, 'within')} of years and close {span(theirs, 'closed')} of seasons."
        )
    found += _pulses(result)
    others = [each for each in result.answering("objective") if each not in forms]
    best = max(others, key=lambda each: each.measures.within.mean, default=None)
    if best and direction(best, "within") > 0:
        found.append(
            f"The strategy would keep to the present range better with another aim. With a "
            f"{best.name.lower()}, the population {evidence(result, best)}."
        )
    return found


def _pulses(result: StrategyEvaluation) -> list[str]:
    """Tell the two causes apart: an objective that values harvest, and room for a large quota."""
    most, own, plain = map(result.find, ("most-harvest", "objective-2016", "objective-2019"))
    if not (most and own and plain and result.objective.shape == "plateau"):
        return []
    if most.measures.closed.mean - plain.measures.closed.mean < MUCH:
        return []
    from_room = most.measures.closed.mean - own.measures.closed.mean
    if from_room < MUCH:
        return [
            "An objective that values harvest closes seasons to save geese for a large quota: "
            f"{level(own.measures, 'closed')} of them under that of 2016, against "
            f"{level(plain.measures, 'closed')} under that of 2019."
        ]
    is_chief = from_room > own.measures.closed.mean - plain.measures.closed.mean
    return [
        "Harvest in pulses comes from the room for very large quotas, "
        f"{'more than' if is_chief else 'as well as'} from the objective. That of 2016 closes "
        f"{level(own.measures, 'closed')} of seasons with its own largest quota of "
        f"{own.definition['quota_maximum']:,}, and {level(most.measures, 'closed')} with this "
        f"year’s ({quoted(most)}), since it then pays to save geese for one large bag."
    ]


def own(result: StrategyEvaluation) -> list[str]:
    """Say how each of the user's options fares."""
    return [_own_finding(result, each) for each in result.answering("own")]


def _own_finding(result: StrategyEvaluation, option: Option) -> str:
    gaps = vars(option.difference).values() if option.difference else []
    if gaps and not any(gap.mean or gap.error for gap in gaps):
        return f"{quoted(option)} gives the same results as the current strategy."
    usual = result.objective
    goal = float(option.definition.get("goal", usual.goal))
    width = float(option.definition.get("width", usual.width))
    bags = "The mean bag is {} (against {}).".format(*against(result, option, "harvest"))
    if (goal, width) != (usual.goal, usual.width):
        return (
            f"{quoted(option)} keeps the population in its own range of {range_of(goal, width)} "
            f"in {level(option.measures, 'within_own')} of years. {bags}"
        )
    if option.meets_another_truth:
        return (
            f"Under {quoted(option)}, which meets another truth than the current strategy, the "
            f"population {evidence(result, option)}. {bags}"
        )
    return f"{fares(result, option)} {bags}"


def three_stage(result: StrategyEvaluation) -> list[str]:
    """Say how the three-stage model's strategy fares, also where that model is true."""
    usual, home = result.find("three-stage"), result.find("three-stage-true")
    if not (usual and home):
        return []
    return [
        f"With {OPERATING_MODELS[usual.truth]} as the truth, the three-stage model’s strategy "
        f"{controls(usual)}: it {evidence(result, usual)}. With its own model as the truth, it "
        f"{controls(home)}, with {' against '.join(against(result, home, 'within'))} in range."
    ]


def surveys(result: StrategyEvaluation) -> list[str]:
    """Say what dropping or thinning each survey costs."""
    dropped = {words: o for key, words in _SURVEYS.items() if (o := result.find(f"{key}-dropped"))}
    if not dropped or not result.options[0].measures.misjudged.mean > 0.001:
        return []
    least = min(dropped, key=lambda words: dropped[words].measures.misjudged.mean)
    loss = max(map(_loss, dropped.values()))
    halved = [each for key in _SURVEYS if (each := result.find(f"{key}-alternate"))]
    conclusion = "no one survey is essential" if loss < SMALL else "a survey would be missed"
    is_biased = result.simulation.count_bias not in (None, 1) or result.simulation.count_drift
    conclusion += " as long as the counts are unbiased" * (loss < SMALL and not is_biased)
    found = [
        f"For the yearly estimate, {conclusion}, and {least} "
        f"adds least. Dropping one costs the current strategy up to {_points(loss)} percentage "
        f"points of years in range, and making it every other year up to "
        f"{_points(max(map(_loss, halved)))}."
    ]
    without, usual = dropped[_SURVEYS["mark-resight"]].by_truth, result.options[0].by_truth
    if HIGH_COUNTS in without and HIGH_COUNTS in usual:
        found.append(
            "The mark–resight estimate, if it is unbiased, softens a bias that both counts share. "
            "If they run 20% high, the estimate is off by "
            f"{level(usual[HIGH_COUNTS], 'misjudged')} with it, and by "
            f"{level(without[HIGH_COUNTS], 'misjudged')} without."
        )
    return found


def _loss(option: Option) -> float:
    return max(0, -option.difference.within.mean) if option.difference else 0


def _points(share: float) -> str:
    return decimal(max(100 * share, 0.1), 1)


def knowledge(result: StrategyEvaluation) -> list[str]:
    """Say what surveys, exact counts and knowing the true model are worth."""
    found = surveys(result)
    counts, bag = result.find("count-exact"), result.find("bag-exact")
    if counts and bag:
        gap = bag.measures.within.mean - counts.measures.within.mean
        worth = "about as much as" if abs(gap) < SMALL else "more than" if gap > 0 else "less than"
        found.append(
            f"A bag that meets the quota is worth {worth} exact counts. They would put "
            f"{level(bag.measures, 'within')} and {level(counts.measures, 'within')} of years in "
            f"range, against {level(result.options[0].measures, 'within')}."
        )
    known = {
        "growth-known": "the IPM’s growth rate",
        "model-known": "which of the nine models is true",
    }
    gains = {words: o for key, words in known.items() if (o := result.find(key))}
    slight = [w for w, o in gains.items() if o.difference and o.difference.within.mean < SMALL]
    found += [fares(result, o, f"Knowing {w}") for w, o in gains.items() if w not in slight]
    text = f"Little would be gained by knowing {listing(slight)}. " if slight else ""
    if result.information and (evpi := result.information.evpi_share) is not None:
        share = f"about {percent(evpi, 1)}" if evpi >= 0.001 else "under 0.1%"
        text += (
            f"The expected value of perfect information (EVPI) on the nine models is {share} of "
            "the objective’s value, for an exact count and a bag that meets the quota."
        )
    return [*found, text.strip()] if text else found
