"""Robust strategies and the value of information (Johnson et al. 2014, section 2.4.2).

With V[s, i] the mean yearly objective value of strategy s when model i is true, and weights q:

    maxi-min          argmax_s min_i V[s, i]
    mini-max regret   argmin_s max_i (max_s' V[s', i] - V[s, i])
    EVPI              Σ_i q_i max_s V[s, i] - max_s Σ_i q_i V[s, i]                 (equation 27)
    EVPXI             Σ_g max_s Σ_(i in g) q_i V[s, i] - max_s Σ_i q_i V[s, i]      (equation 28)

where g runs over groups of models that share a hypothesis. Each maximum is over the strategies in
the table, so adding a strategy that is tuned to a group can raise the EVPXI.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.display import DataFrame, Shown, TextTable, View
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import in_column

WEIGHTED = "weighted"  # the name of the strategy that averages the models
Weights = Sequence[float] | Mapping[str, float]


@dataclass(frozen=True, repr=False)
class Performance(Shown):
    """Objective values, with a row for each strategy and a column for each model.

    Weights need only be proportional. The two robust choices use none: every model counts.
    """

    strategies: tuple[str, ...]
    models: tuple[str, ...]
    values: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", np.asarray(self.values, dtype=float))
        shape = (len(self.strategies), len(self.models))
        if self.values.shape != shape or 0 in shape or not np.isfinite(self.values).all():
            raise InputError("A performance table needs a number for each strategy and model.")

    @property
    def table(self) -> DataFrame:
        """The values, with a row for each strategy and a column for each model."""
        import pandas as pd

        index = pd.Index(self.strategies, name="strategy")
        return pd.DataFrame(self.values, index, self.models, copy=True)

    def _view(self) -> View:
        return performance_view(self)

    @property
    def regret(self) -> Floats:
        """The regret: how far each strategy falls short of the best one for each model."""
        return np.asarray(self.values.max(axis=0) - self.values)

    def maximin(self) -> str:
        """Return the strategy whose worst case is best; of tied ones, the first."""
        return self.strategies[int(self.values.min(axis=1).argmax())]

    def minimax_regret(self) -> str:
        """Return the strategy whose largest regret is smallest; of tied ones, the first."""
        return self.strategies[int(self.regret.max(axis=1).argmin())]

    def expected(self, weights: Weights) -> Floats:
        """Return each strategy's value, averaged over the models."""
        return self.values @ self._shares(weights)

    def evpi(self, weights: Weights) -> float:
        """Return the expected yearly gain from learning which model is true."""
        return self.evpxi(weights, range(len(self.models)))

    def evpxi(self, weights: Weights, groups: Sequence[Hashable]) -> float:
        """Return the gain from learning only the true model's group. Each model has a label."""
        if len(groups) != len(self.models):
            raise InputError(f"Give a group for each of the {len(self.models)} models.")
        weighted = self.values * self._shares(weights)
        members = ([label == group for label in groups] for group in dict.fromkeys(groups))
        informed = sum(weighted[:, columns].sum(axis=1).max() for columns in members)
        return max(float(informed - weighted.sum(axis=1).max()), 0.0)

    def _shares(self, weights: Weights) -> Floats:
        if isinstance(weights, Mapping):
            if weights.keys() != {*self.models}:
                raise InputError(f"Give a weight for each of {', '.join(map(str, self.models))}.")
            weights = [weights[name] for name in self.models]
        return shares_of(weights, len(self.models))


def performance_view(
    found: Performance, written: Callable[[list[float]], Iterable[str]] = in_column
) -> View:
    columns = [written(each) for each in found.values.T.tolist()]
    rows = [*zip(map(str, found.strategies), *columns, strict=True)]
    table = TextTable(["Strategy", *map(str, found.models)], rows, "l" + "r" * len(found.models))
    robust = f"Maximin: {found.maximin()}. Minimax regret: {found.minimax_regret()}."
    return View("Each strategy's value under each model", body=[table, robust])


def shares_of(weights: Sequence[float], models: int) -> Floats:
    shares = np.array(weights, dtype=float)
    if shares.shape != (models,) or not (np.all(shares >= 0) and 0 < shares.sum() < np.inf):
        raise InputError(f"Give {models} weights, none negative and not all zero.")
    return np.asarray(shares / shares.sum())
