"""A solved problem as its user meets it: tables, choices, simulations and summaries."""

import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.display import Shown, TextTable, View
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import in_column, plural
from pinkfoot.decisions import likelihood, policy_evaluation, simulation, validation
from pinkfoot.decisions.diagnostics import doubts
from pinkfoot.decisions.functions import not_among
from pinkfoot.decisions.model import Model
from pinkfoot.decisions.model_set import ModelSet, check_alike
from pinkfoot.decisions.plotting import plot_policy
from pinkfoot.decisions.policy import Policy
from pinkfoot.decisions.problem import Problem
from pinkfoot.decisions.simplex import Simplex
from pinkfoot.decisions.solver import taken
from pinkfoot.decisions.transitions import Transitions
from pinkfoot.decisions.validation import State
from pinkfoot.decisions.value_of_information import WEIGHTED, Performance
from pinkfoot.decisions.variables import Points

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MEAN_OVER = 1000  # periods, where there is neither a discount nor a horizon
_MOST_SIMULATED = 10_000_000
_END_ROWS = 5


class Strategy(Shown):
    """What `solve` returns. A `start` names states; those it leaves out are mid-grid.

    Attributes:
        weights: The models' weights, by name.
        warnings: Reasons to doubt the result, such as a grid that is too narrow.
    """

    def __init__(self, rivals: ModelSet, weights: Floats, simplex: Simplex | None) -> None:
        self._rivals, self._weights = rivals, weights
        self._fixed = Policy.passive(rivals, weights)
        self._plan = Policy.active(rivals, simplex) if simplex else self._fixed
        self.weights = dict(zip(rivals.names, weights.tolist(), strict=True))
        self._best = self._table(self._plan.policies, self._plan.values_of())
        self.warnings = tuple(doubts(self._fixed, self._plan, weights))

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each state of the grid, with the best action and the value."""
        return self._best.copy()

    def _view(self) -> View:
        table, size = self._best, len(self._best)
        is_long = size > 3 * _END_ROWS
        shown = pd.concat([table.head(_END_ROWS), table.tail(_END_ROWS)]) if is_long else table
        rows = [*zip(*(in_column(shown[name].tolist()) for name in shown), strict=True)]
        if is_long:
            rows.insert(_END_ROWS, ("...",) * len(table.columns))
        weights = ", ".join(f"{name} {weight:.3g}" for name, weight in self.weights.items())
        return View(
            f"Strategy with {plural(size, 'row')} in .table",
            self.warnings,
            [
                TextTable([*map(str, table.columns)], rows, "r" * len(table.columns)),
                f"Weights: {weights}" * (len(self.weights) > 1),
            ],
        )

    def _actions(self, numbers: Integers, prefix: str = "") -> Points:
        return {
            prefix + name: values[numbers] for name, values in self._rivals.first.actions.items()
        }

    def _table(self, policies: list[Integers], values: Floats) -> pd.DataFrame:
        plan = self._plan
        actions, value = self._actions(plan.in_table_order(policies)), plan.in_table_order(values)
        return _frame(plan.situations(len(policies)), actions, {"value": value})

    @property
    def average_reward(self) -> float:
        """The mean reward a period in the long run, from the middle of the grid."""
        self._need_no_horizon("average reward")
        plan = self._plan
        start = plan.shares_at(None, self._weights)
        if self._rivals.discount == 1:
            return float(start.sum(axis=0) @ plan.solutions[0].gain)
        rewards = taken(plan.transitions.rewards, plan.policies[0])
        return float((self._long_run(start) * rewards).sum())

    def _long_run(self, start: Floats, truth: Transitions | None = None) -> Floats:
        shares, is_settled = self._plan.long_run(start, truth)
        if not is_settled:
            warnings.warn(
                "The long run is still changing after 20,000 periods, as when a population "
                "slowly dies out.",
                stacklevel=3,
            )
        return shares

    @cached_property
    def passive(self) -> pd.DataFrame:
        """For an active strategy: the same table for one who learns too, but never probes."""
        plan = self._plan
        if plan.simplex is None or (self._rivals.discount == 1 and not self._rivals.horizon):
            raise InputError('This needs learning="active", with a discount under 1 or a horizon.')
        each = [Policy.passive(self._rivals, weights).policies for weights in plan.nodes.T]
        policies = [np.concatenate(period, axis=1) for period in zip(*each, strict=True)]
        return self._table(policies, plan.values_of(policies))

    def at(self, named: State | None = None, /, **state: Any) -> "pd.Series[Any] | pd.DataFrame":
        """Return the best action at any state, with its value and its lead over the runner-up.

        Numbers give a Series, and arrays a DataFrame. An active strategy also takes `weights`, and
        one with a horizon takes `period`, from 1.
        """
        self._rivals.check_unchanged()
        state = validation.by_name({} if named is None else named, "state") | state
        horizon, names = self._rivals.horizon, [each.name for each in self._rivals.first.states]
        period = (
            validation.whole_number("period", state.pop("period", 1), 1, horizon) if horizon else 1
        )
        given = state.pop("weights", None) if "weights" not in names else None
        if given is not None and not self._plan.simplex:
            raise InputError(
                "A passive strategy holds for its own weights. Solve again for others."
            )
        shares = self._weights if given is None else self._rivals.weights(given)
        points = validation.points(self._rivals.first, state)
        weights = np.repeat(shares[:, None], len(points[names[0]]), axis=1)
        best = self._plan.choose(points, weights, period - 1)
        runner_up = self._actions(best.runner_up, "runner_up_")
        outcome = {"value": best.value, "lead": best.lead}
        where = points | self._plan.weight_columns(weights)
        table = _frame(where, self._actions(best.action), outcome, runner_up)
        for name in runner_up:
            table[name] = table[name].where(np.isfinite(best.lead))
        if any(map(np.ndim, state.values())):
            return table
        return table.astype(object).iloc[0].rename(None)

    def long_run(self, start: State | None = None, truth: str | None = None) -> pd.DataFrame:
        """Return the table with each state's `share` of the long run. `truth` names a model."""
        self._need_no_horizon("long run")
        plan, transitions = self._plan, None
        if truth is not None:
            if plan.simplex:
                raise InputError("For an active strategy under one model, use simulate.")
            transitions = self._rivals.mixed(np.eye(len(self._weights))[self._number(truth)])
        shares = self._long_run(plan.shares_at(start, self._weights), transitions)
        known = {name: self._best[name].to_numpy() for name in self._best.columns[:-1]}
        return _frame(known, {"share": plan.in_table_order(shares)})

    def simulate(
        self,
        start: State | None = None,
        *,
        periods: int | None = None,
        runs: int = 100,
        truth: str | Problem | None = None,
        seed: int = 1,
    ) -> pd.DataFrame:
        """Return a row for each run and period: the state, the action and the reward.

        `truth` is a model's name, or any Problem with the same states and actions. By default each
        run draws one by the weights. `periods` is by default the horizon, or 50.
        """
        rivals, plan = self._rivals, self._plan
        rivals.check_unchanged()
        periods = (rivals.horizon or 50) if periods is None else periods
        periods = validation.whole_number("periods", periods, 1, rivals.horizon or _MOST_SIMULATED)
        runs = validation.whole_number("runs", runs, 1, _MOST_SIMULATED // periods)
        generator = np.random.default_rng(validation.whole_number("seed", seed, 0))
        truths, names = list(rivals.models.values()), rivals.names
        true_in = generator.choice(len(names), runs, p=self._weights)
        if isinstance(truth, Problem):
            truths, names, true_in = [Model(truth)], ["given"], 0 * true_in
            check_alike(rivals.first, truths[0], "The truth", objective_too=False)
        elif truth is not None:
            true_in[:] = self._number(truth)
        first = validation.start(rivals.first, start)
        played = simulation.simulate(
            plan, truths, true_in, first, self._weights, periods, generator
        )
        labels = {"run": np.arange(1, runs + 1)}
        labels |= {"truth": np.array(names)[true_in]} if len(rivals.names) > 1 else {}
        frames = [
            _frame(
                {**labels, "period": np.full(runs, number)},
                each.points,
                self._plan.weight_columns(each.weights),
                self._actions(each.actions),
                {"reward": each.rewards},
            )
            for number, each in enumerate(played, 1)
        ]
        return pd.concat(frames).sort_values(["run", "period"], ignore_index=True)

    def update(
        self,
        state: State,
        action: State,
        observed: State,
        weights: Mapping[str, float] | None = None,
    ) -> dict[str, float]:
        """Return the weights after `action` in `state` has led to the `observed` next state."""
        rivals, model = self._rivals, self._rivals.first
        rivals.check_unchanged()
        before, after = (
            validation.one_point(model, state, "state"),
            validation.observation(model, observed),
        )
        prior = self._weights if weights is None else rivals.weights(weights)
        done = validation.action_taken(model, before, action)
        learnt = simulation.updated(rivals, prior[:, None], done, after)
        if np.isnan(learnt).any():
            raise InputError("No model that has weight can give that observation.")
        if all(likelihood.is_unforeseen(each, done, after) for each in rivals.models.values()):
            warnings.warn(
                "No model expects anything near that observation, so the new weights are not "
                "reliable. Check its units, and the models.",
                stacklevel=2,
            )
        return dict(zip(rivals.names, learnt[:, 0].tolist(), strict=True))

    def performance(self, start: State | None = None) -> Performance:
        """Try each model's own strategy, and the weighted passive one, under every model.

        The values are from `start`. With neither a discount nor a horizon they are the mean reward
        over 1,000 periods, since an endless one would show only the remotest risks.
        """
        rivals = self._rivals
        if len(rivals.names) < 2 or WEIGHTED in rivals.names:
            raise InputError(f"This needs two or more models, and none named {WEIGHTED!r}.")
        if rivals.differ_in_bans():
            warnings.warn(
                "The models forbid different actions. Every strategy here obeys all the bans, so "
                "the worth of learning that one is needless is not counted.",
                stacklevel=2,
            )
        shares = self._fixed.shares_at(start, self._weights)
        alone = [Policy.passive(rivals, weights) for weights in np.eye(len(rivals.names))]

        def value(plan: Policy, truth: Policy) -> float:
            if rivals.discount == 1 and not rivals.horizon:
                return policy_evaluation.mean_reward(
                    truth.transitions, plan.policies[0], shares.sum(axis=0), MEAN_OVER
                )
            return float((shares * truth.values_of(plan.policies)[0]).sum())

        values = [[value(plan, truth) for truth in alone] for plan in (*alone, self._fixed)]
        return Performance((*rivals.names, WEIGHTED), tuple(rivals.names), np.array(values))

    def evpi(self, start: State | None = None) -> float:
        """Return the expected gain from knowing the true model, in the units of `performance`."""
        return self.performance(start).evpi(self._weights.tolist())

    def plot(self, action: str | None = None, ax: "Axes | None" = None, **fixed: Any) -> "Axes":
        """Draw an action against the first two states. Others are as `fixed`, or mid-grid."""
        model = self._rivals.first
        actions = {each.name: each for each in model.parts.actions}
        if action is not None and action not in actions:
            raise InputError(f"There is no action {action!r}. {not_among(action, actions)}")
        # The last weight follows from the others.
        weights = list(self._plan.weight_columns(self._plan.nodes))[:-1]
        states = [each.name for each in model.states]
        names = [states[0], *weights[:1], *states[1:], *weights[1:]]
        names += ["period"] * bool(self._rivals.horizon)
        fixed = dict.fromkeys(weights[1:], 0) | fixed
        return plot_policy(self._best, names, actions[action or next(iter(actions))], ax, fixed)

    def _number(self, truth: str) -> int:
        if truth not in self._rivals.names:
            raise InputError(f"There is no model {truth!r}. {not_among(truth, self._rivals.names)}")
        return self._rivals.names.index(truth)

    def _need_no_horizon(self, what: str) -> None:
        if self._rivals.horizon:
            raise InputError(f"A problem with a horizon has no {what}. Use simulate.")


def _frame(*parts: Points) -> pd.DataFrame:
    names = [name for part in parts for name in part]
    for name in names:
        if names.count(name) > 1:
            raise InputError(
                f"The name {name!r} is that of a column in the result. Choose another."
            )
    return pd.DataFrame({name: values for part in parts for name, values in part.items()})
