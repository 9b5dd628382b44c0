"""From built content and prose to finished, checked and published documents."""

import html
import io
import json
import re
import zipfile
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from pinkfoot.core.cache import source_digest
from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.formatting import listing
from pinkfoot.core.progress import step
from pinkfoot.core.project import FOR_CELLS, Project, bundled
from pinkfoot.core.serialisation import digest
from pinkfoot.core.workers import in_threads
from pinkfoot.rendering import sources, word
from pinkfoot.rendering.build import write_content
from pinkfoot.rendering.checks import prose_faults, refuse
from pinkfoot.rendering.plan import PlannedDocument, RenderPlan
from pinkfoot.rendering.prose import Prose
from pinkfoot.rendering.publish import BackupPlanner, publish, up_to_date
from pinkfoot.rendering.quarto_guards import option_faults
from pinkfoot.rendering.renderers import WRITERS, render, renderer_state

FORMATS = tuple(WRITERS)
_LINKED_FILE = re.compile(r"<[a-z][^<>]*\b(?:src|data)=|<link\b|\burl\(", re.IGNORECASE)  # raw HTML
_LEFTOVER = re.compile(
    r"""\?(?:var:|meta:|env:|@)[\w-]+        # Quarto's mark for an unknown name
      | \{\{(?:<\ ?\w*|\ ?var\b)\ ?[\w-]*    # a mistyped shortcode
      | \ue000[\w:-]*                        # a shortcode where the filter does not look
      | (?<!\S):::+(?!\S)                    # a block with no blank line above it
      | \{\.?content-(?:hidden|visible)      # a hidden phrase that was read as text
      | \{[^{}\n]{0,200}?\w=(?=[“‘])         # attributes read as text; code keeps straight quotes
    """,
    re.VERBOSE,
)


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
    sources.mention_renewal(project.folder, sources.source_files(bundled()))
    proses = sources.read_documents(project, names)
    refuse_slips([proses[name] for name in chosen], flags, embedded)
    return proses


def refuse_slips(proses: Sequence[Prose], flags: Collection[str], embedded: bool) -> None:
    refuse(fault for prose in proses for fault in option_faults(prose))
    refuse(fault for prose in proses for fault in prose_faults(prose, flags, embedded))


def write(
    planned: RenderPlan,
    out: Path,
    formats: Sequence[str],
    quarto: str | None,
    plan_backup: BackupPlanner | None = None,
) -> list[Path]:
    """Render and publish, or leave `out` as it was. Return the paths, documents first.

    A file in `out` that was made from the same sources is not rendered again.
    """
    recipes: dict[str, str] = {}

    def rendered(each: PlannedDocument) -> dict[str, bytes]:
        prose, stem = each.document.prose, each.document.stem
        names = {name: f"{stem}.{name}" for name in formats}
        own = dict.fromkeys(names.values(), recipe) if (recipe := _recipe(each, quarto)) else {}
        recipes.update(own)
        files = up_to_date(out, own)
        if wanted := [name for name in formats if names[name] not in files]:
            renderer = "Quarto" if quarto else "the embedded pandoc and Typst"
            with step(f"Rendering {stem} with {renderer}"), sources.scratch_copy(prose) as copy:
                content = supply_content(each, planned.for_cells, copy)
                render(prose, copy, wanted, quarto)
                for name in wanted:
                    files[names[name]] = finish(copy, copy.with_suffix(f".{name}"), content)
        return {name: files[name] for name in names.values()}

    documents = in_threads(rendered, planned.chosen)
    files = {name: data for each in documents for name, data in each.items()}
    return publish(out, {**files, **planned.files}, planned.all_editions, plan_backup, recipes)


def _recipe(each: PlannedDocument, quarto: str | None) -> str:
    """Return a hash of all that a document is made from, or "" if it may draw on anything else."""
    prose = each.document.prose
    # What only Quarto can do includes cells, today's date and the user's own filters.
    is_plain = not (quarto and any(prose_faults(prose, each.document.built.known_flags, True)))
    if not is_plain or _LINKED_FILE.search(prose.whole_text):
        return ""
    made_by = [renderer_state(quarto), source_digest("rendering")]
    return digest([each.edition, sources.files_fingerprint(prose), made_by])


def supply_content(
    each: PlannedDocument, for_cells: Mapping[str, Any], source: Path
) -> dict[str, Any]:
    """Write what the filter and the cells of `source` read, and return the filter's part."""
    folder = sources.content_folder(source)
    content = write_content(each.document.built, folder, each.numbering)
    if for_cells:
        (folder / FOR_CELLS).write_text(json.dumps(for_cells), encoding="utf-8")
    return content


def finish(source: Path, rendered: Path, content: Mapping[str, Any]) -> bytes:
    """Check a file that a renderer made from `source`, and return it as it is to be published."""
    data = rendered.read_bytes()
    if data.startswith(b"%PDF"):
        # Extracting a PDF's text takes longer than making it, so its Typst source is checked.
        typeset = source.with_suffix(".typ")
        scan(typeset.name, typeset.read_bytes(), content)
        return data
    if not data.startswith(b"PK"):
        scan(f"{source.stem}.html", data, content)
        return data
    scan(f"{source.stem}.docx", data, content)
    styles = (source.parent / "support" / "word-styles.xml").read_text(encoding="utf-8")
    is_final = content["flags"].get("signed") and not content["flags"].get("draft")
    return word.styled(data, styles, content["variables"]["footer"], gives_way=bool(is_final))


def scan(name: str, rendered: bytes, content: Mapping[str, Any]) -> None:
    """Refuse an .html, .docx or .typ file that has unresolved marks or another run's content.

    Quarto prints `?var:x` or `?@fig-x` for whatever gets past the Lua filter, and still reports
    success. A mark that is part of the computed text itself, a title say, is no fault.
    """
    if name.endswith(".docx"):
        with zipfile.ZipFile(io.BytesIO(rendered)) as archive:
            parts = ("word/document.xml", "word/footnotes.xml", "docProps/core.xml")
            rendered = b"".join(map(archive.read, parts))
    markup = rendered.decode()
    if content["stamp"] not in markup:
        raise PinkfootError(f"{name} is from another run. Render again, one run at a time.")
    if name.endswith(".html") and (lost := re.findall(r'<img [^>]*?src="(?!data:)([^"]*)', markup)):
        raise InputError(f"The document was not written: the picture {lost[0]} was not found.")
    if name.endswith(".typ"):
        text = re.sub(r'#"[^"]*";|alt: "[^"]*"', " ", markup).replace("\\", "")
    else:
        text = html.unescape(re.sub(r"<[^>]*>", " ", markup))
    computed = json.dumps({**content, "markdown": None}, ensure_ascii=False)
    marks = {mark.strip() for mark in _LEFTOVER.findall(text)}
    if leftovers := sorted(mark for mark in marks if mark not in computed):
        listed = ", ".join(leftovers).replace("\ue000", "")
        raise InputError(f"The document was not written: {name} has an unresolved {listed}.")
