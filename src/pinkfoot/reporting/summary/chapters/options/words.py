"""How an option is set against its reference in a sentence."""

from collections.abc import Sequence

from pinkfoot.core.formatting import listing
from pinkfoot.mse.overview import IN_BIRDS, level
from pinkfoot.mse.results import Comparison, Option
from pinkfoot.reporting.summary.chapters.options.tables import gain

# A difference is worth a word if it is clear of the Monte Carlo error and at least this large.
LEAST_POINTS, LEAST_BIRDS = 0.02, 100
_MUCH = 0.05
# For each measure of control: the sign of a change for the better, and its clause.
_CONTROL = {
    "within": (1, "is in range in {} of years"),
    "runaway": (-1, "runs away in {} of runs"),
    "collapse": (-1, "collapses in {} of runs"),
}


def direction(option: Option, name: str) -> int:
    """Return 1 or -1 if the option's measure differs from its reference's by enough to matter."""
    gap = gain(option) if name == "score" else getattr(option.difference, name)
    least = LEAST_BIRDS if name in IN_BIRDS else LEAST_POINTS
    return gap.sign if gap and abs(gap.mean) >= least else 0


def _signs(option: Option) -> set[int]:
    return {good * direction(option, name) for name, (good, _) in _CONTROL.items()} - {0}


def is_worse(option: Option) -> bool:
    """Say whether the option loses on years in range or on either risk."""
    return -1 in _signs(option)


def controls(option: Option) -> str:
    """Return "controls the population better", or the like."""
    signs = _signs(option)
    if len(signs) == 2:
        return "trades one risk for another"
    how = "about as well" if not signs else "better" if 1 in signs else "less well"
    return f"controls the population {how}"


def against(result: Comparison, option: Option, name: str) -> tuple[str, str]:
    """Return a measure of the option, and of its reference."""
    reference = result.find(option.reference or "")
    assert reference is not None
    return level(option.measures, name), level(reference.measures, name)


def evidence(result: Comparison, option: Option) -> str:
    """Return "is in range in 46% of years (against 57%)", with the risks that differ."""
    clauses = []
    for name, (_, clause) in _CONTROL.items():
        if name == "within" or direction(option, name):
            own, other = against(result, option, name)
            clauses.append(f"{clause.format(own)} (against {other})")
    return listing(clauses) + falls_below(result, option, ", but it is")


def falls_below(result: Comparison, option: Option, opening: str) -> str:
    """Years in range can hide a move from too many geese to too few."""
    if direction(option, "below") <= 0 or not option.difference:
        return ""
    own, other = against(result, option, "below")
    is_telling = option.difference.below.mean >= _MUCH and direction(option, "within") >= 0
    return f"{opening} below the range in {own} of years (against {other})" * is_telling


def fares(result: Comparison, option: Option, subject: str = "") -> str:
    """Return the conclusion on an option, and then its evidence."""
    return f"{subject or quoted(option)} {controls(option)}: it {evidence(result, option)}."


def quoted(option: Option) -> str:
    return f"“{option.name}”"


def span(options: Sequence[Option], name: str) -> str:
    """Return a measure's lowest and highest value, as "48% to 69%"."""
    ordered = sorted(options, key=lambda each: getattr(each.measures, name).mean)
    return " to ".join(dict.fromkeys(level(ordered[end].measures, name) for end in (0, -1)))
