"""The advice and the prediction in words, the same on the terminal and in Python."""

from pinkfoot.assessment.advice import Advice, Prediction, census_date
from pinkfoot.core.display import View
from pinkfoot.core.formatting import QUOTA_COUNTS, data_line, near_tie_line, quota_line, whole
from pinkfoot.monitoring.caution_text import on_the_advice

_BASES = {
    ("nine", "data"): "the nine models, with weights computed from the data",
    ("nine", "published"): "the nine models, with the published weights in the settings",
    ("nine", "given"): "the nine models, with the weights that you gave",
    ("ipm", "data"): "the integrated population model, fitted to the data",
    ("ipm", "draws"): "the integrated population model, with the draws that you supplied",
    ("ipm", "published"): "the integrated population model, with the published estimates in "
    "the settings (--refit fits it to the data)",
}


def about_the_quota(advice: Advice) -> list[str]:
    """Say what the quota counts, and whether there is a near tie or an adopted rule."""
    said = (
        f"It counts {QUOTA_COUNTS[advice.quota_is]}.",
        near_tie_line(advice.near_tie),
        advice.rule.in_words(advice.year) if advice.rule else "",
    )
    return [each for each in said if each]


def goal_line(advice: Advice) -> str:
    return f"Goal: {whole(advice.goal)}, under the settings in {advice.settings_file}"


def harvest_line(result: Prediction) -> str:
    counted = QUOTA_COUNTS[result.harvest_is]
    return f"Harvest in {result.year}: {whole(result.harvest)}, counting {counted}"


def outlook(result: Advice | Prediction) -> list[str]:
    """Give the state, the prediction, and the model and data that they come from."""
    state = result.state
    ages = "" if state.young is None else f" ({whole(state.young)} young)"
    variant = "" if result.variant in (None, "standard") else f" (variant {result.variant})"
    return [
        f"Population in {census_date(result.model, result.year)}: {whole(state.population)}{ages}",
        f"Thaw days in May {result.year}: {state.thaw_days:g}",
        f"Predicted for {census_date(result.model, result.year + 1)}, with 95% interval: "
        f"{result.predicted}",
        f"From {_BASES[result.model, result.source]}{variant}.",
        data_line(result.data_file, result.bundled),
    ]


def advice_view(advice: Advice) -> View:
    current, rest = on_the_advice(advice.cautions)
    return View(
        quota_line(advice.year, advice.quota, advice.norway, advice.denmark),
        current,
        notes=[*about_the_quota(advice), goal_line(advice), *outlook(advice), rest],
    )


def prediction_view(result: Prediction) -> View:
    current, rest = on_the_advice(result.cautions)
    return View(harvest_line(result), current, notes=[*outlook(result), rest])
