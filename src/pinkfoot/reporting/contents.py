"""Gather the chapters of the progress summary."""

from pinkfoot.assessment.annual import Assessment
from pinkfoot.reporting.chapters import advice, records, status, strategy, weights
from pinkfoot.reporting.content import Content


def summary_content(result: Assessment) -> Content:
    chapters = [
        advice.content(result),
        status.content(result),
        weights.content(result.nine),
        strategy.content(result),
        records.content(result),
    ]
    whole = Content()
    for chapter in chapters:
        whole.add(chapter)
    return whole
