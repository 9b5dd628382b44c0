"""Ordinary slips in SIMULATED tables: how many of those that move the quota are noticed.

    python benchmarks/slips.py

Each table has 20 years of a population that hunters hold near 75,000, with the errors of
tests/simulated.py. Every other one has mark-resight estimates. Most slips fall on any cell with
equal chance, and a few on the year's new values alone. A short fit screens out those that clearly
leave the quota alone, and `pinkfoot.quota` reads the rest from a file. A slip is named if page one
gives the year and column of a cell that it changed. The terminal shows all that page one does.

A gross slip is named whatever a fit gives, and its full fit can take minutes to fail. So the short
fit alone says whether it moves the quota, and one that spoils that fit counts as moving it.
"""

import argparse
import csv
import os
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import pinkfoot
from pinkfoot.assessment.advice import Advice
from pinkfoot.assessment.decision_rule import quota_today
from pinkfoot.assessment.fitted_model import ipm_fit_for, model_of
from pinkfoot.assessment.fitting.ipm import short_fit_task
from pinkfoot.assessment.influence import largest_effect
from pinkfoot.assessment.records import load_inputs
from pinkfoot.core.errors import ConvergenceError, PinkfootError
from pinkfoot.monitoring.caution_text import in_full
from pinkfoot.monitoring.columns import BAGS, LABELS, LIMITS, QUOTA, known_by
from pinkfoot.reporting.summary.chapters.advice import first_page_cautions
from pinkfoot.strategy.settings import ModelName

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from simulated import LABEL, TRUTH, Season, live_a_year, observe_may

YEAR, YEARS, LEVEL = 2026, 20, 75_000
AUTUMN = ("november_count", "proportion_young", *BAGS)
MARKED = ("may_estimate", *LIMITS)
KINDS = ("digit added", "digit lost", "transposed", "wrong row", "wrong column", "quota as bag")
LARGE, SCREENED = 0.1, 0.05  # of the quota; a short fit errs by far less than the difference
ROOM = 8  # lines for cautions; page one has more, so it names at least these
GROSS, CAUTION, SENTENCE = "as gross", "in another caution", "as the largest effect"
REFUSED, MISSED = "no fit", "missed"
Cells = dict[tuple[int, str], str]  # as typed, by year and column


class Slip(NamedTuple):
    kind: str
    is_new: bool  # aimed at the year's new values
    changes: str
    outcome: str


def simulated(seed: int) -> Cells:
    random, cells = np.random.default_rng(seed), Cells()
    may, effort = random.uniform(50_000, 70_000), np.zeros(2)
    columns = ("thaw_days", "may_count", *MARKED * (seed % 2), *AUTUMN, QUOTA)
    for year in range(YEAR - YEARS + 1, YEAR + 1):
        days = round(31 * random.beta(2.2, 3.8))
        row = observe_may(may, days, random)
        if year < YEAR:
            usual = TRUTH["age_ratio_intercept"] + TRUTH["age_ratio_slope"] * days / 10
            ratio = random.lognormal(usual, TRUTH["age_ratio_variation"])
            effort = 0.7 * effort + random.normal(0, TRUTH["harvest_rate_drift"], 2)
            norway, denmark = np.array([0.025, 0.075]) * np.exp(effort) * (may / LEVEL) ** 2
            change = np.exp(TRUTH["process_error"] * random.standard_t(2) / 2)
            quota = round(max(may - 50_000, 3 * (norway + denmark) * may), -3)
            season = Season(ratio, norway, denmark, 0.92, 0.06, 0.4, change, change)
            may, autumn = live_a_year(may, season, random)
            row |= autumn | {"proportion_young": round(autumn["proportion_young"], 3), QUOTA: quota}
        cells |= {(year, name): f"{row[name]:g}" if name in row else "" for name in columns}
    return cells


def slipped(cells: Cells, kind: str, is_new: bool, random: np.random.Generator) -> Cells:
    """Return the cells that one slip changes."""
    columns = list(dict.fromkeys(column for _, column in cells))
    filled = [
        cell for cell in cells if cells[cell] and (known_by(*cell[::-1]) == YEAR or not is_new)
    ]
    year, column = cell = filled[random.integers(len(filled))]
    text, side = cells[cell], random.choice([-1, 1])
    at = random.choice([n for n, mark in enumerate(text) if mark != "."])
    if kind == "digit added":
        changes = {cell: text[:at] + random.choice([text[at], "0"]) + text[at:]}
    elif kind == "digit lost":
        changes = {cell: text[:at] + text[at + 1 :]}
    elif kind == "transposed":
        changes = {cell: text[:at] + text[at : at + 2][::-1] + text[at + 2 :]}
    elif kind == "quota as bag":
        quota = float(cells[year, QUOTA] or "nan")
        shares = ((0.3, 0.7), (np.nan, 0.7), (np.nan, 1))[random.integers(3)]
        bags = dict(zip(BAGS, quota * np.array(shares), strict=True))
        changes = {(year, bag): f"{bags[bag]:g}" for bag in bags if bags[bag] > 0}
    else:
        beside = columns[np.clip(columns.index(column) + side, 0, len(columns) - 1)]
        other = (year + side, column) if kind == "wrong row" else (year, beside)
        # It either changes places with what stood there, or is typed over it.
        left = cells.get(other, "") if random.integers(2) else ""
        changes = {cell: left, other: text} if other in cells else {}
    is_same = all(float(new or "nan") == float(cells[c] or "nan") for c, new in changes.items())
    return slipped(cells, kind, is_new, random) if is_same else changes


def written(cells: Cells, path: Path) -> Path:
    years, columns = (list(dict.fromkeys(part)) for part in zip(*cells, strict=True))
    with path.open("w", encoding="utf-8", newline="") as file:
        rows = ([year, *(cells[year, column] for column in columns), LABEL] for year in years)
        csv.writer(file).writerows([["year", *columns, "source"], *rows])
    return path


def outcome(path: Path, sound: Path, quota: int, changes: Cells, model: ModelName) -> str:
    def moves(other: int, share: float) -> bool:
        return other != quota and abs(other - quota) >= share * quota

    try:
        inputs = load_inputs(YEAR, path, model)
        inputs.require(inputs.lacking())
    except PinkfootError:
        return "refused on reading"
    if model == "ipm":
        is_named = any(each.gross and names(each.text, changes) for each in inputs.cautions)
        try:
            sound_fit = ipm_fit_for(load_inputs(YEAR, sound))
            brief = short_fit_task(inputs, sound_fit, or_fully=False).result()
            screened = quota_today(inputs, model_of(inputs, brief))
        except ConvergenceError:
            screened = None
        if screened is not None and not moves(screened, LARGE if is_named else SCREENED):
            return "harmless"
        if is_named:
            return GROSS
    try:
        advice = pinkfoot.quota(YEAR, path, model=model)
    except PinkfootError:
        return REFUSED
    return noticed(advice, changes) if moves(advice.quota, LARGE) else "harmless"


def names(text: str, changes: Cells) -> bool:
    return any(LABELS[column] in text and str(year) in text for year, column in changes)


def noticed(advice: Advice, changes: Cells) -> str:
    shown = first_page_cautions([in_full(each) for each in advice.cautions if each.current], ROOM)
    if any(names(text, changes) for text in shown):
        return CAUTION
    sentence = largest_effect(advice.influence, advice.cautions, advice.quota, advice.goal)
    return SENTENCE if names(sentence, changes) else MISSED


def replicate(seed: int, slips: int, new: int, model: ModelName) -> tuple[list[str], list[Slip]]:
    """Return the kinds of caution on the sound table's first page, and what became of its slips."""
    cells, random, found = simulated(seed), np.random.default_rng([seed, 1]), []
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        sound = written(cells, Path(first, "monitoring.csv"))
        try:
            advice = pinkfoot.quota(YEAR, sound, model=model)
        except PinkfootError:
            return [REFUSED], []
        for number in range(slips + new):
            kind, is_new = KINDS[(seed // 2 * new + number) % len(KINDS)], number >= slips
            changes = slipped(cells, kind, is_new, random)
            path = written(cells | changes, Path(second, "monitoring.csv"))
            said = ", ".join(f"{y} {c} {cells[y, c]} to {new}" for (y, c), new in changes.items())
            found.append(
                Slip(kind, is_new, said, outcome(path, sound, advice.quota, changes, model))
            )
    kinds = [each.kind for each in advice.cautions if each.current]
    print(
        seed, advice.quota, kinds, *(s for s in found if s.outcome != "harmless"), file=sys.stderr
    )
    return kinds, found


def show_slips(title: str, slips: list[Slip]) -> None:
    outcomes = ("harmless", "refused on reading", REFUSED, GROSS, CAUTION, SENTENCE, MISSED)
    print(f"\n| {title} | {' | '.join(outcomes)} |\n|---|{'--:|' * len(outcomes)}")
    for kind in (*KINDS, "all"):
        counts = Counter(slip.outcome for slip in slips if kind in (slip.kind, "all"))
        print(f"| {kind} | {' | '.join(str(counts[each]) for each in outcomes)} |")
    moving = sum(counts[each] for each in outcomes[2:])
    print(f"\nRefused or named: {moving - counts[MISSED]} of {moving} that were read and moved it.")
    print(*(f"Missed: {slip.changes}" for slip in slips if slip.outcome == MISSED), sep="\n")


def show(results: list[tuple[list[str], list[Slip]]]) -> None:
    for is_new, title in enumerate(("Anywhere", "In the new values")):
        show_slips(title, [slip for _, each in results for slip in each if slip.is_new == is_new])
    kinds = Counter(kind for each, _ in results for kind in set(each))
    cautioned = sum(bool(each) for each, _ in results)
    print(
        f"\nSound tables with a caution on page one: {cautioned} of {len(results)}, {dict(kinds)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=60)
    parser.add_argument("--slips", type=int, default=12, help="anywhere in each table")
    parser.add_argument("--new", type=int, default=3, help="more, in its new values")
    parser.add_argument("--first", type=int, default=1, help="the first table's seed")
    parser.add_argument("--model", choices=("ipm", "nine"), default="ipm")
    asked = parser.parse_args()
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        one = partial(replicate, slips=asked.slips, new=asked.new, model=asked.model)
        show([*pool.map(one, range(asked.first, asked.first + asked.tables))])


if __name__ == "__main__":
    main()
