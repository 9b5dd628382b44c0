"""The harvest strategy: the choice this year, the rule behind it, and its long run."""

from functools import partial

from pinkfoot.assessment.advice import Advice, census_date
from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.assessment.annual.decision_analysis import CENSUS_RANGE
from pinkfoot.core.formatting import chance, chances, listing, percent, whole
from pinkfoot.rendering.content import Content, Figure, Strong, Table, holding
from pinkfoot.reporting.summary.chapters import strategy_figures as draw

# A strategy is knife-edged if the quota moves by this much of any change in the population.
_STEEP = 0.75
_REFIT_STEPS = {
    "population": "May population",
    "survival": "natural survival",
    "age_ratio": "age ratio",
    "crippling": "crippling rate",
    "noise": "yearly variation",
}


def content(result: Assessment) -> Content:
    chapter = _choice(result)
    for part in (_rule, _long_run, _nine_rule):
        chapter.add(part(result))
    if result.advice.model == "ipm":
        chapter.add(_other_advice(result))
    return chapter


def _choice(result: Assessment) -> Content:
    objective, moves = result.inputs.settings.objective, result.sensitivity
    low, high = whole(objective.goal - objective.width), whole(objective.goal + objective.width)
    rows = []
    for row in result.decisions:
        cells = [
            whole(row.quota),
            str(row.predicted),
            *chances(row.below, row.within, row.above),
        ]
        rows.append(list(map(Strong, cells)) if row.quota == result.advice.quota else cells)
    header = ["Quota", "Population (95% interval)", f"Under {low}", "In range", f"Over {high}"]
    swing, span = moves.quotas[-1] - moves.quotas[0], moves.populations[-1] - moves.populations[0]
    variables = {
        "strategy_quota_lower": whole(moves.quotas[0]),
        "strategy_quota_upper": whole(moves.quotas[-1]),
        "strategy_census_range": percent(CENSUS_RANGE),
    }
    tables = {
        "decisions": Table(header, rows, "rrrrr"),
        "sensitivity": Table(
            ["Population", *(whole(n, 100) for n in moves.populations)],
            [["Quota", *map(whole, moves.quotas)]],
            "lrrrrr",
        ),
    }
    flags = holding(strategy_steep=swing >= _STEEP * span, strategy_flat=len({*moves.quotas}) == 1)
    return Content(variables, tables, flags=flags)


def _rule(result: Assessment) -> Content:
    settings = result.inputs.settings
    objective, quotas = settings.objective, result.curves.quotas
    panels = {"Nine models (November)": result.nine.curves} if result.nine.curves else {}
    if result.advice.model == "ipm":
        panels = {"Integrated model (May)": result.curves, **panels}
    if result.advice.rule:
        panels = {f"Rule “{result.advice.rule.name}”": result.curves}
    curves_alt = (
        f"The quota by population for several numbers of thaw days. It runs from "
        f"{whole(quotas.min())} to {whole(quotas.max())} as the population goes from "
        f"{whole(result.curves.populations[0])} to {whole(result.curves.populations[-1])}."
    )
    utility_alt = (
        f"Utility by population: highest at {whole(objective.goal)}, and falling away beyond "
        f"{whole(objective.width)} to either side."
    )
    figures = {
        "utility": Figure(partial(draw.utility, objective.build()), utility_alt, 1.9),
        "curves": Figure(partial(draw.curves, panels), curves_alt, 2.4),
    }
    dips = (
        objective.values_harvest
        and not result.advice.rule
        and bool((quotas[:, 1:] < quotas[:, :-1]).any())
    )
    flags = holding(values_harvest=objective.values_harvest, strategy_dips=dips)
    return Content({"quota_step": whole(settings.quotas.step)}, figures=figures, flags=flags)


def _long_run(result: Assessment) -> Content:
    run = result.long_run
    below, within, _ = chances(run.below, run.within, run.above)
    variables = {
        "strategy_mean_quota": whole(run.mean_quota, 100),
        "strategy_sd_quota": whole(run.sd_quota, 100),
        "strategy_mean_population": whole(run.mean_population, 100),
        "strategy_sd_population": whole(run.sd_population, 100),
        "strategy_closed": chance(run.closed),
        "strategy_within": within,
        "strategy_below": below,
    }
    alt = (
        "Long-run shares of years by quota and by population. The quota averages "
        f"{whole(run.mean_quota, 100)} and the population {whole(run.mean_population, 100)}."
    )
    figure = Figure(partial(draw.long_run, run, result.inputs.settings.objective.build()), alt, 2.3)
    flags = holding(strategy_escapes=run.escapes, strategy_dwindles=run.below > 0.5)
    return Content(variables, figures={"long-run": figure}, flags=flags)


def _nine_rule(result: Assessment) -> Content:
    tree, quota_map, advice = result.nine.tree, result.nine.quota_map, result.nine.advice
    chief = draw.VARIABLES[max(tree.importance, key=tree.importance.__getitem__)].lower()
    variables = {"strategy_tree_chief": chief, "strategy_tree_agreement": percent(tree.agreement)}
    flags = set()
    if advice and advice.state.young is not None and advice.state.adults is not None:
        young, adults, days = advice.state.young, advice.state.adults, advice.state.thaw_days
        today = {"young": young, "adults": adults, "thaw_days": days}
        variables["strategy_tree_quota"] = whole(tree.action(today))
        variables["strategy_nine_quota"] = whole(advice.quota)
        flags.add("nine_advice")
    map_alt = (
        "Maps of the quota by adults and young, for four numbers of thaw days. It runs from "
        f"{whole(quota_map.quotas.min())} to {whole(quota_map.quotas.max())}."
    )
    figures = {
        "tree": Figure(partial(draw.tree, tree), f"A decision tree. {draw.tell(tree.root)}.", 3.3),
        "map": Figure(partial(draw.quota_map, quota_map), map_alt, 3.7),
    }
    return Content(variables, figures=figures, flags=flags)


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
        rows.append(
            _advice_row(
                "Nine models"
                + ", published rule" * bool(advice.rule)
                + " (retrieved birds)" * (advice.quota_is == "kill"),
                nine.advice,
            )
        )
    header = ["Basis", "Starts from", "Population", "Quota", "A year later (95% interval)"]
    chapter.tables["bases"] = Table(header, rows, "llrrr")
    return chapter


def _advice_row(label: str, advice: Advice) -> list[str]:
    start, population = census_date(advice.model, advice.year), whole(advice.state.population, 100)
    return [label, start, population, whole(advice.quota), str(advice.predicted)]


def _refit(result: Assessment) -> Content:
    assert result.refit is not None
    steps, published = result.refit.steps, result.advice.quota
    before = [published, *steps.values()]
    moves = {name: abs(steps[name] - start) for name, start in zip(steps, before, strict=False)}
    rows = [["Published estimates", whole(published)]]
    rows += [[f"Then with the refit's {_REFIT_STEPS[name]}", whole(q)] for name, q in steps.items()]
    variables = {
        "refit_quota": whole(result.refit.advice.quota),
        "refit_step": whole(max(moves.values())),
        "refit_cause": _REFIT_STEPS[max(moves, key=moves.__getitem__)],
    }
    gap = abs(result.refit.advice.quota - published)
    flags = holding(
        refit=True,
        refit_differs=gap > 0,
        refit_moves=any(moves.values()),
        refit_cancels=max(moves.values()) > gap,
    )
    return Content(variables, {"refit": Table(["Estimates", "Quota"], rows, "lr")}, flags=flags)
