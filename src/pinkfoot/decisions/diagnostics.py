"""Diagnostics of a solution, such as a grid too narrow or shocks too coarse to learn from."""

from collections.abc import Iterator

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.formatting import percent
from pinkfoot.decisions.evaluation import evaluate
from pinkfoot.decisions.model import Model
from pinkfoot.decisions.policy import Policy
from pinkfoot.decisions.variables import Points, combinations

# An edge may hold this much of the long run, or half as much again as an even share.
_MOST_ON_EDGE = 0.05
# On fewer nodes, such as good and bad, the edges are most of the grid.
_FEWEST_NODES = 5
_PERIODS, _TOLERANCE, _STATES_SAMPLED = 1000, 1e-6, 20
# Neighbouring outcomes further apart than this, in cells of the grid, leave a node out.
_GAP = 2


def diagnose(passive: Policy, policy: Policy, weights: Floats) -> Iterator[str]:
    """Yield the warnings. With a horizon, the first period's policy stands for the others."""
    periods = min(passive.model_set.horizon or _PERIODS, _PERIODS)
    start = passive.initial_distribution(None, weights)
    shares = passive.long_run(start, periods - 1, _TOLERANCE)[0].sum(axis=0)
    yield from _edge_warnings(passive, shares)
    if not policy.model_set.horizon:
        yield from _value_warnings(policy)
    for one, other in passive.model_set.identical_pairs()[:1]:
        yield (
            f"The models {one!r} and {other!r} are the same. If they were made in a loop, they "
            "share its last value: build each in a function."
        )
    if policy.beliefs and _are_too_coarse(passive, shares):
        yield (
            "The shocks have too few nodes for this grid: a model gives some next states no "
            "chance that lie well within its range, so learning looks faster than it is. "
            "Raise nodes."
        )


def _value_warnings(policy: Policy) -> Iterator[str]:
    solution, rewards = policy.solutions[0], policy.transitions.rewards
    rewards = rewards[np.isfinite(rewards)]
    if policy.model_set.discount < 1:
        if rewards.min() >= 0 and solution.values.min() < -_TOLERANCE * solution.values.max():
            yield (
                "No reward is negative, but extending the grid makes some values so. Keep the next "
                'state above the lowest node with np.maximum, or use edge="clamp".'
            )
    elif solution.drift:
        yield (
            f"The average reward still changes by {solution.drift:.0e} of its size each period, as "
            "when a population can die out. The strategy is the best over some thousands of "
            "periods. A discount says how much so remote a risk should count."
        )
    elif np.abs(solution.gain).max() < _TOLERANCE * rewards.max():
        yield (
            "The best average reward is 0, as when a stock runs out, so it cannot tell strategies "
            "apart. Give a discount or a horizon."
        )


def _edge_warnings(passive: Policy, shares: Floats) -> Iterator[str]:
    model, models = passive.model_set.first, passive.model_set.models.values()
    time, ends = "the long run", [(-1, "highest", "ceiling"), (0, "lowest", "floor")]
    if passive.model_set.horizon:
        # It may be right to take everything before the end.
        time, ends = "the last period's chance", ends[:1]
    for number, each in enumerate(model.endogenous):
        nodes = len(each.values)
        if nodes < _FEWEST_NODES:
            continue
        along = np.moveaxis(shares.reshape(model.grid.shape), number, 0).reshape(nodes, -1)
        for end, side, limit in ends:
            is_crowded = (share := along[end].sum()) > max(_MOST_ON_EDGE, 1.5 / nodes)
            is_extinction = end == 0 and each.values[0] == 0
            if is_crowded and not is_extinction and not all(m.is_discrete(each) for m in models):
                yield (
                    f"{percent(share)} of {time} lies on the grid's edge, at the {side} "
                    f"{each.name} ({each.values[end]:g}). Widen the grid, unless that is a true "
                    f"{limit}."
                )


def _are_too_coarse(passive: Policy, shares: Floats) -> bool:
    model, ranks = passive.model_set.first, (np.arange(_STATES_SAMPLED) + 0.5) / _STATES_SAMPLED
    points = combinations(model.endogenous, np.searchsorted(np.cumsum(shares), ranks))
    points |= combinations(model.exogenous, np.full(len(ranks), model.chances.argmax()))
    models = passive.model_set.models.values()
    return any(not each.is_explicit and _has_gaps(each, points) for each in models)


def _has_gaps(model: Model, points: Points) -> bool:
    """Say whether the Gauss nodes leave out grid nodes amid a next state's range."""
    shocks = model.spec.shocks
    next_states = evaluate(model.spec, model.arrays(points)).next_states
    for group in model.groups:
        if not any(shocks[number].quantiles for number in group.shocks):
            continue
        chances = model.chances_along(group.shocks, 2 + len(shocks))
        for each in group.states:
            places = each.position(next_states[each.name])
            places = np.broadcast_to(places, places.shape[:2] + chances.shape[2:])
            places = places.reshape(-1, chances.size)
            order = np.argsort(places, axis=1)
            below = np.cumsum(chances.ravel()[order], axis=1)[:, :-1]
            gaps = np.diff(np.take_along_axis(places, order, axis=1), axis=1) > _GAP
            # A gap far out in a tail is seldom met.
            if (gaps & (below > 0.025) & (below < 0.975)).any(axis=1).mean() > 0.1:
                return True
    return False
