"""The parts of a fit, as a DataFrame and as tables to read."""

from collections.abc import Mapping
from typing import Any

from pinkfoot.core.display import Block, DataFrame, TextTable, frame
from pinkfoot.core.formatting import MISSING, decimal, percent, whole
from pinkfoot.dynamics.three_stage import SCENARIO_YEARS, HarvestScenario
from pinkfoot.estimation.sub_models.estimates import Estimate
from pinkfoot.sampling.engines import Engine
from pinkfoot.sampling.posterior import Diagnostics, Summary

_SAMPLED = ("Mean", "SD", "2.5%", "97.5%", "MC error", "R-hat", "Bulk ESS", "Tail ESS")


def fitted_line(year: int, engine: Engine | None, seed: int | None) -> str:
    sampler = f", with {engine} and seed {seed}" if engine else ""
    return f"Fitted to the data up to May {year}{sampler}."


def parameter_frame(models: Mapping[str, Any]) -> DataFrame:
    """Return a row for each of the `parameters` of each model."""
    records = (
        {"model": model, "parameter": name, **vars(each)}
        for model, fitted in models.items()
        for name, each in fitted.parameters.items()
    )
    return frame(records, "model", "parameter")


def _numbers(estimate: Estimate | Summary) -> list[str]:
    places = 4 if abs(estimate.mean) < 10 else 2
    limits = (estimate.mean, estimate.sd, estimate.lower, estimate.upper)
    return [decimal(number, places) for number in limits]


def classical_table(title: str, heading: str, parameters: Mapping[str, Any]) -> TextTable:
    rows = [[name, *_numbers(each), decimal(each.p_value)] for name, each in parameters.items()]
    return TextTable([heading, "Estimate", "SE", "2.5%", "97.5%", "P"], rows, "lrrrrr", title=title)


def posterior_table(title: str, parameters: Mapping[str, Any], run: Diagnostics) -> list[Block]:
    """Return the summaries, and a line on the worst of their diagnostics."""
    rows = []
    for name, p in parameters.items():
        mixing = (decimal(p.mcse, 5), decimal(p.rhat), whole(p.ess_bulk), whole(p.ess_tail))
        rows.append([name, *_numbers(p), *mixing])
    again = f" (attempt {run.attempts})" if run.attempts > 1 else ""
    return [
        TextTable(["Posterior", *_SAMPLED], rows, "l" + "r" * len(_SAMPLED), title=title),
        f"{run.draws:,} draws{again}, {run.divergences} divergent. At worst: R-hat "
        f"{run.rhat:.3f}, bulk ESS {run.ess_bulk:,.0f}, tail ESS {run.ess_tail:,.0f}.",
    ]


def scenario_table(scenarios: Mapping[int, HarvestScenario]) -> TextTable:
    rows = []
    for number, each in scenarios.items():
        rates = [str(number), decimal(each.survival, 4), decimal(each.reproduction, 4)]
        for aim, path in each.paths.items():
            bags = [whole(bag, 10) for bag in path.harvests] if path else [MISSING] * SCENARIO_YEARS
            rows.append([*rates, aim, percent(path.rates[-1], 1) if path else "none", *bags])
    years = [f"Year {year + 1}" for year in range(SCENARIO_YEARS)]
    header = ["Scenario", "Survival", "Reproduction", "Aim", "Rate", *years]
    title = "Harvest scenarios: the rate that ends the fourth year at the goal, and the bags"
    return TextTable(header, rows, "lrrlrrrrr", title=title)
