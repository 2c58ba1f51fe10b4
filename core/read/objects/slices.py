"""Converting an object on the driver, a slice of rows at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from tripeel.core.read.columns import read_columns
from tripeel.core.read.findings import Finding, ParseSummary, Reading
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.engine import Engine, block_count

_BYTES_PER_ROW = 128


def read_whole_columns(
    engine: Engine,
    tables: Sequence[tuple[str, Sequence[Any]]],
    kind: str,
    options: ReadOptions,
    unused: str = "",
) -> Parsed:
    """The rows of one or more tables, each given by its name and its chosen columns."""
    readings = [
        read_columns([column[start:end] for column in columns], options, source, start)
        for source, (_, columns) in enumerate(tables)
        for start, end in _slices(engine, len(columns[0]), options)
    ]

    def explain(finding: Finding) -> str:
        return explain_row(tables[finding.source][0], finding)

    name = tables[0][0] if len(tables) == 1 else "the list of tables"
    return ParseSummary.of(engine.load(readings)).conclude(name, [kind], options, explain, unused)


def explain_row(name: str, finding: Finding) -> str:
    return f"{name}, row {finding.position + 1}: {finding.detail}"


def read_slices(
    engine: Engine, rows: int, read: Callable[[int, int], Reading], options: ReadOptions
) -> ParseSummary:
    """Convert on the driver, so that only the ids travel and later changes do not reach them."""
    return ParseSummary.of(engine.load([read(*each) for each in _slices(engine, rows, options)]))


def _slices(engine: Engine, rows: int, options: ReadOptions) -> list[tuple[int, int]]:
    most = min(1 << 22, engine.task_memory // _BYTES_PER_ROW)
    count = block_count(engine, rows, 1 << 17, most, options.partitions)
    return list(pairwise(rows * index // count for index in range(count + 1)))
