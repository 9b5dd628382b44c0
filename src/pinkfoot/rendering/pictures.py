"""Draw figures as pictures, and give each its own files."""

import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from hashlib import sha256

from pinkfoot.core.cache import Task, recalled, source_digest
from pinkfoot.core.progress import step
from pinkfoot.core.serialisation import cache_key, digest
from pinkfoot.core.workers import shared_out
from pinkfoot.rendering import phone, style
from pinkfoot.rendering.content import Canvas, Figure, as_text
from pinkfoot.rendering.figure_data import as_csv

_QUICK = {"compress_level": 3}


@dataclass(frozen=True)
class Picture:
    """A drawn figure, with its alt text and any narrow version for a phone.

    It has an `svg` and a `csv` if its drawing notes the numbers behind it.
    """

    png: bytes
    alt: str
    narrow: bytes | None = None
    svg: bytes | None = None
    csv: bytes | None = None


def picture(name: str, figure: Figure) -> Picture:
    import matplotlib.figure
    import matplotlib.style

    size, alt = (style.WIDTH_INCHES, figure.height_inches), as_text(figure.alt, name)
    # "default" first, so that a user's matplotlibrc does not change the report.
    with matplotlib.style.context(["default", style.RC]):
        canvas = matplotlib.figure.Figure(figsize=size, dpi=style.DOTS_PER_INCH)
        figure.draw(canvas)
        for axes in canvas.axes:
            # Each of these would have Matplotlib work out all the ticks again.
            axes.spines[:].set_in_layout(False)
            for axis in (each for each in (axes.xaxis, axes.yaxis) if not each.get_label_text()):
                axis.set_label_coords(0.5, 0.5)
        png, csv = _png(canvas), as_csv(canvas)
        canvas.set_layout_engine("none")  # the layout is most of the work, and is done once
        svg = csv and _svg(canvas, alt)
        if figure.narrows:
            phone.stack(canvas)
        return Picture(png, alt, _png(canvas) if figure.narrows else None, svg, csv)


def _png(canvas: Canvas) -> bytes:
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    png = io.BytesIO()
    # `savefig` would draw everything twice.
    FigureCanvasAgg(canvas).print_png(png, metadata={"Software": None}, pil_kwargs=_QUICK)
    return png.getvalue()


def _svg(canvas: Canvas, alt: str) -> bytes:
    from matplotlib.backends.backend_svg import FigureCanvasSVG

    svg, raster = io.StringIO(), canvas.canvas
    FigureCanvasSVG(canvas).print_svg(svg, metadata={"Title": alt, "Date": None, "Creator": None})
    canvas.set(canvas=raster, dpi=style.DOTS_PER_INCH)
    return "\n".join(as_text(line, alt) for line in svg.getvalue().split("\n")).encode()


def picture_files(folder: str, pictures: Mapping[str, Picture]) -> dict[str, bytes]:
    """Return each picture as FOLDER/NAME.png, .svg and .csv."""
    return {
        f"{folder}/{name}.{suffix}": data
        for name, each in sorted(pictures.items())
        for suffix, data in (("png", each.png), ("svg", each.svg), ("csv", each.csv))
        if data
    }


def edition_of(files: Mapping[str, bytes]) -> str:
    """Return a hash of `picture_files`, by which a folder of them is found outdated."""
    return digest({name: sha256(data).hexdigest() for name, data in files.items()})


def keys_of(figures: Mapping[str, Figure]) -> dict[str, str]:
    """Return a hash of all that each figure is drawn from. Its `draw` must be a `partial`."""
    hashes: dict[int, str] = {}  # by identity, since many figures share one large argument

    def key(figure: Figure) -> str:
        draw = figure.draw
        assert isinstance(draw, partial)
        hashes.update({id(each): cache_key(each) for each in draw.args if id(each) not in hashes})
        given = [[hashes[id(each)] for each in draw.args], draw.keywords]
        code = [draw.func.__module__, draw.func.__qualname__, source_digest("reporting")]
        return cache_key([code, given, figure.alt, figure.height_inches, figure.narrows])

    return {name: key(figure) for name, figure in figures.items()}


def cached_pictures(
    keys: Mapping[str, str], figures: Callable[[], Mapping[str, Figure]]
) -> dict[str, Picture]:
    """Return pictures by name, given `keys_of` them. `figures` is called only if one is lacking."""
    found = {name: recalled(key, picture) for name, key in keys.items()}
    if missing := [name for name in found if found[name] is None]:
        wanted = {name: figures()[name] for name in missing}
        tasks = [Task.keyed(key, picture, n, wanted[n]) for n, key in keys_of(wanted).items()]
        with step("Drawing the figures"):
            found |= zip(missing, shared_out([task.result for task in tasks]), strict=True)
    return {name: each for name, each in found.items() if each}
