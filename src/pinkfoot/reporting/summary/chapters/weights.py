"""The nine models: their Bayesian weights, and how well they have predicted."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from pinkfoot.assessment.annual.nine_models import NineModels
from pinkfoot.assessment.fitting.weights import Weights
from pinkfoot.core.formatting import compound, decimal, percent, whole, year_spans
from pinkfoot.dynamics.nine_models import MODELS
from pinkfoot.estimation.sub_models.weights import WeightHistory, hypothesis_weights
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Canvas, Content, Figure, Strong, Table, true_flags
from pinkfoot.rendering.figure_data import note, plot

_SIGNIFICANCE = 0.05
_SMALL_BIAS = 0.02


def _verdict(weight: float) -> str:
    if weight < 0.01:
        return "all but ruled out"
    if weight < 0.2:
        return "unlikely"
    return "an open question" if weight < 0.9 else "well supported"


def content(nine: NineModels) -> Content:
    weights, history = nine.weights.weights, nine.history
    leader = max(weights, key=weights.__getitem__)
    variables = {
        "weights_leader": leader,
        "weights_leading": decimal(weights[leader], 2),
        "weights_first_year": str(history.years[0]),
        "weights_years": year_spans(history.years[history.updated].tolist()) or "no year",
        "weights_growth": percent(abs(nine.growth_rate - 1)),
        "weights_direction": "grow" if nine.growth_rate >= 1 else "shrink",
    }
    for name, weight in hypothesis_weights(tuple(weights.values())).items():
        variables[f"weights_{name}"] = decimal(float(weight))
        variables[f"weights_{name}_verdict"] = _verdict(float(weight))
    flags = true_flags(
        weights_published=nine.weights.source == "published",
        weights_equal=len(set(weights.values())) == 1,
        weights_gaps=not history.updated[1:].all(),
    )
    tables = {} if nine.capacities is None else {"models": _table(nine.weights, nine.capacities)}
    return Content(variables, tables, flags=flags).add(_record(nine))


def _table(weights: Weights, capacities: Mapping[str, tuple[float, float]]) -> Table:
    columns = {"Weight": weights.weights}
    if weights.source == "published":
        columns = {"Published weight": weights.weights, "Computed weight": weights.computed}
    rows = []
    for model in MODELS:
        limit = "none"
        if capacity := capacities.get(model.name):
            mean, sd = (whole(birds, 1000) for birds in capacity)
            limit = compound("{value} ({spread})", value=mean, spread=sd)
        own = [(column[model.name], max(column.values())) for column in columns.values()]
        cells = [Strong(decimal(w)) if w == largest else decimal(w) for w, largest in own]
        rows.append([model.name, *model.covariates, limit, *cells])
    header = ["Model", "Survival", "Reproduction", "Capacity (sd)", *columns]
    return Table(header, rows, "lllr" + "r" * len(columns))


def _record(nine: NineModels) -> Content:
    record, history = nine.record, nine.history
    if record is None:
        return Content()
    side = "under" if record.recent_bias < 0 else "over"
    bias = f"{percent(abs(record.recent_bias))} {side}"
    differs = "differ" if record.p_value < _SIGNIFICANCE else "cannot be told apart"
    variables = {
        "weights_bias": "close to" if abs(record.recent_bias) < _SMALL_BIAS else bias,
        "weights_ks_d": decimal(record.distance, 2),
        "weights_ks_p": "< 0.01" if record.p_value < 0.01 else f"= {decimal(record.p_value, 2)}",
        "weights_ks_verdict": differs,
    }
    ends = ", ".join(f"{name} {decimal(w, 2)}" for name, w in nine.weights.computed.items())
    last = {name: decimal(w[-1], 2) for name, w in hypothesis_weights(history.weights).items()}
    alts = {
        "weights": f"The nine weights by year, from equal at the start. They end at {ends}.",
        "hypotheses": "Summed weights by year. They end at {density_survival} for crowding in "
        "survival, {density_reproduction} for crowding in reproduction, and {thaw_survival} and "
        "{thaw_reproduction} for thaw days in each.".format(**last),
        "predictions": "Each census with the nine predictions of it. In the later years the "
        f"predictions were on average {variables['weights_bias']} the census.",
        "distributions": f"Cumulative distributions of censuses and predictions, which {differs}. "
        f"The largest gap between them is {variables['weights_ks_d']}.",
    }
    figures = {
        "weights": Figure(partial(_draw_weights, history), alts["weights"], 2.5),
        "hypotheses": Figure(partial(_draw_hypotheses, history), alts["hypotheses"], 2.4),
        "predictions": Figure(partial(_draw_predictions, history), alts["predictions"], 2.7),
        "distributions": Figure(partial(_draw_distributions, history), alts["distributions"], 2.4),
    }
    return Content(variables, figures=figures, flags={"weights_record"})


def _informed(history: WeightHistory) -> slice:
    """The years up to the last update; after it the lines would only run flat."""
    return slice(np.flatnonzero(history.updated)[-1] + 1)


def _draw_weights(history: WeightHistory, canvas: Canvas) -> None:
    panels, rows = canvas.subplots(1, 3, sharex=True, sharey=True), _informed(history)
    years, weights = history.years[rows], history.weights[rows]
    for number, model in enumerate(MODELS):
        group, kind = divmod(number, 3)
        survival, reproduction = model.covariates
        look: dict[str, Any] = {"c": style.COLOURS[kind], "ls": style.LINES[kind]}
        label = f"Survival: {survival}"
        plot(panels[group], f"M{number}", years, weights[:, number], label=label, **look)
        panels[group].set_title(f"M{3 * group}–M{3 * group + 2}, reproduction:\n{reproduction}")
    panels[0].set(ylabel="Weight")
    style.whole_years(panels[0], 3)
    style.legend_above(panels[0], 3)


def _draw_hypotheses(history: WeightHistory, canvas: Canvas) -> None:
    panels, rows = canvas.subplots(1, 2, sharex=True, sharey=True), _informed(history)
    causes = {"density": "Crowding", "thaw": "Thaw days"}
    for axes, (cause, title) in zip(panels, causes.items(), strict=True):
        for kind, rate in enumerate(("survival", "reproduction")):
            course = hypothesis_weights(history.weights)[f"{cause}_{rate}"][rows]
            look: dict[str, Any] = {"color": style.COLOURS[kind], "ls": style.LINES[kind]}
            plot(axes, f"Effect on {rate}", history.years[rows], course, **look)
        axes.set(title=title, ylim=(-0.03, 1.03))
    panels[0].set(ylabel="Summed weight")
    style.whole_years(panels[0], 5)
    style.legend_above(panels[0])


def _draw_predictions(history: WeightHistory, canvas: Canvas) -> None:
    axes = canvas.subplots()
    plot(axes, "Census", history.years, history.observed / 1000, ".-", color=style.INK)
    crowded = np.array([model.survival_model.uses_density for model in MODELS])
    groups = (
        (~crowded, "Other models", style.BLUE, "o"),
        (crowded, "Crowding lowers survival", style.ORANGE, "^"),
    )
    for members, label, colour, marker in groups:
        look: dict[str, Any] = {"color": colour, "alpha": 0.6, "mew": 0, "label": label}
        for n in np.flatnonzero(members):
            plot(axes, f"M{n}", history.years, history.predicted[:, n] / 1000, marker, **look)
    axes.set(ylabel="Geese (thousands)")
    style.whole_years(axes)
    style.legend_above(axes)


def _draw_distributions(history: WeightHistory, canvas: Canvas) -> None:
    axes, rows = canvas.subplots(), history.updated
    observed, predicted = history.observed[rows] / 1000, history.predicted[rows].ravel() / 1000
    axes.ecdf(observed, color=style.INK, label="Censuses")
    axes.ecdf(predicted, color=style.BLUE, ls="--", label="Predictions")
    for label, values in (("Censuses", np.sort(observed)), ("Predictions", np.sort(predicted))):
        note(axes, label, values, values.searchsorted(values, "right") / len(values))
    axes.set(xlabel="Geese (thousands)", ylabel="Share at or below")
    style.legend_above(axes)
