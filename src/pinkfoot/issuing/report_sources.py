"""Collect the prose and looks of a year's documents, for its archive."""

import os
import re
from pathlib import Path

from pinkfoot.core.project import Project
from pinkfoot.rendering.front_matter import YEARS
from pinkfoot.rendering.references import outside_report, references
from pinkfoot.rendering.sources import source_files


def report_sources(project: Project, home: Path, year: int) -> dict[str, bytes]:
    """Return the sources in `home` with all that they name. A file from elsewhere moves in."""
    files, elsewhere = source_files(home), dict[Path, str]()

    def packed(path: Path) -> Path:
        if path.is_relative_to(home):
            name = path.relative_to(home)
        else:
            folder = elsewhere.setdefault(path.parent, f"outside-{len(elsewhere) + 1}")
            name = Path(folder, path.name)
        files.setdefault(name.as_posix(), path.read_bytes())
        return name

    for path in outside_report(home):
        packed(path)
    for each in references(home):
        holder, name = packed(each.holder), packed(each.file)
        start = holder.parent if each.base == each.holder.parent else each.base.relative_to(home)
        if Path(os.path.normpath(start / each.written)) != name:
            moved, key = Path(os.path.relpath(name, start)).as_posix(), holder.as_posix()
            # In double quotes, YAML doubles a Windows path's backslashes.
            for written in {each.written, each.written.replace("\\", "\\\\")}:
                files[key] = files[key].replace(written.encode(), moved.encode())
    files = {
        n: data for n, data in files.items() if not re.fullmatch(rf"{YEARS}/(?!{year})\d+\.qmd", n)
    }
    return year_source(project, year) | files


def year_source(project: Project, year: int) -> dict[str, bytes]:
    """Return the year's own file, if there is one."""
    name = f"{YEARS}/{year}.qmd"
    return {name: (project.folder / name).read_bytes()} if (project.folder / name).is_file() else {}
