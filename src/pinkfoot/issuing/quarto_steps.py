"""pinkfoot's part of `quarto render` and `quarto preview`: before Quarto's own work, and after."""

import base64
import json
import os
import re
import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.project import GENERATED, Project
from pinkfoot.issuing.history import Subject, plan_backup
from pinkfoot.rendering.documents import FORMATS, finish, supply_content
from pinkfoot.rendering.invocation import Invocation
from pinkfoot.rendering.plan import RenderPlan
from pinkfoot.rendering.prose import Prose
from pinkfoot.rendering.publish import publish
from pinkfoot.rendering.quarto_guards import NAMES_ARE_FIXED, forget_results, refuse_listed
from pinkfoot.rendering.renderers import refuse_old_caller
from pinkfoot.rendering.sources import content_folder
from pinkfoot.rendering.variables import offer_variables, withdraw_variables

_HANDOVER = Path("report", GENERATED, "handover.json")
_PARAMETERS = ("year", "retrospective", "draft")
_NO, _YES = ("0", "false", "f", "no", "n", "off"), ("1", "true", "t", "yes", "y", "on")


class ReportSeries(NamedTuple):
    """A series of yearly reports, as Quarto meets it.

    `plans` takes the `documents` that Quarto will render. It returns what is to be published, and
    the documents whose files are to be discarded.
    """

    subject: Subject
    documents: Sequence[str]
    plans: Callable[[Project, list[str], Invocation], tuple[list[RenderPlan], list[str]]]


def before(
    series: ReportSeries, project: Project, inputs: Sequence[Path], asked: Invocation
) -> None:
    """Write what the filter and the cells read, and what `after` will publish besides."""
    listed = {(project.working / path).absolute() for path in inputs}
    names = [name for name in series.documents if source_of(project, name).absolute() in listed]
    handover = project.folder / _HANDOVER
    # So that Quarto can never show the last run's content again.
    handover.unlink(missing_ok=True)
    for name in names:
        shutil.rmtree(content_folder(source_of(project, name)), ignore_errors=True)
        forget_results(source_of(project, name))
    refuse_old_caller()
    own = listed - {source_of(project, name).absolute() for name in names}
    refuse_listed(project.folder, own)
    if asked.output == "-":
        raise InputError("-o - would skip pinkfoot's checks of the document. Name a file.")
    plans, discarded = series.plans(project, names, asked)
    handover.parent.mkdir(exist_ok=True)
    handed = {"plans": [*map(_handed_over, plans)], "discarded": discarded, "has_own": bool(own)}
    handover.write_text(json.dumps(handed), encoding="utf-8")
    withdraw_variables(project.folder.absolute(), {path.parent for path in listed})


def source_of(project: Project, name: str) -> Path:
    return project.folder / "report" / f"{name}.qmd"


def refuse_unknown(parameters: Mapping[str, str], proses: Iterable[Prose]) -> None:
    """Refuse a parameter that is not ours, unless a cell may take it."""
    unknown = [name for name in parameters if name not in _PARAMETERS]
    if unknown and not any("parameters" in each.text for each in proses if each.has_cells):
        raise InputError(f"There is no parameter {unknown[0]}. Give year, retrospective or draft.")


def _given(name: str, parameters: Mapping[str, str]) -> tuple[str, str]:
    """Return a choice, and where it was made."""
    variable = f"PINKFOOT_{name.upper()}"
    if name in parameters:
        text, place = parameters[name].strip(" \"'") or " ", f"The parameter {name}"
    else:
        text, place = os.environ.get(variable, "").strip(), variable
    # R writes a whole number as 2016.0 or 2016L.
    return re.sub(r"^(\d+)(\.0*|l)$", r"\1", text.lower()), place


def year_in(parameters: Mapping[str, str]) -> int | None:
    text, place = _given("year", parameters)
    if text and not text.isdecimal():
        raise InputError(f"{place} is {text!r}; it must be a year, such as 2016.")
    return int(text) if text else None


def is_on(name: str, parameters: Mapping[str, str]) -> bool:
    text, place = _given(name, parameters)
    if text not in ("", *_NO, *_YES):
        raise InputError(f"{place} is {text!r}; it must be true or false.")
    return text in _YES


def _handed_over(plan: RenderPlan) -> dict[str, object]:
    documents = {
        each.document.prose.source.stem: {
            "stem": each.document.stem,
            "content": supply_content(each, plan.for_cells, each.document.prose.source),
        }
        for each in plan.chosen
    }
    files = {name: base64.b64encode(data).decode() for name, data in plan.files.items()}
    return {"documents": documents, "files": files, "editions": plan.all_editions}


def after(
    series: ReportSeries, project: Project, outputs: Sequence[Path], asked: Invocation
) -> list[Path]:
    """Check and finish Quarto's files, and publish them in output/ unless this is a preview."""
    handover = project.folder / _HANDOVER
    if not handover.is_file():
        raise PinkfootError("Another run has started in this folder. Render again, one at a time.")
    published, handed = [], json.loads(handover.read_bytes())
    renamed = [p for p in outputs if p.stem not in series.documents or p.suffix[1:] not in FORMATS]
    if renamed and not (asked.output or handed["has_own"]):
        for path in outputs:
            path.unlink(missing_ok=True)
        raise InputError(f"Quarto made {renamed[0].name}, but {NAMES_ARE_FIXED}")
    for name in handed["discarded"]:
        source_of(project, name).with_suffix(".typ").unlink(missing_ok=True)
        # A preview serves Quarto's own copies.
        for path in (each for each in outputs if each.stem == name and not asked.is_preview):
            path.unlink(missing_ok=True)
    for planned in handed["plans"]:
        files = {}
        for name, document in planned["documents"].items():
            # Quarto takes -o only for a single document.
            for path in (each for each in outputs if each.stem == name or asked.output):
                called = path.name if asked.output else document["stem"] + path.suffix
                files[called] = _finish(source_of(project, name), path, document["content"])
            source_of(project, name).with_suffix(".typ").unlink(missing_ok=True)
        if files and not asked.is_preview:
            files |= {name: base64.b64decode(data) for name, data in planned["files"].items()}
            backup = partial(plan_backup, series.subject)
            published += publish(project.output, files, planned["editions"], backup)
    offer_variables(project.folder)
    return published


def _finish(source: Path, path: Path, content: Mapping[str, object]) -> bytes:
    """Finish a file in place, or remove it, since Quarto's last line points at its own copy."""
    try:
        data = finish(source, path, content)
    except PinkfootError:
        path.unlink()
        raise
    path.write_bytes(data)
    return data
