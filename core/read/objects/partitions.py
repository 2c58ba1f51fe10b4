"""An engine's own collection, converted where it lies."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import Any

from tripeel.core.errors import InputError
from tripeel.core.read.columns import read_records, record_keys
from tripeel.core.read.findings import Finding, Kind, ParseSummary, Reading
from tripeel.core.read.objects.pairs import read_sequence, records_sample
from tripeel.core.read.objects.slices import explain_row
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.read.sniff.decide import decide, plain_columns
from tripeel.core.read.sniff.sample import HEAD_ROWS, rows_sample
from tripeel.core.runtime.engine import Blocks, released_on_failure

Read = Callable[[Any, ReadOptions], Reading]

_MOST_SAMPLED_ROWS = 1 << 14
"""From all partitions together, unless there are more partitions than that."""


def read_partitions(
    partitions: Blocks[Any],
    read: Read,
    kind: str,
    options: ReadOptions,
    unused: str = "",
    all_rows: int | None = None,
) -> Parsed:
    """Convert a collection where it lies, with `read(partition, options)`.

    `all_rows` is its size, if the engine has already left out some that fail a `--where`.
    """
    summary = _summary(partitions, read, kind, options)
    if all_rows is not None:
        dropped = summary.found(Kind.BAD_ROW) + summary.found(Kind.FILTERED)
        seen = summary.extent.rows + sum(finding.count for finding in dropped)
        summary = summary.with_filtered(all_rows - seen)
    return _conclude(summary, kind, options, unused)


def read_record_partitions(partitions: Blocks[Any], kind: str, options: ReadOptions) -> Parsed:
    """A bag or an RDD. Its first records come back with the reading, so it usually runs once."""
    each = min(HEAD_ROWS, _MOST_SAMPLED_ROWS // len(partitions) + 1)
    summary = _summary(partitions, partial(_read_sampled, each), kind, options)
    if not summary.samples:
        return _conclude(summary, kind, options)
    names = summary.samples[0][0]
    rows = [row for own, first in summary.samples if own == names for row in first]
    whole = all(len(first) < each for _, first in summary.samples)
    sample = rows_sample(_name(kind), names, rows, whole)
    with released_on_failure(summary.kept):
        decision = decide(sample, options)
        if decision.shape == "edges" and decision.columns == plain_columns(sample, options):
            return _conclude(summary, kind, options, decision.unused)
    summary.kept.release()
    if decision.shape != "edges":  # A matrix is small enough for the driver.
        parts: list[list[Any]] = partitions.map(list).collect()
        records = list(chain.from_iterable(parts))
        return read_sequence(partitions.engine, records, replace(options, format=decision.shape))
    ids = [names[at] or str(at + 1) for at in decision.columns[:2]]
    settled = replace(options, columns=(ids[0], ids[1]))
    return read_partitions(partitions, partial(_read_sampled, 1), kind, settled, decision.unused)


def _name(kind: str) -> str:
    return f"the {kind.partition(' (')[0]}"


def _summary(partitions: Blocks[Any], read: Read, kind: str, options: ReadOptions) -> ParseSummary:
    return ParseSummary.of(
        partitions.map(_read_partition, read, _name(kind), options), by_block=True
    )


def _conclude(summary: ParseSummary, kind: str, options: ReadOptions, unused: str = "") -> Parsed:
    def explain(finding: Finding) -> str:
        return explain_row(f"{_name(kind)}, partition {finding.source}", finding)

    return summary.conclude(_name(kind), [kind], options, explain, unused)


def _read_partition(partition: Any, read: Read, name: str, options: ReadOptions) -> Reading:
    try:
        return read(partition, options)
    except InputError as error:
        return Reading.stopped(Finding(0, 0, Kind.FAILURE, f"{name}: {error}"))


def _read_sampled(count: int, records: Iterable[Any], options: ReadOptions) -> Reading:
    """The plain reading, with the first records as text: the driver may lack their classes."""
    remaining = iter(records)
    if not (first := list(islice(remaining, count))):
        return Reading.join([])
    sample = records_sample("a partition", first)
    keys = record_keys(first[0], plain_columns(sample, options))
    try:
        reading = read_records(chain(first, remaining), keys, options)
    except InputError as error:  # Other columns may yet be chosen.
        reading = Reading.stopped(Finding(0, 0, Kind.FAILURE, str(error)))
    return replace(reading, sample=(sample.names, sample.cells.rows + sample.cells.later))
