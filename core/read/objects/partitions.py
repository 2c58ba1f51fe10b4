"""An engine's own collection, converted where it lies."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from tripeel.core.errors import InputError
from tripeel.core.read.findings import Finding, Kind, Reading, Survey
from tripeel.core.read.objects.slices import (
    explain_row,
)
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.engine import Blocks


def read_partitions(
    partitions: Blocks[Any],
    read: Callable[[Any, ReadOptions], Reading],
    kind: str,
    options: ReadOptions,
) -> Parsed:
    """Convert a collection where it lies, with `read(partition, options)`."""
    name = f"the {kind.partition(' (')[0]}"

    def explain(finding: Finding) -> str:
        return explain_row(f"{name}, partition {finding.source}", finding)

    survey = Survey.of(partitions.map(_read_partition, read, name, options), by_block=True)
    return survey.conclude(name, [kind], options, explain)


def _read_partition(
    partition: Any,
    read: Callable[[Any, ReadOptions], Reading],
    name: str,
    options: ReadOptions,
) -> Reading:
    try:
        return read(partition, options)
    except InputError as error:
        return Reading.stopped(Finding(0, 0, Kind.FAILURE, f"{name}: {error}"))
