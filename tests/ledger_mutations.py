"""Put each of the faults of `verdicts.FAULTS` into the computations behind the ledger."""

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


def with_column(data, name, change):
    def changed(table):
        return replace(table, columns={**table.columns, name: change(table[name])})

    settings = {
        year: each.model_copy(
            update={"published": each.published.model_copy(update={"data_fingerprint": None})}
        )
        for year, each in data.settings.items()
    }
    tables = {key: changed(getattr(data, key)) for key in ("monitoring", "review")}
    return replace(data, **tables, settings=settings)


def with_published(data, year, **changes):
    settings = data.settings[year]
    published = settings.published.model_copy(update=changes)
    changed = settings.model_copy(update={"published": published})
    return replace(data, settings={**data.settings, year: changed})


def strategy(data, patch):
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
        data = with_published(data, year, weights=EQUAL)
    values = compute(data, [_STRATEGIES])
    old = {key: getattr(data.settings[2016], key) for key in ("objective", "quotas")}
    settings = {2019: data.settings[2019].model_copy(update=old)}
    quota = summary_2019.advice(replace(data, settings=settings))["quota/total"]
    return values | {"2019-summary/quota/total": quota}


def sign(data, patch):
    patch.setitem(vars(nine_models.REPRODUCTION_MODELS[0]), "per_thousand_birds", +0.0142)
    # The review's simulations would overflow.
    return compute(data, [QUICK, {**_JUDGED, "2013-review": ()}])


def thaw_days(data, _):
    late = with_column(data, "thaw_days", lambda days: np.append(days[0], days[:-1]))
    return compute(late, [QUICK, _FROM_DATA, {"2019-summary": _JUDGED["2019-summary"]}])


def survival(data, _):
    lower = with_column(data, "annual_survival", lambda rates: rates - 0.01)
    printed = {key: n - 0.01 * key.endswith("/survival") for key, n in data.printed.items()}
    ipm = data.settings[2019].published.ipm
    rate = ipm.survival.model_copy(update={"median": ipm.survival.median - 0.01})
    lower = with_published(lower, 2019, ipm=ipm.model_copy(update={"survival": rate}))
    groups = [QUICK, {"2019-summary": _JUDGED["2019-summary"]}]
    return compute(replace(lower, printed=printed), groups)


def young(data, _):
    more = with_column(data, "proportion_young", lambda shares: 1.1 * shares)
    return compute(more, [QUICK, _FROM_DATA, {"2019-summary": _JUDGED["2019-summary"]}])


MUTATIONS = {
    "strategy": strategy,
    "sign": sign,
    "thaw-days": thaw_days,
    "survival": survival,
    "young": young,
}
