"""From built content and prose to finished, checked and published documents."""

import logging
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pinkfoot.errors import InputError
from pinkfoot.folders import project_folder
from pinkfoot.formatting import listing
from pinkfoot.rendering import renderers, word
from pinkfoot.rendering.build import Built, write_content
from pinkfoot.rendering.publish import Keep, publish, renewable
from pinkfoot.rendering.scan import scan
from pinkfoot.resources import bundled
from pinkfoot.serial import digest

FORMATS = ("html", "pdf", "docx")
DEFAULT_OUT = Path("output")
GENERATED = "_generated"
_log = logging.getLogger(__name__)


def write_documents(
    document: str,
    built: Built,
    stem: str,
    out: Path | None = None,
    formats: Sequence[str] = FORMATS,
    extra_files: Mapping[str, bytes] | None = None,
    keep: Keep | None = None,
) -> list[Path]:
    """Render report/DOCUMENT.qmd, and publish STEM.FORMAT and `extra_files` in `out`.

    Return the paths, documents first. After any error `out` is as it was before.
    """
    formats = [formats] if isinstance(formats, str) else list(dict.fromkeys(formats))
    if not formats or set(formats) - set(FORMATS):
        raise InputError(f"The formats are {listing(FORMATS)}, not {listing(formats) or 'none'}.")
    project = source_folder(document)
    with tempfile.TemporaryDirectory(prefix="pinkfoot-", ignore_cleanup_errors=True) as scratch:
        source = copy_sources(project, Path(scratch).resolve()) / f"{document}.qmd"
        content = write_content(built, content_folder(source))
        render(source, formats)
        rendered = [source.with_suffix(f".{name}") for name in formats]
        return deliver(source, rendered, content, stem, out or DEFAULT_OUT, extra_files or {}, keep)


def content_folder(source: Path) -> Path:
    """Return where the Lua filter looks for the content of a .qmd file."""
    return source.parent / GENERATED / source.stem


def source_folder(document: str) -> Path:
    """Return the project's folder if it has its own report/DOCUMENT.qmd, else the bundled one."""
    here = project_folder().absolute()
    project = here if (here / "report" / f"{document}.qmd").is_file() else bundled()
    for needed in ("_quarto.yml", "report/support/filter.lua", "report/references.bib"):
        if not (project / needed).is_file():
            raise InputError(f"{project} has no {needed}. `pinkfoot init .` adds what is missing.")
    mention_renewal(project)
    # Read here first, so that a fault in the prose is named by its real path.
    renderers.read_prose(project / "report" / f"{document}.qmd", project / "report")
    return project


def mention_renewal(project: Path) -> None:
    """Say so if a project still has another version's prose, unedited."""
    if project != bundled() and renewable(project, source_files(bundled())):
        _log.warning(
            "report/ is from another version of pinkfoot. `pinkfoot init .` renews the files "
            "that you have not edited."
        )


def source_files(project: Path) -> dict[str, bytes]:
    """Return the report's sources by their relative names, without what rendering leaves."""
    files = {"_quarto.yml": (project / "_quarto.yml").read_bytes()}
    for path in sorted((project / "report").rglob("*")):
        parts = path.relative_to(project).parts
        hidden = any(p.startswith((".", "~")) or p in (GENERATED, "__pycache__") for p in parts)
        is_output = path.suffix != ".qmd" and path.with_suffix(".qmd").exists()
        if path.is_file() and not hidden and not is_output:
            files["/".join(parts)] = path.read_bytes()
    return files


def copy_sources(project: Path, target: Path) -> Path:
    """Copy a project's report sources to `target`, and return the new report folder."""
    for name, data in source_files(project).items():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (target / name).write_bytes(data)
    return target / "report"


def render(source: Path, formats: Sequence[str]) -> None:
    """Write each format beside `source`, with Quarto where it is installed."""
    quarto = renderers.find_quarto()
    renderer = "Quarto" if quarto else "the embedded pandoc and Typst"
    _log.info("Rendering %s with %s.", listing(formats), renderer)
    if quarto:
        renderers.render_with_quarto(quarto, source, formats)
    else:
        renderers.render_embedded(source, formats)


def deliver(
    source: Path,
    rendered: Sequence[Path],
    content: Mapping[str, Any],
    stem: str,
    out: Path,
    extra_files: Mapping[str, bytes],
    keep: Keep | None = None,
) -> list[Path]:
    """Check and finish the files that a renderer made from `source`, and publish them."""
    files = {}
    for path in rendered:
        data = path.read_bytes()
        checked = source.with_suffix(".typ") if path.suffix == ".pdf" else path
        scan(checked.name, checked.read_bytes() if checked != path else data, content)
        if path.suffix == ".docx":
            styles = (source.parent / "support" / "word-styles.xml").read_bytes()
            data = word.styled(data, styles, content["variables"]["footer"])
        files[stem + path.suffix] = data
    prose = renderers.read_prose(source, source.parent)
    edition = digest([content["stamp"], prose])
    companions = [f"{stem}.{name}" for name in FORMATS]
    return publish(out, {**files, **extra_files}, edition, companions, keep)
