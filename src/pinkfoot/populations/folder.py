"""A population's folder: the prose and looks that `init` gives it, and the examples."""

import re
from pathlib import Path

from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import listing
from pinkfoot.core.project import DESCRIPTION, Project, bundled
from pinkfoot.issuing.folder import Initialised, furnish
from pinkfoot.issuing.imprint import SUMMARY
from pinkfoot.rendering.prose import Prose
from pinkfoot.rendering.sources import mention_renewal, read_documents, source_files

EXAMPLES = ("lynx",)
_PROSE, _BUNDLED_PROSE = f"report/{SUMMARY}.qmd", "population-summary"
_EXAMPLE_FILES = (DESCRIPTION, "model.stan", "model.py", "data/monitoring.csv", "README.md")


def report_files() -> dict[str, bytes]:
    """Return the summary's prose and looks, by their names in a folder."""
    ours = source_files(bundled())
    files = {n: data for n, data in ours.items() if re.match("report/(support|years)/", n)}
    del files["report/support/folder-readme.md"]
    files["report/years/_template.qmd"] = ours["report/years/_template.qmd"].replace(
        b"var quota", b"var forecast"
    )
    files[_PROSE] = ours[f"report/{_BUNDLED_PROSE}.qmd"]
    files["report/references.bib"] = b"% The works that the prose cites as [@key].\n"
    files["_quarto.yml"] = re.sub(rb" +- report/(?!progress-summary).*\n", b"", ours["_quarto.yml"])
    return files


def summary_prose(project: Project) -> Prose:
    """Return the project's own prose, or pinkfoot's if it has none."""
    mention_renewal(project.folder, report_files())
    name = SUMMARY if (project.folder / _PROSE).is_file() else _BUNDLED_PROSE
    return read_documents(project, [name])[name]


def init(folder: Path, example: str | None) -> Initialised:
    """Give `folder` the prose, and the files of an `example`."""
    files = report_files()
    if example is not None:
        if example not in EXAMPLES:
            raise InputError(f"There is no example {example!r}, only {listing(EXAMPLES)}.")
        files |= {name: bundled("examples", example, name).read_bytes() for name in _EXAMPLE_FILES}
    if (folder / "report" / "technical-annex.qmd").exists():
        raise InputError(f"{folder} is set up for the bundled population. Choose a new folder.")
    return furnish(folder, files)
