"""The IPM chapter's checks: predictive checks, the sampler's diagnostics and the retrospective."""

import math
from functools import partial
from typing import Any

from pinkfoot.assessment.fitting.ipm import Retrospective
from pinkfoot.core.formatting import (
    MISSING,
    as_given,
    capital,
    decimal,
    listing,
    minus,
    percent,
    signed_percent,
    whole,
)
from pinkfoot.core.intervals import Z95
from pinkfoot.estimation.ipm.checks import IDENTIFIED, PARTLY_IDENTIFIED, PROCESS, TAIL
from pinkfoot.estimation.ipm.data import STREAMS
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.monitoring.columns import LABELS
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Canvas, Content, Figure, Strong, Table, true_flags
from pinkfoot.rendering.figure_data import plot
from pinkfoot.reporting.summary.chapters.ipm_figures import GEESE, THOUSANDS, band
from pinkfoot.sampling.chains import CHAINS
from pinkfoot.sampling.posterior import STRICT

TESTS = ("level", "scatter", "worst", "runs")
NAMES = {
    name: STREAMS[name].title or capital(label) for name, label in LABELS.items() if name in STREAMS
} | {PROCESS: "Unexplained change"}
_PANELS_ACROSS = 3


def content(fit: IpmFit) -> Content:
    """Return the posterior predictive checks and the convergence diagnostics."""
    failed = [f"{NAMES[name]} ({listing(c.failed)})" for name, c in fit.checks.items() if c.failed]
    verdict = "No stream with enough observations fails a check."
    if not any(check.p_values for check in fit.checks.values()):
        verdict = "No stream has enough observations to be checked."
    elif failed:
        verdict = f"The model does not reproduce these: {'; '.join(failed)}."
    run = fit.diagnostics
    variables = {
        "ipm_checks": verdict,
        "ipm_tail": f"{TAIL:g}",
        "ipm_identified_limit": percent(IDENTIFIED),
        "ipm_prior_limit": percent(PARTLY_IDENTIFIED),
        "ipm_diagnostics": (
            f"The posterior was sampled with {fit.engine} (seed {fit.seed}): {run.draws:,} draws "
            f"in {CHAINS} chains, of which {run.divergences} diverged. The largest R-hat is "
            f"{decimal(run.rhat)} (limit {STRICT.max_rhat}), and the smallest effective sample "
            f"size is {whole(min(run.ess_bulk, run.ess_tail))} (limit {STRICT.min_ess})."
        ),
    }
    alt = f"Standardised residuals of each data stream by year. {verdict}"
    figure = Figure(partial(_draw_checks, fit), alt, 0.3 + 1.15 * _rows(fit))
    table = _table(fit)
    flags = true_flags(ipm_unchecked=any(MISSING in row for row in table.rows))
    return Content(variables, {"ipm-checks": table}, {"ipm-checks": figure}, flags=flags)


def _table(fit: IpmFit) -> Table:
    rows = []
    for name, label in NAMES.items():
        if check := fit.checks.get(name):
            cells = {test: decimal(check.p_values.get(test), 2) for test in TESTS}
            marked = [Strong(p) if test in check.failed else p for test, p in cells.items()]
            rows.append([label, whole(len(check.years)), *marked])
        # The absence of a stream that only stands in for others is no gap.
        elif STREAMS[name].measures and fit.form.uses(STREAMS[name].switch):
            rows.append([label, whole(0), *[MISSING] * len(TESTS)])
    return Table(["Stream", "Years", *map(str.title, TESTS)], rows)


def _rows(fit: IpmFit) -> int:
    return math.ceil(len(fit.checks) / _PANELS_ACROSS)


def _draw_checks(fit: IpmFit, canvas: Canvas) -> None:
    first = None
    for place, (name, check) in enumerate(fit.checks.items()):
        axes = canvas.add_subplot(_rows(fit), _PANELS_ACROSS, place + 1, sharex=first, sharey=first)
        first = first or axes
        axes.axhspan(-Z95, Z95, color=style.GREY, alpha=0.13, lw=0)
        plot(axes, "Residual", check.years, check.surprise, "o", color=style.BLUE, ms=2.5)
        axes.set_title(NAMES[name])
        axes.tick_params(labelleft=place % _PANELS_ACROSS == 0)
        style.whole_years(axes, 4)
    canvas.supylabel("Standard deviations", fontsize="medium")


def retrospective_content(fit: IpmFit, result: Retrospective) -> Content:
    """Return the retrospective analysis, with Mohn's rho."""
    peels, rho = result.peels, result.mohns_rho
    held = sum(peel.then.lower <= peel.now.median <= peel.then.upper for peel in peels)
    variables = {
        "ipm_peels": str(len(peels)),
        "ipm_rho": minus(decimal(rho)),
        "ipm_rho_words": f"{percent(abs(rho), 1)} {'above' if rho > 0 else 'below'}",
        "ipm_peels_held": (
            f"Today’s estimate lies within the interval of the time in {held} of the {len(peels)}."
        ),
    }
    rows = []
    for peel in reversed(peels):
        then, now = peel.then.shown(to=" to "), peel.now.shown(to=" to ")
        rows.append([as_given(peel.year), then, now, signed_percent(peel.revision, 1)])
    table = Table(["May", "At the time", "Now", "Difference"], rows)
    alt = f"The May population from {len(peels) + 1} fits. Mohn's rho is {variables['ipm_rho']}."
    figure = Figure(partial(_draw_retrospective, fit, result), alt, 2.7)
    name = "ipm-retrospective"
    return Content(variables, {name: table}, {name: figure}, flags={"ipm_retrospective"})


def _draw_retrospective(fit: IpmFit, result: Retrospective, canvas: Canvas) -> None:
    axes = canvas.subplots()
    band(axes, fit.series["may_population"], THOUSANDS, style.VERMILION, label="All the data")
    for peel in result.peels:
        may = peel.may_population
        line: dict[str, Any] = {
            "c": style.INK,
            "lw": 0.8,
            "markevery": [-1],
            "label": "Earlier fits",
        }
        plot(axes, f"Data up to {may.years[-1]}", may.years, may.median * THOUSANDS, "o-", **line)
    start = max(fit.years[0], fit.years[-1] - 3 * len(result.peels))
    axes.set(ylabel=GEESE, xlim=(start, fit.years[-1] + 0.3), ylim=(0, None))
    style.legend_above(axes)
