"""Gather the chapters of the progress summary."""

from pinkfoot.assessment.annual.whole import Assessment
from pinkfoot.rendering.content import Content
from pinkfoot.reporting.summary.chapters import (
    advice,
    fits,
    ipm,
    options,
    records,
    status,
    strategy,
    weights,
)


def summary_content(result: Assessment) -> Content:
    chapters = [
        advice.content(result),
        status.content(result),
        weights.content(result.nine),
        strategy.content(result),
        options.content(result.options),
        fits.content(result.fits, result.inputs.settings.objective.goal),
        records.content(result),
    ]
    if result.ipm:
        # Only where they gave the advice: a later year has none, and changed data set them aside.
        published = result.inputs.settings.published if result.refit else None
        estimates = dict(published.ipm) if published and published.ipm else None
        chapters.append(ipm.content(result.ipm, result.retrospective, estimates))
    whole = Content()
    for chapter in chapters:
        whole.add(chapter)
    return whole
