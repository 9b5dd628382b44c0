"""pinkfoot's part of `quarto render` and `quarto preview`: before Quarto's own work, and after."""

import base64
import json
import logging
import os
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.project import DEFAULT_OUT, GENERATED, Project
from pinkfoot.rendering.documents import checked_prose, finished, supply_content
from pinkfoot.rendering.invocation import Invocation
from pinkfoot.rendering.plan import Publication
from pinkfoot.rendering.publish import publish
from pinkfoot.rendering.quarto import refuse_old_caller
from pinkfoot.rendering.sources import content_folder
from pinkfoot.reporting.reproducibility.write import DOCUMENT as REPRODUCIBILITY
from pinkfoot.reporting.summary.documents import ANNEX, SUMMARY, WHAT_IF
from pinkfoot.reporting.summary.history import keeping

_HANDOVER = Path("report", GENERATED, "handover.json")
_PARAMETERS = ("year", "retrospective")
_log = logging.getLogger(__name__)


def before(project: Project, inputs: Sequence[Path], asked: Invocation) -> None:
    """Write what the filter and the cells read, and what `after` will publish besides."""
    names = [name for name in (SUMMARY, ANNEX, REPRODUCIBILITY) if _source(name) in inputs]
    # So that Quarto can never show the last run's content again.
    _HANDOVER.unlink(missing_ok=True)
    for name in names:
        shutil.rmtree(content_folder(_source(name)), ignore_errors=True)
    refuse_old_caller()
    if asked.output == "-":
        raise InputError("-o - would skip pinkfoot's checks of the document. Name a file.")
    plans = []
    if of_year := [name for name in names if name != REPRODUCIBILITY]:
        plans.append(_year_plan(project, of_year, asked))
    if REPRODUCIBILITY in names:
        from pinkfoot.reporting.reproducibility.write import reproducibility_plan

        plans.append(reproducibility_plan(project))
    _HANDOVER.parent.mkdir(exist_ok=True)
    _HANDOVER.write_text(json.dumps([*map(_handed_over, plans)]), encoding="utf-8")


def _source(name: str) -> Path:
    return Path("report", f"{name}.qmd")


def _year_plan(project: Project, names: list[str], asked: Invocation) -> Publication:
    from pinkfoot.assessment.records import Records
    from pinkfoot.core.formatting import data_line
    from pinkfoot.reporting.summary.documents import report_plan
    from pinkfoot.reporting.summary.flags import FLAGS
    from pinkfoot.reporting.summary.prepare import prepare

    proses = checked_prose(project, [SUMMARY, ANNEX], names, FLAGS, embedded=False)
    unknown = [name for name in asked.parameters if name not in _PARAMETERS]
    has_cell = any("parameters" in each.text for each in proses.values() if each.has_cells)
    if unknown and not has_cell:
        raise InputError(f"There is no parameter {unknown[0]}. Give year or retrospective.")
    year, retrospective = _year(asked.parameters), _retrospective(asked.parameters)
    records = Records(project)
    _log.info("%s", data_line(records.data_file, records.bundled))
    is_html = "html" in asked.writers or set(asked.writers) <= {"all"}
    with_page = SUMMARY in names and is_html and not asked.is_preview
    prepared = prepare(records, DEFAULT_OUT, year, retrospective, with_page=with_page)
    return report_plan(prepared, proses, [*names, *[WHAT_IF] * with_page])


def _given(name: str, parameters: Mapping[str, str]) -> tuple[str, str]:
    """Return a choice, and where it was made."""
    variable = f"PINKFOOT_{name.upper()}"
    if name in parameters:
        return parameters[name].strip().lower() or " ", f"The parameter {name}"
    return os.environ.get(variable, "").strip().lower(), variable


def _year(parameters: Mapping[str, str]) -> int | None:
    text, place = _given("year", parameters)
    if text and not text.isdecimal():
        raise InputError(f"{place} is {text!r}; it must be a year, such as 2016.")
    return int(text) if text else None


def _retrospective(parameters: Mapping[str, str]) -> bool:
    text, place = _given("retrospective", parameters)
    if text not in ("", "0", "false", "no", "1", "true", "yes"):
        raise InputError(f"{place} is {text!r}; it must be true or false.")
    return text in ("1", "true", "yes")


def _handed_over(plan: Publication) -> dict[str, object]:
    documents = {
        each.document.prose.source.stem: {
            "stem": each.document.stem,
            "content": supply_content(each, plan.for_cells, each.document.prose.source),
        }
        for each in plan.chosen
    }
    files = {name: base64.b64encode(data).decode() for name, data in plan.files.items()}
    return {"documents": documents, "files": files, "editions": plan.all_editions}


def after(outputs: Sequence[Path], asked: Invocation) -> list[Path]:
    """Check and finish Quarto's files, and publish them in output/ unless this is a preview."""
    if not _HANDOVER.is_file():
        raise PinkfootError("Another run has started in this folder. Render again, one at a time.")
    published = []
    for handover in json.loads(_HANDOVER.read_bytes()):
        files = {}
        for name, document in handover["documents"].items():
            # Quarto takes -o only for a single document.
            for path in (each for each in outputs if each.stem == name or asked.output):
                called = path.name if asked.output else document["stem"] + path.suffix
                files[called] = _finish(_source(name), path, document["content"])
            _source(name).with_suffix(".typ").unlink(missing_ok=True)
        if files and not asked.is_preview:
            files |= {name: base64.b64decode(data) for name, data in handover["files"].items()}
            published += publish(DEFAULT_OUT, files, handover["editions"], keeping)
    return published


def _finish(source: Path, path: Path, content: Mapping[str, object]) -> bytes:
    """Quarto's last line points at its own copy, so that must be finished too, or be gone."""
    try:
        data = finished(source, path, content)
    except PinkfootError:
        path.unlink()
        raise
    path.write_bytes(data)
    return data
