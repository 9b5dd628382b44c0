"""What makes a strategy doubtful, such as a narrow grid or shocks too coarse to learn from."""

from collections.abc import Iterator

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.formatting import percent
from pinkfoot.decisions.likelihood import has_gaps
from pinkfoot.decisions.policy import Policy
from pinkfoot.decisions.variables import combinations

# An edge may hold this much of the long run, or half as much again as an even share.
_MOST_ON_EDGE = 0.05
# On fewer nodes, such as good and bad, the edges are most of the grid.
_FEWEST_NODES = 5
_PERIODS, _TOLERANCE, _STATES_SAMPLED = 1000, 1e-6, 20


def doubts(passive: Policy, plan: Policy, weights: Floats) -> Iterator[str]:
    """With a horizon, the first period's policy stands for the others."""
    periods = min(passive.rivals.horizon or _PERIODS, _PERIODS)
    start = passive.shares_at(None, weights)
    shares = passive.long_run(start, None, periods - 1, _TOLERANCE)[0].sum(axis=0)
    yield from _on_the_edge(passive, shares)
    if not plan.rivals.horizon:
        yield from _on_the_values(plan)
    for one, other in passive.rivals.twins()[:1]:
        yield (
            f"The models {one!r} and {other!r} are the same. If they were made in a loop, they "
            "share its last value: build each in a function."
        )
    if plan.simplex and _are_too_coarse(passive, shares):
        yield (
            "The shocks have too few nodes for this grid: a model gives some next states no "
            "chance that lie well within its range, so learning looks faster than it is. "
            "Raise nodes."
        )


def _on_the_values(plan: Policy) -> Iterator[str]:
    solution, rewards = plan.solutions[0], plan.transitions.rewards
    rewards = rewards[np.isfinite(rewards)]
    if plan.rivals.discount < 1:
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


def _on_the_edge(passive: Policy, shares: Floats) -> Iterator[str]:
    model = passive.rivals.first
    time, ends = "the long run", [(-1, "highest", "ceiling"), (0, "lowest", "floor")]
    if passive.rivals.horizon:
        # It may be right to take everything before the end.
        time, ends = "the last period's chance", ends[:1]
    for number, each in enumerate(model.carried):
        nodes = len(each.values)
        if not each.is_number or nodes < _FEWEST_NODES:
            continue
        along = np.moveaxis(shares.reshape(model.grid.shape), number, 0).reshape(nodes, -1)
        for end, side, limit in ends:
            if (share := along[end].sum()) > max(_MOST_ON_EDGE, 1.5 / nodes):
                yield (
                    f"{percent(share)} of {time} lies on the grid's edge, at the {side} "
                    f"{each.name} ({each.values[end]:g}). Widen the grid, unless that is a true "
                    f"{limit}."
                )


def _are_too_coarse(passive: Policy, shares: Floats) -> bool:
    model, ranks = passive.rivals.first, (np.arange(_STATES_SAMPLED) + 0.5) / _STATES_SAMPLED
    points = combinations(model.carried, np.searchsorted(np.cumsum(shares), ranks))
    points |= combinations(model.fresh, np.full(len(ranks), model.chances.argmax()))
    return any(not m.is_explicit and has_gaps(m, points) for m in passive.rivals.models.values())
