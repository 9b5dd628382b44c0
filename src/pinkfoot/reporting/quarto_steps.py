"""pinkfoot's part of `quarto render` and `quarto preview`: before Quarto's own work, and after."""

import base64
import json
import logging
import os
import re
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from pinkfoot.assessment.records import Records
from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.formatting import data_line
from pinkfoot.core.project import GENERATED, Project
from pinkfoot.rendering.documents import FORMATS, checked_prose, finish, supply_content
from pinkfoot.rendering.invocation import Invocation
from pinkfoot.rendering.plan import RenderPlan
from pinkfoot.rendering.prose import Prose
from pinkfoot.rendering.publish import publish
from pinkfoot.rendering.quarto_guards import NAMES_ARE_FIXED, forget_results, refuse_listed
from pinkfoot.rendering.renderers import refuse_old_caller
from pinkfoot.rendering.sources import content_folder
from pinkfoot.rendering.variables import offer_variables, withdraw_variables
from pinkfoot.reporting.reproducibility.write import DOCUMENT as REPRODUCIBILITY
from pinkfoot.reporting.reproducibility.write import reproducibility_plan
from pinkfoot.reporting.summary.draft import draft_plan, empty_document, left_out
from pinkfoot.reporting.summary.files import report_plan
from pinkfoot.reporting.summary.history import plan_backup
from pinkfoot.reporting.summary.prepare import ANNEX, FLAGS, SUMMARY, WHAT_IF, prepare

_HANDOVER = Path("report", GENERATED, "handover.json")
_DOCUMENTS, _PARAMETERS = (SUMMARY, ANNEX, REPRODUCIBILITY), ("year", "retrospective", "draft")
_NO, _YES = ("0", "false", "f", "no", "n", "off"), ("1", "true", "t", "yes", "y", "on")
_log = logging.getLogger(__name__)


def before(project: Project, inputs: Sequence[Path], asked: Invocation) -> None:
    """Write what the filter and the cells read, and what `after` will publish besides."""
    listed = {(project.working / path).absolute() for path in inputs}
    names = [name for name in _DOCUMENTS if _source(project, name).absolute() in listed]
    handover = project.folder / _HANDOVER
    # So that Quarto can never show the last run's content again.
    handover.unlink(missing_ok=True)
    for name in names:
        shutil.rmtree(content_folder(_source(project, name)), ignore_errors=True)
        forget_results(_source(project, name))
    refuse_old_caller()
    own = listed - {_source(project, name).absolute() for name in names}
    refuse_listed(project.folder, own)
    if asked.output == "-":
        raise InputError("-o - would skip pinkfoot's checks of the document. Name a file.")
    plans, discarded, is_draft = [], [], _is_on("draft", asked.parameters)
    if is_draft and names:
        if SUMMARY not in names:
            raise InputError(f"A draft is the summary alone, so {names[0]} has none.")
        names, discarded = [SUMMARY], [name for name in names if name != SUMMARY]
    if of_year := [name for name in names if name != REPRODUCIBILITY]:
        plans.append(_year_plan(project, of_year, asked, is_draft))
    for source in (_source(project, name) for name in discarded):
        empty = empty_document(Prose.read(source), plans[0].chosen[0].document.prose)
        supply_content(empty, plans[0].for_cells, source)
    if REPRODUCIBILITY in names:
        signed = any("signed" in each.chosen[0].document.built.flags for each in plans)
        plans.append(reproducibility_plan(project, signed=signed))
        if "regressed" in plans[-1].chosen[0].document.built.flags:
            _log.warning("Some numbers have left their recorded verdicts. Run `pinkfoot check`.")
    handover.parent.mkdir(exist_ok=True)
    handed = {"plans": [*map(_handed_over, plans)], "discarded": discarded, "has_own": bool(own)}
    handover.write_text(json.dumps(handed), encoding="utf-8")
    withdraw_variables(project.folder.absolute(), {path.parent for path in listed})


def _source(project: Project, name: str) -> Path:
    return project.folder / "report" / f"{name}.qmd"


def _year_plan(project: Project, names: list[str], asked: Invocation, is_draft: bool) -> RenderPlan:
    proses = checked_prose(project, [SUMMARY, ANNEX], names, FLAGS, embedded=False)
    unknown = [name for name in asked.parameters if name not in _PARAMETERS]
    has_cell = any("parameters" in each.text for each in proses.values() if each.has_cells)
    if unknown and not has_cell:
        raise InputError(f"There is no parameter {unknown[0]}. Give year, retrospective or draft.")
    year, retrospective = _year(asked.parameters), _is_on("retrospective", asked.parameters)
    records = Records(project)
    _log.info("%s", data_line(records.data_file, records.bundled))
    if is_draft:
        draft = prepare(records, project.output, proses, year, retrospective, draft=True)
        _log.info("This draft leaves out %s.", left_out(draft.inputs.settings.model))
        return draft_plan(draft, proses)
    is_html = "html" in asked.writers or set(asked.writers) <= {"all"}
    with_page = SUMMARY in names and is_html and not asked.is_preview
    prepared = prepare(records, project.output, proses, year, retrospective, with_page=with_page)
    return report_plan(prepared, proses, [*names, *[WHAT_IF] * with_page])


def _given(name: str, parameters: Mapping[str, str]) -> tuple[str, str]:
    """Return a choice, and where it was made."""
    variable = f"PINKFOOT_{name.upper()}"
    if name in parameters:
        text, place = parameters[name].strip(" \"'") or " ", f"The parameter {name}"
    else:
        text, place = os.environ.get(variable, "").strip(), variable
    # R writes a whole number as 2016.0 or 2016L.
    return re.sub(r"^(\d+)(\.0*|l)$", r"\1", text.lower()), place


def _year(parameters: Mapping[str, str]) -> int | None:
    text, place = _given("year", parameters)
    if text and not text.isdecimal():
        raise InputError(f"{place} is {text!r}; it must be a year, such as 2016.")
    return int(text) if text else None


def _is_on(name: str, parameters: Mapping[str, str]) -> bool:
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


def after(project: Project, outputs: Sequence[Path], asked: Invocation) -> list[Path]:
    """Check and finish Quarto's files, and publish them in output/ unless this is a preview."""
    handover = project.folder / _HANDOVER
    if not handover.is_file():
        raise PinkfootError("Another run has started in this folder. Render again, one at a time.")
    published, handed = [], json.loads(handover.read_bytes())
    renamed = [p for p in outputs if p.stem not in _DOCUMENTS or p.suffix[1:] not in FORMATS]
    if renamed and not (asked.output or handed["has_own"]):
        for path in outputs:
            path.unlink(missing_ok=True)
        raise InputError(f"Quarto made {renamed[0].name}, but {NAMES_ARE_FIXED}")
    for name in handed["discarded"]:
        _source(project, name).with_suffix(".typ").unlink(missing_ok=True)
        # A preview serves Quarto's own copies.
        for path in (each for each in outputs if each.stem == name and not asked.is_preview):
            path.unlink(missing_ok=True)
    for planned in handed["plans"]:
        files = {}
        for name, document in planned["documents"].items():
            # Quarto takes -o only for a single document.
            for path in (each for each in outputs if each.stem == name or asked.output):
                called = path.name if asked.output else document["stem"] + path.suffix
                files[called] = _finish(_source(project, name), path, document["content"])
            _source(project, name).with_suffix(".typ").unlink(missing_ok=True)
        if files and not asked.is_preview:
            files |= {name: base64.b64decode(data) for name, data in planned["files"].items()}
            published += publish(project.output, files, planned["editions"], plan_backup)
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
