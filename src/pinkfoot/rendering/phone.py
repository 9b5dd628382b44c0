"""Rearrange a drawn figure for a phone: one legend on top, and the panels one under another.

The margins are fixed, in inches, since a second search for a layout would double the time.
"""

from itertools import pairwise
from textwrap import fill

from pinkfoot.rendering import style
from pinkfoot.rendering.content import Canvas

_WIDTH, _EDGE, _LINE, _TICKS, _COLOUR_BAR, _TALLEST = 3.5, 0.1, 0.17, 0.26, 0.7, 2.0
_CHARACTERS = 32  # of a title


def stack(canvas: Canvas) -> None:
    """Rearrange a canvas that has been laid out at its full width."""
    panels = [each for each in canvas.axes if each.get_subplotspec()]
    bars = [each for each in canvas.axes if each not in panels]
    left = min(each.bbox.x0 for each in panels) / canvas.dpi + _EDGE
    width = _WIDTH - left - (_COLOUR_BAR if bars else 2 * _EDGE)
    top, boxes = 2 * _LINE * bool(canvas.get_supxlabel()), {}
    for above, axes in pairwise(panels):
        axes.set_ylabel(axes.get_ylabel() or above.get_ylabel())
    for axes in reversed(panels):
        axes.set_title(title := fill(axes.get_title("left"), _CHARACTERS))
        axes.tick_params(labelleft=True, labelbottom=True)
        axes.yaxis.set_label_coords(
            (_LINE * axes.get_ylabel().count("\n") + _LINE - left) / width, 0.5
        )
        axes.locator_params(axis="x", nbins=5)
        bottom = top + _TICKS + _LINE * bool(axes.get_xlabel())
        height = min(axes.bbox.height / canvas.dpi, _TALLEST)
        boxes[axes] = (left, bottom, width, height)
        top = bottom + height + _EDGE + _LINE * len(title.splitlines())
    boxes |= dict.fromkeys(bars, (left + width + _EDGE, top / 4, _EDGE, top / 2))
    top += _one_legend(canvas)
    canvas.set_size_inches(_WIDTH, top)
    for axes, (x, y, width, height) in boxes.items():
        axes.set_position((x / _WIDTH, y / top, width / _WIDTH, height / top))
    for text in canvas.texts:
        text.set_wrap(text.get_rotation() == 0)


def _one_legend(canvas: Canvas) -> float:
    """Replace the legends by one with as many columns as fit, and return its height."""
    for legend in filter(None, [*canvas.legends, *(each.get_legend() for each in canvas.axes)]):
        legend.remove()
    keys = style.legend_keys(canvas)
    labels = [fill(label, _CHARACTERS) for label in keys]
    for columns in (3, 2, 1) if keys else ():
        legend = canvas.legend(keys.values(), labels, loc="upper center", ncols=columns)
        width, height = (side / canvas.dpi for side in legend.get_window_extent().size)
        if width <= _WIDTH or columns == 1:
            return float(height + _EDGE / 2)
        legend.remove()
    return 0
