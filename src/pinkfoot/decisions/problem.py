"""A decision problem as its user states it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, Literal, Self

from pinkfoot.core.errors import InputError
from pinkfoot.core.names import check_names
from pinkfoot.decisions.evaluation import NEXT, Specification, UserFunction
from pinkfoot.decisions.shocks import NODES, read_shocks
from pinkfoot.decisions.variables import read_variables

MOST_NODES, MOST_PERIODS = 200, 10_000


@dataclass(frozen=True, eq=False)
class Problem:
    """A Markov decision problem for `solve`. docs/your-own-problem.md is the tutorial.

    Each function takes arrays by name, names only those that it uses, and broadcasts. One that
    fails on arrays of labels gets them one at a time. A label is then a key, or an index by its
    place in the list, as in `P[action, state, next_state]`.

    Attributes:
        states: Each state's grid, as rising numbers or as labels.
        actions: Each action's values. Several are tried in every combination.
        shocks: By name, a frozen SciPy distribution, (values, chances) or draws. A tuple of names
            takes a multivariate normal or joint draws, and a DataFrame of draws names its own.
        step: From states, actions and shocks to a dictionary of the next states.
        reward: From those, and from any next state as `next_NAME`, to this period's reward.
        discount: The worth of a reward one period later. 1 asks for the best average reward.
        nodes: Gauss nodes for each continuous shock, or a dictionary of them by shock.
        edge: Past the grid, values stay at the edge's ("clamp") or go on in a line ("extend").
        chance: In place of `step` and `shocks`, the probability of the next states `next_NAME`.
        allowed: From states and actions to whether the action may be taken.
        horizon: The number of periods, if there is a last one.
        terminal: From the states to what they are worth after the last period.
    """

    states: Mapping[str, Any] | None = None
    actions: Mapping[str, Any] | None = None
    shocks: Any = None
    step: Callable[..., Any] | None = None
    reward: Callable[..., Any] | None = None
    discount: float = 1.0
    nodes: int | Mapping[Any, int] = NODES
    edge: Literal["clamp", "extend"] = "clamp"
    chance: Callable[..., Any] | None = None
    allowed: Callable[..., Any] | None = None
    horizon: int | None = None
    terminal: Callable[..., Any] | None = None

    def __new__(cls, *_: Any, **given: Any) -> Self:
        check_names(given, [each.name for each in fields(cls)], "A Problem has no argument {!r}.")
        return super().__new__(cls)

    def __post_init__(self) -> None:
        _check_options(self)
        specification(self)


def _check_options(problem: Problem) -> None:
    if not (isinstance(problem.discount, Real) and 0 <= float(problem.discount) <= 1):
        raise InputError(
            f"discount is {problem.discount!r}; give a number from 0 to 1, such as 0.98."
        )
    for count in problem.nodes.values() if isinstance(problem.nodes, Mapping) else [problem.nodes]:
        if not (isinstance(count, Integral) and 1 <= count <= MOST_NODES):
            raise InputError(f"nodes is {count!r}; give a whole number from 1 to {MOST_NODES}.")
    if problem.edge not in ("clamp", "extend"):
        raise InputError(f'edge is {problem.edge!r}; it must be "clamp" or "extend".')
    horizon = problem.horizon
    if not (horizon is None or (isinstance(horizon, Integral) and 1 <= horizon <= MOST_PERIODS)):
        raise InputError(
            f"horizon is {horizon!r}; give from 1 to {MOST_PERIODS:,} periods, or None."
        )
    if problem.terminal is not None and horizon is None:
        raise InputError("terminal needs a horizon.")
    if (problem.step is None) == (problem.chance is None):
        raise InputError("Give either step or chance, and not both.")
    if problem.chance is not None and problem.shocks is not None and len(problem.shocks):
        raise InputError("chance takes the place of step and shocks, so give no shocks with it.")


def specification(problem: Problem) -> Specification:
    states = read_variables(problem.states, "state")
    actions = read_variables(problem.actions, "action")
    shocks = () if problem.shocks is None else tuple(read_shocks(problem.shocks, problem.nodes))
    now = [each.name for each in (*states, *actions)]
    drawn = [name for shock in shocks for name in shock.names]
    taken = ["value", "period"] if problem.horizon else ["value"]
    for name in (*now, *drawn):
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(
                f"The name {name!r} cannot be an argument's. Use letters, digits and _."
            )
        if [*now, *drawn].count(name) > 1:
            raise InputError(
                f"The name {name!r} is used twice among the states, actions and shocks."
            )
        if name in taken and name in now:
            raise InputError(
                f"The name {name!r} is that of a column in the result. Choose another."
            )
    later = [NEXT + each.name for each in states if NEXT + each.name not in (*now, *drawn)]
    offered = {
        "step": [*now, *drawn],
        "chance": [*now, *later],
        "reward": [*now, *drawn, *later],
        "allowed": now,
        "terminal": now[: len(states)],
    }
    variables = {each.name: each for each in (*states, *actions)}
    variables |= {name: variables[name.removeprefix(NEXT)] for name in later}
    functions = {
        role: UserFunction(role, getattr(problem, role), names, variables)
        for role, names in offered.items()
        if role == "reward" or getattr(problem, role) is not None
    }
    used = {name for function in functions.values() for name in function.names}
    # Joint draws may hold more than is needed, but a whole shock that nothing uses is a slip.
    for shock in shocks:
        if not used & {*shock.names}:
            raise InputError(f"Neither step nor reward uses the shock {shock.names[0]!r}.")
    return Specification(states, actions, shocks, functions)
