"""Put each of the faults of `counting.FAULTS` into the computations behind the ledger."""

from dataclasses import replace

import numpy as np

from pinkfoot.decisions.value_of_information import WEIGHTED
from pinkfoot.dynamics import nine_models
from pinkfoot.parity import paper_strategies, rate_study, summary_2019
from pinkfoot.parity.computations import QUICK, SLOW, compute

# No verdict needs the refit.
_JUDGED = {**SLOW, "2019-summary": (summary_2019.advice,)}
_STRATEGIES = {**_JUDGED, "2013-review": (paper_strategies.review_table_2,)}
_FROM_DATA = {"2013-review": SLOW["2013-review"][:1], "2016-summary": SLOW["2016-summary"]}
EQUAL = (1 / 9,) * 9


def with_column(materials, name, change):
    def changed(table):
        return replace(table, columns={**table.columns, name: change(table[name])})

    settings = {
        year: each.model_copy(
            update={"published": each.published.model_copy(update={"data_fingerprint": None})}
        )
        for year, each in materials.settings.items()
    }
    tables = {key: changed(getattr(materials, key)) for key in ("monitoring", "review")}
    return replace(materials, **tables, settings=settings)


def with_published(materials, year, **changes):
    settings = materials.settings[year]
    published = settings.published.model_copy(update=changes)
    changed = settings.model_copy(update={"published": published})
    return replace(materials, settings={**materials.settings, year: changed})


def strategy(materials, patch):
    """Swap each model's own strategy with that of equal weights; for the IPM, take 2016's rule."""
    study, simulated = rate_study.rate_study(), rate_study.simulated
    patch.setattr(
        rate_study,
        "simulated",
        lambda _, model, **size: simulated(study.rates[model.name], model, **size),
    )
    swapped = {"M2": WEIGHTED, WEIGHTED: "M2"}
    wrong = replace(
        study,
        strategies={n: study.strategies[swapped.get(n, n)] for n in study.strategies},
        rates={n: study.rates[swapped.get(n, n)] for n in study.rates},
    )
    patch.setattr(rate_study, "rate_study", lambda: wrong)
    exact = study.performance
    table = replace(exact, values=np.vstack([exact.values[[-1] * 9], exact.values.diagonal()]))
    robustness = paper_strategies.robustness
    patch.setattr(paper_strategies, "robustness", lambda: replace(robustness(), performance=table))
    for year in (2016, 2019):
        materials = with_published(materials, year, weights=EQUAL)
    values = compute(materials, [_STRATEGIES])
    old = {key: getattr(materials.settings[2016], key) for key in ("objective", "quotas")}
    settings = {2019: materials.settings[2019].model_copy(update=old)}
    quota = summary_2019.advice(replace(materials, settings=settings))["quota/total"]
    return values | {"2019-summary/quota/total": quota}


def sign(materials, patch):
    patch.setitem(vars(nine_models.REPRODUCTION_MODELS[0]), "per_thousand_birds", +0.0142)
    # The review's simulations would overflow.
    return compute(materials, [QUICK, {**_JUDGED, "2013-review": ()}])


def thaw_days(materials, _):
    late = with_column(materials, "thaw_days", lambda days: np.append(days[0], days[:-1]))
    return compute(late, [QUICK, _FROM_DATA, {"2019-summary": _JUDGED["2019-summary"]}])


def survival(materials, _):
    lower = with_column(materials, "annual_survival", lambda rates: rates - 0.01)
    printed = {key: n - 0.01 * key.endswith("/survival") for key, n in materials.printed.items()}
    ipm = materials.settings[2019].published.ipm
    rate = ipm.survival.model_copy(update={"median": ipm.survival.median - 0.01})
    lower = with_published(lower, 2019, ipm=ipm.model_copy(update={"survival": rate}))
    groups = [QUICK, {"2019-summary": _JUDGED["2019-summary"]}]
    return compute(replace(lower, printed=printed), groups)


def young(materials, _):
    more = with_column(materials, "proportion_young", lambda shares: 1.1 * shares)
    return compute(more, [QUICK, _FROM_DATA, {"2019-summary": _JUDGED["2019-summary"]}])


MUTATIONS = {
    "strategy": strategy,
    "sign": sign,
    "thaw-days": thaw_days,
    "survival": survival,
    "young": young,
}
