"""Read posterior draws from a CSV file, as R or CmdStan writes it."""

import codecs
import csv
import difflib
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pinkfoot.core.arrays import Floats, Integers
from pinkfoot.core.errors import InputError
from pinkfoot.core.formatting import are, listing, plural
from pinkfoot.sampling.mixing import effective_number, signs
from pinkfoot.sampling.posterior import STRICT, resampled

FEWEST_DRAWS, FEWEST_WEIGHTED, MOST_DRAWS_USED = STRICT.min_ess, 200, 16_000
MAX_ROWS = 1_000_000
MAX_LINE = 1_000_000
_CHAIN = r"chain(s|id|no|nr|number|index)?"
_WEIGHT = r"(log|ln)?(importance|imp|is|psis|sample|draw)?(log)?(weights?|wts?|wgt)|lw|logw|lnw"
# CmdStan's comments at the end of a chain's warm-up, and at the end of the chain.
_WARM, _ENDED = r"#\s*Adaptation terminated", r"#\s*Elapsed Time"


@dataclass(frozen=True)
class DrawsTable:
    """A file of draws: the columns that were found, by our names, and each draw's line."""

    header: Sequence[str]
    headers: Mapping[str, str]
    columns: Mapping[str, Floats]
    lines: Integers
    chains: Sequence[str]
    weights: Floats  # sum to 1, and are equal if the file has none
    weight_header: str | None

    def refuse_few(self, path: Path) -> None:
        """Refuse too few draws to advise from."""
        if (count := len(self.lines)) < FEWEST_DRAWS:
            given = f"{plural(count, 'draw')} {are(count)}"
            raise InputError(f"{path}: {given} too few. Give at least {FEWEST_DRAWS}.")
        if (worth := effective_number(self.weights)) < FEWEST_WEIGHTED:
            raise InputError(
                f"{path}: few draws carry the weight in {self.weight_header}, so the {count:,} "
                f"are worth only {worth}. At least {FEWEST_WEIGHTED} are needed: draw more, or "
                "refit."
            )

    def doubts(self, named: Mapping[str, Floats]) -> Iterator[str]:
        """Yield what is doubtful in the weights, and in the mixing of the `named` columns."""
        if sign := next(signs(named, self.chains), None):
            yield f"the draws have not mixed: {sign}. Do not rely on the advice until they have."
        # A bare "weight" or "w" may as well be a parameter.
        for header in self.header:
            if header == self.weight_header and header.lower() in ("weight", "wt"):
                cure = "If so meant, name it .weight. If not, drop it."
                yield f"{header} was taken as weights. {cure}"
            elif header != self.weight_header and re.fullmatch(
                r"(?i)w|log.?ratios|\D*weight\D*", header
            ):
                cure = "If it weights the draws, name it .weight or .log_weight."
                yield f"{header} is not used. {cure}"

    def resampled(self, most: int) -> Integers:
        """Return evenly spaced rows, each as often as its weight asks."""
        size = min(len(self.lines), most)
        if not np.ptp(self.weights):
            return np.linspace(0, len(self.lines) - 1, size).round().astype(int)
        return resampled(self.weights, size)


def plain_name(header: str) -> str:
    """Return one form for Nm[32], as coda has it, Nm.32. from a data frame, and CmdStan's Nm.32."""
    return re.sub(r"[\[\],.\s]+", ".", header).strip(".")


def first_line(path: Path) -> str:
    """Return a file's header as it is written."""
    return next(_lines(path), (0, ""))[1]


def split_header(first: str) -> tuple[list[str], str]:
    """Return the names in a file's first line, and what parts them."""
    unquoted = re.sub(r'"[^"]*"|\[[^\]]*\]', "", first)
    delimiter = next((mark for mark in ";\t," if mark in unquoted), " ")
    return _cells(first, delimiter, is_header=True), delimiter


def read_draws(
    path: Path, names: Mapping[str, str], required: Collection[str], example: str
) -> DrawsTable:
    """Read a row for each draw. `names` maps ours to the file's, as `example` shows a user."""
    lines = _lines(path)
    _, first = next(lines, (0, ""))
    header, delimiter = split_header(first)
    places = _places(path, header, names, required, example)
    chain, weight = _find(header, _CHAIN), _find(header, _WEIGHT)
    densities = [n for n, name in enumerate(header) if name in ("log_p__", "log_g__")]
    rows: list[list[float]] = []
    chains, width, chain_start = list[str](), 0, 0
    for number, line in lines:
        if line == first or re.match(_ENDED, line):
            chain_start = len(rows)  # files of several chains, joined
        elif line.startswith("#"):
            del rows[chain_start:], chains[chain_start:]  # the warm-up
        else:
            cells = _cells(line, delimiter)
            # write.table gives row names no header.
            width = width or len(header) + (len(cells) == len(header) + 1)
            if len(cells) != width:
                raise InputError(
                    f"{path}, line {number}: it has {plural(len(cells), 'value')} for "
                    f"{plural(len(header), 'column')}. The file may have been cut short."
                )
            cells = cells[width - len(header) :]
            if densities and all(_float(cells[n]) == 0 for n in densities):
                continue  # ADVI's first row is its mean, and no draw
            log = 0 if weight is None else _log_weight(path, number, header[weight], cells[weight])
            values = [_number(path, number, header[n], cells[n]) for n in places.values()]
            rows.append([number, log, *values])
            chains.append(f"{chain_start} {'' if chain is None else cells[chain][:20]}")
        if len(rows) > MAX_ROWS:
            raise InputError(f"{path}: more than the limit of {MAX_ROWS:,} draws. Thin them.")
    numbers, logs, *found = np.array(rows).reshape(-1, 2 + len(places)).T
    weights = np.exp(logs - logs.max(initial=np.finfo(float).min))
    weights /= weights.sum() or 1
    columns = dict(zip(places, found, strict=True))
    headers = {name: header[place] for name, place in places.items()}
    weighed_by = None if weight is None else header[weight]
    return DrawsTable(header, headers, columns, numbers.astype(int), chains, weights, weighed_by)


def _find(header: list[str], pattern: str) -> int | None:
    """Return the column of such a name. posterior's own, which begin with a dot, come first."""
    letters = [re.sub(r"[\W_]", "", name.lower()) for name in header]
    found = [n for n, name in enumerate(letters) if re.fullmatch(pattern, name)]
    return min(found, key=lambda n: not header[n].startswith("."), default=None)


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    """Yield the lines that are neither empty nor comments, and CmdStan's marks in a chain."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file of draws.")
    with path.open("rb") as file:
        start = file.read(1024)
    wide = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if not wide and (b"\0" in start or start.startswith((b"PK\3\4", b"\x1f\x8b"))):
        raise InputError(
            f"{path}: not a CSV file. In R, write one with "
            'write.csv(posterior::as_draws_df(samples), "draws.csv", row.names = FALSE).'
        )
    with path.open(encoding="utf-16" if wide else "utf-8-sig", errors="replace") as text:
        for number, line in enumerate(iter(lambda: text.readline(MAX_LINE), ""), 1):
            if len(line) == MAX_LINE:
                raise InputError(f"{path}, line {number}: over {MAX_LINE:,} characters long.")
            is_comment = line.startswith("#") and not re.match(f"{_WARM}|{_ENDED}", line)
            if line.strip(" ,;\t\r\n") and not is_comment:
                yield number, line.rstrip("\r\n")


def _cells(line: str, delimiter: str, is_header: bool = False) -> list[str]:
    if is_header:
        # An unquoted h[1,2] is one name.
        line = re.sub(r"\[[^\]]*\]", lambda index: index[0].replace(delimiter, "."), line)
    if '"' not in line:
        return [cell.strip() for cell in line.split(None if delimiter == " " else delimiter)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter))]
    except csv.Error:
        return [line]


def _places(
    path: Path, header: list[str], names: Mapping[str, str], required: Collection[str], example: str
) -> dict[str, int]:
    plain, places, missing = [plain_name(name) for name in header], {}, []
    for name, theirs in names.items():
        wanted = plain_name(theirs)
        found = [n for n, each in enumerate(plain) if each == wanted]
        found = found or [n for n, each in enumerate(plain) if each.lower() == theirs.lower()]
        if len(found) > 1:
            raise InputError(f"{path}: {len(found)} columns are named {theirs}.")
        if found:
            places[name] = found[0]
        elif name in required:
            guess = difflib.get_close_matches(theirs, header, n=1, cutoff=0.8)
            hint = f" (is {guess[0]} meant?)" if guess else ""
            missing.append((name if theirs == name else f"{theirs} for {name}") + hint)
    if missing:
        stems = [*dict.fromkeys(re.sub(r"[\[.]\d.*", "[…]", name)[:30] for name in header if name)]
        raise InputError(
            f"{path}: there is no column {listing(missing)}. "
            f"It has {', '.join(stems[:20]) or 'none'}{' and more' * (len(stems) > 20)}. Give your "
            f"own names under [draws.names] in the settings, such as {example}."
        )
    return places


def _float(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan


def _number(path: Path, line: int, header: str, cell: str) -> float:
    if not np.isfinite(value := _float(cell)):
        raise InputError(f"{path}, line {line}: {header} is {cell[:30]!r}, which is not a number.")
    return value


def _log_weight(path: Path, line: int, header: str, cell: str) -> float:
    is_log = re.search("(?i)log|ln|lw", header)
    if _float(cell) == (-np.inf if is_log else 0):
        return -np.inf
    if (value := _number(path, line, header, cell)) < 0 and not is_log:
        raise InputError(
            f"{path}, line {line}: {header} is {value:g}, but a draw's weight cannot be negative. "
            "Name the column .log_weight if it holds logs, or rename it if it holds no weights."
        )
    return value if is_log else float(np.log(value))
