"""The chapter on management options, from a comparison to the printed page."""

from dataclasses import replace

import numpy as np
import pytest
from one_document import build, write_documents
from own_options import compared_with_own
from sample_document import document_text, sample_project

import pinkfoot
from pinkfoot.assessment import compare as comparing
from pinkfoot.assessment.comparison_text import findings
from pinkfoot.assessment.fitted_model import fitted_model, from_draws
from pinkfoot.assessment.records import load_inputs
from pinkfoot.core.project import Project
from pinkfoot.dynamics.ipm_draws import IpmDraws
from pinkfoot.mse.measures import Measure
from pinkfoot.mse.results import Unanswered
from pinkfoot.mse.settings import Simulation
from pinkfoot.reporting.summary.chapters.options import chapter
from pinkfoot.reporting.summary.prepare import FLAGS
from pinkfoot.strategy.settings import QuotaSet

NONE = Measure(0, 0)


@pytest.fixture(scope="module")
def ipm():
    return pinkfoot.compare(2019)


@pytest.fixture(scope="module")
def nine():
    return pinkfoot.compare(2016)


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    return compared_with_own(tmp_path_factory.mktemp("own"))


def quick(changed, **assumed):
    """Compare under 2019's settings with few runs and quotas, and a SIMULATED fit."""
    inputs = load_inputs(2019, None, None, None)
    small = {"simulation": Simulation(runs=300, years=12, **assumed), "quotas": QuotaSet(step=5000)}
    inputs = replace(inputs, settings=inputs.settings.model_copy(update=small))
    return comparing.comparison_for(inputs, changed(fitted_model(inputs)))


@pytest.fixture
def printed(tmp_path, monkeypatch):
    """Render the outlook and the chapter alone, and return their text in each format."""
    monkeypatch.setenv("PINKFOOT_RENDERER", "embedded")
    prose = "{{< include chapters/_outlook.qmd >}}\n\n{{< include chapters/_options.qmd >}}\n"
    monkeypatch.chdir(sample_project(tmp_path, prose))

    def render(result, formats=("html",)):
        content = chapter.content(result)
        content.variables |= {"title": "Title", "subtitle": "Subtitle", "footer": "Footer"}
        built = build(content, FLAGS)
        paths = write_documents(
            Project.current(), "sample", built, "options", tmp_path / "out", formats
        )
        return [document_text(path) for path in paths]

    return render


@pytest.mark.slow
def test_a_posterior_is_the_operating_model_and_a_huge_population_gets_no_guessed_quota(printed):
    def uncertain(fitted):
        draws = np.random.default_rng(1).normal(
            (500_000, 0.93, 0.023, -1.825, 0.312, 0.1), (1, 0.03, 0, 0.1, 0, 0), (500, 6)
        )
        names = ("survival", "crippling", "age_ratio_intercept", "age_ratio_slope", "residual_sd")
        posterior = IpmDraws.of(**dict(zip(("population", *names), draws.T, strict=True)))
        return from_draws(posterior, "data", "bag", fitted.thaw_days)

    result = quick(uncertain, bag_limit=40_000)
    assert result.find("growth-known").difference.score.sign == 1
    assert (result.options[0].quota_now, result.find("cycle-3").quota_now) == (50_000, None)
    (text,) = printed(result)
    assert "one draw from the IPM’s posterior" in text
    assert "too far above the goal" in text
    assert "The population is already over" in text


@pytest.mark.slow
def test_a_dying_population_without_a_three_stage_fit_still_gets_its_chapter(printed, monkeypatch):
    def no_fit(inputs):
        raise pinkfoot.ConvergenceError("The chains disagree.")

    monkeypatch.setattr(comparing, "stage_model", no_fit)
    result = quick(
        lambda b: replace(b, birds=(9000.0,), dynamics=replace(b.dynamics, survival=0.7))
    )
    (text,) = printed(result)
    assert result.options[0].quota_now == 0
    assert "Check that the goal can be reached" in text
    assert "the options cannot be ranked" in text
    assert "Even with no hunting, the population is likely to be below the range" in text
    assert "could not be judged. The chains disagree." in text


def test_the_chapter_has_the_verdicts_and_the_users_words_in_every_format(printed, own):
    for text in printed(own, ("html", "pdf", "docx")):
        assert "A three-year quota can do worse than the current strategy" in text
        assert "with only 3 seasons the limit could be anything" in text
        assert "Høyere <b>mål</b> @x" in text
        assert "its own range of 80,000–100,000" in text
        assert "“Too fine” could not be judged" in text


def test_the_chapter_gives_each_of_the_nine_models_a_row(printed, nine):
    (text,) = printed(nine)
    assert all(f" {name} " in text for name in nine.weights)
    assert "Options from the settings" not in text


def test_a_failed_comparison_leaves_a_chapter_that_says_why(printed, monkeypatch):
    def fail(*arguments, **keywords):
        raise pinkfoot.ConvergenceError("It did not settle.")

    monkeypatch.setattr(comparing, "comparison_for", fail)
    result = comparing.comparison_or_reason(None, None)
    assert isinstance(result, Unanswered)
    assert "could not be compared. It did not settle." in printed(result)[0]


@pytest.mark.parametrize(
    ("within", "runaway", "words"),
    [
        (Measure(0.05, 0.002), NONE, "better"),
        (Measure(-0.05, 0.002), NONE, "less well"),
        (Measure(-0.05, 0.03), NONE, "about as well"),
        (Measure(-0.004, 0.0001), NONE, "about as well"),
        (NONE, Measure(0.05, 0.002), "less well"),
        (Measure(0.05, 0.002), Measure(0.05, 0.002), "one risk for another"),
    ],
)
def test_a_finding_needs_a_difference_that_is_clear_and_large_enough(ipm, within, runaway, words):
    option = ipm.find("onto-goal")
    gaps = replace(option.difference, within=within, runaway=runaway, collapse=NONE)
    result = replace(
        ipm, options=(ipm.options[0], replace(option, difference=gaps, difference_by_response={}))
    )
    assert words in findings.optimisation(result)[0]


@pytest.mark.parametrize(
    ("gains", "words"),
    [
        ((0.05, 0.05), "controls the population better"),
        ((0.05, 0), "controls the population at least as well"),
        ((0, -0.05), "controls the population no better"),
        ((0.05, -0.05), "does better or worse, depending on how hunters respond"),
    ],
)
def test_a_finding_claims_only_what_holds_under_every_response(ipm, gains, words):
    option = ipm.find("onto-goal")
    assumed, other = (
        replace(option.difference, within=Measure(gain, 0.002), runaway=NONE, collapse=NONE)
        for gain in gains
    )
    option = replace(option, difference=assumed, difference_by_response={"bag-capped": other})
    assert words in findings.optimisation(replace(ipm, options=(ipm.options[0], option)))[0]
