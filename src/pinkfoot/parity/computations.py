"""Every computation behind the ledger, by source. Each returns values by claim, row and column."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext

from pinkfoot.core.progress import step
from pinkfoot.parity import (
    paper_strategies,
    review_appendix,
    sub_models,
    summary_2016,
    summary_2019,
    survival_years,
)
from pinkfoot.parity.data import CheckData
from pinkfoot.parity.verdicts import Values

Computations = Mapping[str, tuple[Callable[[CheckData], Values], ...]]

# These take no more than a moment.
QUICK: Computations = {
    "2013-review": (
        survival_years.review_tables,
        survival_years.review_fits,
        sub_models.review_stabilising,
        sub_models.authors_stabilising,
        sub_models.review_arithmetic,
        review_appendix.scenarios,
        review_appendix.pulses,
        review_appendix.examples,
    ),
    "2014-paper": (
        survival_years.paper_bias,
        survival_years.paper_fits,
        survival_years.paper_harvests,
        sub_models.paper_distributions,
        sub_models.largest_harvest,
        sub_models.later_years,
        paper_strategies.layout,
    ),
    "2016-summary": (
        summary_2016.monitoring,
        summary_2016.weights,
        summary_2016.arithmetic,
        survival_years.prediction_error,
        survival_years.appendix_b,
    ),
    "2019-summary": (summary_2019.monitoring, summary_2019.arithmetic),
}
# These solve, simulate or sample.
SLOW: Computations = {
    "2013-review": (review_appendix.state_space, paper_strategies.review_table_2),
    "2014-paper": (paper_strategies.strategies,),
    "2016-summary": (summary_2016.advice,),
    "2019-summary": (summary_2019.advice, summary_2019.refit),
}


def compute(data: CheckData, groups: Iterable[Computations] = (QUICK, SLOW)) -> Values:
    """Return our values, by ledger id."""
    values: Values = {}
    for group in groups:
        for source, computations in group.items():
            doing = step(f"Recomputing the {source.replace('-', ' ')}")
            with doing if group is SLOW else nullcontext():
                for computation in computations:
                    values |= {f"{source}/{key}": v for key, v in computation(data).items()}
    return values
