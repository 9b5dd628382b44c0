"""The flags that several commands share, and the kinds of value that flags take."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from pinkfoot.core.project import Project

Decorator = Callable[[Callable[..., Any]], Any]

PATH = click.Path(path_type=Path)
FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)
ENGINES = click.Choice(["cmdstan", "stanli"])
SEEDS = click.IntRange(0, 2**31 - 1)
FORMATS = ("html", "pdf", "docx")


def _whole_birds(text: str) -> int:
    if not re.fullmatch(r"-?(\d+|[1-9]\d{0,2}([, _]\d{3})+)", text.strip()):
        raise ValueError(f"{text} is not a number of whole birds, such as 72500.")
    return int(re.sub("[, _]", "", text))


def _action(text: str) -> int | str:
    return text if Project.current().description else _whole_birds(text)


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise ValueError("give nine numbers with decimal points, parted by commas.") from None


def _birds(name: str, text: str) -> Decorator:
    return click.option(name, type=_whole_birds, metavar="BIRDS", help=text)


harvest = click.option(
    "--harvest",
    type=_action,
    metavar="BIRDS",
    required=True,
    help="Birds shot in both countries, counted as the quota is. Or a population's action.",
)


def any_of(name: str, choices: tuple[str, ...], about: str = "", **more: Any) -> Decorator:
    """Return a flag that may be repeated. Its argument is the plural of `name`."""
    text = f"{about}May be given more than once. Default: all three."
    kind = click.Choice(choices)
    return click.option(f"--{name}", f"{name}s", type=kind, multiple=True, help=text, **more)


_SHARED = {
    "year": click.option(
        "--year", type=int, help="Assessment year. Default: the latest that the data allow."
    ),
    "data": click.option(
        "--data",
        type=PATH,
        help="Monitoring file or data folder. Default: the project's data, else the bundled.",
    ),
    "model": click.option(
        "--model", type=click.Choice(["nine", "ipm"]), help="Default: as in the settings."
    ),
    "young": _birds("--young", "Young last November (nine models)."),
    "adults": _birds("--adults", "Older birds last November (nine models)."),
    "population": _birds("--population", "All birds: this May (IPM) or last November (nine)."),
    "days": click.option("--days", type=float, help="Thaw days this May, 0 to 31."),
    "weights": click.option(
        "--weights", type=_numbers, metavar="W0,...,W8", help="Weights of M0 to M8."
    ),
    "refit": click.option(
        "--refit", is_flag=True, help="Ignore the settings' published estimates and draws."
    ),
    "draws": click.option(
        "--draws",
        type=FILE,
        help="CSV file of posterior draws from your own model, to use in place of pinkfoot's fit.",
    ),
    "engine": click.option(
        "--engine", type=ENGINES, help="Stan engine. Default: PINKFOOT_ENGINE, else stanli."
    ),
    "seed": click.option("--seed", type=SEEDS, help="Random seed. Default: the settings' seed."),
    "json": click.option("--json", "as_json", is_flag=True, help="Print one JSON object."),
}


def shared(names: str) -> Decorator:
    """Give a command the shared flags of these names, which --help lists in this order."""

    def add(command: Callable[..., Any]) -> Callable[..., Any]:
        for name in reversed(names.split()):
            command = _SHARED[name](command)
        return command

    return add
