"""The whole check: every published number beside ours, and ours beside R's."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from pinkfoot.core.cache import cached, library_versions, source_digest
from pinkfoot.core.display import Shown, TextTable, View, frame
from pinkfoot.core.serialisation import digest
from pinkfoot.core.version import __version__
from pinkfoot.parity.counting import HEADINGS, Headline, headline, tally
from pinkfoot.parity.ledger import INPUT, Source
from pinkfoot.parity.materials import Materials
from pinkfoot.parity.verdicts import CheckedNumber, judge
from pinkfoot.sampling.engines import Engine

if TYPE_CHECKING:
    from pandas import DataFrame

    from pinkfoot.parity.r_comparison import RComparison
    from pinkfoot.parity.whole_table import WholeTable

FORMAT = 1


@dataclass(frozen=True)
class AuditProvenance:
    """The fingerprints are the first 16 digits of SHA-256 hashes."""

    pinkfoot: str
    fingerprints: Mapping[str, str]
    engine: Engine
    seed: int
    versions: Mapping[str, str]


@dataclass(frozen=True, repr=False)
class Audit(Shown):
    """`figures` are the sources' results. `inputs` are what we copy from them, and never count."""

    format: int
    regressions: tuple[str, ...]
    """A line for each number that has left its recorded verdict, or that R contradicts."""
    headline: Mapping[str, Headline]
    """The strict count, for each source and for "all"."""
    counts: Mapping[str, Mapping[str, int]]
    """How many figures of any kind have each verdict, likewise."""
    whole_tables: "Mapping[str, WholeTable]"
    """The tests of whole tables, by claim. One that fails is one difference in the headline."""
    figures: tuple[CheckedNumber, ...]
    inputs: tuple[CheckedNumber, ...]
    r_comparison: "RComparison"
    provenance: AuditProvenance
    files: tuple[Path, ...] = ()
    """The reproducibility report, if one was asked for."""

    @property
    def table(self) -> "DataFrame":
        """The `figures`, by id."""
        return frame(map(vars, self.figures), "id")

    def _view(self) -> View:
        return _audit_view(self)


def audit(sources: tuple[Source, ...], materials: Materials) -> Audit:
    # Imported here, so that a cached result never waits for the scientific libraries.
    from pinkfoot.parity.computations import compute
    from pinkfoot.parity.r_comparison import compare_with_r
    from pinkfoot.parity.whole_table import CLAIM, column_errors, whole_table

    judged = judge(sources, compute(materials))
    figures = tuple(figure for figure in judged if figure.verdict != INPUT)
    groups = {s.name: [f for f in figures if f.source == s.name] for s in sources}
    groups["all"] = list(figures)
    printed = {figure.id: figure.published for figure in figures if figure.claim == CLAIM}
    wholes = {CLAIM: whole_table(printed, cached(column_errors))} if printed else {}
    failed = {claim for claim, test in wholes.items() if test.differs}
    with_r = compare_with_r(materials.engine, materials.seed)
    unlike_r = [
        f"R/{row.group}/{row.quantity}: disagrees with R (R {row.r:.6g}, ours {row.ours:.6g})"
        for row in with_r.rows
        if not row.agrees
    ]
    return Audit(
        format=FORMAT,
        regressions=(*(regression(figure) for figure in judged if figure.fault), *unlike_r),
        headline={name: headline(group, failed) for name, group in groups.items()},
        counts={name: tally(group) for name, group in groups.items()},
        whole_tables=wholes,
        figures=figures,
        inputs=tuple(figure for figure in judged if figure.verdict == INPUT),
        r_comparison=with_r,
        provenance=_provenance(sources, materials),
    )


def regression(figure: CheckedNumber) -> str:
    ours = "none" if figure.computed is None else f"{figure.computed:.6g}"
    return f"{figure.id}: {figure.fault} (printed {figure.printed}, ours {ours})"


def _provenance(sources: tuple[Source, ...], materials: Materials) -> AuditProvenance:
    fingerprints = {
        "code": source_digest("parity")[:16],
        "data/published": digest(sources)[:16],
        "data/monitoring.csv": materials.monitoring.fingerprint(),
        "data/review-2013.csv": materials.review.fingerprint(),
        "data/temperature-sums.csv": digest(materials.temperature_sums)[:16],
        "data/r-reference": materials.r_fingerprint,
        **{f"data/settings/{y}.toml": digest(s)[:16] for y, s in materials.settings.items()},
    }
    engine, seed = materials.engine, materials.seed
    return AuditProvenance(__version__, fingerprints, engine, seed, library_versions())


_MOST_NAMED = 8


def _audit_view(result: Audit) -> View:
    strict, counts = result.headline["all"], result.counts["all"]
    wholes = [
        f"{claim} passes cell by cell but fails as a whole, which is one difference."
        for claim, test in result.whole_tables.items()
        if test.differs
    ]
    agreeing = [row.agrees for row in result.r_comparison.rows]
    failure = f"The check has failed. Numbers that changed: {len(result.regressions)}."
    changed = [f"Changed: {line}" for line in result.regressions[:_MOST_NAMED]]
    rows = [[name, *map(str, astuple(each))] for name, each in result.headline.items()]
    return View(
        f"Of the distinct substantive results, {strict.from_data} reproduce from data and "
        f"{strict.from_published} from published values.\n{strict.differs} differ, and "
        f"{strict.unavailable} need data that are not published.",
        [failure, *changed] if changed else [],
        [
            TextTable(["Source", *HEADINGS], rows, "l" + "r" * len(HEADINGS)),
            "Slips: errata, each counted once. Weak: checks that pass but are no evidence.",
            *wholes,
            f"With arithmetic, derived values and repeats there are {len(result.figures)} numbers: "
            f"{', '.join(f'{n} {verdict}' for verdict, n in counts.items())}.",
            f"R agrees with {sum(agreeing)} of our {len(agreeing)} fitted values.",
            *([] if changed else ["Every number has its recorded verdict."]),
            *(f"Wrote {path}" for path in result.files),
        ],
    )
