"""Draw figures as PNG pictures."""

import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from pinkfoot.core.cache import Task, recalled, source_digest
from pinkfoot.core.progress import step
from pinkfoot.core.serialisation import cache_key
from pinkfoot.core.workers import shared_out
from pinkfoot.rendering import style
from pinkfoot.rendering.content import Figure, as_text

_QUICK = {"compress_level": 4}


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


def _png(figure: Figure, width: float, height: float) -> bytes:
    import matplotlib.style
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure as Canvas

    png = io.BytesIO()
    # "default" first, so that a user's matplotlibrc does not change the report.
    with matplotlib.style.context(["default", style.RC]):
        canvas = Canvas(figsize=(width, height), dpi=style.DOTS_PER_INCH)
        figure.draw(canvas)
        # `savefig` would draw everything twice.
        FigureCanvasAgg(canvas).print_png(png, metadata={"Software": None}, pil_kwargs=_QUICK)
    return png.getvalue()
