"""The frame of a what-if page: one HTML file that holds its looks, script and answers."""

import json
from collections.abc import Mapping
from html import escape
from importlib.resources import files
from string import Template
from typing import Any
from urllib.parse import quote


def what_if_page(
    main: str, script: str, answers: Any, words: Mapping[str, str], links: Mapping[str, str]
) -> bytes:
    """Return the page. `links` has the other pages' files by their names.

    `words` fill the template `main`, and have the year, title, subtitle, footer and credit.
    """

    def read(name: str) -> str:
        return files(__package__).joinpath(name).read_text(encoding="utf-8")

    texts = {name: escape(text) for name, text in words.items()}
    page = Template(read("page.html")).substitute(
        texts,
        main=Template(main).substitute(texts),
        links=" · ".join(f'<a href="{quote(file)}">{name}</a>' for name, file in links.items()),
        style=read("page.css"),
        print_style=read("print.css"),
        script=script,
        # No text of the user's may close the script that holds it.
        data=json.dumps(answers, separators=(",", ":")).replace("<", "\\u003c"),
    )
    return page.encode()
