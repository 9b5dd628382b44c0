"""The settings that say which options are tried, and how."""

from typing import Annotated, Literal

from pydantic import (
    AfterValidator,
    Field,
)

from pinkfoot.strategy.choices import (
    Birds,
    Number,
    ObjectiveSettings,
    QuotaSet,
    Section,
    StrategySettings,
)
from pinkfoot.strategy.objectives import Shape

# The published objectives by year: the utility's shape, and whether harvest multiplies it.
OBJECTIVES: dict[int, tuple[Shape, bool]] = {
    2014: ("bell", True),
    2016: ("plateau", True),
    2019: ("plateau", False),
}


class Simulation(Section):
    """How management options are judged. The errors are assumptions: see docs/options.md."""

    count_error: Annotated[Number, Field(ge=0, le=0.5)] = 0.07
    bag_error: Annotated[Number, Field(ge=0, le=0.5)] = 0.15
    bag_share: Annotated[Number, Field(ge=0.25, le=2)] = 1.0
    runs: Annotated[int, Field(strict=True, ge=200, le=10_000)] = 2000
    years: Annotated[int, Field(strict=True, ge=10, le=120)] = 30


def _one_line(name: str) -> str:
    if not name.strip() or not name.isprintable():
        raise ValueError("give the option a name, on one line")
    return name.strip()


class OptionSettings(Section):
    """A management option of the user's. What it leaves out is as in the rest of the settings."""

    name: Annotated[str, Field(max_length=60), AfterValidator(_one_line)]
    goal: Birds | None = None
    width: Birds | None = None
    objective: Literal[2014, 2016, 2019] | None = None
    quota_maximum: Birds | None = None
    quota_step: Birds | None = None
    cap: Birds | None = None
    penalty: Annotated[Number, Field(ge=0, le=10)] = 0
    cycle: Annotated[int, Field(strict=True, ge=1, le=6)] = 1
    extra_thaw_days: Annotated[Number, Field(ge=0, le=20)] = 0

    def applied_to(self, settings: "TrialSettings") -> "TrialSettings":
        """Return the settings with this option's objective and quotas, checked together."""
        usual = settings.objective
        shape, harvest = OBJECTIVES.get(self.objective or 0, (usual.shape, usual.values_harvest))
        goal, width = self.goal or usual.goal, self.width or usual.width
        objective = ObjectiveSettings(goal=goal, width=width, shape=shape, values_harvest=harvest)
        quotas = QuotaSet(
            maximum=self.quota_maximum or settings.quotas.maximum,
            step=self.quota_step or settings.quotas.step,
        )
        if self.cap and self.cap < quotas.step:
            raise ValueError(f"a cap under the step of {quotas.step:,} lets no quota change")
        return settings.model_copy(update={"objective": objective, "quotas": quotas})


class TrialSettings(StrategySettings):
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**31)] = 1
    simulation: Simulation = Simulation()
