"""Where a document's prose and looks are, and copies of them to work in."""

import logging
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from pinkfoot.core.errors import InputError
from pinkfoot.core.project import GENERATED, Project, bundled
from pinkfoot.rendering.prose import Prose
from pinkfoot.rendering.publish import renewable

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


def mention_renewal(project: Path) -> None:
    """Say so if a project still has another version's looks or chapters, unedited."""
    if project.resolve() == bundled().resolve():
        return
    # `init` keeps a document's own file for the sake of an edited chapter.
    if [name for name in renewable(project, source_files(bundled())) if name.count("/") != 1]:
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
        is_output = path.suffix in (".html", ".pdf", ".docx", ".typ")
        if path.is_file() and not hidden and not (is_output and path.with_suffix(".qmd").exists()):
            files["/".join(parts)] = path.read_bytes()
    return files


def copy_sources(project: Path, target: Path) -> Path:
    """Copy a project's report sources to `target`, and return the new report folder."""
    for name, data in source_files(project).items():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (target / name).write_bytes(data)
    return target / "report"


@contextmanager
def scratch_copy(prose: Prose) -> Iterator[Path]:
    """Yield the document's source in a copy of its project."""
    with tempfile.TemporaryDirectory(prefix="pinkfoot-", ignore_cleanup_errors=True) as scratch:
        yield copy_sources(prose.source.parents[1], Path(scratch).resolve()) / prose.source.name
