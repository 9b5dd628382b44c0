"""Draw figures as PNG pictures."""

import io
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from pinkfoot.core.cache import Task, recalled
from pinkfoot.core.progress import step
from pinkfoot.core.workers import shared_out
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Figure, as_text

_COMPRESSION = 4  # of 9. More takes twice as long to save a twentieth.


@dataclass(frozen=True)
class Picture:
    """A drawn figure, with its alt text and any narrow version for a phone."""

    png: bytes
    alt: str
    narrow: bytes | None = None


def picture(name: str, figure: Figure) -> Picture:
    wide = _png(figure, style.WIDTH_INCHES, figure.height_inches)
    height = max(figure.height_inches + 0.3, 2.8)
    narrow = _png(figure, style.PHONE_INCHES, height) if figure.narrows else None
    return Picture(wide, as_text(figure.alt, name), narrow)


def cached_pictures(
    names: Iterable[str], key: str, figures: Callable[[], Mapping[str, Figure]]
) -> dict[str, Picture]:
    """Return some of the `figures`, for which `key` stands. They are asked for only if need be."""
    found = {name: recalled([key, name], picture) for name in names}
    if missing := [name for name in found if found[name] is None]:
        known = figures()
        tasks = [Task.keyed([key, name], picture, name, known[name]) for name in missing]
        with step("Drawing the figures"):
            found |= zip(missing, shared_out([task.result for task in tasks]), strict=True)
    return {name: each for name, each in found.items() if each}


def _png(figure: Figure, width: float, height: float) -> bytes:
    import matplotlib.style
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure as Canvas
    from PIL import Image

    # "default" first, so that a user's matplotlibrc does not change the report.
    with matplotlib.style.context(["default", style.RC]):
        canvas = Canvas(figsize=(width, height), dpi=style.DOTS_PER_INCH)
        figure.draw(canvas)
        # `savefig` would draw everything twice.
        pixels, size = FigureCanvasAgg(canvas).print_to_buffer()
    # Typst takes a picture without transparency as it is, and would encode any other anew.
    image, png = Image.frombytes("RGBA", size, pixels).convert("RGB"), io.BytesIO()
    image.save(png, "png", compress_level=_COMPRESSION, dpi=(style.DOTS_PER_INCH,) * 2)
    return png.getvalue()
