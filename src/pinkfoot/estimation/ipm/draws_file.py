"""The IPM's columns in a file of draws."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pinkfoot.estimation.ipm.priors import PROJECTED, RECORDS
from pinkfoot.sampling import draws_file

if TYPE_CHECKING:
    from pinkfoot.estimation.ipm.result import IpmFit

NAMES = ("may_population", *PROJECTED)
REQUIRED = ("may_population", *(n for n in PROJECTED if RECORDS[n].projection == "required"))
OUR_START = f"{draws_file.INDEX},may_population,"


def check_target(path: Path) -> None:
    """Refuse to write over anything but draws of the IPM that were saved here."""
    draws_file.check_target(path, OUR_START)


def write_draws(fit: "IpmFit", path: Path) -> None:
    """Write every parameter and each May's population."""
    check_target(path)
    years = zip(fit.years.tolist(), fit.may_population.T, strict=True)
    columns = {
        "may_population": fit.may_population[:, -1],
        **fit.draws,
        "crippling": fit.projection.crippling,
        "hunt_months": np.full(len(fit.projection), fit.form.hunt_months),
        **{f"may_{year}": birds for year, birds in years},
    }
    draws_file.write_draws(columns, path)
