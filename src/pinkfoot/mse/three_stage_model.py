"""The three-stage model as operating model and for a strategy (Baveco et al. 2013, appendix A).

A count cannot tell sub-adults from adults, and need not: both survive and are shot alike, so the
sub-adults' share of the older birds is last November's proportion of young. The strategy's state
is therefore (last proportion of young, this one, the total). Its value is nearly linear in the two
proportions, which need few nodes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np
from scipy.special import expit

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.dynamics import three_stage
from pinkfoot.dynamics.outcomes import Discrete, Outcome, State
from pinkfoot.dynamics.three_stage import Stages
from pinkfoot.mse.operating_models import USUAL_THAW_DAYS, USUAL_YOUNG, Step, Stratum, stratified
from pinkfoot.strategy.control_rules import ObservedState

PROPORTIONS = np.array([0.05, 0.11, 0.17, 0.25])
_CLASSES = 3


def stages_of(last_proportion: Floats | float, proportion: Floats | float, total: Floats) -> Stages:
    older = total * (1 - proportion)
    return Stages(total * proportion, older * last_proportion, older * (1 - last_proportion))


@dataclass(frozen=True)
class StageDraws:
    """Joint posterior draws. The slopes are for a thaw day, and the intercepts at a usual May.

    As an operating model it has one draw for each replicate. Survival varies by year on the log
    scale, and reproduction on the logit scale.
    """

    survival_intercept: Floats
    survival_thaw_days: Floats
    survival_sd: Floats
    reproduction_intercept: Floats
    reproduction_thaw_days: Floats
    reproduction_sd: Floats
    age_shares = (USUAL_YOUNG, USUAL_YOUNG * (1 - USUAL_YOUNG), (1 - USUAL_YOUNG) ** 2)

    def taken(self, draws: Integers) -> "StageDraws":
        return StageDraws(*(getattr(self, field.name)[draws] for field in fields(self)))

    def rates(
        self, thaw_days: Floats | float, deviates: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Return θ and r. `deviates` has a standard normal for each."""
        first, second = (0.0, 0.0) if deviates is None else deviates
        warmth = thaw_days - USUAL_THAW_DAYS
        survival = expit(self.survival_intercept + self.survival_thaw_days * warmth)
        logit = self.reproduction_intercept + self.reproduction_thaw_days * warmth
        reproduction = expit(logit + self.reproduction_sd * second)
        return survival * np.exp(self.survival_sd * first), reproduction

    @property
    def strata(self) -> tuple[Stratum, ...]:
        return stratified(["three-stage"], [1.0], len(self.survival_sd))

    def deviates(self, generator: np.random.Generator, shape: tuple[int, int]) -> Floats:
        return generator.standard_normal((shape[0], 2, shape[1]))

    def step(self, state: State, thaw_days: Floats, bag: Floats, deviates: Floats) -> Step:
        november, rates = Stages(*state), self.rates(thaw_days, deviates)
        after = three_stage.step(november, *rates, bag)
        expected = three_stage.step(november, *self.rates(thaw_days), bag).total
        harvest = three_stage.before_harvest(november, *rates).total - after.total
        birds = tuple(np.asarray(each) for each in (after.young, after.subadults, after.adults))
        return Step(birds, np.asarray(expected), np.asarray(harvest))

    def dynamics(self) -> "StageDynamics":
        """Return the posterior as equally likely classes of growth, each at its means."""
        survival, reproduction = self.rates(USUAL_THAW_DAYS)
        hatched = reproduction * self.age_shares[-1]
        classes = np.array_split(np.argsort(survival * (1 + hatched)), _CLASSES)
        means = np.array([[getattr(self, f.name)[c].mean() for c in classes] for f in fields(self)])
        # To first order, the effect of both rates' variation on the log of the population.
        from_young = self.reproduction_sd * (1 - reproduction) * hatched / (1 + hatched)
        sd = np.sqrt(np.mean(self.survival_sd**2 + from_young**2))
        return StageDynamics(StageDraws(*means), float(sd))


@dataclass(frozen=True)
class StageModel:
    """The posterior, the years behind it, and the proportions of young in the last two autumns."""

    draws: StageDraws
    years: str
    proportions: tuple[float, ...]

    def state_today(self, observed: ObservedState) -> State:
        proportions = np.clip(self.proportions, PROPORTIONS[0], PROPORTIONS[-1])
        return (*map(np.array, proportions), np.asarray(sum(observed.count)))


class _ByTotal(Outcome):
    """An outcome whose state ends with the total."""

    @property
    def population(self) -> Floats:
        return self.state[-1]


@dataclass(frozen=True)
class StageDynamics:
    """Equally likely sets of rates, with the yearly variation as one factor on the total."""

    classes: StageDraws
    total_sd: float

    @property
    def noise(self) -> tuple[Discrete, ...]:
        none = Discrete.equally_likely(1.0)
        return none, none, Discrete.lognormal(self.total_sd)

    def outcomes(self, state: State, thaw_days: Floats, action: Floats) -> Iterator[Outcome]:
        november, count = stages_of(*state), len(self.classes.survival_sd)
        for number in range(count):
            rates = self.classes.taken(np.array(number)).rates(thaw_days)
            after = three_stage.step(november, *rates, action)
            total = np.asarray(after.total)
            yield _ByTotal(1 / count, (state[1], after.young / np.maximum(total, 1), total), action)


def as_proportions(observed: ObservedState) -> State:
    """Turn counts into the strategy's state. A count without ages gets the usual proportions.

    So under the IPM, the May population stands for November's.
    """

    def young(count: State) -> Floats:
        if len(count) == 1:
            return np.full_like(count[0], USUAL_YOUNG)
        return np.asarray(count[0] / np.maximum(sum(count), 1))

    return young(observed.last_count), young(observed.count), np.asarray(sum(observed.count))


def merged(age_classes: int, observed: ObservedState) -> State:
    """Turn a count of three stages into young and older birds, or into one total."""
    kept = age_classes - 1
    return (*observed.count[:kept], np.asarray(sum(observed.count[kept:])))
