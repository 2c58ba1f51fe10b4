"""Giving a per-vertex or per-edge table to the caller: as a file, or in the source's own kind."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from tripeel._job.backends import collections
from tripeel._job.checks import check_choice, warn_unused
from tripeel._job.options import EngineOptions
from tripeel.core.errors import UsageError, warn
from tripeel.core.id_types import with_id_type
from tripeel.core.runtime.engine import Blocks
from tripeel.core.runtime.stores import shown_name
from tripeel.core.write.destination import Destination

if TYPE_CHECKING:
    import pyarrow as pa

OutputPath = str | os.PathLike[str]
TableName = Literal["pandas", "arrow", "polars"]
TableChoice = bool | TableName
"""Whether to return a table, or which kind. True goes by the source."""


@dataclass(frozen=True)
class TableKind:
    """What a job's tables come back in, unless the caller names another."""

    name: str
    objects: Mapping[str, Any] | None = None
    """The caller's own vertices, by label."""
    id_type: pa.DataType | None = None
    """The source's type of id, if that is neither `int64` nor text."""


@dataclass(frozen=True)
class TableRequest:
    """What the caller wants done with a job's table."""

    destination: Destination | None
    returned: TableChoice
    of_edges: bool = False
    """The table is an edge list, so it may take the place of the input."""

    @staticmethod
    def of(
        output: OutputPath | None,
        verbatim: bool = False,
        table: TableChoice = True,
        of_edges: bool = False,
        options: EngineOptions | None = None,
    ) -> TableRequest:
        """Call this before the work: it fails at once if `output` cannot be written."""
        if isinstance(table, str):
            _check_table(table)
            warn_unused("table", output is not None, "the table is written to the output")
        if output is None:
            return TableRequest(None, table)
        if not isinstance(output, str | os.PathLike):
            raise UsageError(f"output must be a path, not {output!r}")
        stored = (options or {}).get("storage_options")
        destination = Destination.of(os.fsdecode(output), verbatim, storage_options=stored)
        if destination.format.is_graph and not of_edges:
            raise UsageError(
                f"{destination.name}: .{destination.format.name} holds edges, and this table is"
                " not a list of edges: use .csv, .tsv, .parquet or .jsonl"
            )
        return TableRequest(destination, False, of_edges)

    def check_against(self, inputs: Sequence[str]) -> None:
        if self.destination is not None:
            guard_inputs(self.destination, inputs, self.of_edges)

    @property
    def wanted(self) -> bool:
        return bool(self.returned) or self.destination is not None

    def deliver(self, tables: Blocks[pa.Table], kind: TableKind | str) -> Any:
        """Write the table or return it. Call this while the job is open."""
        if not self.wanted:
            return None
        from tripeel.core.write.records import with_plain_types
        from tripeel.core.write.tables import write_table

        tables = tables.map(with_plain_types)
        kind = TableKind(kind) if isinstance(kind, str) else kind
        if kind.id_type is not None:
            tables = tables.map(with_id_type, kind.id_type)
        if self.destination is None:
            name = self.returned if isinstance(self.returned, str) else kind.name
            return _in_kind(tables, name, kind.objects)
        write_table(tables, self.destination)
        return None


def guard_inputs(destination: Destination, inputs: Sequence[str], of_edges: bool = False) -> None:
    """Refuse an output that would destroy the graph, and warn of one that would add to it."""
    if destination.kind == "stream":
        return
    from tripeel.core.read.locating.overlap import holds_input, would_join_input

    name, path, stored = destination.name, destination.path, destination.stored
    for given in inputs:
        overlap = stored.overlap(given) if stored else None
        if overlap == "holds" or (not stored and holds_input(path, given)):
            if not of_edges:
                raise UsageError(f"{name} is part of the input, and would be lost: name another")
        elif overlap or (not stored and would_join_input(path, given)):
            shown = shown_name(given)
            warn(f"{name} lies within the input {shown}, so the next run will read it as edges")


def _check_table(name: str) -> None:
    check_choice("table", name, (True, False, *get_args(TableName)))
    if name == "polars" and find_spec("polars") is None:
        raise UsageError('table="polars" needs Polars: pip install polars')


def _in_kind(tables: Blocks[pa.Table], kind: str, objects: Mapping[str, Any] | None) -> Any:
    import pyarrow as pa

    for collection in collections():
        if collection.kind == kind:
            return collection.of_tables(tables)
    table = pa.concat_tables(tables.collect())
    if kind == "polars":
        return _as_polars(table)
    if kind == "arrow":
        return table
    frame = table.to_pandas()
    for field in table.schema:
        if objects and pa.types.is_large_string(field.type):  # Only ids are text.
            vertices = map(objects.__getitem__, table[field.name].to_pylist())
            frame[field.name] = np.fromiter(vertices, object, len(table))
    return frame


def _as_polars(table: pa.Table) -> Any:
    """Polars has no decimals of over 38 digits. They become its 128-bit integers, or else text."""
    import pyarrow as pa

    pl = import_module("polars")
    wide = [field.name for field in table.schema if pa.types.is_decimal256(field.type)]
    for name in wide:
        digits = table[name].cast(pa.decimal256(76)).cast(pa.large_string())
        table = table.set_column(table.column_names.index(name), name, digits)
    frame = pl.from_arrow(table)
    for integers in ("Int128", "UInt128"):
        if wide and hasattr(pl, integers):
            with suppress(pl.exceptions.InvalidOperationError):
                return frame.cast(dict.fromkeys(wide, getattr(pl, integers)))
    return frame
