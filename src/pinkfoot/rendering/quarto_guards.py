"""Keep Quarto from reusing an earlier run's results, and from getting round pinkfoot's checks."""

import contextlib
import os
import shutil
from collections.abc import Collection, Iterator
from pathlib import Path

import psutil

from pinkfoot.core.errors import InputError
from pinkfoot.core.workers import kill_descendants
from pinkfoot.rendering.prose import Prose, options_in, options_of
from pinkfoot.rendering.variables import POINTER, VARIABLES, pointer

NAMES_ARE_FIXED = "pinkfoot names the report's files. Remove output-file and output-ext."


def option_faults(prose: Prose) -> Iterator[str]:
    """Yield the options that rename a document or give it old variables, wherever they are set."""
    project = prose.source.parents[1]
    profiles = os.environ.get("QUARTO_PROFILE", "").replace(",", " ").split()
    names = [f"_quarto-{name}.{suffix}" for name in profiles for suffix in ("yml", "yaml")]
    names += ["_quarto.yml.local", "report/_metadata.yml", f"report/{POINTER}"]
    further = [options_in(project, name) for name in names if (project / name).is_file()]
    for each in (each for options in (options_of(prose), *further) for each in options):
        if each.key in ("output-file", "output-ext"):
            if each.format in ("", "html", "typst", "docx"):
                yield f"{each.place}: {NAMES_ARE_FIXED}"
        elif f"output/{VARIABLES}" in str(each.value) and each.path.read_bytes() != pointer(1):
            yield f"{each.place}: {VARIABLES} has the last report's numbers. Remove it here."


def refuse_listed(project: Path, own: Collection[Path]) -> None:
    """Refuse a user's own inputs, unless the report's filter has been moved out of their way."""
    if own and any("support/filter.lua" in str(each.value) for each in options_in(project)):
        raise InputError(
            f"{min(own).name} would get the report's looks and the last report's numbers. Take it "
            f"off the `render` list in _quarto.yml, and run `quarto render {min(own).name}`."
        )


def forget_results(source: Path) -> None:
    """Remove what `freeze`, `cache` and `daemon` have kept of a document, whatever turned them on.

    Quarto notices neither another year, nor new data, nor an edited chapter.
    """
    folder, store = source.parent, os.environ.get("JUPYTERCACHE")
    if store and (folder / store).exists() and Prose.read(source).has_cells:
        raise InputError(f"JUPYTERCACHE names {store}, which may hold old results. Unset it.")
    frozen = Path("_freeze", folder.name, source.stem)
    kept = [folder.parent / frozen, folder.parent / ".quarto" / frozen, folder / ".jupyter_cache"]
    kept += [folder / f"{source.stem}_{kind}" for kind in ("files/execute-results", "cache")]
    for path in filter(Path.exists, kept):
        shutil.rmtree(path)
    _end_kept_kernel(source)


def _end_kept_kernel(source: Path) -> None:
    """End the document's Jupyter daemon. Quarto would restart it, but that sometimes crashes."""
    for server in psutil.process_iter(["cmdline"]):
        words = [Path(word).name for word in (server.info["cmdline"] or [])[-2:]]
        if words != ["jupyter.py", "serve"]:
            continue
        with contextlib.suppress(psutil.Error, OSError):
            served = Path(server.cwd(), server.environ().get("QUARTO_DOCUMENT_FILE", ""))
            if source.samefile(served):
                kill_descendants(server.pid)
                server.kill()
