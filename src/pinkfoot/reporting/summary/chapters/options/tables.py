"""The tables of management options, and how each measure is written."""

from collections.abc import Sequence

from pinkfoot.core.formatting import MISSING, decimal, percent, whole
from pinkfoot.mse.measures import Measure
from pinkfoot.mse.overview import level
from pinkfoot.mse.results import LEAST_SCORE, Comparison, Option
from pinkfoot.mse.robustness_trials import HIGH_COUNTS
from pinkfoot.rendering.content import Strong, Table

HEADINGS = {
    "harvest": "Mean bag",
    "within": "In range",
    "below": "Below",
    "above": "Above",
    "closed": "Closed",
    "swing": "Swing",
    "runaway": "Runaway",
    "collapse": "Collapse",
    "score": "Score",
    "misjudged": "Estimate’s error",
    "biased": "If counts are 20% high",
}
_BY_MODEL = ("current", "penalty-moderate", "cycle-3", "onto-goal", "constant-rate")
_MOST_LAST_QUOTAS = 7


def gain(option: Option) -> Measure | None:
    """Return the rise in score as a share of the reference's, unless that is next to nothing."""
    if option.difference is None:
        return None
    rise = option.difference.score
    base = option.measures.score.mean - rise.mean
    return Measure(rise.mean / base, rise.error / base) if base > LEAST_SCORE else None


def is_current(option: Option) -> bool:
    """Say whether an option turned out to be the reference under another name."""
    gaps = vars(option.difference).values() if option.difference else []
    return bool(gaps) and not any(gap.mean or gap.error for gap in gaps)


def own_number(option: Option) -> str:
    """Return the place in the settings of one of the user's options."""
    return option.id.removeprefix("own-")


def levels(result: Comparison, options: Sequence[Option], names: Sequence[str]) -> Table:
    """Return the options' values, each group under its reference in bold."""
    rows: list[list[str]] = []
    for reference in (each for each in result.options if each.reference is None):
        compared = [each for each in options if each.reference == reference.id]
        if compared or reference in options:
            rows.append([Strong(cell) for cell in row(result, reference, names)])
            rows += [row(result, each, names) for each in compared]
    headings = {**HEADINGS, "now": f"Quota in {result.year}"}
    return _table(["Option", *(headings[name] for name in names)], rows)


def label(result: Comparison, option: Option) -> str:
    tags = [own_number(option)] * (option.question == "own")
    tags += ["adopted"] * (option.id == result.rule and option.reference is not None)
    return f"{option.name} ({', '.join(tags)})" if tags else option.name


def row(result: Comparison, option: Option, names: Sequence[str]) -> list[str]:
    """Return the option's name and measures. "now" is this year's quota."""
    rise, biased = gain(option), option.by_truth.get(HIGH_COUNTS)
    special = {
        "biased": level(biased, "misjudged") if biased else MISSING,
        "now": whole(option.quota_now),
        "score": _score(rise) if rise else MISSING if option.reference else "100%",
    }
    cells = (special.get(name) or level(option.measures, name) for name in names)
    return [label(result, option), *cells]


def _score(rise: Measure) -> str:
    """Against a reference that all but always fails, the exact multiple means nothing."""
    return percent(1 + rise.mean) if rise.mean < 8.99 else ">999%"


def after_last_year(options: Sequence[Option]) -> Table:
    """Return this year's quota under each cap or penalty, for a few evenly spaced last quotas."""
    last = sorted({quota for option in options for quota in option.quota_after})
    steps = max(len(last) - 1, 1)
    strides = [n for n in range(1, steps + 1) if steps // n < _MOST_LAST_QUOTAS]
    even = [n for n in strides if steps % n == 0 and steps // n > 2]
    shown = last[:: (even or strides)[0]]
    rows = [[each.name, *(whole(each.quota_after.get(q)) for q in shown)] for each in options]
    return _table(["Last year’s quota:", *map(whole, shown)], rows)


def by_model(result: Comparison) -> Table:
    """Return the years in range under each of the nine models."""
    options = [option for option in map(result.find, _BY_MODEL) if option]
    rows = [
        [model, decimal(weight, 2), *(level(each.by_model[model], "within") for each in options)]
        for model, weight in result.weights.items()
    ]
    return _table(["True model", "Weight", *(option.name for option in options)], rows)


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    return Table(header, rows, "l" + "r" * (len(header) - 1))
