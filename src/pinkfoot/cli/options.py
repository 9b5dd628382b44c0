"""The flags that several commands share."""

from pathlib import Path

import click

SEEDS = click.IntRange(0, 2**31 - 1)

year = click.option(
    "--year", type=int, help="Assessment year. Default: the latest that the data allow."
)
data = click.option(
    "--data",
    type=click.Path(path_type=Path),
    help="Monitoring file or data folder. Default: the project's data, else the bundled.",
)
model = click.option(
    "--model", type=click.Choice(["nine", "ipm"]), help="Default: as in the settings."
)
refit = click.option(
    "--refit", is_flag=True, help="Ignore the settings' published estimates and draws."
)
draws = click.option(
    "--draws",
    type=click.Path(dir_okay=False, path_type=Path),
    help="CSV file of posterior draws from your own IPM, to use in place of pinkfoot's fit.",
)
engine = click.option(
    "--engine",
    type=click.Choice(["cmdstan", "stanli"]),
    help="Stan engine. Default: PINKFOOT_ENGINE, else stanli.",
)
seed = click.option("--seed", type=SEEDS, help="Random seed. Default: the settings' seed.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
