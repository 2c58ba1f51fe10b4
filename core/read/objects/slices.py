"""Converting an object on the driver, a slice of rows at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from tripeel.core.read.columns import read_columns, read_records
from tripeel.core.read.findings import Finding, Reading, Survey
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.engine import Engine, block_count

_BYTES_PER_ROW = 128


def read_whole_columns(
    engine: Engine, columns: list[Any], name: str, kind: str, options: ReadOptions
) -> Parsed:
    def read(start: int, end: int) -> Reading:
        return read_columns([column[start:end] for column in columns], options, first_row=start)

    survey = survey_slices(engine, len(columns[0]), read, options)
    return survey.conclude(name, [kind], options, partial(explain_row, name))


def read_pair_slice(pairs: Sequence[Any], options: ReadOptions, start: int, end: int) -> Reading:
    return read_records(pairs[start:end], options, first_row=start)


def explain_row(name: str, finding: Finding) -> str:
    return f"{name}, row {finding.position + 1}: {finding.detail}"


def survey_slices(
    engine: Engine, rows: int, read: Callable[[int, int], Reading], options: ReadOptions
) -> Survey:
    """Convert on the driver, so that only the ids travel and later changes do not reach them."""
    most = min(1 << 22, engine.task_memory // _BYTES_PER_ROW)
    count = block_count(engine, rows, 1 << 17, most, options.partitions)
    cuts = pairwise(rows * index // count for index in range(count + 1))
    return Survey.of(engine.load([read(start, end) for start, end in cuts]))
