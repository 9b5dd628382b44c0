"""Check a rendered file before it is published.

The Lua filter refuses any name that it cannot resolve. This is the second line of defence: Quarto
prints `?var:x` or `?@fig-x` for whatever gets past the filter, and still reports success.
"""

import html
import io
import json
import re
import zipfile
from collections.abc import Mapping
from typing import Any

from pinkfoot.core.errors import InputError, PinkfootError

_LEFTOVER = re.compile(
    r"""\?(?:var:|meta:|env:|@)[\w-]+        # Quarto's mark for an unknown name
      | \{\{(?:<\ ?\w*|\ ?var\b)\ ?[\w-]*    # a mistyped shortcode
      | \ue000[\w:-]*                        # a shortcode where the filter does not look
      | (?<!\S):::+(?!\S)                    # a block with no blank line above it
      | \{\.?content-(?:hidden|visible)      # a hidden phrase that was read as text
      | \{[^{}\n]{0,200}?\w=(?=[“‘])         # attributes read as text; code keeps straight quotes
    """,
    re.VERBOSE,
)


def scan(name: str, rendered: bytes, content: Mapping[str, Any]) -> None:
    """Refuse an .html, .docx or .typ file that has unresolved marks or another run's content.

    A PDF is checked through its Typst source, since extracting its text takes longer than
    making it. A mark that is part of the computed text itself, a title say, is no fault.
    """
    markup = _markup(name, rendered)
    if content["stamp"] not in markup:
        raise PinkfootError(f"{name} is from another run. Render again, one run at a time.")
    if name.endswith(".html") and (lost := re.findall(r'<img [^>]*?src="(?!data:)([^"]*)', markup)):
        raise InputError(f"The document was not written: the picture {lost[0]} was not found.")
    if name.endswith(".typ"):
        text = re.sub(r'#"[^"]*";|alt: "[^"]*"', " ", markup).replace("\\", "")
    else:
        text = html.unescape(re.sub(r"<[^>]*>", " ", markup))
    computed = json.dumps(content, ensure_ascii=False)
    marks = {mark.strip() for mark in _LEFTOVER.findall(text)}
    if leftovers := sorted(mark for mark in marks if mark not in computed):
        listed = ", ".join(leftovers).replace("\ue000", "")
        raise InputError(f"The document was not written: {name} has an unresolved {listed}.")


def _markup(name: str, rendered: bytes) -> str:
    if not name.endswith(".docx"):
        return rendered.decode()
    with zipfile.ZipFile(io.BytesIO(rendered)) as archive:
        parts = ("word/document.xml", "word/footnotes.xml", "docProps/core.xml")
        return "".join(archive.read(part).decode() for part in parts)
