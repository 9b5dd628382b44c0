"""Pack a freshly written report in a zip, and say if it is not the one that was sent."""

import io
import stat
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from hashlib import sha256
from os import PathLike
from pathlib import Path

from pinkfoot.core.errors import InputError
from pinkfoot.core.files import atomic_write
from pinkfoot.core.formatting import listing
from pinkfoot.issuing import layout
from pinkfoot.issuing.history import ISSUED, RESULTS, Results, Subject, changes, latest_results
from pinkfoot.issuing.opening import opened
from pinkfoot.rendering.publish import edited, editions_in

_READABLE_BY_ALL = (stat.S_IFREG | 0o644) << 16


def new_zip(out: str | PathLike[str]) -> Path:
    path = Path(out)
    if path.suffix.lower() != ".zip":
        raise InputError(f"{path}: an archive is a zip, so end the name in .zip.")
    if path.exists():
        raise InputError(f"{path} exists, and may have been sent. Move it, or choose another name.")
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def table_file(path: Path | None) -> Path:
    """Return the monitoring table's path, which a DataFrame lacks."""
    if path is None:
        raise InputError("An archive needs the monitoring table as a file, not as a DataFrame.")
    return path


def report_files(folder: Path, paths: Iterable[Path], figures: Path | None) -> dict[str, bytes]:
    """Return what a report wrote in `folder`, by the names that an archive gives it."""
    paths = [path for path in paths if path.parent.name != ISSUED]
    paths += figures.iterdir() if figures else ()
    files = {f"documents/{p.relative_to(folder).as_posix()}": p.read_bytes() for p in paths}
    files[RESULTS] = files.pop(f"documents/{RESULTS}")
    return files


def issued_files(paths: Iterable[Path]) -> dict[str, bytes]:
    """Return the records of issued reports, by their names in an output folder."""
    return {f"{ISSUED}/{path.name}": path.read_bytes() for path in paths}


def pack(target: Path, files: Mapping[str, bytes], manifest: layout.Manifest) -> None:
    checksums = {name: sha256(files[name]).hexdigest() for name in sorted(files)}
    listed = manifest.model_copy(update={"files": checksums})
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as zipped:
        zipped.writestr(layout.MANIFEST, listed.model_dump_json(indent=2))
        for name in checksums:
            zipped.writestr(name, files[name])
        for entry in zipped.infolist():
            entry.external_attr = _READABLE_BY_ALL
    try:
        opened(packed, target.name)
    except InputError as error:
        raise InputError(f"Nothing was written, since `verify` would refuse it. {error}") from None
    with atomic_write(target) as draft:
        draft.write_bytes(packed.getvalue())


def unlike_the_report(
    subject: Subject, output: Path, archived: Path, results: Results
) -> Iterator[str]:
    """Yield a warning for each way in which the report in `archived` is not that in `output`."""
    year, advice = results["year"], subject.brief(results)
    if (sent := latest_results(subject, output, year)) is None:
        yield (
            f"{output} has no report for {year} to compare with. If you have sent one, check that "
            f"it advises {advice}."
        )
        return
    old, new = editions_in(output), editions_in(archived)
    documents = sorted(old.keys() & new.keys())
    if sent != results:
        yield (
            f"The archive is not the report in {output}. That gave {subject.brief(sent)}, "
            f"and this gives {advice}. What changed: {changes(subject, sent, results)}. "
            "To archive that report, use its data, settings and flags."
        )
    elif any(old[name] != new[name] for name in documents):
        yield f"The prose has changed since the report in {output}, and the archive has the new."
    if by_hand := edited(output, documents):
        yield f"The archive lacks your own changes to {listing(by_hand)} in {output}."
