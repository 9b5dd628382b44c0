"""The built-in management options. Each is compared, and can be adopted for the advice.

The settings read this module, so it must import nothing that solves or simulates.
"""

from typing import Any, Literal

Question = Literal[
    "current", "steady", "cycle", "optimisation", "objective", "three-stage", "knowledge", "own"
]
QUESTIONS: dict[Question, str] = {
    "current": "The current strategy",
    "steady": "A steadier quota",
    "cycle": "A quota for three years",
    "optimisation": "Other ways to choose",
    "objective": "Another objective",
    "three-stage": "The three-stage model",
    "knowledge": "What better knowledge is worth",
    "own": "Your own options",
}
PUBLISHED_RULE = "current"  # the id of the strategy that the others are set against


class BuiltIn:
    """A built-in option. Its `keys` are those of [[options]] in the settings.

    One that the settings cannot state names its `builder`, a function in procedures.py. That is
    passed the keys, and fills any {} in the name. It `is_seeded` if it is tuned by simulation or
    rests on a fit of its own, so that the seed can move its quota.
    """

    def __init__(
        self, id: str, name: str, builder: str = "stated", is_seeded: bool = False, **keys: object
    ) -> None:
        self.id, self.name, self.builder, self.keys = id, name, builder, keys
        self.is_seeded = is_seeded


class MainOption(BuiltIn):
    """An option that is also in the robustness trials, the first table and the what-if page."""


# Each published objective comes with its own summary's quotas.
_OF_2016: dict[str, Any] = {"objective": 2016, "quota_maximum": 30_000, "quota_step": 2500}
_OF_2019: dict[str, Any] = {"objective": 2019, "quota_maximum": 50_000, "quota_step": 1000}

BY_QUESTION: dict[Question, list[BuiltIn]] = {
    # Johnson & Madsen (2016, section 4): dampen the knife-edge.
    "steady": [
        BuiltIn("penalty-light", "Light penalty on change", penalty=0.03),
        MainOption("penalty-moderate", "Moderate penalty on change", penalty=0.1),
        BuiltIn("penalty-strong", "Strong penalty on change", penalty=0.3),
        BuiltIn("penalty-severe", "Severe penalty on change", penalty=1.0),
        BuiltIn("cap-loose", "Change capped at {}", "capped", share_of_goal=1 / 6),
        MainOption("cap-middle", "Change capped at {}", "capped", share_of_goal=1 / 12),
        BuiltIn("cap-tight", "Change capped at {}", "capped", share_of_goal=1 / 24),
    ],
    # Baveco et al. (2013, section 2): hold a quota for three years, as was done in 2013–2015.
    "cycle": [
        BuiltIn("cycle-2", "Two-year quota", cycle=2),
        MainOption("cycle-3", "Three-year quota", cycle=3),
        MainOption("cycle-3-closure", "Three years, with closures", cycle=3, emergency="closure"),
        MainOption(
            "cycle-3-revision", "Three years, with revisions", cycle=3, emergency="revision"
        ),
    ],
    # Baveco et al. (2013, section 2): the most and the least harvest, and simple rules.
    "optimisation": [
        MainOption("knows-limits", "Knows its limits", knows_limits=True),
        MainOption(
            "knows-limits-steady", "Knows its limits, damped", knows_limits=True, penalty=0.1
        ),
        BuiltIn("most-harvest", "Most harvest", "most_harvest"),
        BuiltIn("least-harvest", "Least harvest", "least_harvest"),
        MainOption("onto-goal", "Aim at the goal each year", "aimed_at_goal"),
        MainOption("constant-rate", "Constant rate of {}", "best_constant_rate", is_seeded=True),
        BuiltIn("constant-quota", "Constant quota of {}", "best_constant_quota", is_seeded=True),
    ],
    # Baveco et al. (2013, on page 18): do the objective's form, width and goal matter?
    "objective": [
        BuiltIn("objective-2014", "Objective of 2014", "objective_of_2014"),
        BuiltIn("objective-2016", "Objective of 2016", **_OF_2016),
        BuiltIn("objective-2019", "Objective of 2019", **_OF_2019),
        BuiltIn("width-narrow", "Width of {}", "other_width", factor=0.5),
        BuiltIn("width-wide", "Width of {}", "other_width", factor=2),
        BuiltIn("goal-low", "Goal of {}", "other_goal", widths=-1),
        BuiltIn("goal-high", "Goal of {}", "other_goal", widths=1),
    ],
    # Baveco et al. (2013, discussion point 4): a strategy from their model's posterior.
    "three-stage": [BuiltIn("three-stage", "Three-stage strategy", "three_stage", is_seeded=True)],
}
CATALOGUE = {option.id: option for options in BY_QUESTION.values() for option in options}
THREE_STAGE = CATALOGUE["three-stage"]
