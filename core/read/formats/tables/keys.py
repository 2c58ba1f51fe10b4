"""Columns that stand apart from a table's own: a Hive folder's `src=7`, and a pandas index."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

import numpy as np

from tripeel.core.errors import warn
from tripeel.core.read.formats.start import INTEGER
from tripeel.core.read.names import are_column_names, pick_columns, well_known_pair
from tripeel.core.read.rows import ReadOptions

_NULL = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True)
class Key:
    """A column that is not stored: one value throughout, or a range."""

    name: str
    value: int | str | None
    step: int = 0

    def column(self, first_row: int, rows: int) -> Any:
        import pyarrow as pa

        if isinstance(self.value, int):
            return self.value + self.step * np.arange(first_row, first_row + rows)
        return pa.repeat(pa.scalar(self.value, pa.string()), rows)


def partition_keys(path: str) -> list[Key]:
    """From the folders right above a file, outermost first."""
    keys: list[Key] = []
    for folder in reversed(re.split(r"[/\\]", path)[:-1]):
        name, _, text = map(unquote, folder.partition("="))
        if not name or "=" not in folder:
            break
        value = int(text) if INTEGER.fullmatch(text) else None if text == _NULL else text
        keys.insert(0, Key(name, value))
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
    names: Sequence[str], outer: Sequence[Key | int], options: ReadOptions, where: str
) -> tuple[Key | int, ...]:
    """The source and the target, each a key or a position among `names`.

    `outer` are the keys, and the positions of an index. They are numbered after the others.
    """
    outer = [each for each in outer if not (isinstance(each, Key) and each.name in names)]
    if options.columns is None and (keyed := keyed_ids(names, outer)):
        return keyed
    columns = [*range(len(names)), *(each for each in outer if isinstance(each, Key))]
    listed = [_name(names, each) for each in columns]
    picked = pick_columns(listed, options.columns, where)
    twins = {name for at, name in enumerate(listed) if at not in picked} - {""}
    for name in sorted(twins & {listed[at] for at in picked}):
        if not (options.columns and all(str(each).isdecimal() for each in options.columns)):
            warn(f"{where}: several columns are named {name!r}; --columns picks one by number")
    return tuple(columns[at] for at in picked)


def keyed_ids(names: Sequence[str], outer: Sequence[Key | int]) -> tuple[Key | int, ...] | None:
    """The source and the target, if the names say that an outer column is one of them."""
    own = [at for at in range(len(names)) if at not in outer]
    own_names, outer_names = ([_name(names, each) for each in part] for part in (own, outer))
    if not outer or well_known_pair(own_names):
        return None
    columns = [*own, *outer]
    if known := well_known_pair(own_names + outer_names):
        return columns[known[0]], columns[known[1]]
    if len(own) > 1 and are_column_names(*own_names[:2]):
        return None
    if len(outer) > 1 and (len(own) < 2 or are_column_names(*outer_names[-2:])):
        like_ids = [are_column_names(name, name) for name in (*own_names[:1], outer_names[0])]
        if like_ids[-1] or not like_ids[0]:
            return outer[-2], outer[-1]
    for key, name in reversed(list(zip(outer, outer_names, strict=True))):
        if len(own) == 1 or (
            own and are_column_names(name, own_names[0]) and not _numbers_rows(name)
        ):
            return (own[0], key) if end_of(name) == "target" else (key, own[0])
    return None


def end_of(name: str) -> str | None:
    """Whether a column's name is a usual one for the source, or for the target."""
    if re.fullmatch(r"(source|src|from)_?(id|node)?", name, re.IGNORECASE):
        return "source"
    target = re.fullmatch(r"(target|dst|dest|destination|to)_?(id|node)?", name, re.IGNORECASE)
    return "target" if target else None


def _numbers_rows(name: str) -> bool:
    return bool(re.fullmatch(r"(edge|row|link|event)?_?id", name, re.IGNORECASE))


def _name(names: Sequence[str], column: Key | int) -> str:
    return column.name if isinstance(column, Key) else names[column]
