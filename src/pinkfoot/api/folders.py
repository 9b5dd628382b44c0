"""`init` and `verify`, which follow the folder or the archive that they are given."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from pinkfoot.core.errors import InputError
from pinkfoot.core.project import DESCRIPTION, Project, bundled
from pinkfoot.issuing.folder import Initialised
from pinkfoot.issuing.opening import read_archive
from pinkfoot.issuing.verification import Verification, write_report


def init(folder: Path | str, example: str | None = None) -> Initialised:
    """Give `folder` the data, settings, Stan programs and prose, and overwrite none of the user's.

    With the `example` "lynx", they are those of another population. A folder that has its own
    population.toml gets only the prose. Run again, it restores missing files and renews those that
    have not been edited.
    """
    folder = Path(folder)
    if folder.resolve() == bundled().resolve():
        raise InputError(f"{folder.resolve()} is pinkfoot's own folder. Choose another.")
    if example is not None or Project(folder, folder).description:
        from pinkfoot.populations.folder import init as init_population

        return init_population(folder, example)
    from pinkfoot.reporting.init import init as init_geese

    return init_geese(folder)


def verify(
    file: str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    engine: str | None = None,
    seed: int | None = None,
    edited_stan: bool = False,
    run_python: bool = False,
) -> Verification:
    """Recompute an archive with an empty cache, and set each main result beside the archived one.

    The engine and the seed are by default the archive's. `edited_stan` runs the sender's own Stan
    programs, and `run_python` the sender's model.py. With `out`, the comparison is also written
    there as verification-YEAR.html, .pdf and .docx.
    """
    path = Path(file)
    contents = read_archive(path)
    if DESCRIPTION in contents.manifest.files:
        from pinkfoot.populations.verifying import verify as verify_population

        found = verify_population(path, contents, engine, seed, edited_stan, run_python)
    else:
        from pinkfoot.archiving.verifying import verify as verify_geese

        found = verify_geese(path, contents, engine, seed, edited_stan)
    return found if out is None else replace(found, files=tuple(write_report(found, Path(out))))
