"""The year's quota, its split between the countries, and next year's population."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from pinkfoot.assessment import arguments, decision_rule
from pinkfoot.assessment.fitted_model import GivenState, fitted_model
from pinkfoot.assessment.influence import Influence, influence_table, largest_effect
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.records import DataPath, DrawsPath, load_inputs
from pinkfoot.assessment.ties import near_tie, tie
from pinkfoot.assessment.weighing import weighed
from pinkfoot.assessment.wording import near_tie_line, quota_line
from pinkfoot.core.cautions import Result, caution
from pinkfoot.core.display import Block, Paragraph, View
from pinkfoot.core.formatting import chances, data_line, whole
from pinkfoot.core.intervals import QUANTILES, Interval
from pinkfoot.monitoring.caution_text import on_the_advice
from pinkfoot.strategy.model import FittedModel
from pinkfoot.strategy.settings import QUOTA_COUNTS, ModelName, Objective, QuotaIs, Source

_MODELS = {
    ("nine", "data"): "the nine models, with weights computed from the data",
    ("nine", "published"): "the nine models, with the published weights in the settings",
    ("nine", "given"): "the nine models, with the weights that you gave",
    ("ipm", "data"): "the integrated population model, fitted to the data",
    ("ipm", "draws"): "the integrated population model, with the draws that you supplied",
    ("ipm", "published"): "the integrated population model, with the published estimates in "
    "the settings (--refit fits it to the data)",
}


@dataclass(frozen=True)
class PopulationState:
    """Today's state: last November's census for the nine models, or this May's for the IPM."""

    population: int
    young: int | None
    adults: int | None
    thaw_days: float


@dataclass(frozen=True)
class Chances:
    """The chances that a population is below, within and above the acceptable range."""

    below: float
    within: float
    above: float

    @classmethod
    def of(cls, chance_below: Callable[[float], float], objective: Objective) -> "Chances":
        below = chance_below(objective.goal - objective.width)
        above = max(0.0, 1 - chance_below(objective.goal + objective.width))
        return cls(below, max(0.0, 1 - below - above), above)


@dataclass(frozen=True, repr=False)
class Prediction(Result):
    """The population one year after `state`, if `harvest` birds are shot."""

    year: int
    model: ModelName
    source: Source
    state: PopulationState
    harvest: int
    predicted: Interval[int]
    harvest_is: QuotaIs
    variant: str | None
    chances: Chances

    def _view(self) -> View:
        current, rest = on_the_advice(self.cautions)
        counted = QUOTA_COUNTS[self.harvest_is]
        headline = f"Harvest in {self.year}: {whole(self.harvest)}, counting {counted}"
        odds = "Chances: {} below the acceptable range, {} within it and {} above"
        body = _from_state_to_prediction(self)
        body.insert(-2, odds.format(*chances(*vars(self.chances).values())))
        return View(headline, current, body, rest)


@dataclass(frozen=True, repr=False)
class Advice(Result):
    """The quota for the season that opens in `year`. `near_tie` is a quota nearly as good.

    It is `tied` with that one if the fit's Monte Carlo error leaves the choice open. `influence`
    has the quota without each of the year's new values.
    """

    year: int
    model: ModelName
    source: Source
    state: PopulationState
    quota: int
    norway: int
    denmark: int
    near_tie: int | None
    goal: int
    settings_file: str
    predicted: Interval[int]
    quota_is: QuotaIs
    variant: str | None
    rule: decision_rule.AdoptedRule | None
    tied: bool
    influence: tuple[Influence, ...] = ()

    def _view(self) -> View:
        current, rest = on_the_advice(self.cautions)
        body: list[Block] = [
            f"It counts {QUOTA_COUNTS[self.quota_is]}.",
            near_tie_line(self.near_tie, self.tied),
            Paragraph(self.rule.in_words(self.year) if self.rule else ""),
            f"Goal: {whole(self.goal)}, under the settings in {self.settings_file}",
            *_from_state_to_prediction(self),
            Paragraph(largest_effect(self.influence, self.cautions, self.quota, self.goal)),
            influence_table(self.influence) or "",
        ]
        headline = quota_line(self.year, self.quota, self.norway, self.denmark)
        return View(headline, current, body, rest)


def _from_state_to_prediction(result: Advice | Prediction) -> list[str]:
    state = result.state
    ages = "" if state.young is None else f" ({whole(state.young)} young)"
    variant = "" if result.variant in (None, "standard") else f" (variant {result.variant})"
    return [
        f"Population in {census_date(result.model, result.year)}: {whole(state.population)}{ages}",
        f"Thaw days in May {result.year}: {state.thaw_days:g}",
        f"Predicted for {census_date(result.model, result.year + 1)}, with 95% interval: "
        f"{result.predicted}",
        f"From {_MODELS[result.model, result.source]}{variant}.",
        data_line(result.data_file, result.bundled),
    ]


def census_date(model: ModelName, year: int) -> str:
    """Name the census that the assessment of `year` starts from."""
    return f"November {year - 1}" if model == "nine" else f"May {year}"


def predicted_interval(fitted: FittedModel, harvest: float) -> Interval[int]:
    forecast = fitted.forecast(harvest)
    return Interval(*(round(forecast.quantile(p)) for p in QUANTILES))


def chances_under(fitted: FittedModel, harvest: float, objective: Objective) -> Chances:
    return Chances.of(fitted.forecast(harvest).chance_below, objective)


def advise(inputs: Inputs, fitted: FittedModel) -> Advice:
    """Return the quota of the year's rule at the fitted model's own state."""
    total, tied = decision_rule.quota_today(inputs, fitted), tie(inputs, fitted)
    norway = round(total * inputs.settings.allocation.norway)
    predicted = predicted_interval(fitted, total)
    adopted = decision_rule.in_force(inputs, fitted)
    rule = decision_rule.described(adopted, inputs, fitted, total) if adopted else None
    reach = decision_rule.out_of_reach(inputs, adopted, fitted.population, total, predicted.median)
    cautions = decision_rule.about_the_rule(inputs, adopted, reach)
    return Advice(
        inputs.year,
        fitted.model,
        fitted.source,
        _state_of(fitted),
        total,
        norway,
        total - norway,
        near_tie(inputs, fitted) if tied is None else tied,
        inputs.settings.objective.goal,
        inputs.settings_name,
        predicted,
        fitted.quota_is,
        _variant(inputs, fitted),
        rule,
        tied is not None,
        **inputs.about((*fitted.cautions, *cautions)),
    )


def _variant(inputs: Inputs, fitted: FittedModel) -> str | None:
    return inputs.settings.variant if (fitted.model, fitted.source) == ("ipm", "data") else None


def _state_of(fitted: FittedModel) -> PopulationState:
    total = round(fitted.population)
    young = round(fitted.birds[0]) if fitted.model == "nine" else None
    return PopulationState(total, young, None if young is None else total - young, fitted.thaw_days)


def _prepare(
    year: int | None,
    data: DataPath,
    given: GivenState,
    refit: bool,
    engine: str | None,
    seed: int | None,
    draws: DrawsPath,
) -> tuple[Inputs, FittedModel]:
    arguments.check_draws(draws, given.model, refit)

    def lacking(inputs: Inputs) -> list[str]:
        # A given state says nothing of the year, so the data choose it.
        if draws is not None and given.thaw_days is not None:
            inputs = replace(inputs, draws=None)
        return replace(given, adults=None, population=None).lacking(inputs)

    inputs = load_inputs(year, data, given.model, seed, lacking, draws=draws, engine=engine)
    inputs = replace(inputs, cautions=(*given.cautions, *inputs.cautions))
    return inputs, fitted_model(inputs, given, refit)


def quota(
    year: int | None = None,
    data: DataPath = None,
    *,
    model: str | None = None,
    young: int | None = None,
    adults: int | None = None,
    population: int | None = None,
    days: float | None = None,
    weights: arguments.GivenWeights = None,
    refit: bool = False,
    engine: str | None = None,
    seed: int | None = None,
    draws: DrawsPath = None,
) -> Advice:
    """Return the advice under `year`'s settings, at the observed state or at a given one.

    `model` is "nine" or "ipm". `young`, `adults` and `weights` (M0 to M8, in order or by name)
    imply "nine". `days` is this May's thaw days. `draws` is a CSV file of another IPM fit's
    posterior. `refit` ignores any draws and published estimates in the settings.
    """
    given = arguments.checked(model, young, adults, population, days, weights)
    inputs, fitted = _prepare(year, data, given, refit, engine, seed, draws)
    advice = advise(inputs, fitted)
    if given.has_population:
        return advice
    return replace(advice, **weighed(inputs, fitted, advice.cautions)._asdict())


def predict(
    harvest: int,
    year: int | None = None,
    data: DataPath = None,
    *,
    model: str | None = None,
    young: int | None = None,
    adults: int | None = None,
    population: int | None = None,
    days: float | None = None,
    weights: arguments.GivenWeights = None,
    refit: bool = False,
    engine: str | None = None,
    seed: int | None = None,
    draws: DrawsPath = None,
) -> Prediction:
    """Return next year's population if `harvest` birds are shot. The rest is as for `quota`."""
    arguments.check_birds("harvest", harvest)
    given = arguments.checked(model, young, adults, population, days, weights)
    doubt = arguments.thousands_caution("harvest", harvest)
    given = replace(given, cautions=(*doubt, *given.cautions))
    inputs, fitted = _prepare(year, data, given, refit, engine, seed, draws)
    predicted = predicted_interval(fitted, harvest)
    cautions = fitted.cautions
    if harvest > 0 and predicted.median == 0:
        text = f"A harvest of {whole(harvest)} is more birds than there are to shoot."
        cautions += (caution("argument", text),)
    state, about = _state_of(fitted), inputs.about(cautions)
    if not given.has_population:
        # A prediction needs no quota, so it stands even if the rule can give none.
        with suppress(decision_rule.RuleError):
            about["cautions"] = weighed(inputs, fitted, about["cautions"]).cautions
    return Prediction(
        inputs.year,
        fitted.model,
        fitted.source,
        state,
        int(harvest),
        predicted,
        fitted.quota_is,
        _variant(inputs, fitted),
        chances_under(fitted, harvest, inputs.settings.objective),
        **about,
    )
