"""JSON Lines: an object for each edge, or else an array."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import Any, ClassVar

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.read.findings import Kind
from tripeel.core.read.formats.base import File, Undecided
from tripeel.core.read.formats.documents.grids import undecided_table
from tripeel.core.read.formats.lines.base import LineFile, Text
from tripeel.core.read.formats.lines.window import Lines
from tripeel.core.read.formats.start import Start
from tripeel.core.read.keys import Key, partition_keys
from tripeel.core.read.locating.inputs import Input
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.sniff.sample import HEAD_ROWS, table_sample
from tripeel.core.read.text.lines import TextStream, decode


@dataclass(frozen=True)
class JsonLines(LineFile):
    ids: tuple[Key | int, ...]
    names: tuple[str, ...]
    """The keys of the first records. They are empty for arrays."""
    textual: tuple[bool, ...]
    """For each name, whether its first value is a string."""
    fractional: frozenset[int] = frozenset()
    """The further columns that have a fraction among their first values."""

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
    def inspect(cls, file: Input, options: ReadOptions) -> File | Undecided:
        text = Text.of(TextStream.of(file, options.encoding))
        lines = list(islice(_lines(text), HEAD_ROWS + 1))
        records = [each for each in map(_record, lines) if each]
        if not records:
            if lines:
                raise InputError(f"{file.name}: expected a JSON object on each line")
            return cls(file, text, (0, 1), ("", ""), (False, False))
        firsts = _first_values(records)
        names = tuple(key if isinstance(key, str) else "" for key in firsts)
        values, keys = list(firsts.values()), partition_keys(file.name)
        keys = [key for key in keys if key.name not in names]

        def columns(records: Iterable[Any]) -> list[tuple[Any, ...]]:
            return list(
                zip(*([_value(each, key) for key in firsts] for each in records), strict=True)
            )

        def as_edges(picked: list[int | Key]) -> File:
            for at in picked[:2]:
                if isinstance(at, int) and isinstance(values[at], list | dict):
                    fault = f"{names[at]!r} holds no ids; --columns picks others"
                    raise InputError(f"{file.name}: {fault}")
            textual = tuple(type(each) is str for each in values)
            fractions = {at for at, own in enumerate(columns(records)) if float in map(type, own)}
            return cls(
                file, text, tuple(picked), names, textual, frozenset(fractions - {*picked[:2]})
            )

        def load() -> list[tuple[Any, ...]]:
            found: list[Any] = [_record(line) for line in _lines(text)]
            if None in found:
                raise InputError(f"{file.name}: record {found.index(None) + 1} is not JSON")
            return columns(found) if any(names) else list(zip_longest(*found))

        height = len(records) if len(lines) <= HEAD_ROWS else None
        sample = table_sample(file.name, names, lambda: columns(records), height, keys=keys)
        return undecided_table(file, cls.title, options, sample, keys, as_edges, load)

    @property
    def id_names(self) -> tuple[str, ...]:
        names = (each.name if isinstance(each, Key) else self.names[each] for each in self.ids[:2])
        return tuple(filter(None, names))

    def further(self, options: ReadOptions) -> Sequence[int]:
        return range(2, len(self.ids))

    def describe(self) -> list[str]:
        *packing, title = super().describe()
        return [*packing, f"{title} ({', '.join(self.id_names)})" if self.id_names else title]

    def parse(self, lines: Lines) -> None:
        lines.drop(lines.matching("^$"))
        if len(lines):
            stored = list(dict.fromkeys(each for each in self.ids if isinstance(each, int)))
            found = self._with_arrow(lines, stored) or self._with_python(lines, stored)
            lines.add_edges(
                *(
                    at.column(0, len(lines)) if isinstance(at, Key) else found[at]
                    for at in self.ids
                ),
                untyped=False,
            )

    def _with_arrow(self, lines: Lines, stored: list[int]) -> dict[int, Any] | None:
        """None unless each line is an object whose ids have the types of the first."""
        import pyarrow as pa
        import pyarrow.compute as pc
        from pyarrow import json as arrow_json

        if not any(self.names) or not lines.matching(r"^\{.*\}$").all():
            return None
        fields = [(self.names[at], self._type(at)) for at in stored]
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

    def _type(self, at: int) -> str:
        return "string" if self.textual[at] else "float64" if at in self.fractional else "int64"

    def _with_python(self, lines: Lines, stored: list[int]) -> dict[int, Any]:
        kind = dict if any(self.names) else list
        records: list[Any] = [_record(line) for line in lines.text.to_pylist()]
        bad = np.array([not isinstance(record, kind) for record in records])
        lines.refuse(bad, f"expected a JSON {'object' if kind is dict else 'array'}")
        records = [record for record in records if isinstance(record, kind)]
        found = {}
        for at in stored:
            values = [_value(each, self.names[at] if kind is dict else at) for each in records]
            if at not in self.ids[:2]:
                found[at] = np.fromiter(values, object)
                continue
            other = int if self.textual[at] else str
            odd = np.array([type(each) is other for each in values], np.bool_)
            lines.report(odd, "the ids mix numbers and strings, so all are read as text", Kind.NOTE)
            found[at] = np.array([each if _is_id(each) else None for each in values], object)
        return found


def _lines(text: Text) -> Iterator[str]:
    for _, window in text.windows():
        lines = (decode(line).strip("\ufeff \t\x1a") for line in window.splitlines())
        yield from (line for line in lines if line and line[0] not in "#%")


def _first_values(records: list[Any]) -> dict[str | int, Any]:
    """By key or by position. Spark leaves out the keys of null values, so later records count."""
    firsts: dict[str | int, Any] = {}
    for record in records:
        if type(record) is type(records[0]):
            items = record.items() if isinstance(record, dict) else enumerate(record)
            firsts |= {key: value for key, value in items if firsts.get(key) is None}
    return firsts


def _value(record: Any, key: Any) -> Any:
    try:
        return record[key]
    except (LookupError, TypeError):
        return None


def _record(line: str) -> dict[str, Any] | list[Any] | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict | list) else None


def _is_id(value: Any) -> bool:
    return type(value) in (int, float, str)
