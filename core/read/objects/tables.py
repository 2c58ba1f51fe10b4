"""Any table in memory or on an engine: one decision on its sample, and then its columns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from tripeel.core.errors import UsageError
from tripeel.core.read import shapes
from tripeel.core.read.objects.slices import read_whole_columns
from tripeel.core.read.objects.vertices import read_listed
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.read.sniff.decide import Decision, decide, decide_together
from tripeel.core.read.sniff.sample import Sample, table_sample
from tripeel.core.runtime.engine import Engine

_KINDS = {"matrix": "matrix", "adjacency": "adjacency list"}


@dataclass(frozen=True)
class Table:
    kind: str
    """What it is, in a few words."""
    sample: Sample
    labels: Sequence[Any]
    """The names of its columns as the source has them, which need not be text."""
    take: Callable[[Sequence[int] | None], Any]
    """Whole columns by their positions, or with None all of them."""

    @staticmethod
    def of(kind: str, labels: Sequence[Any], columns: Sequence[Any], index: int = 0) -> Table:
        """From columns that are at hand. The last `index` of them are a pandas index."""
        height = len(columns[0]) if len(columns) else 0
        levels = range(len(labels) - index, len(labels))
        sample = table_sample(f"the {kind}", labels, lambda: columns, height, levels)
        return Table(
            kind, sample, labels, lambda at: columns if at is None else [columns[k] for k in at]
        )

    def described(self, decision: Decision) -> str:
        names = [self.sample.names[at] for at in decision.columns[:2]]
        return f"{self.kind} ({', '.join(names)})" if all(names) else self.kind


def read_table(
    engine: Engine,
    table: Table,
    options: ReadOptions,
    read_edges: Callable[[Decision], Parsed] | None = None,
) -> Parsed:
    """`read_edges` converts the chosen columns where they lie. Otherwise the driver does."""
    where, decision = table.sample.where, decide(table.sample, options)
    if decision.shape == "edges" and read_edges:
        return read_edges(decision)
    if decision.shape == "edges":
        columns = table.take(decision.columns)
        return read_whole_columns(
            engine, [(where, columns)], table.described(decision), options, decision.unused
        )
    names, columns = table.sample.as_grid(table.labels, table.take(None))
    found = shapes.reshape(where, decision.shape, decision.margins, names, columns, options)
    if isinstance(found, shapes.Listed):
        return read_listed(engine, found, _KINDS[decision.shape], options)
    return read_whole_columns(engine, [(where, found)], "two rows", options)


def read_union(engine: Engine, tables: Sequence[Table], options: ReadOptions) -> Parsed:
    """Several tables as one graph, with their columns matched as those of sibling files are."""
    samples = [
        replace(table.sample, where=f"{table.sample.where} at position {at} of the list")
        for at, table in enumerate(tables)
    ]
    decisions = decide_together(samples, options)
    parts = []
    for table, sample, decision in zip(tables, samples, decisions, strict=True):
        if decision.shape != "edges":
            raise UsageError(f"{sample.where} has no row for each edge, so it cannot be joined")
        parts.append((sample.where, table.take(decision.columns)))
    kind = f"{len(tables):,} tables, {tables[0].described(decisions[0])}"
    return read_whole_columns(engine, parts, kind, options, decisions[0].unused)
