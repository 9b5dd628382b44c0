"""The harvest strategy: the choice this year, the rule behind it, and its long run."""

from functools import partial
from itertools import count

import numpy as np

from pinkfoot.assessment.advice import Advice, census_date
from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.assessment.annual.decision_analysis import CENSUS_RANGE, LongRunSummary, QuotaCurves
from pinkfoot.assessment.annual.nine_models import QuotaMap
from pinkfoot.assessment.future_mays import strategy_mays
from pinkfoot.core.formatting import chance, chances, extent, hundreds, listing, percent, whole
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Canvas, Content, Figure, Strong, Table, true_flags
from pinkfoot.rendering.figure_data import note, note_row, plot
from pinkfoot.strategy.classification_tree import Branch, Tree
from pinkfoot.strategy.settings import Objective

# A strategy is knife-edged if the quota moves by this much of any change in the population.
_STEEP = 0.75
_VARIABLES = {"adults": "Adults", "young": "Young", "thaw_days": "Thaw days"}
_REFIT_STEPS = {
    "population": "May population",
    "survival": "natural survival",
    "age_ratio": "age ratio",
    "crippling": "crippling rate",
    "noise": "yearly variation",
}


def content(result: Assessment) -> Content:
    chapter = _choice(result).add(_rule(result), _long_run(result), _nine_rule(result))
    if result.advice.model == "ipm":
        chapter.add(_other_advice(result))
    return chapter


def _choice(result: Assessment) -> Content:
    objective, moves = result.inputs.settings.objective, result.sensitivity
    low, high = whole(objective.goal - objective.width), whole(objective.goal + objective.width)
    rows = []
    for row in result.decisions:
        sides = chances(row.below, row.within, row.above)
        cells = [whole(row.quota), row.predicted.shown(), *sides]
        rows.append(list(map(Strong, cells)) if row.quota == result.advice.quota else cells)
    header = ["Quota", "Population (95% interval)", f"Under {low}", "In range", f"Over {high}"]
    swing, span = moves.quotas[-1] - moves.quotas[0], moves.populations[-1] - moves.populations[0]
    variables = {
        "strategy_quota_lower": whole(min(moves.quotas)),
        "strategy_quota_upper": whole(max(moves.quotas)),
        "strategy_reach": whole(max(abs(each - result.advice.quota) for each in moves.quotas)),
        "strategy_census_range": percent(CENSUS_RANGE),
    }
    populations = ["Population", *map(hundreds, moves.populations)]
    sensitivity = Table(populations, [["Quota", *map(whole, moves.quotas)]])
    tables = {"decisions": Table(header, rows, "rrrrr"), "sensitivity": sensitivity}
    varied = [each.quota for each in result.variants if each.quota is not None]
    flags = true_flags(
        strategy_steep=swing >= _STEEP * span,
        strategy_flat=len({*moves.quotas}) == 1,
        strategy_capped=max(moves.quotas) == result.inputs.settings.quotas.maximum,
        variants_narrower=bool(varied) and np.ptp(varied) < np.ptp(moves.quotas),
    )
    return Content(variables, tables, flags=flags)


def _rule(result: Assessment) -> Content:
    settings = result.inputs.settings
    objective, quotas = settings.objective, result.curves.quotas
    rule, is_nine = result.advice.rule, result.advice.model == "nine"
    title = "Nine models (November)" if is_nine else "Integrated model (May)"
    title = f"Rule “{rule.name}”" if rule else title
    today = (result.advice.state.population, result.advice.quota)
    curves_alt = (
        f"The quota by population for several numbers of thaw days. It is "
        f"{extent(quotas.ravel().tolist())} as the population goes from "
        f"{whole(result.curves.populations[0])} to {whole(result.curves.populations[-1])}."
    )
    utility_alt = (
        f"Utility by population: highest at {whole(objective.goal)}, and falling away beyond "
        f"{whole(objective.width)} to either side."
    )
    figures = {
        "utility": Figure(partial(_draw_utility, objective), utility_alt, 1.9),
        "curves": Figure(partial(_draw_curves, result.curves, title, today), curves_alt, 2.4),
    }
    falls = bool((quotas[:, 1:] < quotas[:, :-1]).any())
    dips = falls and objective.values_harvest and not result.advice.rule
    flags = true_flags(values_harvest=objective.values_harvest, strategy_dips=dips)
    mays = strategy_mays(result.inputs).in_words()
    variables = {"quota_step": whole(settings.quotas.step), "strategy_mays": mays}
    return Content(variables, figures=figures, flags=flags)


def _long_run(result: Assessment) -> Content:
    run = result.long_run
    below, within, _ = chances(run.below, run.within, run.above)
    variables = {
        "strategy_mean_quota": hundreds(run.mean_quota),
        "strategy_sd_quota": hundreds(run.sd_quota),
        "strategy_mean_population": hundreds(run.mean_population),
        "strategy_sd_population": hundreds(run.sd_population),
        "strategy_closed": chance(run.closed),
        "strategy_within": within,
        "strategy_below": below,
    }
    alt = (
        "Long-run shares of years by quota and by population. The quota averages "
        f"{hundreds(run.mean_quota)} and the population {hundreds(run.mean_population)}."
    )
    objective = result.inputs.settings.objective
    figure = Figure(partial(_draw_long_run, run, objective), alt, 2.3)
    flags = true_flags(strategy_escapes=run.escapes, strategy_dwindles=run.below > 0.5)
    return Content(variables, figures={"long-run": figure}, flags=flags)


def _nine_rule(result: Assessment) -> Content:
    tree, quota_map, advice = result.nine.tree, result.nine.quota_map, result.nine.advice
    alt = (
        "Maps of the quota by adults and young, for four numbers of thaw days. It is "
        f"{extent(quota_map.quotas.ravel().tolist())}."
    )
    chapter = Content(figures={"map": Figure(partial(_draw_quota_map, quota_map), alt, 3.7)})
    if advice:
        chapter.add(Content({"strategy_nine_quota": whole(advice.quota)}, flags={"nine_advice"}))
    return chapter.add(_tree(tree, advice)) if tree else chapter


def _tree(tree: Tree, advice: Advice | None) -> Content:
    chief = _VARIABLES[max(tree.importance, key=tree.importance.__getitem__)].lower()
    variables = {"strategy_tree_chief": chief, "strategy_tree_agreement": percent(tree.agreement)}
    if advice and advice.state.young is not None and advice.state.adults is not None:
        young, adults, days = advice.state.young, advice.state.adults, advice.state.thaw_days
        today = {"young": young, "adults": adults, "thaw_days": days}
        variables["strategy_tree_quota"] = whole(tree.action(today))
    figure = Figure(partial(_draw_tree, tree), f"A decision tree. {_in_words(tree.root)}.", 3.3)
    return Content(variables, figures={"tree": figure})


def _other_advice(result: Assessment) -> Content:
    advice, nine, refit = result.advice, result.nine, result.refit
    origin = {"published": ", published estimates", "draws": ", supplied draws"}
    label = f"Integrated model{origin.get(advice.source, '')}"
    rows: list[list[str]] = [list(map(Strong, _advice_row(label, advice)))]
    chapter = Content({"strategy_nine_lacking": listing(nine.lacking)})
    if refit:
        rows.append(_advice_row("Integrated model, refitted here", refit.advice))
        chapter.add(_refit(result))
    if nine.advice:
        label = "Nine models" + ", published rule" * bool(advice.rule)
        label += " (retrieved birds)" * (advice.quota_is == "kill")
        rows.append(_advice_row(label, nine.advice))
    header = ["Basis", "Starts from", "Population", "Quota", "A year later (95% interval)"]
    chapter.tables["bases"] = Table(header, rows, "llrrr")
    return chapter


def _advice_row(label: str, advice: Advice) -> list[str]:
    start, population = census_date(advice.model, advice.year), hundreds(advice.state.population)
    return [label, start, population, whole(advice.quota), advice.predicted.shown()]


def _refit(result: Assessment) -> Content:
    assert result.refit is not None
    steps, published = result.refit.steps, result.advice.quota
    before = [published, *steps.values()]
    moves = {name: abs(steps[name] - start) for name, start in zip(steps, before, strict=False)}
    rows = [["Published estimates", whole(published)]]
    rows += [[f"Then with the refit's {_REFIT_STEPS[name]}", whole(q)] for name, q in steps.items()]
    variables = {
        "refit_quota": whole(result.refit.advice.quota),
        "refit_tie": whole(result.refit.advice.near_tie),
        "refit_step": whole(max(moves.values())),
        "refit_cause": _REFIT_STEPS[max(moves, key=moves.__getitem__)],
    }
    gap = abs(result.refit.advice.quota - published)
    flags = true_flags(
        refit=True,
        refit_tied=result.refit.advice.tied,
        refit_differs=gap > 0,
        refit_moves=any(moves.values()),
        refit_cancels=max(moves.values()) > gap,
    )
    return Content(variables, {"refit": Table(["Estimates", "Quota"], rows)}, flags=flags)


def _draw_utility(objective: Objective, canvas: Canvas) -> None:
    axes = canvas.subplots()
    populations = objective.goal + objective.width * np.linspace(-3, 3, 400)
    populations = populations[populations > 0]
    style.shade_range(axes, objective.goal, objective.width, upright=True)
    plot(
        axes,
        "Utility",
        populations / 1000,
        objective.utility(populations),
        c=style.BLUE,
        label=None,
    )
    axes.set(xlabel="Population a year later (thousands)", ylabel="Utility")
    axes.legend(loc="upper right")


def _draw_curves(lines: QuotaCurves, title: str, today: tuple[int, int], canvas: Canvas) -> None:
    axes = canvas.subplots()
    for kind, (days, quotas) in enumerate(zip(lines.thaw_days, lines.quotas, strict=True)):
        colour, line, label = style.COLOURS[kind], style.LINES[kind], f"{days:g} thaw days"
        plot(axes, label, lines.populations / 1000, quotas / 1000, color=colour, ls=line)
    plot(axes, "The advice", today[0] / 1000, today[1] / 1000, "o", color=style.INK, ms=6)
    axes.set(title=title, xlabel="Population (thousands)", ylabel="Quota (thousands)")
    axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    style.legend_above(axes, 5)


def _draw_long_run(run: LongRunSummary, objective: Objective, canvas: Canvas) -> None:
    left, right = canvas.subplots(1, 2)
    quotas = np.array(run.quotas) / 1000
    left.bar(quotas, 100 * run.quota_shares, 0.85 * quotas[1], color=style.BLUE)
    note(left, "Quota", quotas, 100 * run.quota_shares)
    left.set(xlabel="Quota (thousands)", ylabel="Share of years (%)")
    style.shade_range(right, objective.goal, objective.width, upright=True)
    edges = run.population_edges / 1000
    middles, shares = (edges[:-1] + edges[1:]) / 2, 100 * run.population_shares
    right.bar(middles, shares, 0.85 * edges[1], color=style.BLUE)
    note(right, f"Population within {edges[1] / 2:g} thousand of x", middles, shares)
    right.set(xlabel="Population (thousands)", ylabel="Share of years (%)")
    style.legend_above(right)


def _draw_quota_map(grid: QuotaMap, canvas: Canvas) -> None:
    panels = canvas.subplots(2, 2, sharex=True, sharey=True)
    scale = {"cmap": style.COLOUR_MAP, "vmin": 0, "vmax": max(grid.quotas.max() / 1000, 1)}
    labels = {"xlabel": "Adults (thousands)", "ylabel": "Young (thousands)"}
    for axes, days, layer in zip(panels.flat, grid.thaw_days[::2], grid.quotas[::2], strict=True):
        mesh = axes.pcolormesh(grid.adults / 1000, grid.young / 1000, layer / 1000, **scale)
        mesh.set_rasterized(True)  # or an SVG has a shape for each cell
        for (row, column), quota in np.ndenumerate(layer):
            state = {"thaw days": days, "adults": grid.adults[column], "young": grid.young[row]}
            note_row(axes, state | {"quota": quota})
        axes.set(title=f"{days:g} thaw days", **labels)
        axes.label_outer()
    canvas.colorbar(mesh, ax=panels, label="Quota (thousands)", shrink=0.8)


def _question(branch: Branch) -> tuple[str, str]:
    limit = f"{branch.threshold:g}" if branch.variable == "thaw_days" else whole(branch.threshold)
    return _VARIABLES[branch.variable], f"under {limit}"


def _in_words(node: Branch | float) -> str:
    """Say the tree in words, for readers who cannot see it."""
    if not isinstance(node, Branch):
        return whole(node)
    return f"({' '.join(_question(node))}? If so {_in_words(node.yes)}, else {_in_words(node.no)})"


def _draw_tree(fitted: Tree, canvas: Canvas) -> None:
    axes, leaves = canvas.subplots(), count()

    def place(node: Branch | float, *answers: str) -> float:
        depth = len(answers)
        if isinstance(node, Branch):
            name, limit = _question(node)
            left = place(node.yes, *answers, f"{name} {limit}")
            right = place(node.no, *answers, f"{name} not {limit}")
            x, text = (left + right) / 2, "\n".join(_question(node)) + "?"
            fill, ink = "white", style.INK
            heights = [depth + 1, depth, depth, depth + 1]
            axes.plot([left, left, right, right], heights, color=style.GREY, lw=1)
            for end, answer in ((left, " yes"), (right, " no")):
                axes.text(end, depth + 0.5, answer, fontsize=8, color=style.GREY, va="center")
        else:
            x, text, fill, ink = next(leaves), whole(node), style.BLUE, "white"
            note_row(axes, {"if": " and ".join(answers), "quota": node})
        box = {"boxstyle": "round,pad=0.3", "facecolor": fill, "edgecolor": style.BLUE}
        axes.text(x, depth, text, ha="center", va="center", fontsize=7.5, color=ink, bbox=box)
        return x

    place(fitted.root)
    axes.margins(0.06, 0.1)
    axes.invert_yaxis()
    axes.set_axis_off()
