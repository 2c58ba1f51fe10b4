"""An engine's own collection, converted where it lies."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import Any

from tripeel.core.errors import InputError
from tripeel.core.read.columns import read_records
from tripeel.core.read.doubts.tables import SAMPLE_ROWS
from tripeel.core.read.findings import Finding, Kind, Reading, Survey
from tripeel.core.read.objects.records import Sample
from tripeel.core.read.objects.slices import explain_row
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.engine import Blocks, released_on_failure

Read = Callable[[Any, ReadOptions], Reading]

_MOST_SAMPLED_ROWS = 1 << 14
"""From all partitions together, unless there are more partitions than that."""


def read_partitions(partitions: Blocks[Any], read: Read, kind: str, options: ReadOptions) -> Parsed:
    """Convert a collection where it lies, with `read(partition, options)`."""
    return _conclude(_survey(partitions, read, kind, options), kind, options)


def read_record_partitions(partitions: Blocks[Any], kind: str, options: ReadOptions) -> Parsed:
    """A bag or an RDD. Its first records come back with the reading, so that it runs only once."""
    each = min(SAMPLE_ROWS, _MOST_SAMPLED_ROWS // len(partitions) + 1)
    survey = _survey(partitions, partial(_read_sampled, each), kind, options)
    if survey.samples and not survey.found(Kind.FAILURE):
        names = survey.samples[0].names
        rows = [row for sample in survey.samples if sample.names == names for row in sample.rows]
        with released_on_failure(survey.kept):
            settled, moved = Sample(names, rows[:SAMPLE_ROWS]).settle(options, _name(kind))
        if moved:
            survey.kept.release()
            return read_partitions(partitions, read_records, kind, settled)
    return _conclude(survey, kind, options)


def _name(kind: str) -> str:
    return f"the {kind.partition(' (')[0]}"


def _survey(partitions: Blocks[Any], read: Read, kind: str, options: ReadOptions) -> Survey:
    return Survey.of(partitions.map(_read_partition, read, _name(kind), options), by_block=True)


def _conclude(survey: Survey, kind: str, options: ReadOptions) -> Parsed:
    def explain(finding: Finding) -> str:
        return explain_row(f"{_name(kind)}, partition {finding.source}", finding)

    return survey.conclude(_name(kind), [kind], options, explain)


def _read_partition(partition: Any, read: Read, name: str, options: ReadOptions) -> Reading:
    try:
        return read(partition, options)
    except InputError as error:
        return Reading.stopped(Finding(0, 0, Kind.FAILURE, f"{name}: {error}"))


def _read_sampled(count: int, records: Iterable[Any], options: ReadOptions) -> Reading:
    remaining = iter(records)
    first = list(islice(remaining, count))
    return replace(read_records(chain(first, remaining), options), sample=Sample.of(first))
