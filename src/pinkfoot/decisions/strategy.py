"""The public `solve`, and the strategy that it returns: tables, choices and simulations."""

import warnings
from collections.abc import Mapping
from functools import cached_property
from numbers import Integral
from typing import Any, Literal

import numpy as np
import pandas as pd

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.display import Shown, TextTable, View
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import in_column, plural
from pinkfoot.core.names import check_names
from pinkfoot.decisions import validation
from pinkfoot.decisions.diagnostics import diagnose
from pinkfoot.decisions.learning import BeliefGrid
from pinkfoot.decisions.likelihood import is_outlier
from pinkfoot.decisions.model import Model
from pinkfoot.decisions.model_set import ModelSet, check_alike
from pinkfoot.decisions.plotting import Axes, plot_policy
from pinkfoot.decisions.policy import Policy
from pinkfoot.decisions.problem import Problem
from pinkfoot.decisions.solver import mean_reward, taken
from pinkfoot.decisions.transitions import Transitions
from pinkfoot.decisions.validation import Named, whole_number
from pinkfoot.decisions.value_of_information import WEIGHTED, Performance
from pinkfoot.decisions.variables import Points, subset

STEPS = 10
MEAN_OVER = 1000  # periods, where there is neither a discount nor a horizon
_MOST_SIMULATED = 10_000_000
_END_ROWS = 5


class Strategy(Shown):
    """An optimal strategy, from `solve`. A `start` names states; the others are mid-grid.

    Attributes:
        weights: The models' weights, by name.
        warnings: Reasons to doubt the result, such as a grid that is too narrow.
    """

    def __init__(self, model_set: ModelSet, weights: Floats, beliefs: BeliefGrid | None) -> None:
        self._model_set, self._weights = model_set, weights
        self._passive = Policy.passive(model_set, weights)
        self._policy = Policy.active(model_set, beliefs) if beliefs else self._passive
        self.weights = dict(zip(model_set.names, weights.tolist(), strict=True))
        self._best = self._table(self._policy.policies, self._policy.values_of())
        self.warnings = tuple(diagnose(self._passive, self._policy, weights))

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
        grid = TextTable([*map(str, table.columns)], rows, "r" * len(table.columns))
        body: list[TextTable | str] = [grid, f"Weights: {weights}" if len(self.weights) > 1 else ""]
        return View(f"Strategy with {plural(size, 'row')} in .table", self.warnings, body)

    def _table(self, policies: list[Integers], values: Floats) -> pd.DataFrame:
        policy = self._policy
        actions = subset(self._model_set.first.actions, policy.in_table_order(policies))
        value = policy.in_table_order(values)
        return _frame(policy.situations(len(policies)), actions, {"value": value})

    @property
    def average_reward(self) -> float:
        """The mean reward a period in the long run, from the middle of the grid."""
        self._need_no_horizon("average reward")
        policy = self._policy
        start = policy.initial_distribution(None, self._weights)
        if self._model_set.discount == 1:
            return float(start.sum(axis=0) @ policy.solutions[0].gain)
        rewards = taken(policy.transitions.rewards, policy.policies[0])
        return float((self._long_run(start) * rewards).sum())

    def _long_run(self, start: Floats, truth: Transitions | None = None) -> Floats:
        shares, is_settled = self._policy.long_run(start, 20_000, 1e-11, truth)
        if not is_settled:
            warnings.warn(
                "The long run is still changing after 20,000 periods, as when a population "
                "slowly dies out.",
                stacklevel=3,
            )
        return shares

    @cached_property
    def passive(self) -> pd.DataFrame:
        """An active strategy's table for a passive manager, who learns too but never probes."""
        policy, model_set = self._policy, self._model_set
        if policy.beliefs is None or model_set.is_average:
            raise InputError('This needs learning="active", with a discount under 1 or a horizon.')
        each = [Policy.passive(model_set, weights).policies for weights in policy.nodes.T]
        policies = [np.concatenate(period, axis=1) for period in zip(*each, strict=True)]
        return self._table(policies, policy.values_of(policies))

    def at(self, named: Named | None = None, /, **state: Any) -> "pd.Series[Any] | pd.DataFrame":
        """Return the best action at any state, with its value and its lead over the runner-up.

        Numbers give a Series, and arrays a DataFrame. An active strategy also takes `weights`, and
        one with a horizon takes `period`, from 1.
        """
        self._model_set.check_unchanged()
        state = validation.by_name({} if named is None else named, "state") | state
        model, horizon = self._model_set.first, self._model_set.horizon
        names = [each.name for each in model.states]
        period = whole_number("period", state.pop("period", 1), 1, horizon) if horizon else 1
        given = state.pop("weights", None) if "weights" not in names else None
        if given is not None and not self._policy.beliefs:
            raise InputError(
                "A passive strategy holds for its own weights. Solve again for others."
            )
        shares = self._weights if given is None else self._model_set.weights(given)
        points = validation.points(model, state)
        weights = np.repeat(shares[:, None], len(points[names[0]]), axis=1)
        best = self._policy.choose(points, weights, period - 1)
        runner_up = {f"runner_up_{n}": v[best.runner_up] for n, v in model.actions.items()}
        outcome = {"value": best.value, "lead": best.lead}
        where = points | self._policy.weight_columns(weights)
        table = _frame(where, subset(model.actions, best.action), outcome, runner_up)
        for name in runner_up:
            table[name] = table[name].where(np.isfinite(best.lead))
        if any(map(np.ndim, state.values())):
            return table
        return table.astype(object).iloc[0].rename(None)

    def long_run(self, start: Named | None = None, truth: str | None = None) -> pd.DataFrame:
        """Return the table with each state's `share` of the long run. `truth` names a model."""
        self._need_no_horizon("long run")
        policy, transitions = self._policy, None
        if truth is not None:
            if policy.beliefs:
                raise InputError("For an active strategy under one model, use simulate.")
            certain = np.eye(len(self._weights))[self._number(truth)]
            transitions = self._model_set.averaged(certain)
        shares = self._long_run(policy.initial_distribution(start, self._weights), transitions)
        known = {name: self._best[name].to_numpy() for name in self._best.columns[:-1]}
        return _frame(known, {"share": policy.in_table_order(shares)})

    def simulate(
        self,
        start: Named | None = None,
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
        model_set = self._model_set
        model_set.check_unchanged()
        periods = (model_set.horizon or 50) if periods is None else periods
        periods = whole_number("periods", periods, 1, model_set.horizon or _MOST_SIMULATED)
        runs = whole_number("runs", runs, 1, _MOST_SIMULATED // periods)
        generator = np.random.default_rng(whole_number("seed", seed, 0))
        truths, names = list(model_set.models.values()), model_set.names
        true_in = generator.choice(len(names), runs, p=self._weights)
        if isinstance(truth, Problem):
            truths, names, true_in = [Model(truth)], ["given"], 0 * true_in
            check_alike(model_set.first, truths[0], "The truth", objective_too=False)
        elif truth is not None:
            true_in[:] = self._number(truth)
        first = validation.start(model_set.first, start)
        path = self._policy.simulate(truths, true_in, first, self._weights, periods, generator)
        labels = {"run": np.arange(1, runs + 1)}
        labels |= {"truth": np.array(names)[true_in]} if len(model_set.names) > 1 else {}
        frames = [
            _frame({**labels, "period": np.full(runs, number)}, *columns)
            for number, columns in enumerate(path, 1)
        ]
        return pd.concat(frames).sort_values(["run", "period"], ignore_index=True)

    def update(
        self, state: Named, action: Named, observed: Named, weights: Named | None = None
    ) -> dict[str, float]:
        """Return the weights after `action` in `state` has led to the `observed` next state."""
        model_set, model = self._model_set, self._model_set.first
        model_set.check_unchanged()
        point = validation.one_point(model, state, "state")
        after = validation.observation(model, observed)
        prior = self._weights if weights is None else model_set.weights(weights)
        before = validation.action_taken(model, point, action)
        posterior = model_set.posterior(prior[:, None], before, after)
        if np.isnan(posterior).any():
            raise InputError("No model that has weight can give that observation.")
        if all(is_outlier(each, before, after) for each in model_set.models.values()):
            warnings.warn(
                "No model expects anything near that observation, so the new weights are not "
                "reliable. Check its units, and the models.",
                stacklevel=2,
            )
        return dict(zip(model_set.names, posterior[:, 0].tolist(), strict=True))

    def performance(self, start: Named | None = None) -> Performance:
        """Try each model's own strategy, and the weighted passive one, under every model.

        The values are from `start`. With neither a discount nor a horizon they are the mean reward
        over 1,000 periods, since an endless one would show only the remotest risks. None learns.
        """
        model_set = self._model_set
        if len(model_set.names) < 2 or WEIGHTED in model_set.names:
            raise InputError(f"This needs two or more models, and none named {WEIGHTED!r}.")
        if model_set.forbid_different_actions():
            warnings.warn(
                "The models forbid different actions. Every strategy here obeys all the bans, so "
                "the worth of learning that one is needless is not counted.",
                stacklevel=2,
            )
        shares = self._passive.initial_distribution(start, self._weights)
        alone = [Policy.passive(model_set, weights) for weights in np.eye(len(model_set.names))]

        def value(policy: Policy, truth: Policy) -> float:
            if model_set.is_average:
                first = shares.sum(axis=0)
                return mean_reward(truth.transitions, policy.policies[0], first, MEAN_OVER)
            return float((shares * truth.values_of(policy.policies)[0]).sum())

        values = [[value(policy, truth) for truth in alone] for policy in (*alone, self._passive)]
        return Performance((*model_set.names, WEIGHTED), tuple(model_set.names), np.array(values))

    def evpi(self, start: Named | None = None) -> float:
        """Return the expected value of perfect information, in the units of `performance`.

        It is what knowing the true model would add to an active strategy, which learns anyway. For
        a passive one, it is what that would add to the best strategy that `performance` lists.
        """
        fixed, weights, policy = self.performance(start), self._weights, self._policy
        if not policy.beliefs:
            return fixed.evpi(weights.tolist())
        if self._model_set.is_average:
            first = policy.initial_distribution(start, weights).sum(axis=0)
            learning = mean_reward(policy.transitions, policy.policies[0], first, MEAN_OVER)
        else:
            self._model_set.check_unchanged()
            learning = policy.value_from(
                self._passive.initial_distribution(start, weights), weights
            )
        return max(float(fixed.values.max(axis=0) @ weights) - learning, 0.0)

    def plot(self, action: str | None = None, ax: "Axes | None" = None, **fixed: Any) -> "Axes":
        """Draw an action against the first two states. Others are as `fixed`, or mid-grid."""
        model = self._model_set.first
        actions = {each.name: each for each in model.spec.actions}
        action = next(iter(actions)) if action is None else action
        check_names([action], actions, "There is no action {!r}.")
        # The last weight follows from the others.
        weights = list(self._policy.weight_columns(self._policy.nodes))[:-1]
        states = [each.name for each in model.states]
        names = [states[0], *weights[:1], *states[1:], *weights[1:]]
        names += ["period"] if self._model_set.horizon else []
        fixed = dict.fromkeys(weights[1:], 0) | fixed
        return plot_policy(self._best, names, actions[action], ax, fixed)

    def _number(self, truth: str) -> int:
        check_names([truth], self._model_set.names, "There is no model {!r}.")
        return self._model_set.names.index(truth)

    def _need_no_horizon(self, what: str) -> None:
        if self._model_set.horizon:
            raise InputError(f"A problem with a horizon has no {what}. Use simulate.")


def _frame(*parts: Points) -> pd.DataFrame:
    names = [name for part in parts for name in part]
    for name in names:
        if names.count(name) > 1:
            raise InputError(
                f"The name {name!r} is that of a column in the result. Choose another."
            )
    return pd.DataFrame({name: values for part in parts for name, values in part.items()})


def solve(
    problem: Problem | Mapping[str, Problem],
    weights: Mapping[str, float] | None = None,
    *,
    learning: Literal["passive", "active"] = "passive",
    steps: int | None = None,
    **unknown: Any,
) -> Strategy:
    """Return the best strategy for a problem, or for competing models of it by name.

    Passive management holds the `weights` fixed; by default they are equal. Active management makes
    them part of the state, in multiples of 1 / `steps` (by default 10), and so values what an
    action teaches. There `weights` only say where simulations and summaries start.

    Raises:
        InputError: if the problem has a mistake, or is too large.
        ConvergenceError: if no strategy is found.
    """
    check_names(unknown, ["weights", "learning", "steps"], "solve has no argument {!r}.")
    problems = dict(problem) if isinstance(problem, Mapping) else {"model": problem}
    if not problems or not all(isinstance(each, Problem) for each in problems.values()):
        raise InputError('solve takes a Problem, or several by name, as in {"a": one, "b": other}.')
    if learning not in ("passive", "active"):
        raise InputError(f'learning is {learning!r}; it must be "passive" or "active".')
    if learning == "passive" and steps is not None:
        raise InputError('steps is only for learning="active".')
    if learning == "active" and len(problems) < 2:
        raise InputError("Active learning needs two or more models, by name.")
    if steps is not None and not (isinstance(steps, Integral) and steps >= 1):
        raise InputError(f"steps is {steps!r}; give a whole number, such as {STEPS}.")
    model_set = ModelSet(problems)
    shares = model_set.weights(weights)
    beliefs = BeliefGrid(len(problems), int(steps or STEPS)) if learning == "active" else None
    model_set.check_size(beliefs)
    strategy = Strategy(model_set, shares, beliefs)
    for text in strategy.warnings:
        warnings.warn(text, stacklevel=2)
    return strategy
