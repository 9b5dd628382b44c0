"""Write a planned report in its folder, and keep the earlier one where that is called for."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from pinkfoot.core.project import Project
from pinkfoot.issuing.history import Subject, plan_backup
from pinkfoot.rendering.documents import write
from pinkfoot.rendering.plan import RenderPlan
from pinkfoot.rendering.variables import VARIABLES, offer_variables


def write_planned(
    subject: Subject,
    planned: RenderPlan,
    project: Project,
    out: Path,
    formats: Sequence[str],
    quarto: str | None,
) -> tuple[tuple[Path, ...], Path | None]:
    """Return the files that a reader opens, and the folder of figures if there is one."""
    paths = write(planned, out, formats, quarto, partial(plan_backup, subject))
    # A draft publishes no variables.
    if VARIABLES in planned.files and out.resolve() == project.output.resolve():
        offer_variables(project.folder)
    figures = next(filter(Path.is_dir, paths), None)
    return tuple(path for path in paths if path != figures and path.name != VARIABLES), figures
