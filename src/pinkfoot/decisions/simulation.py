"""Follow a plan in independent runs, off the grid and with the shocks' own distributions."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.decisions import likelihood
from pinkfoot.decisions.model import Model
from pinkfoot.decisions.model_set import ModelSet
from pinkfoot.decisions.policy import Policy
from pinkfoot.decisions.variables import Points


class Played(NamedTuple):
    """One period of every run: where it began, what was done, and what that earned."""

    points: Points
    weights: Floats
    actions: Integers
    rewards: Floats


def updated(rivals: ModelSet, weights: Floats, done: Points, seen: Points) -> Floats:
    """Apply Bayes' rule. A column is NaN if no model with weight allows what was seen."""
    joint = weights * [likelihood.likelihood(m, done, seen) for m in rivals.models.values()]
    with np.errstate(invalid="ignore"):
        return np.asarray(joint / joint.sum(axis=0))


def simulate(
    plan: Policy,
    truths: Sequence[Model],
    true_in: Integers,
    start: Points,
    weights: Floats,
    periods: int,
    generator: np.random.Generator,
) -> Iterator[Played]:
    """`true_in` numbers each run's truth. One seed gives every strategy the same chance."""
    runs = len(true_in)
    points = {name: np.repeat(values, runs) for name, values in start.items()}
    weights = np.repeat(weights[:, None], runs, axis=1)
    own = [np.flatnonzero(true_in == number) for number in range(len(truths))]
    back = np.argsort(np.concatenate(own))
    for period in range(periods):
        uniform = generator.random((max(map(likelihood.uniform_rows, truths)), runs))
        actions = plan.choose(points, weights, period if plan.rivals.horizon else 0).action
        parts = [
            likelihood.advance(
                truth, {n: v[part] for n, v in points.items()}, actions[part], uniform[:, part]
            )
            for truth, part in zip(truths, own, strict=True)
            if part.size
        ]
        yield Played(
            points, weights, actions, np.concatenate([reward for _, reward in parts])[back]
        )
        following = {
            name: np.concatenate([part[name] for part, _ in parts])[back] for name in points
        }
        if plan.simplex:
            done = likelihood.with_actions(plan.rivals.first, points, actions)
            learnt = updated(plan.rivals, weights, done, following)
            weights = np.where(np.isnan(learnt), weights, learnt)
        points = following
