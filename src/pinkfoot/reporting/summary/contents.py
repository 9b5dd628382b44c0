"""Gather the chapters of the progress summary."""

from dataclasses import replace

from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.rendering.content import Content
from pinkfoot.reporting.summary.chapters import (
    advice,
    advice_notes,
    change,
    countries,
    fits,
    ipm,
    reading,
    records,
    status,
    strategy,
    track_record,
    variants,
    weights,
)
from pinkfoot.reporting.summary.chapters.options import chapter as options

# These have no legend to lose, and scroll on a phone.
_WIDE = {"ipm-checks", "ipm-priors", "options-truths", "tree"}


def summary_content(result: Assessment) -> Content:
    chapters = [
        advice.content(result),
        countries.content(result),
        status.content(result),
        change.content(result),
        reading.content(result),
        track_record.content(result),
        weights.content(result.nine),
        strategy.content(result),
        options.content(result.options, _has_distributions(result)),
        records.content(result),
    ]
    if result.fits:
        chapters.append(fits.content(result.fits, result.inputs.settings.objective.goal))
    if result.variants:
        chapters.append(variants.content(result))
    if result.ipm:
        chapters.append(ipm.content(result.ipm, result.retrospective, result.published_estimates))
    elif result.not_fitted:
        chapters.append(Content({"ipm_not_fitted": result.not_fitted}, flags={"ipm_left_out"}))
    whole = Content().add(*chapters)
    whole.variables |= advice_notes.notes(whole.variables, whole.flags)
    for name in whole.figures.keys() - _WIDE:
        whole.figures[name] = replace(whole.figures[name], narrows=True)
    return whole


def _has_distributions(result: Assessment) -> bool:
    published = result.inputs.settings.published
    is_used = (result.advice.model, result.advice.source) == ("ipm", "published")
    return bool(is_used and published and published.ipm and published.ipm.varies)
