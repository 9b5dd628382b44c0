"""Run a renderer, and turn its failure into a message."""

import os
import re
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from pinkfoot.core.errors import InputError, PinkfootError

# Pandoc's and Quarto's name for the writer of each format.
WRITERS = {"html": "html", "pdf": "typst", "docx": "docx"}


def run(
    name: str, command: Sequence[str], folder: Path, variables: Mapping[str, str], prose: str = ""
) -> None:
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
