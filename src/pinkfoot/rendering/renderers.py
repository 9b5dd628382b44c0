"""The two renderers: Quarto, and the pandoc and Typst that are installed with pinkfoot."""

import contextlib
import json
import logging
import os
import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from functools import cache, partial
from importlib import metadata
from pathlib import Path

import yaml

from pinkfoot.core.errors import InputError, PinkfootError
from pinkfoot.core.project import bundled
from pinkfoot.core.workers import in_threads
from pinkfoot.rendering.prose import FILE_OPTIONS, Prose, QuartoOption, in_force, options_of
from pinkfoot.rendering.quarto_guards import NAMES_ARE_FIXED
from pinkfoot.rendering.references import outside_report, references

# Pandoc's and Quarto's name for the writer of each format.
WRITERS = {"html": "html", "pdf": "typst", "docx": "docx"}
# As in _quarto.yml. Before it, Quarto's Typst is too old for the template.
OLDEST = (1, 7)
_VERSION = re.compile(rb"^(\d+)\.(\d+)\S*", re.MULTILINE)
_SHORTCODE = re.compile(r"\{\{<\s*(var\s.*?|pagebreak)\s*>\}\}", re.DOTALL)
_ARGUMENTS = {
    "html": ["--template=support/template.html", "--embed-resources", "--mathml"],
    "pdf": ["--template=support/template.typ"],
    "docx": [],
}
# Each takes about 200 MB.
_PANDOCS_AT_ONCE = threading.BoundedSemaphore(3)
_log = logging.getLogger(__name__)


def run(
    name: str, command: Sequence[str], folder: Path, variables: Mapping[str, str], prose: str = ""
) -> None:
    """Run a renderer, and turn its failure into a message."""
    environment = {**os.environ, **variables}
    done = subprocess.run(
        command, cwd=folder, env=environment, input=prose.encode(), capture_output=True
    )
    messages = re.sub(r"\x1b\[[\d;]*m", "", done.stderr.decode(errors="replace"))
    if refusal := re.search(r"^pinkfoot: (.*\S)", messages, re.MULTILINE):
        raise InputError(f"The document was not written: {refusal[1]}")
    if done.returncode:
        without_trace = re.split(r"(?im)^stack trace(?:back)?:", messages)[0]
        last_lines = "\n".join(without_trace.strip().splitlines()[-12:])
        hint = "\nPINKFOOT_RENDERER=embedded renders without Quarto." if name == "Quarto" else ""
        raise PinkfootError(f"{name} failed:\n{last_lines}{hint}")


def find_quarto(choice: str | None) -> str | None:
    """Return Quarto's path, or None if the embedded renderer is to be used."""
    if choice and choice not in ("quarto", "embedded"):
        raise InputError(f"PINKFOOT_RENDERER is {choice!r}; it must be quarto or embedded.")
    quarto = None if choice == "embedded" else shutil.which("quarto")
    trouble = "there is no quarto on the PATH"
    if quarto:
        printed = _printed_version(quarto)
        trouble = _too_old(printed) if _VERSION.search(printed) else f"{quarto} does not start"
    if trouble and choice == "quarto":
        raise InputError(f"PINKFOOT_RENDERER is quarto, but {trouble}.")
    if trouble and quarto:
        _log.warning("The embedded renderer is used, because %s.", trouble)
    return None if trouble else quarto


def renderer_state(quarto: str | None) -> list[str]:
    """Return what decides a renderer's output, apart from files: its versions and the profile."""
    versions = [metadata.version(name) for name in ("pypandoc_binary", "typst")]
    of_quarto = _printed_version(quarto).decode(errors="replace") if quarto else ""
    return [*versions, of_quarto, os.environ.get("QUARTO_PROFILE", "")]


@cache
def _printed_version(quarto: str) -> bytes:
    try:
        return subprocess.run([quarto, "--version"], capture_output=True).stdout
    except OSError:
        return b""


def _too_old(version: bytes) -> str:
    found = _VERSION.search(version)
    if not found or (int(found[1]), int(found[2])) >= OLDEST:
        return ""
    return f"Quarto {found[0].decode()} is older than {OLDEST[0]}.{OLDEST[1]}"


def refuse_old_caller() -> None:
    """Stop at once if Quarto is too old. It reads `quarto-required` only after our long step."""
    share = os.environ.get("QUARTO_SHARE_PATH")
    version = Path(share or "", "version")
    if share and version.is_file() and (trouble := _too_old(version.read_bytes())):
        raise InputError(f"{trouble}. Upgrade it, or run `pinkfoot report`.")


def _render_with_quarto(quarto: str, prose: Prose, copy: Path, formats: Sequence[str]) -> None:
    """Render under the project's settings, but without its hooks."""
    project, scratch = prose.source.parents[1], copy.parents[1]
    for path in _needed(prose):
        if not path.resolve().is_relative_to(project.resolve()):
            raise InputError(f"{path} lies outside {project}. Move it there, or give a full path.")
        target = scratch / path.resolve().relative_to(project.resolve())
        target.parent.mkdir(parents=True, exist_ok=True)
        if not target.exists():
            (shutil.copytree if path.is_dir() else shutil.copyfile)(path, target)
    settings_file = scratch / "_quarto.yml"
    settings = yaml.safe_load(settings_file.read_bytes()) or {}
    settings["project"] = {"type": "default", "render": [f"report/{copy.name}"]}
    given = settings.get("format")
    given = given if isinstance(given, dict) else {}
    settings["format"] = {WRITERS[name]: given.get(WRITERS[name], "default") for name in formats}
    settings_file.write_text(yaml.safe_dump(settings), encoding="utf-8")
    # A profile may have hooks or an output-dir too.
    for path in scratch.glob("_quarto-*.y*ml"):
        with contextlib.suppress(yaml.YAMLError, TypeError):  # Quarto says what is wrong
            profile = yaml.safe_load(path.read_bytes()) | {"project": settings["project"]}
            path.write_text(yaml.safe_dump(profile), encoding="utf-8")
    command = [quarto, "render", f"report/{copy.name}", "--no-execute-daemon", "--no-cache"]
    variables = {"QUARTO_PYTHON": sys.executable}
    run("Quarto", command, scratch, variables)
    # Front matter that names one format turns the others off.
    for name in (name for name in formats if not copy.with_suffix(f".{name}").exists()):
        run("Quarto", [*command, "--to", WRITERS[name]], scratch, variables)
        if not copy.with_suffix(f".{name}").exists():
            raise InputError(f"Quarto made no {copy.stem}.{name}: {NAMES_ARE_FIXED}")


def _needed(prose: Prose) -> list[Path]:
    """Return what Quarto may read outside report/."""
    project = prose.source.parents[1].resolve()
    named = (each for each in options_of(prose) if each.key in FILE_OPTIONS)
    return [
        *(each.file for each in named if not Path(str(each.value)).is_absolute()),
        *(path for name in ["data", "stan"] * prose.has_cells for path in project.glob(name)),
        *outside_report(project),
        *(r.file for r in references(project) if r.file.resolve().is_relative_to(project)),
    ]


def render(prose: Prose, copy: Path, formats: Sequence[str], quarto: str | None) -> None:
    """Write each format beside `copy`, the prose's source in a scratch folder."""
    if quarto:
        _render_with_quarto(quarto, prose, copy, formats)
    else:
        in_threads(partial(_render_embedded, prose, copy), formats)


def _render_embedded(prose: Prose, copy: Path, name: str) -> None:
    output = copy.with_suffix(".typ" if name == "pdf" else f".{name}")
    chosen = in_force(options_of(prose), WRITERS[name])
    arguments = [f"--to={WRITERS[name]}", "--standalone", *_ARGUMENTS[name]]
    if name == "docx" and "reference-doc" in chosen:
        arguments.append(f"--reference-doc={chosen['reference-doc'].file.absolute()}")
    # A folder's own filter may be older than hidden content.
    arguments.append(f"--lua-filter={bundled('report', 'support', 'passages.lua')}")
    pandoc(prose.text, output, chosen, arguments)
    if name == "pdf":
        _typeset(output)


def pandoc(
    text: str, output: Path, options: Mapping[str, QuartoOption], arguments: list[str], **env: str
) -> None:
    """Pass `text` through the filter in the folder of `output`."""
    values = {"lang": "en-GB"} | {key: each.value for key, each in options.items()}
    overriding = [
        f"--metadata={key}:{values[key]}" for key in ("number-sections", "lang") if key in values
    ]
    if "csl" in options:
        overriding.append(f"--metadata=csl:{options['csl'].file.absolute()}")
    settings = output.with_name(f"_{output.name}.json")
    settings.write_text(json.dumps(values, default=str), encoding="utf-8")
    program = "pypandoc/files/pandoc" + (".exe" if os.name == "nt" else "")
    command = [
        # Pypandoc itself would prefer any newer pandoc on the PATH.
        str(metadata.distribution("pypandoc_binary").locate_file(program)),
        "--from=markdown",
        f"--output={output.name}",
        "--wrap=none",
        f"--metadata-file={settings.name}",
        *overriding,
        *arguments,
        "--lua-filter=support/filter.lua",
    ]
    # One word between two private-use characters, which the filter looks for.
    words = _SHORTCODE.sub(lambda found: f"\ue000{':'.join(found[1].split())}\ue001", text)
    with _PANDOCS_AT_ONCE:
        run("pandoc", command, output.parent, env, words)


def _typeset(source: Path) -> None:
    import typst

    try:
        source.with_suffix(".pdf").write_bytes(typst.compile(source, root=source.parents[1]))
    except typst.TypstError as error:
        raise PinkfootError(f"Typst could not make the PDF:\n{error.diagnostic}") from None
