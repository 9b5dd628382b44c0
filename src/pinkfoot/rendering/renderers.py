"""Run Quarto, or the embedded pandoc and Typst, on a scratch copy of the report's sources."""

import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata
from pathlib import Path

from pinkfoot.errors import InputError, PinkfootError

# Pandoc's and Quarto's name for the writer of each format.
WRITERS = {"html": "html", "pdf": "typst", "docx": "docx"}
_INCLUDE = re.compile(r"""^[ \t]*\{\{<\s*include\s+["']?(.+?)["']?\s*>\}\}[ \t]*$""", re.MULTILINE)
_SHORTCODE = re.compile(r"\{\{<\s*(.*?)\s*>\}\}", re.DOTALL)
_PANDOC_OPTIONS = {
    "html": ["--template=support/template.html", "--embed-resources", "--mathml"],
    "pdf": ["--template=support/template.typ"],
    "docx": [],
}


def find_quarto() -> str | None:
    """Return Quarto's path, or None if the embedded renderer is to be used."""
    choice = os.environ.get("PINKFOOT_RENDERER", "")
    if choice not in ("", "quarto", "embedded"):
        raise InputError(f"PINKFOOT_RENDERER is {choice!r}; it must be quarto or embedded.")
    quarto = None if choice == "embedded" else shutil.which("quarto")
    if choice == "quarto" and quarto is None:
        raise InputError("PINKFOOT_RENDERER is quarto, but there is no quarto on the PATH.")
    return quarto


def read_prose(path: Path, folder: Path, parents: Sequence[Path] = ()) -> str:
    """Return a source with its includes in place. As in Quarto, they start from `folder`."""
    if path.resolve() in parents:
        raise InputError(f"{path} includes itself.")
    try:
        prose = path.read_text(encoding="utf-8-sig")
    except FileNotFoundError:
        includer = f", but {parents[-1].name} includes it" if parents else ""
        raise InputError(f"{path} does not exist{includer}.") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8. Save the file as UTF-8.") from None
    _check_fences(prose, path)
    inside = [*parents, path.resolve()]
    return _INCLUDE.sub(lambda found: read_prose(folder / found[1], folder, inside) + "\n", prose)


def _check_fences(prose: str, path: Path) -> None:
    """Refuse a `:::` block left open: pandoc would let a condition swallow all that follows."""
    opened: list[int] = []
    for number, line in enumerate(prose.split("\n"), 1):
        if re.fullmatch(r"\s*:::+\s*", line):
            opened = opened[:-1]
        elif line.lstrip().startswith(":::"):
            opened.append(number)
    if opened:
        raise InputError(f"{path}, line {opened[-1]}: this ::: block is never closed.")


def render_with_quarto(quarto: str, source: Path, formats: Sequence[str]) -> None:
    """Write each format beside `source`, under the project's settings but without its hooks."""
    import yaml

    project = source.parents[1]
    settings_file = project / "_quarto.yml"
    try:
        settings = {**yaml.safe_load(settings_file.read_bytes())}
        settings["format"] = {WRITERS[name]: settings["format"][WRITERS[name]] for name in formats}
    except KeyError as error:
        raise InputError(f"_quarto.yml has no entry {error}.") from None
    except (yaml.YAMLError, TypeError) as error:
        raise InputError(f"_quarto.yml cannot be read: {error}") from None
    settings["project"] = {"type": "default", "render": [f"report/{source.name}"]}
    settings_file.write_text(yaml.safe_dump(settings), encoding="utf-8")
    _run("Quarto", [quarto, "render"], project)


def render_embedded(source: Path, formats: Sequence[str]) -> None:
    """Write each format beside `source`, all at the same time."""
    prose = read_prose(source, source.parent)
    # One word between two private-use characters, which the filter looks for.
    prose = _SHORTCODE.sub(lambda found: f"\ue000{':'.join(found[1].split())}\ue001", prose)
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda name: _render_one(prose, source, name), formats))


def _render_one(prose: str, source: Path, name: str) -> None:
    output = source.with_suffix(".typ" if name == "pdf" else f".{name}")
    command = [
        _pandoc(),
        "--from=markdown",
        f"--to={WRITERS[name]}",
        f"--output={output.name}",
        "--standalone",
        "--wrap=none",
        "--metadata=lang:en-GB",
        "--lua-filter=support/filter.lua",
        *_PANDOC_OPTIONS[name],
    ]
    _run("pandoc", command, source.parent, prose)
    if name == "pdf":
        import typst

        try:
            output.with_suffix(".pdf").write_bytes(typst.compile(output, root=source.parents[1]))
        except typst.TypstError as error:
            raise PinkfootError(f"Typst could not make the PDF:\n{error.diagnostic}") from None


def _pandoc() -> str:
    """Return the pinned pandoc; pypandoc itself would prefer any newer one on the PATH."""
    program = "pypandoc/files/pandoc" + (".exe" if os.name == "nt" else "")
    return str(metadata.distribution("pypandoc_binary").locate_file(program))


def _run(name: str, command: Sequence[str], folder: Path, prose: str = "") -> None:
    done = subprocess.run(command, cwd=folder, input=prose.encode(), capture_output=True)
    messages = re.sub(r"\x1b\[[\d;]*m", "", done.stderr.decode(errors="replace"))
    if refusal := re.search(r"^pinkfoot: (.*\S)", messages, re.MULTILINE):
        raise InputError(f"The document was not written: {refusal[1]}")
    if done.returncode:
        without_trace = re.split(r"(?im)^stack trace(?:back)?:", messages)[0]
        last_lines = "\n".join(without_trace.strip().splitlines()[-12:])
        hint = "\nPINKFOOT_RENDERER=embedded renders without Quarto." if name == "Quarto" else ""
        raise PinkfootError(f"{name} failed:\n{last_lines}{hint}")
