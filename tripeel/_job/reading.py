"""The keywords that say how a source is read."""

import codecs
from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np

from tripeel._job.checks import check_choice, warn_unused
from tripeel._job.options import Options
from tripeel.core.errors import UsageError
from tripeel.core.read.conditions import Condition
from tripeel.core.read.formats.known import format_names
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.text.fields import DELIMITERS

COMBINATIONS = ("sum", "max", "min", "mean", "count")
_DELIMITER_NAMES = {name: each for each, name in DELIMITERS.items()} | {"\\t": "\t"}


def read_options(options: Options) -> ReadOptions:
    check_choice("header", options.get("header"), (None, True, False))
    check_choice("bipartite", options.get("bipartite"), (None, True, False))
    check_choice("format", options.get("format"), (None, *format_names()))
    weight, combine = _parse_weight(options.get("weight"), options.get("combine"))
    where = options.get("where") or ()
    return ReadOptions(
        weight=weight,
        combine=combine,
        where=tuple(map(Condition.parse, where if isinstance(where, list | tuple) else [where])),
        format=options.get("format"),
        bipartite=None if options.get("bipartite") is None else bool(options.get("bipartite")),
        columns=_parse_columns(options.get("columns")),
        header=None if options.get("header") is None else bool(options.get("header")),
        delimiter=_parse_delimiter(options.get("delimiter")),
        encoding=_parse_encoding(options.get("encoding")),
        on_bad_rows=options.get("on_bad_rows") or "error",
        max_id=options.get("max_id"),
        partitions=options.get("partitions"),
        storage_options=options.get("storage_options"),
    )


def _parse_columns(columns: Any) -> tuple[str, str] | None:
    if columns is None:
        return None
    pair = [each.strip() for each in columns.split(",")] if isinstance(columns, str) else columns
    two = isinstance(pair, Sequence | np.ndarray) and len(pair) == 2 and pair[0] != pair[1]
    if not (two and all(isinstance(each, str | Integral) and each != "" for each in pair)):
        raise UsageError(f"columns must be two different names or numbers, not {columns!r}")
    return str(pair[0]), str(pair[1])


def _parse_weight(weight: Any, combine: str | None) -> tuple[str | None, str | None]:
    """The column, and how its values are combined."""
    check_choice("combine", combine, (None, *COMBINATIONS))
    if not isinstance(weight, str | Integral | None) or weight == "":
        raise UsageError(f"weight must be the name or the number of a column, not {weight!r}")
    if weight is False:
        return None, None
    if combine == "count":
        warn_unused("weight", weight is not None, "rows are counted")
        return None, combine
    if weight is None and combine:
        raise UsageError(f"--combine {combine} needs --weight; only count needs no column")
    if weight is None:
        return None, None
    return "weight" if weight is True else str(weight), combine or "sum"


def _parse_delimiter(delimiter: Any) -> str | None:
    if delimiter is None:
        return None
    mark = _DELIMITER_NAMES.get(str(delimiter).lower(), str(delimiter))
    if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0\x1a':
        names = ", ".join(DELIMITERS.values())
        raise UsageError(f"delimiter must be one ASCII mark or one of {names}, not {delimiter!r}")
    return mark


def _parse_encoding(encoding: Any) -> str | None:
    if encoding is None:
        return None
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise UsageError(f"encoding must be a name such as cp1251, not {encoding!r}") from None
    return codecs.lookup(encoding).name.removesuffix("-sig")
