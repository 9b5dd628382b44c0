"""Check what a caller gives in place of observations, and choose the model that it implies."""

from collections.abc import Mapping, Sequence
from numbers import Real
from os import PathLike
from typing import Any

from pinkfoot.assessment.fitted_model import GivenState
from pinkfoot.assessment.settings.schema import nine_weights
from pinkfoot.core.cautions import Caution, caution
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import percent, plural
from pinkfoot.dynamics.nine_models import MODELS
from pinkfoot.monitoring.plausibility import USUAL_RANGE
from pinkfoot.strategy.settings import FEWEST_BIRDS, MAX_BIRDS, ModelName

_MOST_YOUNG = USUAL_RANGE["proportion_young"][1]

GivenWeights = Sequence[float] | Mapping[str, float] | None


def check_birds(name: str, birds: float) -> None:
    if not isinstance(birds, Real) or not 0 <= float(birds) <= MAX_BIRDS:
        raise InputError(f"{name} is {birds!r}; it must be from 0 to {MAX_BIRDS:,} birds.")
    if birds != int(birds):
        raise InputError(f"{name} is {birds}; give whole birds, not thousands.")


def thousands_caution(name: str, birds: float) -> tuple[Caution, ...]:
    few = plural(birds, "bird")
    text = f"{name} is only {few}. If {birds:g} thousand is meant, give {birds:g}000."
    return (caution("argument", text),) if 0 < birds < FEWEST_BIRDS else ()


def checked(
    model: str | None,
    young: float | None,
    adults: float | None,
    population: float | None,
    thaw_days: float | None,
    weights: GivenWeights,
) -> GivenState:
    """Return the given values, with the model that they imply and any cautions."""
    cautions: tuple[Caution, ...] = ()
    for name, birds in (("young", young), ("adults", adults), ("population", population)):
        if birds is not None:
            check_birds(name, birds)
            cautions += thousands_caution(name, birds)
    if (young is None) != (adults is None):
        raise InputError("Give both young and adults, or neither.")
    if young is not None and population is not None:
        raise InputError("Give either young and adults, or the population, but not both.")
    if young and adults is not None and (share := young / (young + adults)) > _MOST_YOUNG:
        text = f"The young are {percent(share)} of the birds, far more than is usual."
        cautions += (caution("argument", text),)
    if thaw_days is not None and not (isinstance(thaw_days, Real) and 0 <= float(thaw_days) <= 31):
        raise InputError(f"The thaw days are {thaw_days!r}; give a number from 0 to 31.")
    try:
        given_weights = None if weights is None else nine_weights(_in_order(weights))
    except ValueError as error:
        raise InputError(f"The weights are wrong: {error}.") from None
    except TypeError:
        raise InputError("The weights must be nine numbers, or numbers by model name.") from None
    implied = checked_model(model, young is not None or weights is not None)
    return GivenState(young, adults, population, thaw_days, given_weights, implied, cautions)


def _in_order(weights: Any) -> list[float]:
    """Read a dictionary or a pandas Series by its labels, since it may be in any order."""
    if not hasattr(weights, "keys"):
        return list(weights)
    names, labels = [model.name for model in MODELS], list(weights.keys())
    if labels == list(range(len(labels))):
        return [weights[label] for label in labels]
    if not set(labels) <= set(names):
        raise ValueError("their labels must be among M0 to M8")
    return [weights.get(name, 0.0) for name in names]


def checked_model(model: str | None, needs_nine: bool = False) -> ModelName | None:
    """Return the model that is asked for or implied, or None for the settings' own."""
    if model == "ipm":
        if needs_nine:
            raise InputError(
                "Young, adults and weights belong to the nine models; the IPM takes a population."
            )
        return "ipm"
    if model not in (None, "nine"):
        raise InputError(f'The model is {model!r}; it must be "nine" or "ipm".')
    return "nine" if model or needs_nine else None


def check_draws(draws: object, model: ModelName | None, refit: bool) -> None:
    if draws is None:
        return
    if not isinstance(draws, str | PathLike):
        raise InputError("Give the draws as the path of a CSV file.")
    if model == "nine":
        raise InputError("Draws belong to the IPM, not to the nine models.")
    if refit:
        raise InputError("Give either draws or refit: a refit would not use the draws.")
