"""The what-if page: its answers, packed, in one HTML file."""

import base64
import zlib
from importlib.resources import files
from typing import Any

import numpy as np

from pinkfoot.assessment.advice import census_date
from pinkfoot.assessment.annual.decision_analysis import usual_bag
from pinkfoot.assessment.annual.what_if import Starts, WhatIf, what_if
from pinkfoot.assessment.fitted_model import fitted_model
from pinkfoot.assessment.future_mays import outlook_mays
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.core.arrays import Floats
from pinkfoot.core.formatting import whole
from pinkfoot.core.serialisation import plain
from pinkfoot.mse.conditioning import bag_limit
from pinkfoot.rendering.what_if_page import what_if_page
from pinkfoot.reporting.what_if.rules import about_rule
from pinkfoot.strategy.settings import QUOTA_COUNTS

_SCRIPTS = ("scenario.js", "answer.js", "controls.js")
_LINKS = (("summary", "Summary"), ("annex", "Technical annex"))


def answers(inputs: Inputs) -> dict[str, Any]:
    """Return what the page's script reads. Populations are in hundreds, and chances in percent."""
    found, fitted = what_if(inputs), fitted_model(inputs)
    settings, bags, usual = inputs.settings, found.bags, usual_bag(inputs, fitted)
    objective, table = settings.objective, inputs.table
    counts = np.concatenate([table.census, table["may_count"], table["may_estimate"]])
    options = [
        {
            **about_rule(inputs, each.rule),
            # A quota is given by its place among the bags.
            "quotas": _packed(np.where(each.quotas >= 0, bags.searchsorted(each.quotas), -1)),
            **_starts(each.starts),
            "met": _outlook(each.met),
            "short": _outlook(each.short),
            "shortBags": bags.searchsorted(each.short_bags),
            "cautions": each.cautions,
            "cautionsOf": _packed(each.cautions_of),
        }
        for each in found.options
    ]
    assumed = [
        f"Quotas and bags count {QUOTA_COUNTS[fitted.quota_is]}.",
        f"Future Mays are {outlook_mays(inputs)[0].in_words()}.",
        *(f"Not offered: {reason}" for reason in found.left_out),
    ]
    record = {
        "year": inputs.year,
        "dates": [census_date(fitted.model, inputs.year + ahead) for ahead in range(11)],
        "goal": objective.goal,
        "range": [objective.goal - objective.width, objective.goal + objective.width],
        "axes": {"population": found.populations.round(), "days": found.thaw_days, "bag": bags},
        "today": {
            "population": found.populations.searchsorted(fitted.population),
            "days": found.thaw_days.searchsorted(fitted.thaw_days),
        },
        "record": {
            "population": _span(np.append(counts, fitted.population)),
            "days": _span(np.append(table["thaw_days"], fitted.thaw_days)),
            "bag": usual and usual.largest,
        },
        "norway": [round(round(quota) * settings.allocation.norway) for quota in bags],
        "assumed": " ".join(assumed),
        "bagLimit": bag_limit(table, settings.simulation).in_words(),
        "isUncertain": bool(fitted.posterior and np.ptp(fitted.posterior.population)),
        "nextYear": _next_year(found),
        "options": options,
        **_starts(found.starts),
        "fixedBags": found.fixed_bags,
        "fixed": _outlook(found.fixed),
        "runs": found.runs,
    }
    return dict(plain(record))


def _starts(starts: Starts) -> dict[str, Any]:
    return {"starts": starts.states.round(1), "startOf": _packed(starts.of)}


def _span(values: Floats) -> list[float]:
    return [round(np.nanmin(values), 1), round(np.nanmax(values), 1)]


def _next_year(found: WhatIf) -> dict[str, Any]:
    *levels, below, above = found.next_year
    shares = np.array([below, np.maximum(1 - below - above, 0), above])
    return _packed(np.array([*np.divide(levels, 100), *whole_percents_along(shares)]))


def whole_percents_along(shares: Floats) -> Floats:
    """Do what `formatting.whole_percents` does, for a table with the parts along its first axis."""
    exact = 100 * shares / sum(shares)
    floors = np.floor(exact)
    ranks = (floors - exact).argsort(axis=0, kind="stable").argsort(axis=0)
    return np.asarray(floors + (ranks < 100 - floors.sum(axis=0)))


def _outlook(paths: Floats) -> dict[str, Any]:
    """Keep the median, its band and the chance of being in range."""
    return _packed(np.array([*paths[:3] / 100, 100 * paths[4]]))


def _packed(table: np.ndarray[Any, Any]) -> dict[str, Any]:
    """Return a table as its compressed differences, since neighbours differ little."""
    steps = np.diff(np.clip(table, -1, 1e9).round().ravel(), prepend=0).astype("<i4")
    return {"shape": table.shape, "packed": base64.b64encode(zlib.compress(steps.data)).decode()}


def page(answers: dict[str, Any], words: dict[str, str], cautions: list[str]) -> bytes:
    """Return the page. `cautions` are those on the advice itself.

    `words` has the title, subtitle, data_name, footer and credit, and the file names of the summary
    and the annex, which are empty if there is no such page.
    """

    def read(name: str) -> str:
        return files(__package__).joinpath(name).read_text(encoding="utf-8")

    low, high = map(whole, answers["range"])
    words = words | {"year": str(answers["year"]), "today": answers["dates"][0]}
    words |= {"assumed": answers["assumed"], "low": low, "high": high}
    links = {name: words[key] for key, name in _LINKS if words[key]}
    script = "\n".join(map(read, _SCRIPTS))
    return what_if_page(read("main.html"), script, {**answers, "cautions": cautions}, words, links)
