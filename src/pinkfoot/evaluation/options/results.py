"""What a comparison of management options holds."""

from dataclasses import dataclass, field
from typing import Literal

from pinkfoot.cautions import Result
from pinkfoot.evaluation.choices import Simulation
from pinkfoot.evaluation.measures import Measures
from pinkfoot.strategy.choices import ModelName, ObjectiveSettings, QuotaIs, Source

Question = Literal[
    "current", "steady", "cycle", "optimisation", "objective", "three-stage", "knowledge", "own"
]
TruthName = Literal["nine", "ipm", "three-stage"]

QUESTIONS: dict[Question, str] = {
    "current": "The current strategy",
    "steady": "A steadier quota",
    "cycle": "A quota for three years",
    "optimisation": "Is optimisation worth it?",
    "objective": "Another objective",
    "three-stage": "The three-stage model",
    "knowledge": "What better knowledge is worth",
    "own": "Your own options",
}
TRUTHS: dict[TruthName, str] = {
    "nine": "the nine models",
    "ipm": "the IPM",
    "three-stage": "the three-stage model",
}
# A yearly reward under this is no base for a percentage.
LEAST_SCORE = 0.01


@dataclass(frozen=True)
class Example:
    """One run, in whole birds. Every option under a truth shows the same run."""

    quota: tuple[int, ...]
    population: tuple[int, ...]


@dataclass(frozen=True)
class Option:
    """One way to manage, and how it fared when `truth` was true.

    `difference` is this option less the one whose id is `reference`, run by run. `quota_now` is
    this year's quota. With a cap or a penalty it is None, and `quota_after` gives it for each
    quota that last year may have had. `by_model` holds the measures under each of the nine models.
    """

    id: str
    question: Question
    name: str
    definition: dict[str, float]
    truth: TruthName
    runs: int
    quota_now: int | None
    measures: Measures
    reference: str | None
    difference: Measures | None
    by_model: dict[str, Measures]
    example: Example
    quota_after: dict[int, int] = field(default_factory=dict)
    note: str = ""


@dataclass(frozen=True)
class Unanswered:
    """An option, or the rest of a question, that could not be judged."""

    question: Question
    name: str
    reason: str


@dataclass(frozen=True)
class Information:
    """The yearly worth of knowing the true one of the nine models, on the objective's own scale.

    It is computed on the grid, with no count or bag error. `value` is the yearly reward without
    that knowledge, and `evpi_share` is None if that is next to nothing.
    """

    weights: dict[str, float]
    value: float
    evpi: float
    evpi_share: float | None


@dataclass(frozen=True)
class Comparison(Result):
    """The first option is the current strategy. `weights` is empty if the model is the IPM."""

    year: int
    model: ModelName
    source: Source
    population: int
    weights: dict[str, float]
    objective: ObjectiveSettings
    simulation: Simulation
    settling_years: int
    seed: int
    options: tuple[Option, ...]
    information: Information | None
    unanswered: tuple[Unanswered, ...]
    quota_is: QuotaIs

    def answering(self, question: Question) -> list[Option]:
        """Return the options that belong to one question."""
        return [option for option in self.options if option.question == question]

    def find(self, option_id: str) -> Option | None:
        """Return the option with this id, if it was judged."""
        return next((option for option in self.options if option.id == option_id), None)
