"""The published report's variables, for a user's own Quarto files such as slides.

Those files are not on the project's `render` list, so they keep Quarto's usual looks. Quarto then
reads no _variables.yml for them, only the metadata file in their own folder. Ours points to the
variables that are published together with the report, so the two cannot differ.
"""

import contextlib
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

import yaml

from pinkfoot.core.project import DEFAULT_OUT

# A user's own _metadata.yml comes before this spelling.
VARIABLES, POINTER = "variables.yml", "_metadata.yaml"


def variables_file(variables: Mapping[str, str]) -> bytes:
    """Return the variables as Quarto's metadata, in which a value would be read as Markdown."""
    escaped = {name: re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", t) for name, t in variables.items()}
    # Quarto runs even an escaped shortcode, but not one with a word joiner in it.
    texts = {name: re.sub("[{}]", "\\g<0>\u2060", text) for name, text in escaped.items()}
    # Typst reads no picture from above the document's folder.
    typst = {"extract-media": ".quarto/media"}
    metadata = {"_quarto-vars": texts, "format": {"typst": typst}}
    return yaml.safe_dump(metadata, allow_unicode=True, encoding="utf-8")


def pointer(depth: int) -> bytes:
    """Return the metadata file for a folder that lies this deep in the project."""
    path = "../" * depth + f"{DEFAULT_OUT}/{VARIABLES}"
    return f"# Written by pinkfoot, for your own Quarto files.\nmetadata-files: [{path}]\n".encode()


def offer_variables(project: Path) -> None:
    """Point the project's folder, and each with a Quarto document, to the variables."""
    if not (project / DEFAULT_OUT / VARIABLES).is_file():
        return
    documents = (path for depth in (1, 2) for path in project.glob("[!._]*/" * depth + "[!_]*.qmd"))
    for folder in {project, *(path.parent for path in documents)} - {project / "report" / "years"}:
        # An unpacked archive is a project of its own.
        homes = (each for each in (folder, *folder.parents) if (each / "_quarto.yml").is_file())
        if next(homes, None) == project:
            with contextlib.suppress(OSError), (folder / POINTER).open("xb") as file:
                file.write(pointer(len(folder.parts) - len(project.parts)))


def withdraw_variables(project: Path, folders: Iterable[Path]) -> None:
    """Keep the last report's variables from what Quarto renders in `folders` with the next."""
    for folder in folders:
        path = folder / POINTER
        if path.is_file() and path.read_bytes() == pointer(len(folder.parts) - len(project.parts)):
            path.unlink()
