"""The chapter on sensitivity: how far the quota depends on the IPM's form and on its priors."""

import math
from collections.abc import Sequence

from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.assessment.annual.prior_sensitivity import FEWEST_DRAWS, POWERS, ScaledPriors
from pinkfoot.assessment.annual.variants import VariantAdvice
from pinkfoot.core.formatting import (
    MISSING,
    compound,
    decimal,
    extent,
    listing,
    percent,
    signed_percent,
    whole,
)
from pinkfoot.dynamics.ipm import age_ratio
from pinkfoot.estimation.ipm.variants import VARIANTS, VariantName
from pinkfoot.rendering.content import Content, Strong, Table, true_flags
from pinkfoot.sampling.chains import CHAINS, SHORT_DRAWS
from pinkfoot.sampling.posterior import LENIENT

_HEADER = ("Variant", "Quota", "May population", "Natural survival", "Unexplained growth")


def content(result: Assessment) -> Content:
    variants, chosen = result.variants, result.inputs.settings.variant
    bold = chosen if result.advice.source == "data" else None
    rows = [[*map(Strong, _row(v))] if v.name == bold else _row(v) for v in variants]
    quotas = [each.quota for each in variants if each.quota is not None]
    variables = {
        "variants_count": str(len(quotas)),
        "variants_quotas": extent(quotas) or MISSING,
        "variants_verdict": " ".join(filter(None, (_gaps(variants), _effort(variants, chosen)))),
        "variants_survival": _survival(result),
    }
    flags = true_flags(variants=len(quotas) > 1)
    reasons = [f"{VARIANTS[each.name].label}. {VARIANTS[each.name].reason}" for each in variants]
    tables = {"variants": Table(_HEADER, rows)}
    chapter = Content(variables, tables, lists={"variants": reasons}, flags=flags)
    return chapter.add(_priors(result.priors))


def _row(variant: VariantAdvice) -> list[str]:
    """Return a variant's cells. A short fit knows none of them to another digit."""
    past, gap = variant.hindcast, MISSING
    if past:
        gap = compound("{value}", "†" * past.is_one_sided, value=signed_percent(past.gap))
    survival = percent(variant.survival) if variant.survival else MISSING
    population = whole(variant.population, 1000)
    return [VARIANTS[variant.name].label, whole(variant.quota), population, survival, gap]


def _survival(result: Assessment) -> str:
    """Say what undercounted young would mean for survival, and whether that explains any gap."""
    found = {each.name: each.survival for each in result.variants}
    ours, other = found[result.inputs.settings.variant], found.get("undercounted-young")
    published = result.published_estimates.get("survival")
    if not (ours and other) or round(other, 2) >= round(ours, 2):
        return ""
    is_bridged = published and published.upper < ours and other < (ours + published.median) / 2
    if is_bridged and _has_fewer_young(result):
        return (
            "The likely reason for the gap is that the published fit has more young than are "
            f"counted. A variant that takes the counts to overlook young gives {percent(other)}, "
            "but the data cannot settle which is right."
        )
    return (
        "The fit’s figure is too high if the autumn counts overlook young: the variant that "
        f"assumes so gives {percent(other)}."
    )


def _has_fewer_young(result: Assessment) -> bool:
    """Say whether our fit has fewer young than the published one, after a typical May."""
    assert result.ipm is not None
    ours, names = result.ipm.parameters, ("age_ratio_intercept", "age_ratio_slope")
    intercept, slope = (ours[n].median - result.published_estimates[n].median for n in names)
    return bool(age_ratio(intercept, slope, ours["thaw_days"].median) < 1)


def _priors(scaled: Sequence[ScaledPriors]) -> Content:
    if not (quotas := [each.quota for each in scaled if each.quota is not None]):
        return Content()
    rows = []
    for group in dict.fromkeys(each.priors for each in scaled):
        own = [each for each in scaled if each.priors == group]
        survival = (percent(each.survival, 1) if each.survival else MISSING for each in own)
        rows.append([group.capitalize(), *(whole(each.quota) for each in own), *survival])
    header = ["Priors", "Quota, wider", "Quota, narrower", "Survival, wider", "Survival, narrower"]
    variables = {
        "priors_quotas": extent(quotas),
        "priors_powers": listing([f"{power:g}" for power in POWERS]),
        "priors_factor": decimal(math.sqrt(max(POWERS)), 1),
        "priors_fewest": str(FEWEST_DRAWS),
    }
    flags = true_flags(priors_scaled=True, priors_gaps=len(quotas) < len(scaled))
    return Content(variables, {"priors-scaled": Table(header, rows)}, flags=flags)


def _gaps(variants: Sequence[VariantAdvice]) -> str:
    failed = [f"“{VARIANTS[each.name].label}”" for each in variants if each.quota is None]
    one_sided = any(each.hindcast and each.hindcast.is_one_sided for each in variants)
    sentences = {
        "A dagger marks a variant whose rates steadily miss the growth that was counted, so that "
        "its quota deserves less trust.": one_sided,
        f"{listing(failed)} could not be fitted to these data.": failed,
    }
    return " ".join(sentence for sentence, holds in sentences.items() if holds)


def _effort(variants: Sequence[VariantAdvice], chosen: VariantName) -> str:
    """State the gate of the short fits, and what their Monte Carlo error means for a quota."""
    error = max((each.quota_error or 0 for each in variants if each.name != chosen), default=0)
    text = (
        f"“{VARIANTS[chosen].label}” has a full fit. The other fits here, and any without a "
        f"doubted value, are short. They take {whole(CHAINS * SHORT_DRAWS)} draws, and more unless "
        f"R-hat is at most {LENIENT.max_rhat}, both effective sample sizes are at least "
        f"{LENIENT.min_ess} and nothing diverged."
    )
    if not error:
        return text
    return (
        f"{text} The variants’ quotas have Monte Carlo standard errors of up to "
        f"{whole(100 * math.ceil(error / 100))} geese, so a full fit can give a neighbouring one."
    )
