"""What workers have to tell the driver about their rows.

It travels as values beside the rows. An exception would come back wrapped in the engine's own,
and from whichever task failed first and not from the first bad line.

An engine reads a lost block again, and the source may give other rows by then. So the driver
notes a digest of each block, and no later step gets rows that differ from it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from typing import Any

import numpy as np

from tripeel.core.errors import InputError, warn
from tripeel.core.read.buffers import label_buffers
from tripeel.core.read.conditions import Condition
from tripeel.core.read.kernels import digest
from tripeel.core.read.kernels.dictionary import sum_of_label_hashes
from tripeel.core.read.locating.inputs import Input, explained
from tripeel.core.read.rows import Extent, Parsed, ReadOptions, Rows, as_labels, join_rows
from tripeel.core.runtime.engine import Blocks

_MOSTLY_BAD = "most rows are like that, so check --columns, --delimiter and --format"


class Kind(IntEnum):
    """Those up to LABEL end a task early, and leave its rows incomplete."""

    FAILURE = auto()
    """The detail is the whole message."""
    UNSEEN = auto()
    LINE_BREAKS = auto()
    OVERSIZED = auto()
    """The count is the size of the unpacked text."""
    LABEL = auto()
    BAD_ROW = auto()
    BAD_NUMBER = auto()
    """A bad row among integers, which would be a good one among labels."""
    NOTE = auto()
    FILTERED = auto()
    """The rows that `--where` leaves out."""
    NEGATIVE = auto()


@dataclass(frozen=True, order=True)
class Finding:
    source: int
    """The number of the file or partition."""
    position: int
    """A byte of a text, or a row of a table."""
    kind: Kind
    detail: str = ""
    count: int = 1


@dataclass(frozen=True)
class Copy:
    """A worker's file that has the driver's name and size, but not its dates."""

    source: int
    file: Input
    checksum: str

    def faults(self) -> list[Finding]:
        """Call this on the driver."""
        file = self.file
        with explained(file.name):
            if not file.is_version(file.version_now()):
                return [changed(self.source, file)]
            if file.checksum() == self.checksum:
                return []
        fault = f"{file.name}: a worker has another file by this name: copy it there again"
        return [Finding(self.source, -1, Kind.FAILURE, fault)]


def changed(source: int, file: Input) -> Finding:
    """It comes before whatever else a reader made of the mixture."""
    return Finding(source, -1, Kind.FAILURE, f"{file.name} changed while it was being read")


@dataclass(frozen=True)
class Reading:
    """One block, as its task leaves it."""

    rows: Rows
    findings: tuple[Finding, ...] = ()
    isolated: tuple[Rows, ...] = ()
    """Vertices that are listed apart from the rows, each paired with itself."""
    copies: tuple[Copy, ...] = ()
    checksum: tuple[int, int] | None = None
    """The block's number and the digest of its rows. None where the rows travel with the task."""
    sample: Any = None
    """The first records, of a source that the driver has not seen."""

    def with_checksum(self, number: int) -> Reading:
        total = sum(map(_digest, (self.rows, *self.isolated)))
        if self.rows.weights is not None:
            total += int(digest.sum_of_hashes(self.rows.weights.view(np.uint64)))
        return replace(self, checksum=(number, total))

    @staticmethod
    def stopped(*findings: Finding) -> Reading:
        return Reading(Rows(np.empty((0, 2), np.uint32)), findings)

    @staticmethod
    def join(readings: Iterable[Reading]) -> Reading:
        readings = list(readings)
        findings = merged_findings(finding for each in readings for finding in each.findings)
        isolated = tuple(rows for each in readings for rows in each.isolated)
        return Reading(join_rows([each.rows for each in readings]), tuple(findings), isolated)


@dataclass(frozen=True)
class ParseSummary:
    """Readings that are kept on the workers, and what the driver knows of them."""

    kept: Blocks[Reading]
    extent: Extent
    findings: list[Finding]
    checksums: frozenset[tuple[int, int] | None]
    samples: list[Any]

    @staticmethod
    def of(readings: Blocks[Reading], by_block: bool = False) -> ParseSummary:
        """With `by_block`, the source of a finding is the block that it came from."""
        if by_block:
            readings = readings.map(
                Reading.with_checksum, readings.engine.load(range(len(readings)))
            )
        kept, summaries = readings.keep_now(_summary_of)
        extents, findings, copies, checksums, samples = zip(*summaries, strict=True)
        placed = [
            replace(each, source=block) if by_block else each
            for block, own in enumerate(findings)
            for each in own
        ]
        placed += [fault for own in copies for copy in own for fault in copy.faults()]
        extent = sum(extents, Extent())
        return ParseSummary(
            kept, extent, merged_findings(placed), frozenset(checksums), [*filter(None, samples)]
        )

    def found(self, kind: Kind) -> list[Finding]:
        return [finding for finding in self.findings if finding.kind == kind]

    def conclude(
        self,
        name: str,
        words: list[str],
        options: ReadOptions,
        explain: Callable[[Finding], str],
        unused: str = "",
    ) -> Parsed:
        """Raise for the first fault, or else warn of what the user should know."""
        for failure in self.found(Kind.FAILURE):
            raise InputError(failure.detail)
        bad = self.found(Kind.BAD_ROW) + self.found(Kind.BAD_NUMBER)
        if bad and options.on_bad_rows == "error":
            # A task stops at the first window with a bad row, so these count what was seen.
            few = sum(finding.count for finding in bad) <= max(1, self.extent.rows)
            advice = "--on-bad-rows skip leaves such rows out" if few else _MOSTLY_BAD
            raise InputError(f"{explain(bad[0])}; {advice}")
        refuse_max_id(name, self.extent.labelled, options)
        skipped = sum(finding.count for finding in bad)
        if bad:
            rows = "a bad row:" if skipped == 1 else f"{skipped:,} bad rows, the first at"
            warn(f"skipped {rows} {explain(min(bad))}")
        notes: dict[str, list[Finding]] = {}
        for note in self.found(Kind.NOTE):
            notes.setdefault(note.detail, []).append(note)
        for alike in notes.values():
            others = sum(note.count for note in alike) - 1
            warn(explain(alike[0]) + (f", and {others:,} more" if others > 0 else ""))
        filtered = sum(finding.count for finding in self.found(Kind.FILTERED))
        if self.extent.rows == 0 and filtered:
            conditions = " and ".join(f"--where {each}" for each in options.where)
            warn(f"none of the {filtered:,} rows of {name} meets {conditions}")
        elif self.extent.rows == 0:
            below = "" if options.max_id is None else f" with both ids below {options.max_id}"
            warn(f"{name} has no edges{below}")
        negative = None
        for finding in self.found(Kind.NEGATIVE)[:1]:
            condition = Condition(options.weight or "", ">=", ("0",))
            negative = f"{explain(finding)}; --where {condition} leaves such rows out"
        detected = ", ".join(words + ["text labels"] * self.extent.labelled)
        return Parsed(
            self.kept.map(_rows_of, self.extent.labelled, options.combine, self.checksums, name),
            self.kept,
            self.extent,
            f"{detected}; not used: {unused}" if unused else detected,
            skipped,
            weighted=options.combine is not None,
            combine=options.combine or "sum",
            negative=negative,
            filtered_rows=filtered,
        )

    def with_filtered(self, rows: int) -> ParseSummary:
        """Count the rows that `--where` ruled out before any task saw them."""
        found = [Finding(0, 0, Kind.FILTERED, count=rows)] if rows else []
        return replace(self, findings=self.findings + found)


def merged_findings(findings: Iterable[Finding]) -> list[Finding]:
    """The first finding of each sort in each source, with their total count, in order."""
    firsts: dict[tuple[int, Kind, str], Finding] = {}
    for finding in sorted(findings):
        key = finding.source, finding.kind, finding.detail
        first = firsts.get(key)
        firsts[key] = replace(first, count=first.count + finding.count) if first else finding
    return list(firsts.values())


def refuse_max_id(name: str, labelled: bool, options: ReadOptions) -> None:
    if labelled and options.max_id is not None:
        raise InputError(f"{name}: --max-id needs integer ids, but these are text labels")


def _digest(rows: Rows) -> int:
    pairs, labels = rows.pairs, rows.labels
    if len(pairs) == 0:
        return 0
    if labels is not None:
        return int(sum_of_label_hashes(pairs, *label_buffers(labels)))
    if pairs.dtype == np.uint32:
        return int(digest.sum_of_hashes(pairs.ravel().view(np.uint64)))
    return int(digest.sum_of_pair_hashes(pairs))


def _summary_of(reading: Reading) -> tuple[object, ...]:
    return (
        Extent.of(reading.rows),
        reading.findings,
        reading.copies,
        reading.checksum,
        reading.sample,
    )


def _rows_of(
    reading: Reading, labelled: bool, combine: str | None, checksums: frozenset[object], name: str
) -> Rows:
    # The driver saw no such finding, so a block with one was lost and has been read again.
    stops = [finding for finding in reading.findings if finding.kind <= Kind.LABEL]
    if stops or reading.checksum not in checksums:
        causes = "".join(f" ({each.detail})" for each in stops[:1] if each.kind == Kind.FAILURE)
        raise InputError(
            f"{name} changed or vanished while it was in use: a part had to be read again, and"
            f" did not give the same rows{causes}. Run the job on a copy that stays as it is"
        )
    rows = reading.rows
    if combine and rows.weights is None:  # The rows are counted, or the block has none.
        rows = replace(rows, weights=np.ones(len(rows.pairs)))
    return as_labels(rows) if labelled else rows
