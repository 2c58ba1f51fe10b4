"""The first records of a list, a bag or an RDD, for the doubts about their columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from tripeel.core.read.columns import field_names
from tripeel.core.read.doubts.tables import as_text, choose_in_rows
from tripeel.core.read.names import pick_columns
from tripeel.core.read.objects.neighbours import is_collection
from tripeel.core.read.rows import ReadOptions


@dataclass(frozen=True)
class Sample:
    """As text, so that the driver needs none of the records' classes."""

    names: list[str]
    """Empty where a field has none."""
    rows: list[list[str]]

    @staticmethod
    def of(records: Sequence[Any]) -> Sample | None:
        """None if there is no choice of columns to doubt."""
        if not (records and all(map(is_collection, records))):
            return None
        keys = list(records[0]) if isinstance(records[0], Mapping) else []
        rows = [map(each.get, keys) if isinstance(each, Mapping) else each for each in records]
        cells = [list(map(as_text, row)) for row in rows]
        names = list(map(str, field_names(records[0]))) or [""] * len(cells[0])
        return Sample(names, cells) if len(names) > 1 else None

    def settle(self, options: ReadOptions, where: str) -> tuple[ReadOptions, bool]:
        """Raise the doubts. Returns options that name the ids, and whether that changes them."""
        ids = choose_in_rows(self.names, options, where, self.rows)
        if not any(self.names):
            return options, False
        moved = not options.columns and ids != pick_columns(self.names, None, where)
        return replace(options, columns=(self.names[ids[0]], self.names[ids[1]])), moved
