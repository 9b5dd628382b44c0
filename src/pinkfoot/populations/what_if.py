"""A population's what-if page: each action's outlook, computed here and only looked up there."""

from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import numpy as np

from pinkfoot.core.arrays import Floats
from pinkfoot.core.formatting import chance, plural
from pinkfoot.populations.assess import PopulationAssessment
from pinkfoot.populations.wording import Wording
from pinkfoot.rendering.what_if_page import what_if_page


def page(
    found: PopulationAssessment, words: Wording, head: Mapping[str, str], summary: str
) -> bytes:
    """Return the page. `head` has the words of its head and foot, and `summary` is a file name."""
    description, years = found.description, found.outlook_years
    today = found.runs.abundance(found.runs.state())
    low, high = np.quantile(today, (0.25, 0.75))
    starts = {
        "As estimated": np.full(len(today), True),
        f"Low: {description.amount(low)} or less (a chance of 1 in 4)": today <= low,
        f"High: {description.amount(high)} or more (a chance of 1 in 4)": today >= high,
    }

    def option(name: str, path: Floats) -> dict[str, Any]:
        return {
            "name": name,
            "starts": [[*_years(found, path[:, runs])] for runs in starts.values()],
        }

    actions = description.actions.in_order([*description.actions.values, *found.shown])
    options = [option(description.actions.in_words(a), found.runs.path(a, years)) for a in actions]
    options += (
        [option("The rule, applied each year", found.under_rule[0])] if found.under_rule else []
    )
    answers = {
        "options": options,
        "starts": [*starts],
        "advised": actions.index(found.choice.action) if found.choice else None,
        "spans": [
            {"name": plural(n - found.lag, "year"), "last": n}
            for n in range(found.horizon, years + 1)
        ],
        "goal": description.goal,
        "cautions": words.cautions,
    }
    decided = [f"{description.actions.in_words(a)} in {y}" for y, a in found.inputs.decided.items()]
    texts = {
        "year": str(found.year),
        "first_year": str(words.first_year),
        "unit": description.unit,
        "goal": words.goal,
        "interval": words.interval,
        "advised": words.advised(),
        "decided": f"Taken as decided: {', '.join(decided)}." * bool(decided),
        "note": description.note,
    }
    main, script = (
        files(__package__).joinpath(f"what_if.{kind}").read_text("utf-8") for kind in ("html", "js")
    )
    return what_if_page(main, script, answers, {**head, **texts}, {"Summary": summary})


def _years(found: PopulationAssessment, path: Floats) -> list[dict[str, Any]]:
    records = (found.summary(year, each) for year, each in enumerate(path, found.year))
    return [
        {
            "year": each["year"],
            "band": [float(f"{each[part]:.4g}") for part in ("median", "lower", "upper")],
            "text": found.description.with_interval(each),
            "below": chance(each["below"]),
        }
        for each in records
    ]
