"""The results of the evaluation. The fields are JSON keys: a `truth` is an operating model."""

from dataclasses import dataclass, field
from typing import Literal

from pinkfoot.core.cautions import Result
from pinkfoot.mse.catalogue import Question
from pinkfoot.mse.conditioning import BagLimit
from pinkfoot.mse.kalman_filter import Surveys
from pinkfoot.mse.measures import Measures
from pinkfoot.mse.settings import Conditions, Simulation
from pinkfoot.strategy.settings import ModelName, Objective, QuotaIs, Source

OperatingModelName = Literal["nine", "ipm", "three-stage"]
OPERATING_MODELS: dict[OperatingModelName, str] = {
    "nine": "the nine models",
    "ipm": "the IPM",
    "three-stage": "the three-stage model",
}
# A yearly reward under this is no base for a percentage.
LEAST_SCORE = 0.01
USUAL = "usual"  # the id of the base case
Definition = dict[str, float | str]


@dataclass(frozen=True)
class Example:
    """One replicate, in whole birds. It is the same one for every option of a trial."""

    quota: tuple[int, ...]
    population: tuple[int, ...]


@dataclass(frozen=True)
class Option:
    """A management procedure's performance under the operating model `truth`.

    `difference` is this option less the one whose id is `reference`, replicate by replicate.
    `quota_now` is this year's quota. With a cap or a penalty it needs last year's, and
    `quota_after` gives it for each that there may have been. `by_model` holds the measures under
    each of the nine models, and `by_truth` those in each robustness trial. The trials on the shape
    of the hunters' response also have their `difference_by_response`.
    """

    id: str
    question: Question
    name: str
    definition: Definition
    truth: OperatingModelName
    runs: int
    quota_now: int | None
    measures: Measures
    reference: str | None
    difference: Measures | None
    by_model: dict[str, Measures] = field(repr=False)
    example: Example = field(repr=False)
    quota_after: dict[int, int] = field(default_factory=dict)
    note: str = ""
    below_if_shot: float | None = None  # next year's chance, if `quota_now` is shot in full
    by_truth: dict[str, Measures] = field(default_factory=dict, repr=False)
    difference_by_response: dict[str, Measures] = field(default_factory=dict, repr=False)

    @property
    def meets_another_truth(self) -> bool:
        """Whether its operating model differs from its reference's."""
        return bool(self.definition.keys() & {"extra_thaw_days", *Conditions.model_fields})


@dataclass(frozen=True)
class RobustnessTrial:
    """An operating model that no procedure expects. `definition` says how it differs."""

    id: str
    name: str
    definition: Definition


@dataclass(frozen=True)
class Trajectory:
    """A projection by year: the population's 80% interval and chances, and the mean bag before."""

    median: tuple[int, ...]
    lower: tuple[int, ...]
    upper: tuple[int, ...]
    below: tuple[float, ...]
    within: tuple[float, ...]
    above: tuple[float, ...]
    harvest: tuple[int, ...]


@dataclass(frozen=True)
class OtherMays:
    """The projection if future Mays are like those of other years."""

    mean_thaw_days: float
    may_years: tuple[int, ...]
    usual_bag: Trajectory


@dataclass(frozen=True)
class Outlook:
    """Projections from today's population, under the rule that gives the advice.

    The constant yearly bags `bag_needed`, `bag_to_goal` and `bag_allowed` take the median
    population in five years to the top of the range, the goal and the bottom. Each is None if the
    population ends lower without hunting. Beyond `tipping_point` it grows in an average year
    even with `largest_bag`, the mean bag of the largest quota; None if there is no such point.

    Future Mays have `mean_thaw_days` before any warming, and are like those of `may_years`, if
    the settings do not list them. `other_mays` and `by_response` repeat `usual_bag` with other
    Mays, and with the other shapes of the hunters' response.
    """

    quota_met: Trajectory
    usual_bag: Trajectory
    bag_needed: int | None
    bag_to_goal: int | None
    bag_allowed: int | None
    largest_bag: int
    tipping_point: int | None
    tipping_point_lower_limit: int | None
    tipping_point_recent_mays: int | None
    mean_thaw_days: float
    may_years: tuple[int, ...]
    other_mays: tuple[OtherMays, ...]
    by_response: dict[str, Trajectory]


@dataclass(frozen=True)
class Unanswered:
    """An option, or the rest of a question, that could not be evaluated."""

    question: Question
    name: str
    reason: str

    def in_words(self) -> str:
        return f"“{self.name}” could not be judged. {self.reason}"


@dataclass(frozen=True)
class ValueOfInformation:
    """The yearly worth of knowing the true one of the nine models, on the objective's own scale.

    It is computed on the grid, with no count or bag error. `value` is the yearly reward without
    that knowledge, and `evpi_share` is None if that is next to nothing.
    """

    weights: dict[str, float]
    value: float
    evpi: float
    evpi_share: float | None


@dataclass(frozen=True, repr=False)
class StrategyEvaluation(Result):
    """A year's evaluated options, the current strategy first. The IPM has no `weights`."""

    year: int
    model: ModelName
    source: Source
    population: int
    weights: dict[str, float]
    objective: Objective
    simulation: Simulation
    settling_years: int
    seed: int
    options: tuple[Option, ...]
    information: ValueOfInformation | None
    unanswered: tuple[Unanswered, ...]
    quota_is: QuotaIs
    bag_limit: BagLimit
    surveys: Surveys | None  # None if managers act on the census
    recent_mays: dict[int, float]
    truths: tuple[RobustnessTrial, ...]
    rule: str  # the id of the option that gives the advice
    outlook: Outlook

    def answering(self, question: Question) -> list[Option]:
        """Return the options that belong to one question."""
        return [option for option in self.options if option.question == question]

    def find(self, option_id: str) -> Option | None:
        """Return the option with this id, if it was evaluated."""
        return next((option for option in self.options if option.id == option_id), None)
