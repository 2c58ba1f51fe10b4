"""Giving a per-vertex or per-edge table to the caller: as a file, or in the source's own kind."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from tripeel._job.backends import collections
from tripeel._job.options import EngineOptions
from tripeel.core.errors import UsageError, warn
from tripeel.core.runtime.engine import Blocks
from tripeel.core.write.destination import Destination

if TYPE_CHECKING:
    import pyarrow as pa

OutputPath = str | os.PathLike[str]
TableChoice = bool


@dataclass(frozen=True)
class TableRequest:
    """What the caller wants done with a job's table."""

    destination: Destination | None
    returned: bool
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
        if output is None:
            return TableRequest(None, table)
        if not isinstance(output, str | os.PathLike):
            raise UsageError(f"output must be a path, not {output!r}")
        stored = (options or {}).get("storage_options")
        destination = Destination.of(os.fsdecode(output), verbatim, storage_options=stored)
        return TableRequest(destination, False, of_edges)

    def check_against(self, inputs: Sequence[str]) -> None:
        if self.destination is not None:
            guard_inputs(self.destination, inputs, self.of_edges)

    @property
    def wanted(self) -> bool:
        return self.returned or self.destination is not None

    def deliver(self, tables: Blocks[pa.Table], kind: str) -> Any:
        """Write the table or return it. Call this while the job is open."""
        if not self.wanted:
            return None
        from tripeel.core.write.records import with_plain_types
        from tripeel.core.write.tables import write_table

        tables = tables.map(with_plain_types)
        if self.destination is None:
            return _in_kind(tables, kind)
        write_table(tables, self.destination)
        return None


def guard_inputs(destination: Destination, inputs: Sequence[str], of_edges: bool = False) -> None:
    """Refuse an output that would destroy the graph, and warn of one that would add to it."""
    if destination.kind == "stream":
        return
    from tripeel.core.read.locating.overlap import holds_input, would_join_input

    name, path = destination.name, destination.path
    for given in inputs:
        if holds_input(path, given):
            if not of_edges:
                raise UsageError(f"{name} is part of the input, and would be lost: name another")
        elif would_join_input(path, given):
            warn(f"{name} lies within the input {given}, so the next run will read it as edges")


def _in_kind(tables: Blocks[pa.Table], kind: str) -> Any:
    import pyarrow as pa

    for collection in collections():
        if collection.kind == kind:
            return collection.of_tables(tables)
    table = pa.concat_tables(tables.collect())
    return table if kind == "arrow" else table.to_pandas()
