"""From built content and prose to finished, checked and published documents."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing
from pinkfoot.core.progress import step
from pinkfoot.core.project import DEFAULT_OUT, FOR_CELLS, Project
from pinkfoot.rendering import word
from pinkfoot.rendering.build import Built, write_content
from pinkfoot.rendering.checks import faults, refuse
from pinkfoot.rendering.embedded import render_embedded
from pinkfoot.rendering.plan import Document, Planned, Publication, plan
from pinkfoot.rendering.prose import Prose
from pinkfoot.rendering.publish import Keep, publish
from pinkfoot.rendering.quarto import find_quarto, render_with_quarto
from pinkfoot.rendering.scan import scan
from pinkfoot.rendering.sources import content_folder, mention_renewal, read_documents, scratch_copy

FORMATS = ("html", "pdf", "docx")


def chosen_among(known: Sequence[str], given: Sequence[str], what: str) -> list[str]:
    chosen = [given] if isinstance(given, str) else list(dict.fromkeys(given))
    if not chosen or set(chosen) - set(known):
        raise InputError(f"The {what} are {listing(known)}, not {listing(chosen) or 'none'}.")
    return chosen


def checked_prose(
    project: Project,
    names: Sequence[str],
    chosen: Sequence[str],
    flags: Collection[str],
    embedded: bool,
) -> dict[str, Prose]:
    """Read a report's documents, and refuse any slip in the chosen ones that needs no results."""
    mention_renewal(project.folder)
    proses = read_documents(project, names)
    refuse(fault for name in chosen for fault in faults(proses[name], flags, embedded))
    return proses


def write_documents(
    project: Project,
    document: str,
    built: Built,
    stem: str,
    out: Path | None = None,
    formats: Sequence[str] = FORMATS,
    extra_files: Mapping[str, bytes] | None = None,
) -> list[Path]:
    """Write a report of one document, report/DOCUMENT.qmd."""
    formats, quarto = chosen_among(FORMATS, formats, "formats"), find_quarto(project.renderer)
    prose = checked_prose(project, [document], [document], built.known_flags, not quarto)[document]
    planned = plan({document: Document(prose, built, stem)}, [document])
    return write(replace(planned, files=extra_files or {}), out or DEFAULT_OUT, formats, quarto)


def write(
    planned: Publication,
    out: Path,
    formats: Sequence[str],
    quarto: str | None,
    keep: Keep | None = None,
) -> list[Path]:
    """Render and publish, and return the paths, documents first.

    After any error `out` is as it was before.
    """

    def made(each: Planned) -> dict[str, bytes]:
        renderer = "Quarto" if quarto else "the embedded pandoc and Typst"
        doing = f"Rendering {each.document.stem} with {renderer}"
        with step(doing), scratch_copy(each.document.prose) as copy:
            content = supply_content(each, planned.for_cells, copy)
            render(each.document.prose, copy, formats, quarto)
            paths = (copy.with_suffix(f".{name}") for name in formats)
            return {each.document.stem + p.suffix: finished(copy, p, content) for p in paths}

    # One at a time: a document's formats already fill two cores, and each takes much memory.
    files = {name: data for each in planned.chosen for name, data in made(each).items()}
    return publish(out, {**files, **planned.files}, planned.all_editions, keep)


def supply_content(each: Planned, for_cells: Mapping[str, Any], source: Path) -> dict[str, Any]:
    """Write what the filter and the cells of `source` read, and return the filter's part."""
    content = write_content(each.document.built, content_folder(source), each.placing)
    if for_cells:
        (content_folder(source) / FOR_CELLS).write_text(json.dumps(for_cells), encoding="utf-8")
    return content


def render(prose: Prose, copy: Path, formats: Sequence[str], quarto: str | None) -> None:
    if quarto:
        render_with_quarto(quarto, prose, copy, formats)
    else:
        render_embedded(prose, copy, formats)


def finished(source: Path, rendered: Path, content: Mapping[str, Any]) -> bytes:
    """Check a file that a renderer made from `source`, and return it as it is to be published."""
    data = rendered.read_bytes()
    if data.startswith(b"%PDF"):
        typeset = source.with_suffix(".typ")
        scan(typeset.name, typeset.read_bytes(), content)
        return data
    if not data.startswith(b"PK"):
        scan(f"{source.stem}.html", data, content)
        return data
    scan(f"{source.stem}.docx", data, content)
    styles = (source.parent / "support" / "word-styles.xml").read_text(encoding="utf-8")
    return word.styled(data, styles, content["variables"]["footer"])
