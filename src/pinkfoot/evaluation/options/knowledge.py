"""What a better count, a bag on target and knowledge of the true model are worth."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pinkfoot.decisions.information import WEIGHTED
from pinkfoot.dynamics.ipm_table import IpmTable
from pinkfoot.dynamics.nine import MODELS, WeightedModels
from pinkfoot.evaluation.choices import TrialSettings
from pinkfoot.evaluation.closed_loop import SETTLING_YEARS
from pinkfoot.evaluation.options.bench import Bench, generator_for, world_for
from pinkfoot.evaluation.options.results import LEAST_SCORE, Information, Option
from pinkfoot.evaluation.options.study import (
    USUAL_STEPS,
    Study,
    affordable,
    coarse_problem,
    thinning_note,
)
from pinkfoot.evaluation.truths import IpmTruth, NineTruth
from pinkfoot.formatting import percent
from pinkfoot.strategy.information import compare_models
from pinkfoot.strategy.planner import Planner
from pinkfoot.strategy.rules import Lookup, by_group

# A lighter model adds less than this share of a year's reward to the EVPI.
LEAST_WEIGHT = 1e-4
GROWTH_CLASSES = 5


def precision(study: Study) -> Iterator[Option]:
    """Judge the current strategy with other errors in the count and the bag."""
    usual = study.bench.errors
    cases = {
        "count-worse": (f"Count error doubled, to {percent(2 * usual.count)}", 2 * usual.count),
        "count-better": (f"Count error halved, to {percent(usual.count / 2, 1)}", usual.count / 2),
        "count-exact": ("Exact count", 0.0),
    }
    for option_id, (name, error) in cases.items() if usual.count else ():
        errors, rule = replace(usual, count=error), study.plan.rule
        definition = {"count_error": error}
        yield study.bench.judge("knowledge", option_id, name, rule, definition, errors=errors)
    yield study.bench.judge(
        "knowledge",
        "bag-exact",
        "Bag exactly the quota",
        study.plan.rule,
        {"bag_error": 0, "bag_share": 1},
        errors=replace(usual, bag=0.0, bag_share=1.0),
    )


def growth_known(study: Study) -> Iterator[Option]:
    """Give each fifth of the IPM's posterior, by growth rate, the strategy of its own draws."""
    truth = study.bench.world.truth
    if not (study.basis.posterior and isinstance(truth, IpmTruth)) or truth.pool:
        return
    edges = np.linspace(0, len(truth.draws), GROWTH_CLASSES + 1).astype(int)
    classes = [slice(*edge) for edge in pairwise(edges)]
    tables = [IpmTable.of(truth.draws.taken(runs)) for runs in classes]
    rules = [Planner(replace(study.planner.problem, dynamics=t)).plan().rule for t in tables]
    yield study.bench.judge(
        "knowledge", "growth-known", "Growth rate known", by_group(rules, classes)
    )


def model_known(
    settings: TrialSettings, weights: tuple[float, ...]
) -> tuple[list[Option], Information]:
    """Set the weighted strategy of the nine models against the strategy of the true one."""
    kept = {m: weight for m, weight in zip(MODELS, weights, strict=True) if weight >= LEAST_WEIGHT}
    models, shares = tuple(kept), tuple(weight / sum(kept.values()) for weight in kept.values())
    belief = WeightedModels(shares, models)
    weighted = affordable(coarse_problem(settings, belief, USUAL_STEPS))
    named = {model.name: share for model, share in zip(models, shares, strict=True)}
    strategies, table = compare_models(
        lambda each: replace(weighted, dynamics=WeightedModels(each, models)),
        named,
        SETTLING_YEARS + settings.simulation.years,
    )
    rules = {name: Lookup.of(each.problem, each.policy) for name, each in strategies.items()}

    truth = NineTruth(belief, settings.simulation.runs)
    bench = Bench(settings, "nine", world_for(settings, truth, generator_for(settings)))
    informed = by_group([rules[name] for name in named], [group.runs for group in truth.groups])
    blind = bench.judge("knowledge", "models-weighted", "Nine models: weighted", rules[WEIGHTED])
    known = bench.judge("knowledge", "model-known", "Nine models: true one known", informed)
    options = [replace(each, note=thinning_note(weighted, settings)) for each in (blind, known)]
    value, evpi = float(table.expected(shares).max()), table.evpi(shares)
    return options, Information(named, value, evpi, evpi / value if value > LEAST_SCORE else None)
