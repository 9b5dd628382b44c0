"""The chapter on the fitted sub-models, rendered by itself from whole and from broken records."""

from dataclasses import replace

import pytest
from one_document import build, write_documents
from sample_document import document_text, sample_project

from pinkfoot.assessment.fitting import sub_models as fitting
from pinkfoot.assessment.records import load_inputs
from pinkfoot.core.errors import ConvergenceError
from pinkfoot.core.project import Project, bundled
from pinkfoot.monitoring.reading.reader import read_monitoring
from pinkfoot.reporting.summary.chapters import fits as chapter
from pinkfoot.reporting.summary.prepare import FLAGS
from pinkfoot.sampling.engines import resolve_engine
from pinkfoot.sampling.posterior import Summary

PROSE = "{{< include chapters/_fits.qmd >}}\n\n::: {#refs}\n:::\n"


@pytest.fixture
def inputs():
    return replace(load_inputs(2019), table=read_monitoring(bundled("data", "review-2013.csv")))


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setenv("PINKFOOT_RENDERER", "embedded")
    monkeypatch.chdir(sample_project(tmp_path, PROSE))

    def render(inputs):
        content = chapter.content(fitting.sub_model_fits(inputs), 60_000)
        content.variables |= {"title": "Fits", "subtitle": "A test", "footer": "A test"}
        (page,) = write_documents(
            Project.current(), "sample", build(content, FLAGS), "fits", formats=["html"]
        )
        return document_text(page)

    return render


def test_the_chapter_shows_every_fit_with_its_verdict(read, inputs):
    text = read(inputs)
    assert "In the authors’ form, survival falls as the population grows." in text
    assert "In the reviewers’ form, the data leave open" in text
    assert "Models 1, 2 and 3 could not" in text
    assert "Model 4 could, which" in text
    assert "Hold 10.6%" in text
    assert all(f"Three-stage model {variant}" in text for variant in (1, 2, 3, 4))
    assert "no result" not in text
    assert "leave out what was counted" not in text


def test_a_model_that_fails_is_marked_and_appears_nowhere_else(read, inputs, monkeypatch):
    real = fitting.state_space_fit

    def failing(table, variant, engine, seed, briefly):
        if variant == 2:
            raise ConvergenceError("R-hat is 1.2.")
        return real(table, variant, engine, seed, briefly)

    monkeypatch.setattr(fitting, "state_space_fit", failing)
    text = read(inputs)
    assert "“Model 2: thaw days”. R-hat is 1.2." in text
    assert "Models 1 and 3 could not" in text
    assert "Three-stage model 2" not in text
    assert "Model 2, 7 thaw days" not in text


def test_a_table_too_short_for_any_fit_leaves_only_the_reasons(read):
    text = read(load_inputs(1994))
    assert "These models have no result this year" in text
    assert "It needs at least 8 counts" in text
    assert "Table" not in text


def test_counts_beyond_a_gap_in_the_bags_are_said_to_be_left_out():
    table = load_inputs(2019).table
    fit = fitting.state_space_fit(table, 1, resolve_engine("stanli"), 1)
    assert "counted in 1990–1991 and 2016–2018." in fitting.counts_left_out(table, {"model_1": fit})


@pytest.mark.parametrize(
    ("ess", "shown"), [(1e5, "0.1235 (0.1135 to 0.1335)"), (400, "0.123 (0.113 to 0.133)")]
)
def test_an_interval_has_no_digit_finer_than_its_monte_carlo_error(ess, shown):
    summary = Summary(0.12346, 0.005, 0.12346, 0.11346, 0.13346, 0.005 / ess**0.5, 1, ess, ess)
    assert chapter._credible(summary) == shown
