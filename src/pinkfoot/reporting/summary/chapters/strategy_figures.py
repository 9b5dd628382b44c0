"""The figures of the harvest strategy."""

from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from pinkfoot.assessment.annual.decision_analysis import LongRunSummary, QuotaCurves
from pinkfoot.assessment.annual.nine_models import QuotaMap
from pinkfoot.core.formatting import whole
from pinkfoot.rendering import style
from pinkfoot.strategy.classification_tree import Branch, Tree
from pinkfoot.strategy.objectives import Objective

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

VARIABLES = {"adults": "Adults", "young": "Young", "thaw_days": "Thaw days"}


def utility(objective: Objective, canvas: "Canvas") -> None:
    axes = canvas.subplots()
    populations = objective.goal + objective.width * np.linspace(-3, 3, 400)
    populations = populations[populations > 0]
    style.shade_range(axes, objective, upright=True)
    axes.plot(populations / 1000, objective.utility(populations), color=style.BLUE)
    axes.set(xlabel="Population a year later (thousands)", ylabel="Utility")
    axes.legend(loc="upper right")


def curves(panels: dict[str, QuotaCurves], canvas: "Canvas") -> None:
    row = canvas.subplots(1, len(panels), sharex=True, sharey=True, squeeze=False)[0]
    for axes, (title, lines) in zip(row, panels.items(), strict=True):
        for kind, (days, quotas) in enumerate(zip(lines.thaw_days, lines.quotas, strict=True)):
            look = {"color": style.COLOURS[kind], "ls": style.LINES[kind]}
            axes.plot(lines.populations / 1000, quotas / 1000, label=f"{days:g} thaw days", **look)
        axes.set(title=title, xlabel="Population (thousands)")
    row[0].set(ylabel="Quota (thousands)")
    row[0].set_ylim(bottom=min(0, row[0].get_ylim()[0]))
    style.legend_above(row[0])


def long_run(run: LongRunSummary, objective: Objective, canvas: "Canvas") -> None:
    left, right = canvas.subplots(1, 2)
    quotas = np.array(run.quotas) / 1000
    left.bar(quotas, 100 * run.quota_shares, 0.85 * quotas[1], color=style.BLUE)
    left.set(xlabel="Quota (thousands)", ylabel="Share of years (%)")
    style.shade_range(right, objective, upright=True)
    edges = run.population_edges / 1000
    shares = 100 * run.population_shares
    right.bar((edges[:-1] + edges[1:]) / 2, shares, 0.85 * edges[1], color=style.BLUE)
    right.set(xlabel="Population (thousands)", ylabel="Share of years (%)")
    style.legend_above(right)


def quota_map(quotas: QuotaMap, canvas: "Canvas") -> None:
    panels = canvas.subplots(2, 2, sharex=True, sharey=True)
    scale = {"cmap": style.COLOUR_MAP, "vmin": 0, "vmax": max(quotas.quotas.max() / 1000, 1)}
    for axes, days, layer in zip(
        panels.flat, quotas.thaw_days[::2], quotas.quotas[::2], strict=True
    ):
        mesh = axes.pcolormesh(quotas.adults / 1000, quotas.young / 1000, layer / 1000, **scale)
        axes.set(
            title=f"{days:g} thaw days", xlabel="Adults (thousands)", ylabel="Young (thousands)"
        )
        axes.label_outer()
    canvas.colorbar(mesh, ax=panels, label="Quota (thousands)", shrink=0.8)


def _question(branch: Branch) -> tuple[str, str]:
    limit = f"{branch.threshold:g}" if branch.variable == "thaw_days" else whole(branch.threshold)
    return VARIABLES[branch.variable], f"under {limit}"


def tell(node: Branch | float) -> str:
    """Say the tree in words, for readers who cannot see it."""
    if not isinstance(node, Branch):
        return whole(node)
    return f"({' '.join(_question(node))}? If so {tell(node.yes)}, else {tell(node.no)})"


def tree(fitted: Tree, canvas: "Canvas") -> None:
    axes, leaves = canvas.subplots(), count()

    def place(node: Branch | float, depth: int) -> float:
        if isinstance(node, Branch):
            left, right = place(node.yes, depth + 1), place(node.no, depth + 1)
            x, text, fill, ink = (
                (left + right) / 2,
                "\n".join(_question(node)) + "?",
                "white",
                style.INK,
            )
            heights = [depth + 1, depth, depth, depth + 1]
            axes.plot([left, left, right, right], heights, color=style.GREY, lw=1)
            for end, answer in ((left, " yes"), (right, " no")):
                axes.text(end, depth + 0.5, answer, fontsize=8, color=style.GREY, va="center")
        else:
            x, text, fill, ink = next(leaves), whole(node), style.BLUE, "white"
        box = {"boxstyle": "round,pad=0.3", "facecolor": fill, "edgecolor": style.BLUE}
        axes.text(x, depth, text, ha="center", va="center", fontsize=7.5, color=ink, bbox=box)
        return x

    place(fitted.root, 0)
    axes.margins(0.06, 0.1)
    axes.invert_yaxis()
    axes.set_axis_off()
