"""The strategy that is solved for observation and implementation error: “Knows its limits”."""

from dataclasses import replace

import numpy as np
import pytest

from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.records import load_inputs
from pinkfoot.assessment.trial_inputs import trial_inputs_for
from pinkfoot.mse.procedures import procedure_of
from pinkfoot.mse.settings import OptionSettings, Simulation
from pinkfoot.mse.study import Study
from pinkfoot.strategy.control_rules import ObservedState


def study_of(year=2019, **assumed):
    inputs = replace(load_inputs(year), defaults=1)  # so that the Mays are those it expects
    settings = inputs.settings.model_copy(update={"simulation": Simulation(**assumed)})
    return Study(trial_inputs_for(replace(inputs, settings=settings), fitted_model(inputs)))


@pytest.mark.parametrize("limit", [13_000, "none"])
@pytest.mark.slow
def test_nothing_beats_it_on_its_own_objective_and_operating_model(limit):
    # About as many years as it looks ahead.
    study = study_of(bag_limit=limit, runs=500, years=100)
    others = ["current", "knows-limits-steady", "onto-goal", "least-harvest", "goal-low"]
    others += [OptionSettings(name="Nearly", goal=goal) for goal in (53_000, 56_000)]
    others += [OptionSettings(name="Wrong limit", knows_limits=True, bag_limit=20_000)]
    trial = study.new_trial(500, 0)
    trial.evaluate(procedure_of(study, "knows-limits"), "own", "reference")
    usual = {"objective": None, "conditions": study.current.conditions}
    procedures = [replace(procedure_of(study, each), **usual) for each in others]
    gaps = [trial.evaluate(each, "own", "other").difference for each in procedures]
    assert max(gap.score.sign for gap in gaps) <= 0
    assert gaps[0].score.sign < 0


def test_with_nothing_to_allow_for_it_advises_as_the_published_rule_does():
    study = study_of(bag_limit="none", bag_error=0, count_error=0)
    birds = (np.linspace(40_000, 95_000, 111),)
    observed = ObservedState(0, birds, birds, np.full(111, 8.0))
    gaps = procedure_of(study, "knows-limits").exact(observed) - study.current.exact(observed)
    # Its horizon is a century and not endless, which can tip a near tie by one step.
    assert np.abs(gaps).max() <= 1000 and np.mean(gaps != 0) < 0.1


@pytest.mark.parametrize(("year", "limit"), [(2019, 6000), (2019, 16_000), (2016, 12_000)])
def test_no_quota_would_be_expected_to_empty_the_range_if_it_were_shot(year, limit):
    study = study_of(year, bag_limit=limit)
    state, days = study.fitted.state(np.linspace(30_000, 110_000, 81)), np.array([[0.0], [20.0]])
    quota = procedure_of(study, "knows-limits").exact(ObservedState(0, state, state, days))
    outcomes = study.fitted.dynamics.outcomes(state, days, quota)
    left = sum(each.probability * each.population for each in outcomes)
    assert np.all((left >= 50_000) | (quota == 0))
    assert np.mean(quota - study.current.exact(ObservedState(0, state, state, days))) > 0
