"""JSON Lines: an object for each edge, or else an array."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.read.doubts.tables import SAMPLE_ROWS
from tripeel.core.read.findings import Kind
from tripeel.core.read.formats.lines.base import LineFile, Text
from tripeel.core.read.formats.lines.window import Lines
from tripeel.core.read.formats.start import Start
from tripeel.core.read.formats.tables.keys import Key, partition_keys, pick_ids


@dataclass(frozen=True)
class JsonLines(LineFile):
    ids: tuple[Key | int, ...]
    names: tuple[str, ...]
    """The keys of the first records. They are empty for arrays."""
    textual: tuple[bool, ...]
    """For each name, whether its first value is a string."""

    title: ClassVar[str] = "JSON Lines"
    has_columns: ClassVar[bool] = True

    @staticmethod
    def fits(start: Start) -> bool:
        first = _record(start.records[0]) if start.records else None
        if not first:
            return False
        values = first.values() if isinstance(first, dict) else first
        plain = sum(map(_is_id, values))
        if len(start.records) == 1:  # Then it may be a whole graph.
            return plain >= min(2, len(first)) and not {"nodes", "links", "edges"} & {
                *map(str, first)
            }
        return plain > 0 or isinstance(first, dict)

    @classmethod
    def of(cls, start: Start) -> Self:
        name, text = start.input.name, Text.of(start)
        records = [each for each in map(_record, start.records[:SAMPLE_ROWS]) if each]
        if not records:
            if start.records:
                raise InputError(f"{name}: expected a JSON object on each line")
            return cls(start.input, text, (0, 1), ("", ""), (False, False))
        if isinstance(records[0], list):
            values, names = records[0], [""] * len(records[0])
        else:
            firsts: dict[str, Any] = {}
            for record in records:  # Spark leaves out the keys of null values.
                if isinstance(record, dict):
                    firsts |= {key: record[key] for key in record if firsts.get(key) is None}
            values, names = list(firsts.values()), list(firsts)
        rows = [
            [each.get(key) for key in names] if isinstance(each, dict) else each for each in records
        ]
        columns = list(zip(*(row for row in rows if len(row) == len(names)), strict=True))
        ids = pick_ids(names, partition_keys(name), start.options, name, lambda: columns)
        for at in ids:
            if isinstance(at, int) and isinstance(values[at], list | dict):
                raise InputError(f"{name}: {names[at]!r} holds no ids; --columns picks others")
        textual = tuple(isinstance(value, str) for value in values)
        return cls(start.input, text, ids, tuple(names), textual)

    @property
    def id_names(self) -> tuple[str, ...]:
        names = (each.name if isinstance(each, Key) else self.names[each] for each in self.ids)
        return tuple(filter(None, names))

    def describe(self) -> list[str]:
        *packing, title = super().describe()
        return [*packing, f"{title} ({', '.join(self.id_names)})" if self.id_names else title]

    def parse(self, lines: Lines) -> None:
        lines.drop(lines.matching("^$"))
        if len(lines):
            stored = [each for each in self.ids if isinstance(each, int)]
            found = self._with_arrow(lines, stored) or self._with_python(lines, stored)
            lines.add_edges(
                *(at.column(0, len(lines)) if isinstance(at, Key) else found[at] for at in self.ids)
            )

    def _with_arrow(self, lines: Lines, stored: list[int]) -> dict[int, Any] | None:
        """None unless each line is an object whose ids have the types of the first."""
        import pyarrow as pa
        import pyarrow.compute as pc
        from pyarrow import json as arrow_json

        if not any(self.names) or not lines.matching(r"^\{.*\}$").all():
            return None
        fields = [(self.names[at], "string" if self.textual[at] else "int64") for at in stored]
        all_lines = pa.ListArray.from_arrays([0, len(lines)], lines.text)
        text = pc.binary_join(all_lines, "\n")[0].as_buffer()
        try:
            table = arrow_json.read_json(
                pa.BufferReader(text),
                arrow_json.ReadOptions(use_threads=False, block_size=text.size + 1),
                arrow_json.ParseOptions(pa.schema(fields), unexpected_field_behavior="ignore"),
            )
            table.validate(full=True)
        except (pa.ArrowException, UnicodeError):
            return None
        return dict(zip(stored, table.columns, strict=True)) if len(table) == len(lines) else None

    def _with_python(self, lines: Lines, stored: list[int]) -> dict[int, Any]:
        kind = dict if any(self.names) else list
        records: list[Any] = [_record(line) for line in lines.text.to_pylist()]
        bad = np.array([not isinstance(record, kind) for record in records])
        lines.refuse(bad, f"expected a JSON {'object' if kind is dict else 'array'}")
        records = [record for record in records if isinstance(record, kind)]
        found = {}
        for at in stored:
            if kind is dict:
                values = [each.get(self.names[at]) for each in records]
            else:
                values = [each[at] if at < len(each) else None for each in records]
            other = int if self.textual[at] else str
            odd = np.array([type(each) is other for each in values], np.bool_)
            lines.report(odd, "the ids mix numbers and strings, so all are read as text", Kind.NOTE)
            found[at] = np.array([each if _is_id(each) else None for each in values], object)
        return found


def _record(line: str) -> dict[str, Any] | list[Any] | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict | list) else None


def _is_id(value: Any) -> bool:
    return type(value) in (int, float, str)
