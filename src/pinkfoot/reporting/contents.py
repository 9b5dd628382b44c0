"""Gather the chapters of the progress summary."""

from pinkfoot.assessment.annual import Assessment
from pinkfoot.reporting.chapters import (
    advice,
    fits,
    ipm,
    options,
    records,
    status,
    strategy,
    weights,
)
from pinkfoot.reporting.content import Content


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
        published = result.inputs.settings.published.ipm
        chapters.append(
            ipm.content(result.ipm, result.retrospective, published and dict(published))
        )
    whole = Content()
    for chapter in chapters:
        whole.add(chapter)
    return whole
