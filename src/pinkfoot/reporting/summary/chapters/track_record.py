"""The track record: how the method would have done in the last years."""

from collections.abc import Sequence
from dataclasses import astuple
from functools import partial
from typing import Any

import numpy as np

from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.assessment.annual.track_record import PastYear, TrackRecord
from pinkfoot.core.arrays import Floats
from pinkfoot.core.formatting import (
    MISSING,
    as_given,
    compound,
    decimal,
    extent,
    minus,
    percent,
    plural,
    signed_percent,
    whole,
    year_spans,
)
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Canvas, Content, Figure, Table, true_flags
from pinkfoot.rendering.figure_data import note, plot

_ONE_SIDED = 4  # so many misses on one side would come by chance one time in eight
_HEADER = ("Year", "Advice", "Issued", "Bag", "Predicted (95% interval)", "Count", "Residual")
_ROUGHLY = partial(whole, nearest=1000)  # a short fit knows a prediction no better


def content(result: Assessment) -> Content:
    record, is_nine = result.track_record, result.advice.model == "nine"
    if not (years := record.years):
        return Content()
    assumed = [each.year for each in years if each.assumed_bag is not None]
    variables = {
        "track_advice": _advice(result),
        "track_skill": _skill(record),
        "track_assumed": year_spans(assumed),
        "track_rho": signed_percent(record.mohns_rho or 0),
    }
    alt = f"Predictions beside counts, and quotas beside bags. {variables['track_advice']}"
    table = Table([*_HEADER, *["Revision"] * (not is_nine)], [_row(e, is_nine) for e in years])
    figure = Figure(partial(_draw, years, is_nine), alt, 2.5)
    flags = true_flags(
        track_record=True,
        track_assumed=bool(assumed),
        track_as_issued=years[-1].as_issued,
        track_rho=record.mohns_rho is not None,
    )
    return Content(variables, {"track-record": table}, {"track-record": figure}, flags=flags)


def _advice(result: Assessment) -> str:
    years = result.track_record.years
    span = year_spans(each.year for each in years)
    text = f"Today’s model was run on the data known in each June of {span}"
    own = [each.year for each in years if each.source == "data"]
    if result.advice.source == "draws" and own:
        text += f", and for {year_spans(own)} by pinkfoot’s own fit"
    advised = extent([each.quota for each in years if each.quota is not None])
    text += f". It gives {advised}, which need not be the advice given then." if advised else "."
    if revisions := {e.year: e.revised - e.estimate for e in years if e.revised is not None}:
        year, gap = max(revisions.items(), key=lambda item: abs(item[1]))
        if round(gap, -3):
            text += (
                f" The estimate for May {year} has since been revised most, "
                f"{'up' if gap > 0 else 'down'} by about {whole(abs(gap), 1000)} geese."
            )
    return text


def _skill(record: TrackRecord) -> str:
    if not (skill := record.skill):
        return "No prediction can be set against a count."
    misses = {each.year: each.miss for each in record.years if each.miss is not None}
    year, worst = max(misses.items(), key=lambda item: abs(item[1]))
    text = (
        f"The worst prediction was made in {year}: the next count came "
        f"{percent(abs(np.expm1(worst)))} {'above' if worst > 0 else 'below'} it"
    )
    if len(misses) >= _ONE_SIDED and len({each > 0 for each in misses.values()}) == 1:
        text += ", and the others erred the same way"
    if skill.unchanged_error is None:
        return f"{text}."
    return (
        f"{text}. Overall, predictions missed by {percent(skill.error)}, and expecting no change "
        f"would have missed by {percent(skill.unchanged_error)}. With only "
        f"{plural(len(misses), 'count')}, neither is proven better."
    )


def _row(past: PastYear, is_nine: bool) -> list[str]:
    bag = whole(past.bag)
    if past.assumed_bag is not None:
        bag = compound("{value}", "†", value=whole(past.assumed_bag))
    miss, sd, revision = past.miss, past.residual_sd, past.revision
    return [
        as_given(past.year),
        whole(past.quota),
        whole(past.issued),
        bag,
        past.predicted.shown(_ROUGHLY) if past.predicted else MISSING,
        whole(past.count),
        minus(decimal(miss / sd, 1)) if miss is not None and sd else MISSING,
        *[MISSING if revision is None else signed_percent(revision)] * (not is_nine),
    ]


def _draw(past: Sequence[PastYear], is_nine: bool, canvas: Canvas) -> None:
    left, right = canvas.subplots(1, 2)
    years = np.array([each.year for each in past])

    def thousands(name: str) -> Floats:
        birds: Floats = np.array([getattr(each, name) for each in past], dtype=float)
        return birds / 1000

    bars = (
        ("quota", "Advice, replayed", style.VERMILION),
        ("issued", "Quota issued", style.SKY),
        ("bag", "Bag", style.GREY),
    )
    for place, (name, label, colour) in enumerate(bars, -1):
        if np.isfinite(heights := thousands(name)).any():
            places = years + 0.27 * place
            drawn = left.bar(places, np.nan_to_num(heights), 0.27, color=colour, label=label)
            note(left, label, years, heights)
            # A closed season has no bar, and must not pass for a gap.
            left.bar_label(drawn, ["0" * bool(height == 0) for height in heights], fontsize=8)
    left.set(title="Quota and bag", ylabel="Geese (thousands)", xticks=years)
    later = years + (not is_nine)
    for is_assumed, label in ((False, "Predicted"), (True, "Predicted, bag assumed")):
        rows = [
            (x, *astuple(e.predicted))
            for x, e in zip(later, past, strict=True)
            if e.predicted and (e.bag is None) == is_assumed
        ]
        if rows:
            x, median, lower, upper = (np.array(rows) / [1, 1000, 1000, 1000]).T
            look = {"c": style.BLUE, "mfc": "white" if is_assumed else style.BLUE, "lw": 1.2}
            errors = [median - lower, upper - median]
            right.errorbar(x, median, errors, fmt="D", label=label, **look)
            note(right, label, x, median, lower, upper)
    counted = "Census" if is_nine else "Count"
    plot(right, counted, later, thousands("count"), "^", dodge=0.15, c=style.ORANGE, ms=6)
    if not is_nine:
        plot(right, "Today’s estimate", later, thousands("outcome"), "s", dodge=-0.15, c=style.INK)
    title = f"Population in {'November' if is_nine else 'May'}"
    right.set(title=title, xticks=later, ylim=(0, None))
    looks: dict[str, Any] = {"ncols": 2, "fontsize": 8, "handlelength": 1, "columnspacing": 0.7}
    canvas.legend(*left.get_legend_handles_labels(), loc="outside upper left", **looks)
    canvas.legend(*right.get_legend_handles_labels(), loc="outside upper right", **looks)
