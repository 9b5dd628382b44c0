"""The IPM's structural variants: a sensitivity analysis of the standard form's assumptions."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from pinkfoot.estimation.ipm.priors import PARAMETERS, SAMPLED, IpmPriors

VariantName = Literal[
    "standard", "november-bias", "official", "undercounted-young", "far-off-counts", "crowding",
    "wide-young", "published-survival",
]  # fmt: skip


@dataclass(frozen=True)
class IpmForm:
    """A model's specification: its priors, and the switches that parameters and streams name."""

    priors: IpmPriors = field(default_factory=IpmPriors)
    hunt_months: int = 0  # after May
    name: VariantName = "standard"
    november_bias: bool = False
    crowding: bool = False
    crippling: bool = True
    survival_estimates: bool = True
    young_bias: bool = False
    missed_flocks: bool = False

    def uses(self, switch: str) -> bool:
        """Whether a part of the model is on. One without a switch always is."""
        return not switch or getattr(self, switch)

    @property
    def parameters(self) -> tuple[str, ...]:
        """Those that this form uses, apart from the first year's state and rates."""
        return tuple(name for name in SAMPLED if self.uses(PARAMETERS[name].switch))


@dataclass(frozen=True)
class Variant:
    """A named departure from the standard form and its priors."""

    label: str
    reason: str
    form: Mapping[str, Any] = field(default_factory=dict)
    priors: Mapping[str, Any] = field(default_factory=dict)


VARIANTS: dict[VariantName, Variant] = {
    "standard": Variant(
        "Standard",
        "The 2019 summary’s structure, under this year’s settings, with unbiased counts.",
    ),
    "november-bias": Variant(
        "November bias",
        "The November count may run high or low for years, as the official fits now find.",
        {"november_bias": True},
    ),
    # Fitted to retrieved bags without crippling, it leaves crippled birds among the natural deaths.
    "official": Variant(
        "September hunt",
        "The hunt falls in September and the November count may be biased, with neither crippling "
        "nor survival estimates. The official model of 2023 shares that much, but this is not it.",
        {"november_bias": True, "hunt_months": 4, "crippling": False, "survival_estimates": False},
    ),
    "undercounted-young": Variant(
        "Undercounted young",
        "The autumn counts may overlook a third of the young, as the official fits imply. Like "
        "those, it leaves out the survival estimates, which speak against so many.",
        {"young_bias": True, "survival_estimates": False},
    ),
    "far-off-counts": Variant(
        "Far-off counts",
        "A count may now and then miss whole flocks, so one that disagrees with the rest weighs "
        "less. A real die-off is then followed more slowly.",
        {"missed_flocks": True},
    ),
    # The beta-binomial of Johnson et al. (2014), with θ = 43.77 at 0.14, has a logit sd of 0.43.
    "wide-young": Variant(
        "Wider error on the young",
        "Families flock together, so much of the scatter in the share of young may be sampling.",
        priors={"proportion_young_error": 0.4},
    ),
    # An input: the 95% interval in Table A2 of Johnson et al. (2019).
    "published-survival": Variant(
        "Published survival",
        "The 2019 summary’s estimate is the prior. It had more data, but shares some of these.",
        priors={"survival": (0.899, 0.947)},
    ),
    "crowding": Variant(
        "Crowding",
        "More geese raise fewer young each, which the 2019 summary foresees adding.",
        {"crowding": True},
    ),
}

# One for each assumption that can move the quota. "wide-young" only smooths the age ratio, and
# "published-survival" counts the data up to 2019 twice, so a report has them only if chosen.
REPORTED: tuple[VariantName, ...] = (
    *("standard", "november-bias", "official"),
    *("undercounted-young", "far-off-counts", "crowding"),
)


def reported_with(chosen: VariantName) -> tuple[VariantName, ...]:
    """Return a report's six variants. Another takes the place of one that "official" includes."""
    displaced = None if chosen in REPORTED else "november-bias"
    return tuple(chosen if name == displaced else name for name in REPORTED)


def form_of(name: VariantName, priors: IpmPriors, hunt_months: int) -> IpmForm:
    """Return the standard form with these priors and this hunt, as one variant changes it."""
    variant = VARIANTS[name]
    standard = IpmForm(priors.model_copy(update=variant.priors), hunt_months, name)
    return replace(standard, **variant.form)
