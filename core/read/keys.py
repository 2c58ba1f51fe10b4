"""Columns that stand apart from a table's own: a Hive folder's `src=7`, and a pandas index."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any
from urllib.parse import unquote

import numpy as np

from tripeel.core.read.conditions import Condition

_NULL = "__HIVE_DEFAULT_PARTITION__"
_NUMBER = re.compile(r"(0|-?[1-9]\d{0,37})(\.\d+(E[+-]?\d{1,2})?)?|-0\.\d+|0E-\d\d?", re.ASCII)
_MOST_SUBFOLDERS = 2
"""Hive and others may put a partition's files in folders of their own within it."""


@dataclass(frozen=True)
class Key:
    """A column that is not stored: one value throughout, or a range."""

    name: str
    value: int | float | str | None
    step: int = 0
    written: str | None = None
    """The value as its folder spells it."""

    @staticmethod
    def of(name: str, text: str) -> Key:
        """A partition of decimals or floats is named as in `src=7.00`, and its id is 7."""
        if _NUMBER.fullmatch(text) and (number := Decimal(text)) == int(number):
            return Key(name, int(number), written=text)
        return Key(name, None) if text == _NULL else Key(name, text, written=text)

    def tested_by(self, condition: Condition) -> Key:
        """A folder's name has no type. It is a number where the condition's values are."""
        if self.written is None:
            return self
        own = condition.numbers and condition._replace(values=(self.written,)).numbers
        if not own or (condition.names_a_code and self.written.startswith("0")):
            return replace(self, value=self.written)
        return replace(self, value=int(own[0]) if own[0] == int(own[0]) else float(own[0]))

    @property
    def text(self) -> str:
        return "" if self.value is None else str(self.value)

    def column(self, first_row: int, rows: int, beside_text: bool = False) -> Any:
        """With `beside_text` the other ids are labels, among which 7.00 is not 7."""
        import pyarrow as pa

        value = self.written if beside_text and self.written else self.value
        if not isinstance(value, int):
            return pa.repeat(pa.scalar(value, None if value else pa.string()), rows)
        if abs(value) >= 2**63:
            return pa.repeat(
                pa.scalar(value, pa.uint64()) if 0 < value < 2**64 else Decimal(value), rows
            )
        return value + self.step * np.arange(first_row, first_row + rows)


def pick(
    positions: Sequence[int], stored: int, keys: Sequence[Key], where: Sequence[Condition]
) -> list[int | Key]:
    """A decision's columns, with a key for each that is not stored. `where` tests the last."""
    conditions = [*[None] * (len(positions) - len(where)), *where]
    return [
        at if at < stored else keys[at - stored].tested_by(each) if each else keys[at - stored]
        for at, each in zip(positions, conditions, strict=True)
    ]


def partition_keys(path: str) -> list[Key]:
    """From the folders above a file, outermost first."""
    keys: list[Key] = []
    for depth, folder in enumerate(reversed(re.split(r"[/\\]", path)[:-1])):
        name, equals, text = map(unquote, folder.partition("="))
        if name and equals:
            keys.insert(0, Key.of(name, text))
        elif keys or depth == _MOST_SUBFOLDERS:
            break
    return keys


def _pandas_index(schema: Any) -> list[Key | int]:
    """The levels of the index that pandas saved with an Arrow schema."""
    try:
        return [
            schema.names.index(level)
            if isinstance(level, str)
            else Key(str(level["name"]), int(level["start"]), int(level["step"]))
            for level in json.loads(schema.metadata[b"pandas"])["index_columns"]
            if isinstance(level, str) or level["name"] is not None
        ]
    except (LookupError, TypeError, ValueError):
        return []


def outer_columns(schema: Any, path: str) -> tuple[list[int], list[Key]]:
    """Of a file with an Arrow schema: where its index is, and the columns it does not store."""
    outer = [*_pandas_index(schema), *partition_keys(path)]
    keys = [each for each in outer if isinstance(each, Key) and each.name not in schema.names]
    return [each for each in outer if isinstance(each, int)], keys
