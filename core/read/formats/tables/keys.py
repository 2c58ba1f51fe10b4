"""Columns that stand apart from a table's own: a Hive folder's `src=7`, and a pandas index."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any
from urllib.parse import unquote

import numpy as np

from tripeel.core.errors import warn
from tripeel.core.read.doubts.tables import Sampler, choose_columns
from tripeel.core.read.names import are_column_names, is_attribute, named_pairs, pick_columns
from tripeel.core.read.rows import ReadOptions

_NULL = "__HIVE_DEFAULT_PARTITION__"
_NUMBER = re.compile(r"(0|-?[1-9]\d{0,37})(\.\d+(E[+-]?\d{1,2})?)?|-0\.\d+|0E-\d\d?", re.ASCII)
_MOST_SUBFOLDERS = 2
"""Hive and others may put a partition's files in folders of their own within it."""


@dataclass(frozen=True)
class Key:
    """A column that is not stored: one value throughout, or a range."""

    name: str
    value: int | str | None
    step: int = 0
    written: str | None = None
    """A number as its folder spells it."""

    @staticmethod
    def of(name: str, text: str) -> Key:
        """A partition of decimals or floats is named as in `src=7.00`, and its id is 7."""
        if _NUMBER.fullmatch(text) and (number := Decimal(text)) == int(number):
            return Key(name, int(number), written=text)
        return Key(name, None if text == _NULL else text)

    def column(self, first_row: int, rows: int, beside_text: bool = False) -> Any:
        """With `beside_text` the other ids are labels, among which 7.00 is not 7."""
        import pyarrow as pa

        value = self.written if beside_text and self.written else self.value
        if not isinstance(value, int):
            return pa.repeat(pa.scalar(value, pa.string()), rows)
        if abs(value) >= 2**63:
            return pa.repeat(
                pa.scalar(value, pa.uint64()) if 0 < value < 2**64 else Decimal(value), rows
            )
        return value + self.step * np.arange(first_row, first_row + rows)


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


def pandas_index(schema: Any) -> list[Key | int]:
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


def pick_ids(
    names: Sequence[str],
    outer: Sequence[Key | int],
    options: ReadOptions,
    where: str,
    sample: Sampler | None = None,
) -> tuple[Key | int, ...]:
    """The source and the target, each a key or a position among `names`.

    `outer` are the keys, which are numbered after the names, and the positions of an index.
    """
    outer = [each for each in outer if not (isinstance(each, Key) and each.name in names)]
    keys = [each for each in outer if isinstance(each, Key)]
    if options.columns is None and (keyed := keyed_ids(names, outer, where)):
        return keyed
    columns = [*range(len(names)), *keys]
    listed = [_name(names, each) for each in columns]
    if options.columns:
        picked = pick_columns(listed, options.columns, where)
    else:
        # pandas puts an index last, and one without a name is no candidate.
        count = max(2, sum(not name.startswith("__index_level_") for name in names))
        shown = (lambda: sample()[:count]) if sample else None
        picked = choose_columns(names[:count], options, where, shown)
    twins = {name for at, name in enumerate(listed) if at not in picked} - {""}
    for name in sorted(twins & {listed[at] for at in picked}):
        if not (options.columns and all(str(each).isdecimal() for each in options.columns)):
            warn(f"{where}: several columns are named {name!r}; --columns picks one by number")
    return tuple(columns[at] for at in picked)


def keyed_ids(
    names: Sequence[str], outer: Sequence[Key | int], where: str
) -> tuple[Key | int, ...] | None:
    """The source and the target, if an outer column must be one. Warns if one only may be."""
    own = [at for at in range(len(names)) if at not in outer]
    own_names = [names[at] for at in own]
    if not outer or named_pairs(own_names):
        return None
    inner = [at for at in own if not is_attribute(names[at])]
    keys = [each for each in outer if not is_attribute(_name(names, each))]
    columns = [*inner, *keys]
    listed = [_name(names, each) for each in columns]
    if pairs := named_pairs(listed):
        return columns[pairs[0][0]], columns[pairs[0][1]]
    if not keys:
        return None
    key = listed[-1]
    twin_keys = len(keys) > 1 and are_column_names(*listed[-2:])
    like_id = key != "id" and bool(inner) and are_column_names(key, listed[0])
    if len(keys) > 1 and (not inner or (twin_keys and len(own) == 1)):
        return keys[-2], keys[-1]
    if len(inner) == 1 and (len(own) == 1 or like_id or end_of(key)):
        return (inner[0], keys[-1]) if end_of(key) == "target" else (keys[-1], inner[0])
    if (
        (twin_keys or like_id or end_of(key))
        and len(own) > 1
        and not are_column_names(*own_names[:2])
    ):
        table = re.sub(r"[^/]*=.*", "", where) or "."
        others = ",".join(listed[-2:] if twin_keys else [key, own_names[0] or "1"])
        kept = ",".join(names[at] or str(at + 1) for at in own[:2])
        warn(
            f"{table}: {key!r}, an index or a partition, may hold ids; "
            f"pass --columns {others} if so, or else --columns {kept}"
        )
    return None


def end_of(name: str) -> str | None:
    """Whether a column's name is a usual one for the source, or for the target."""
    if re.fullmatch(r"(source|src|from)_?(id|node)?", name, re.IGNORECASE):
        return "source"
    target = re.fullmatch(r"(target|dst|dest|destination|to)_?(id|node)?", name, re.IGNORECASE)
    return "target" if target else None


def _name(names: Sequence[str], column: Key | int) -> str:
    return column.name if isinstance(column, Key) else names[column]
