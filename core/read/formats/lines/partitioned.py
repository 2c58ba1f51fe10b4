"""Delimited text under a folder such as `src=7`, where the folder's name holds one of the ids."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from tripeel.core.read.formats.ids import typed
from tripeel.core.read.formats.lines.base import LineFile, Text
from tripeel.core.read.formats.lines.window import Lines
from tripeel.core.read.formats.start import INTEGER, Start
from tripeel.core.read.formats.tables.keys import Key, keyed_ids, partition_keys, pick_ids
from tripeel.core.read.names import are_column_names, is_attribute, named_columns, well_known_pair
from tripeel.core.read.text.sample import split


@dataclass(frozen=True)
class PartitionedText(LineFile):
    ids: tuple[Key | int, ...]
    names: tuple[str, ...]
    delimiter: str

    title: ClassVar[str] = "partitioned text"
    has_columns: ClassVar[bool] = True

    @staticmethod
    def fits(start: Start) -> bool:
        keys, columns = partition_keys(start.input.name), start.options.columns
        if not keys or not start.records:
            return False
        if columns:
            return not named_columns(columns).isdisjoint(key.name.casefold() for key in keys)
        return keyed_ids(_names(start, keys), keys, start.input.name) is not None

    @classmethod
    def of(cls, start: Start) -> Self:
        name, keys = start.input.name, partition_keys(start.input.name)
        names = _names(start, keys)
        ids = pick_ids(names, keys, start.options, name)
        return cls(start.input, Text.of(start), ids, tuple(names), _delimiter(start))

    @property
    def id_names(self) -> tuple[str, ...]:
        names = tuple(each.name if isinstance(each, Key) else self.names[each] for each in self.ids)
        return names if all(names) else ()

    def parse(self, lines: Lines) -> None:
        lines.drop(((lines.starts == 0) & any(self.names)) | lines.matching("^$"))
        words = lines.words(self.delimiter, keep_empty=True)
        short = words.counts <= max((at for at in self.ids if isinstance(at, int)), default=-1)
        lines.report(short, "an id is missing")
        rows = np.flatnonzero(~short)
        columns = (
            at.column(0, len(rows)) if isinstance(at, Key) else typed(words.column(at, rows))
            for at in self.ids
        )
        lines.add_edges(*columns, lines=rows)  # type: ignore[misc]


def _delimiter(start: Start) -> str:
    found = (each for each in "\t,;| " if each in start.records[0])
    return start.options.delimiter or next(found, ",")


def _names(start: Start, keys: list[Key]) -> list[str]:
    """Those of the header, or as many empty ones."""
    first, *rest = (split(line, _delimiter(start)) for line in start.records[:100])
    headed = start.options.header
    if headed is None and first and not INTEGER.fullmatch(first[0]):
        headed = (
            well_known_pair(first + [key.name for key in keys]) is not None
            or not named_columns(start.options.columns).isdisjoint(map(str.casefold, first))
            or all(are_column_names(each, each) or is_attribute(each) for each in first[:2])
            or any(INTEGER.fullmatch(each) for row in rest[:1] for each in row[:1])
        )
    return first if headed else [""] * max(map(len, [first, *rest]))
