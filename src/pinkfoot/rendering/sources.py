"""Where a document's prose and looks are, and copies of them to work in."""

import logging
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

from pinkfoot.core.errors import InputError
from pinkfoot.core.project import GENERATED, Project, bundled
from pinkfoot.core.serialisation import digest
from pinkfoot.rendering.prose import FILE_OPTIONS, Prose, options_of
from pinkfoot.rendering.publish import renewable
from pinkfoot.rendering.variables import pointer

_log = logging.getLogger(__name__)


def content_folder(source: Path) -> Path:
    """Return where the Lua filter looks for the content of a .qmd file."""
    return source.parent / GENERATED / source.stem


def read_documents(project: Project, names: Sequence[str]) -> dict[str, Prose]:
    """Return the project's own report/NAME.qmd where it has one, else the bundled one."""
    here, found = project.folder.absolute(), {}
    for name in names:
        home = here if (here / "report" / f"{name}.qmd").is_file() else bundled()
        for needed in ("_quarto.yml", "report/support/filter.lua", "report/references.bib"):
            if not (home / needed).is_file():
                raise InputError(f"{home} has no {needed}. `pinkfoot init .` adds it.")
        found[name] = Prose.read(home / "report" / f"{name}.qmd")
    return found


def mention_renewal(project: Path, released: Mapping[str, bytes]) -> None:
    """Say so if a project has other looks or chapters than those `released`, and not by edits."""
    if project.resolve() == bundled().resolve():
        return
    # `init` keeps a document's own file for the sake of an edited chapter.
    if [name for name in renewable(project, released) if name.count("/") != 1]:
        _log.warning(
            "report/ is from another version of pinkfoot. `pinkfoot init .` renews the files "
            "that you have not edited."
        )


def source_files(project: Path) -> dict[str, bytes]:
    """Return the report's sources by their relative names, without what rendering leaves."""
    files = {"_quarto.yml": (project / "_quarto.yml").read_bytes()}
    left = [GENERATED, "__pycache__", *(f"{p.stem}_files" for p in project.glob("report/*.qmd"))]
    for path in sorted((project / "report").rglob("*")):
        parts = path.relative_to(project).parts
        hidden = any(p.startswith((".", "~")) or p in left for p in parts)
        is_output = path.suffix in (".html", ".pdf", ".docx", ".typ", ".pptx")
        if path.is_file() and not hidden and not (is_output and path.with_suffix(".qmd").exists()):
            files["/".join(parts)] = path.read_bytes()
    return {name: data for name, data in files.items() if data != pointer(name.count("/"))}


def files_fingerprint(prose: Prose) -> str:
    """Return a hash of a document's text, and of every file beside it that rendering may read.

    The other documents' prose is left out, so that an edit to one renders only that one again.
    """
    project = prose.source.parents[1]
    files = {n: data for n, data in source_files(project).items() if not n.endswith(".qmd")}
    named = [each.file for each in options_of(prose) if each.key in FILE_OPTIONS]
    others = [*named, *sorted(project.glob("_*.yml")), *sorted(bundled().glob("report/*/*.lua"))]
    contents = [*files.values(), *(path.read_bytes() for path in others if path.is_file())]
    hashes = [sha256(each).hexdigest() for each in contents]
    return digest([prose.source.name, prose.text, list(files), hashes])


@contextmanager
def scratch_copy(prose: Prose) -> Iterator[Path]:
    """Yield the document's source in a copy of its project."""
    with tempfile.TemporaryDirectory(prefix="pinkfoot-", ignore_cleanup_errors=True) as scratch:
        for name, data in source_files(prose.source.parents[1]).items():
            Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
            Path(scratch, name).write_bytes(data)
        yield Path(scratch).resolve() / "report" / prose.source.name
