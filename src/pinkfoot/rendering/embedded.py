"""Render with the pandoc and Typst that are installed with pinkfoot."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata
from pathlib import Path

from pinkfoot.core.errors import PinkfootError
from pinkfoot.core.project import bundled
from pinkfoot.rendering.programs import WRITERS, run
from pinkfoot.rendering.prose import Prose, QuartoOption, in_force, options_of

_SHORTCODE = re.compile(r"\{\{<\s*(var\s.*?|pagebreak)\s*>\}\}", re.DOTALL)
_ARGUMENTS = {
    "html": ["--template=support/template.html", "--embed-resources", "--mathml"],
    "pdf": ["--template=support/template.typ"],
    "docx": [],
}


def render_embedded(prose: Prose, copy: Path, formats: Sequence[str]) -> None:
    """Write each format beside `copy`, the prose's source in a scratch folder, all at once."""
    options = options_of(prose)

    def render(name: str) -> None:
        output = copy.with_suffix(".typ" if name == "pdf" else f".{name}")
        chosen = in_force(options, WRITERS[name])
        arguments = [f"--to={WRITERS[name]}", "--standalone", *_ARGUMENTS[name]]
        if name == "docx" and "reference-doc" in chosen:
            arguments.append(f"--reference-doc={chosen['reference-doc'].file.absolute()}")
        # A folder's own filter may be older than hidden content.
        arguments.append(f"--lua-filter={bundled('report', 'support', 'passages.lua')}")
        pandoc(prose.text, output, chosen, arguments, {})
        if name == "pdf":
            _typeset(output)

    with ThreadPoolExecutor() as pool:
        list(pool.map(render, formats))


def pandoc(
    text: str,
    output: Path,
    options: Mapping[str, QuartoOption],
    arguments: Sequence[str],
    variables: Mapping[str, str],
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
    run("pandoc", command, output.parent, variables, words)


def _typeset(source: Path) -> None:
    import typst

    try:
        source.with_suffix(".pdf").write_bytes(typst.compile(source, root=source.parents[1]))
    except typst.TypstError as error:
        raise PinkfootError(f"Typst could not make the PDF:\n{error.diagnostic}") from None
