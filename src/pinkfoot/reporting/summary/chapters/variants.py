"""The chapter on structural sensitivity: how far the quota depends on the form of the IPM."""

import math
from collections.abc import Sequence

from pinkfoot.assessment.annual.variants import VariantAdvice
from pinkfoot.core.formatting import (
    MISSING,
    compound,
    decimal,
    listing,
    minus,
    percent,
    whole,
    year_spans,
)
from pinkfoot.estimation.ipm.skill import YEARS_LEFT_OUT
from pinkfoot.estimation.ipm.variants import VARIANTS, VariantName
from pinkfoot.rendering.content import Content, Strong, Table, true_flags
from pinkfoot.sampling.chains import CHAINS, SHORT_DRAWS
from pinkfoot.sampling.posterior import LENIENT

# A variant this much lower in log score gave the counts about a seventh of the chance.
CLEAR_SCORE = 2
_HEADER = ("Variant", "Quota", "Unexplained growth", "Typical miss", "Score")


def content(variants: Sequence[VariantAdvice], chosen: VariantName, advises: bool) -> Content:
    """Return the chapter. `advises` says that the chosen variant's quota is the advice."""
    quotas = [each.quota for each in variants if each.quota is not None]
    scores = {each.name: each.skill.log_score for each in variants if each.skill and _is_fair(each)}
    rows = [_row(each, max(scores.values(), default=0)) for each in variants]
    marked = [
        list(map(Strong, row)) if each.name == chosen and advises else row
        for each, row in zip(variants, rows, strict=True)
    ]
    ends = (min(quotas, default=None), max(quotas, default=None))
    verdicts = (_skill(variants, scores), _gaps(variants), _effort(variants, chosen))
    variables = {
        "variants_count": str(len(quotas)),
        "variants_quotas": " to ".join(dict.fromkeys(map(whole, ends))),
        "variants_verdict": " ".join(filter(None, verdicts)),
    }
    flags = true_flags(variants=len(quotas) > 1)
    reasons = [f"{each.label}. {each.reason}" for each in VARIANTS.values()]
    tables = {"variants": Table(_HEADER, marked, "lrrrr")}
    return Content(variables, tables, lists={"variants": reasons}, flags=flags)


def _is_fair(variant: VariantAdvice) -> bool:
    return bool(variant.skill and variant.skill.years[0] > VARIANTS[variant.name].knows_until)


def _row(variant: VariantAdvice, best: float) -> list[str]:
    """Return a variant's cells. A short fit knows none of them to another digit."""
    about, past, skill = VARIANTS[variant.name], variant.hindcast, variant.skill
    gap = MISSING
    if past:
        growth = percent(past.gap, 0, "+" if round(past.gap, 2) else "")
        gap = compound("{value}", "†" * past.is_one_sided, value=minus(growth))
    return [
        about.label,
        whole(variant.quota),
        gap,
        percent(skill.error) if skill else MISSING,
        minus(decimal(skill.log_score - best, 0)) if skill and _is_fair(variant) else MISSING,
    ]


def _named(names: Sequence[VariantName]) -> str:
    return listing([f"“{VARIANTS[name].label}”" for name in names])


def _skill(variants: Sequence[VariantAdvice], scores: dict[VariantName, float]) -> str:
    if not (skill := next((each.skill for each in variants if each.skill), None)):
        return (
            f"They could not be tested on the last {YEARS_LEFT_OUT} years, which needs May counts "
            "in those and a fit to the years before."
        )
    # As the table prints it.
    worse = [n for n, score in scores.items() if round(max(scores.values()) - score) > CLEAR_SCORE]
    verdict = (
        f"{_named(worse)} did clearly worse than the best"
        if worse
        else "No variant did clearly better than another, so the counts do not choose among them"
    )
    sentences = [
        f"Each was also fitted to the data up to May {skill.fitted_to}, and made to predict the "
        f"Mays of {year_spans(skill.years)} one year ahead"
        + f", without the bags of {year_spans(skill.bags_missing)}"
        * bool(skill.bags_missing),
        verdict,
    ]
    if skill.unchanged_error is not None:
        sentences.append(
            f"Expecting no change would have missed by {percent(skill.unchanged_error)}"
        )
    if unfair := [each.name for each in variants if each.skill and not _is_fair(each)]:
        sentences.append(f"{_named(unfair)} has no score, since its prior has seen those years")
    return ". ".join(sentences) + "."


def _gaps(variants: Sequence[VariantAdvice]) -> str:
    failed = [each.name for each in variants if each.quota is None]
    one_sided = any(each.hindcast and each.hindcast.is_one_sided for each in variants)
    sentences = {
        "A dagger marks a variant whose rates steadily miss the growth that was counted, so that "
        "its quota deserves less trust.": one_sided,
        f"{_named(failed)} could not be fitted to these data.": failed,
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
