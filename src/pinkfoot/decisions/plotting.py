"""Draw a policy against one state, or as a map over two."""

from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from pinkfoot.core.errors import InputError
from pinkfoot.core.names import check_names
from pinkfoot.decisions.validation import Named
from pinkfoot.decisions.variables import Array, Variable

if TYPE_CHECKING:
    import matplotlib.axes

Axes: TypeAlias = "matplotlib.axes.Axes"
_MOST_TICKS = 12


def plot_policy(
    table: pd.DataFrame, names: list[str], action: Variable, axes: "Axes | None", fixed: Named
) -> "Axes":
    """Plot an action against the first of the columns `names` that are not `fixed`."""
    from matplotlib import colormaps, pyplot

    check_names(fixed, names, "There is no state {!r} to fix.")
    shown, held = [name for name in names if name not in fixed and name != "period"][:2], []
    if not shown:
        raise InputError("Leave at least one state free to plot against.")
    for name in sorted((n for n in names if n not in shown), key=lambda name: name not in fixed):
        values = table[name].unique()
        wanted = fixed.get(name, values[0 if name == "period" else len(values) // 2])
        if values.dtype.kind in "iuf":
            if not (isinstance(wanted, Real) and values.min() <= wanted <= values.max()):
                raise InputError(f"{name} must be from {values.min():g} to {values.max():g}.")
            wanted = values[np.abs(values - wanted).argmin()]
        elif wanted not in values:
            raise InputError(f"The state {name!r} has no label {wanted!r}.")
        table = table[table[name] == wanted]
        held.append(f"{name} = {_text(wanted)}")
    axes = axes or pyplot.subplots(layout="constrained")[1]
    levels = np.sort(action.values) if action.is_number else action.values
    chosen = table[action.name].to_numpy().astype(str)
    level = Variable(action.name, levels.astype(str)).on_axis(chosen)
    if len(shown) == 1:
        heights = table[action.name] if action.is_number else level
        axes.plot(table[shown[0]], heights, drawstyle="steps-mid")
        if not action.is_number:
            axes.set_yticks(range(len(levels)), levels)
        axes.set(xlabel=shown[0], ylabel=action.name)
    else:
        across, up = (_in_order(table[name]) for name in shown)
        cells = table.assign(_level=level).pivot(index=shown[1], columns=shown[0], values="_level")
        mesh = axes.pcolormesh(across, up, cells.loc[up, across].to_numpy(), shading="nearest")
        mesh.set(cmap=colormaps["cividis"].resampled(len(levels)), clim=(-0.5, len(levels) - 0.5))
        ticks = range(0, len(levels), -(-len(levels) // _MOST_TICKS))
        bar = axes.figure.colorbar(mesh, ax=axes, label=action.name)
        bar.set_ticks(ticks, labels=[_text(levels[tick]) for tick in ticks])
        axes.set(xlabel=shown[0], ylabel=shown[1])
        for axis, nodes in ((axes.xaxis, across), (axes.yaxis, up)):
            if nodes.dtype.kind in "iuf" and len(nodes) <= _MOST_TICKS:
                axis.set_ticks(nodes, [_text(node) for node in nodes])
    axes.set_title(f"Best {action.name}" + (f" at {', '.join(held)}" if held else ""))
    return axes


def _in_order(column: "pd.Series[Any]") -> Array:
    values = column.drop_duplicates().to_numpy()
    return np.sort(values) if values.dtype.kind in "iuf" else values


def _text(value: Any) -> str:
    if not isinstance(value, int | float | np.number):
        return str(value)
    return f"{value:.3g}" if abs(float(value)) < 1 else f"{value:g}"
