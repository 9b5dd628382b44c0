"""The whole check: every published number beside ours, and ours beside R's."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from pathlib import Path

from pinkfoot.core.cache import cached, library_versions, source_digest
from pinkfoot.core.display import DataFrame, Shown, TextTable, View, frame
from pinkfoot.core.serialisation import digest
from pinkfoot.core.version import __version__
from pinkfoot.parity import verdicts
from pinkfoot.parity.data import CheckData
from pinkfoot.parity.ledger import INPUT, Source
from pinkfoot.parity.verdicts import HEADINGS, CheckedNumber, Headline, RComparison, WholeTable
from pinkfoot.sampling.engines import Engine

FORMAT = 1
_MOST_NAMED = 8


@dataclass(frozen=True)
class AuditProvenance:
    """What the check was computed from. A fingerprint is 16 digits of a SHA-256 hash."""

    pinkfoot: str
    fingerprints: Mapping[str, str]
    engine: Engine
    seed: int
    versions: Mapping[str, str]


@dataclass(frozen=True, repr=False)
class Audit(Shown):
    """The outcome of `check`. `figures` are the sources' results; `inputs` never count."""

    format: int
    regressions: tuple[str, ...]
    """A line for each number that has left its recorded verdict, or that R contradicts."""
    headline: Mapping[str, Headline]
    """The strict count, for each source and for "all"."""
    counts: Mapping[str, Mapping[str, int]]
    """How many figures of any kind have each verdict, likewise."""
    whole_tables: Mapping[str, WholeTable]
    """The tests of whole tables, by claim. One that fails is one difference in the headline."""
    figures: tuple[CheckedNumber, ...]
    inputs: tuple[CheckedNumber, ...]
    r_comparison: RComparison
    provenance: AuditProvenance
    files: tuple[Path, ...] = ()
    """The reproducibility report, if one was asked for."""

    @property
    def table(self) -> DataFrame:
        """The `figures`, by id."""
        return frame(map(vars, self.figures), "id")

    def _view(self) -> View:
        strict, counts = self.headline["all"], self.counts["all"]
        wholes = [
            f"{claim} passes cell by cell but fails as a whole, which is one difference."
            for claim in verdicts.failed_claims(self.whole_tables)
        ]
        agreeing = [row.agrees for row in self.r_comparison.rows]
        failure = f"The check has failed. Numbers that changed: {len(self.regressions)}."
        changed = [f"Changed: {line}" for line in self.regressions[:_MOST_NAMED]]
        rows = [[name, *map(str, astuple(each))] for name, each in self.headline.items()]
        return View(
            f"Of the distinct substantive results, {strict.from_data} reproduce from data and "
            f"{strict.from_published} from published values.\n{strict.differs} differ, and "
            f"{strict.unavailable} need data that are not published.",
            [failure, *changed] if changed else [],
            [
                TextTable(["Source", *HEADINGS], rows, "l" + "r" * len(HEADINGS)),
                "Slips: errata, each counted once. Weak: checks that pass but are no evidence.",
                *wholes,
                f"With arithmetic, derived values and repeats there are {len(self.figures)} "
                f"numbers: {', '.join(f'{n} {verdict}' for verdict, n in counts.items())}.",
                f"R agrees with {sum(agreeing)} of our {len(agreeing)} fitted values.",
                *([] if changed else ["Every number has its recorded verdict."]),
                *(f"Wrote {path}" for path in self.files),
            ],
        )


def audit(sources: tuple[Source, ...], data: CheckData) -> Audit:
    # Imported here, so that a cached result never waits for the scientific libraries.
    from pinkfoot.parity.computations import compute
    from pinkfoot.parity.paper_strategies import TABLE_3, column_errors, whole_table
    from pinkfoot.parity.r_comparison import compare_with_r

    judged = verdicts.judge(sources, compute(data))
    figures = tuple(figure for figure in judged if figure.verdict != INPUT)
    groups = {s.name: [f for f in figures if f.source == s.name] for s in sources}
    groups["all"] = list(figures)
    printed = {figure.id: figure.published for figure in figures if figure.claim == TABLE_3}
    wholes = {TABLE_3: whole_table(printed, cached(column_errors))} if printed else {}
    failed = verdicts.failed_claims(wholes)
    with_r = compare_with_r(data.engine, data.seed)
    unlike_r = [
        f"R/{row.group}/{row.quantity}: disagrees with R (R {row.r:.6g}, ours {row.ours:.6g})"
        for row in with_r.rows
        if not row.agrees
    ]
    return Audit(
        format=FORMAT,
        regressions=(*(regression(figure) for figure in judged if figure.fault), *unlike_r),
        headline={name: verdicts.headline(group, failed) for name, group in groups.items()},
        counts={name: verdicts.tally(group) for name, group in groups.items()},
        whole_tables=wholes,
        figures=figures,
        inputs=tuple(figure for figure in judged if figure.verdict == INPUT),
        r_comparison=with_r,
        provenance=_provenance(sources, data),
    )


def regression(figure: CheckedNumber) -> str:
    ours = "none" if figure.computed is None else f"{figure.computed:.6g}"
    return f"{figure.id}: {figure.fault} (printed {figure.printed}, ours {ours})"


def _provenance(sources: tuple[Source, ...], data: CheckData) -> AuditProvenance:
    fingerprints = {
        "code": source_digest("parity")[:16],
        "data/published": digest(sources)[:16],
        "data/monitoring.csv": data.monitoring.fingerprint(),
        "data/review-2013.csv": data.review.fingerprint(),
        "data/temperature-sums.csv": digest(data.temperature_sums)[:16],
        "data/r-reference": data.r_fingerprint,
        **{f"data/settings/{y}.toml": digest(s)[:16] for y, s in data.settings.items()},
    }
    engine, seed = data.engine, data.seed
    return AuditProvenance(__version__, fingerprints, engine, seed, library_versions())
