"""The records of the IPM's parameters and streams against what they name."""

import re
from dataclasses import fields

import pytest

from pinkfoot.assessment.settings.estimates import DrawNames
from pinkfoot.core.project import bundled
from pinkfoot.dynamics.ipm_draws import ARRAYS
from pinkfoot.estimation.ipm.data import STREAMS
from pinkfoot.estimation.ipm.priors import PARAMETERS, PROJECTED, SAMPLED, IpmPriors
from pinkfoot.estimation.ipm.variants import IpmForm

STAN = bundled("stan", "ipm.stan").read_text("utf-8")
MODEL_BLOCK = STAN.split("\nmodel {")[1]
JAGS = bundled("tests", "r", "ipm.jags").read_text("utf-8")
SWITCHES = {"", *(field.name for field in fields(IpmForm) if field.type is bool)}


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_parameter_has_its_prior_in_the_program_and_in_its_twin(name):
    for program in (MODEL_BLOCK, JAGS):
        assert re.search(rf"\b{name}_prior\b", program)
    assert PARAMETERS[name].switch in SWITCHES
    assert PARAMETERS[name].reason, "the report prints the docstring under the prior"


@pytest.mark.parametrize("name", [n for n in PROJECTED if n in SAMPLED and PARAMETERS[n].switch])
def test_the_program_drops_an_effect_that_the_projection_drops(name):
    """Otherwise the other parameters would be fitted beside an effect that the advice lacks."""
    assert PARAMETERS[name].switch == name
    assert f"has_{name}" in STAN.split("\ntransformed parameters {")[1]


@pytest.mark.parametrize("stream", STREAMS.values(), ids=list(STREAMS))
def test_a_streams_likelihood_is_what_its_record_says(stream):
    observed = stream.column if stream.scale == "plain" else rf"{stream.scale}\({stream.column}\)"
    (likelihood,) = re.findall(rf"\b{observed}\s+~ normal\(([^;]*);", MODEL_BLOCK)
    fixed = f"{stream.column}_own_error" if stream.limits else stream.fixed_error
    assert {stream.measures, stream.error, fixed} <= {None, "", *re.findall(r"\w+", likelihood)}
    assert stream.error in ("", *SAMPLED)
    assert stream.fixed_error in ("", *IpmPriors.model_fields)
    assert stream.switch in SWITCHES


def test_whatever_enters_the_projection_can_come_from_a_file_of_draws():
    assert ("population", *PROJECTED) == ARRAYS
    assert list(DrawNames.model_fields) == ["may_population", *PROJECTED]
