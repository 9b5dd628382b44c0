"""The fit command."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pinkfoot.cli import options
from pinkfoot.cli.output import data_line, print_json, print_open_cautions, print_table
from pinkfoot.core.errors import ConvergenceError
from pinkfoot.core.formatting import MISSING, decimal, listing, percent, whole, year_spans

if TYPE_CHECKING:
    from pinkfoot.assessment.fitting.estimates import Estimates, ModelEstimates
    from pinkfoot.assessment.fitting.ipm import IpmEstimates
    from pinkfoot.dynamics.three_stage import HarvestScenario
    from pinkfoot.sampling.posterior import Diagnostics

_KINDS = ("survival", "reproduction", "state-space", "ipm")
_SAMPLED = ("Mean", "SD", "2.5%", "97.5%", "MC error", "R-hat", "Bulk ESS", "Tail ESS")


@click.command()
@click.argument("kind", type=click.Choice(_KINDS))
@click.option("--year", type=int, help="Use only what was known that May. Default: the latest.")
@options.data
@options.engine
@options.seed
@click.option(
    "--save-draws",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the IPM's draws to this CSV file.",
)
@options.as_json
def fit(kind: str, as_json: bool, **arguments: Any) -> None:
    """Fit one kind of model, and show its estimates and diagnostics.

    If one of several models fails its diagnostics, the others are shown and the exit status is 1.
    """
    from pinkfoot.assessment.fitting import estimates as fit_estimates
    from pinkfoot.assessment.fitting.tables import SCALES, fitted_line

    result = fit_estimates.fit(kind, **arguments)
    print_open_cautions(result)
    if as_json:
        print_json(result)
    else:
        click.echo(f"{fitted_line(result)}\n{data_line(result)}\n{SCALES[kind]}")
        if isinstance(result, fit_estimates.Estimates):
            _print_models(result)
        else:
            _print_ipm(result)
    if arguments["save_draws"]:
        click.echo(f"Wrote {arguments['save_draws']}", err=True)
    if isinstance(result, fit_estimates.Estimates) and (
        failed := [name for name, each in result.not_fitted.items() if each.failed]
    ):
        raise ConvergenceError(f"There is no result for {listing(failed)}, which did not converge.")


def _print_models(result: "Estimates") -> None:
    for model in result.models.values():
        click.echo(f"\n{model.title} ({year_spans(model.years)})")
        if model.diagnostics:
            _print_posterior(model.parameters, model.diagnostics)
        if classical := model.maximum_likelihood if model.diagnostics else model.parameters:
            _print_classical(classical, model)
        for counted, check in (model.checks or {}).items():
            click.echo(
                f"Predictive check of the {counted}: {check.covered} of {check.counts} counts "
                f"inside their 95% interval, P = {check.p_value:.3f}."
            )
    if result.scenarios:
        _print_scenarios(result.scenarios)


def _print_classical(parameters: Mapping[str, Any], model: "ModelEstimates") -> None:
    from pinkfoot.assessment.fitting.tables import numbers

    rows = [[name, *numbers(each), decimal(each.p_value)] for name, each in parameters.items()]
    first = "Maximum likelihood" if model.diagnostics else "Parameter"
    print_table([first, "Estimate", "SE", "2.5%", "97.5%", "P"], rows, "lrrrrr")
    if model.aic is not None:
        click.echo(f"AIC {model.aic:.2f}")


def _print_posterior(parameters: Mapping[str, Any], run: "Diagnostics") -> None:
    from pinkfoot.assessment.fitting.tables import numbers

    rows = [
        [
            name,
            *numbers(p),
            decimal(p.mcse, 5),
            decimal(p.rhat),
            *map(whole, (p.ess_bulk, p.ess_tail)),
        ]
        for name, p in parameters.items()
    ]
    print_table(["Posterior", *_SAMPLED], rows, "l" + "r" * len(_SAMPLED))
    again = f" (attempt {run.attempts})" if run.attempts > 1 else ""
    click.echo(
        f"{run.draws:,} draws{again}, {run.divergences} divergent. At worst: R-hat "
        f"{run.rhat:.3f}, bulk ESS {run.ess_bulk:,.0f}, tail ESS {run.ess_tail:,.0f}."
    )


def _print_scenarios(scenarios: "Mapping[int, HarvestScenario]") -> None:
    rows = []
    for number, each in scenarios.items():
        rates = [str(number), decimal(each.survival, 4), decimal(each.reproduction, 4)]
        for aim, path in each.paths.items():
            bags = [whole(bag, 10) for bag in path.harvests] if path else [MISSING] * 4
            rows.append([*rates, aim, percent(path.rates[-1], 1) if path else "none", *bags])
    click.echo("\nHarvest scenarios: the rate that ends the fourth year at the goal, and the bags")
    years = [f"Year {year}" for year in range(1, 5)]
    print_table(["Scenario", "Survival", "Reproduction", "Aim", "Rate", *years], rows, "lrrlrrrrr")


def _print_ipm(result: "IpmEstimates") -> None:
    from pinkfoot.assessment.fitting.tables import by_prior

    model = result.models["ipm"]
    click.echo(f"\nIntegrated population model ({result.variant})")
    _print_posterior(model.parameters, model.diagnostics)
    for text in by_prior(model.rests_on):
        click.echo(click.wrap_text(text, 100))
    click.echo()
    rows = [
        [str(year), *(whole(n, 100) for n in (may.median, may.lower, may.upper))]
        for year, may in result.may_population.items()
    ]
    print_table(["May", "Population", "2.5%", "97.5%"], rows, "lrrr")
