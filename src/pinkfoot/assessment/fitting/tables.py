"""The parameters of fitted models, as a DataFrame and as a table to read."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from pinkfoot.core.display import View, frame
from pinkfoot.core.formatting import data_line, decimal, listing
from pinkfoot.estimation.sub_models.estimates import Estimate
from pinkfoot.monitoring.caution_text import open_cautions
from pinkfoot.sampling.posterior import Summary

if TYPE_CHECKING:
    from pandas import DataFrame

    from pinkfoot.assessment.fitting.estimates import Estimates
    from pinkfoot.assessment.fitting.ipm import IpmEstimates

SCALES = {
    "survival": "Regressions are on the logit scale, with the population in thousands.",
    "reproduction": "Coefficients are on the logit scale, with adults in thousands.",
    "state-space": "Intercepts and slopes are on the logit scale, with birds in thousands.",
    "ipm": "The age ratio's coefficients are on the log scale, with thaw days in tens.",
}


def fitted_line(result: "Estimates | IpmEstimates") -> str:
    sampler = f", with {result.engine} and seed {result.seed}" if result.engine else ""
    return f"Fitted to the data up to May {result.year}{sampler}."


def numbers(estimate: Estimate | Summary) -> list[str]:
    places = 4 if abs(estimate.mean) < 10 else 2
    limits = (estimate.mean, estimate.sd, estimate.lower, estimate.upper)
    return [decimal(number, places) for number in limits]


def by_prior(rests_on: Mapping[str, str]) -> list[str]:
    """Name the parameters that the data say little about."""
    return [
        f"{words} set by the prior: {listing(names)}."
        for fitted, words in (("prior", "Mostly"), ("both", "Partly"))
        if (names := [name for name, each in rests_on.items() if each == fitted])
    ]


def parameter_frame(result: "Estimates | IpmEstimates") -> "DataFrame":
    records = (
        {"model": model, "parameter": name, **vars(each)}
        for model, fitted in result.models.items()
        for name, each in fitted.parameters.items()
    )
    return frame(records, "model", "parameter")


def parameter_view(result: "Estimates | IpmEstimates", kind: str, notes: Sequence[str]) -> View:
    rows = [
        ["" if place else model, name, *numbers(each)]
        for model, fitted in result.models.items()
        for place, (name, each) in enumerate(fitted.parameters.items())
    ]
    return View(
        fitted_line(result),
        open_cautions(result.cautions),
        ["Model", "Parameter", "Estimate", "SD" if result.engine else "SE", "2.5%", "97.5%"],
        rows,
        "llrrrr",
        [SCALES[kind], *notes, data_line(result.data_file, result.bundled)],
    )
