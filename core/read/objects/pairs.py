"""A list of pairs, and the other things that a list or a dictionary may be."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tripeel.core.errors import InputError, UsageError, warn
from tripeel.core.read.columns import field_names
from tripeel.core.read.doubts.tables import SAMPLE_ROWS, choose_columns
from tripeel.core.read.names import are_column_names, named_pairs
from tripeel.core.read.objects.matrices import is_adjacency_matrix, read_dense
from tripeel.core.read.objects.neighbours import (
    are_mutual,
    can_be_numbered,
    is_collection,
    read_lists,
    read_neighbours,
)
from tripeel.core.read.objects.records import Sample
from tripeel.core.read.objects.slices import (
    explain_row,
    read_pair_slice,
    read_whole_columns,
    survey_slices,
)
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.backend import is_a
from tripeel.core.runtime.engine import Engine

_LIST = "the list"


def read_sequence(engine: Engine, items: Sequence[Any], options: ReadOptions) -> Parsed:
    if items and all(map(_is_row_of_frame, items)):
        items = [row.to_dict() for _, row in items]
    shape = options.format or (None if options.columns or not items else _shape_of(items))
    if items and shape != "edges" and all(map(_is_vertex_with_list, items)):
        return read_neighbours(engine, items, options)
    if (
        items
        and shape in (None, "edges")
        and not options.columns
        and all(map(_joins_tuples, items))
    ):
        return read_neighbours(engine, ((each[0], each[1:2]) for each in items), options)
    if shape == "two-rows":
        return _read_ends(engine, items, options)
    if shape == "matrix":
        return read_dense(engine, _cells(items), options)
    if shape == "adjacency":
        return read_lists(engine, items, options)
    if sample := Sample.of(items[:SAMPLE_ROWS]):  # The slices are left no choice.
        options = sample.settle(options, _LIST)[0]
    survey = survey_slices(engine, len(items), partial(read_pair_slice, items, options), options)
    return survey.conclude(_LIST, ["list of pairs"], options, partial(explain_row, _LIST))


def read_mapping(engine: Engine, mapping: Mapping[Any, Any], options: ReadOptions) -> Parsed:
    """Neighbours by vertex, columns by name, or anything by edge."""
    lists = all(map(is_collection, mapping.values()))
    if _is_keyed_by_edge(mapping, lists) and options.format != "adjacency":
        return read_sequence(engine, list(mapping), replace(options, format="edges"))
    if not lists:
        raise UsageError(
            "a dictionary must hold each vertex's neighbours; for one edge an item, pass .items()"
        )
    table = _without_index(mapping)
    if options.format == "adjacency" or not _are_columns(table, options):
        return read_neighbours(engine, mapping.items(), options)
    names, columns = list(map(str, table)), list(map(_as_column, table.values()))
    if len({len(each) for each in columns}) > 1:
        raise InputError("the dictionary's columns are not of one length")
    ids = choose_columns(names, options, "the dictionary", lambda: columns)
    kind = f"dictionary ({', '.join(names[at] for at in ids)})"
    return read_whole_columns(engine, [columns[at] for at in ids], "the dictionary", kind, options)


def _without_index(mapping: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """A frame's `to_dict()` gives each column as a dictionary, by the same index."""
    first = next(iter(mapping.values()), None)
    if not isinstance(first, Mapping) or not first or any(key in first for key in mapping):
        return mapping
    alike = (isinstance(each, Mapping) and each.keys() == first.keys() for each in mapping.values())
    if not all(alike) or any(map(is_collection, first.values())):
        return mapping
    return {name: [column[row] for row in first] for name, column in mapping.items()}


def _is_keyed_by_edge(mapping: Mapping[Any, Any], lists: bool) -> bool:
    """A weight or attributes for each pair, and not the neighbours of vertices that are pairs."""
    if not all(isinstance(key, tuple) and len(key) == 2 for key in mapping):
        return False
    return not lists or all(
        isinstance(each, Mapping) and all(isinstance(name, str) for name in each)
        for each in mapping.values()
    )


def _are_columns(mapping: Mapping[Any, Any], options: ReadOptions) -> bool:
    if options.columns or options.format == "edges":
        return True
    names, values = list(mapping), list(mapping.values())
    if len(names) < 2 or not all(isinstance(name, str) for name in names):
        return False
    if any(isinstance(each, set | frozenset | Mapping) for each in values):
        return False
    if any(isinstance(item, str) and item in mapping for each in values for item in each):
        return False
    if named_pairs(names) or are_column_names(*names[:2]):
        return True
    if options.bipartite or len({len(each) for each in values}) > 1 or not len(values[0]):
        return False
    raise InputError(
        "the dictionary may hold columns, or each vertex's neighbours; "
        "pass --format edges for the one, or --format adjacency for the other"
    )


def _shape_of(items: Sequence[Any]) -> str | None:
    """The format, where the items cannot be edges."""
    first = items[0]
    if not is_collection(first) or field_names(first) or isinstance(first, Mapping):
        return None
    if len(items) == len(first) and is_adjacency_matrix(_cells(items)):
        return "matrix"
    if _are_ends(items):
        return "two-rows"
    if isinstance(first, tuple) or len(items) < 3:
        return None
    mutual = are_mutual(items)
    lengths = {len(each) if is_collection(each) else 0 for each in items[:SAMPLE_ROWS]}
    if mutual and lengths != {2}:
        return "adjacency"
    if (mutual and len(items) > 3) or (len(lengths) > 1 and can_be_numbered(items)):
        warn(
            f"{_LIST}: its items may be lists of neighbours, but are read as edges; "
            "pass --format adjacency, or --format edges to read it as it is"
        )
        return "edges"
    return None


def _are_ends(items: Sequence[Any]) -> bool:
    """Whether the items are the sources and the targets, and perhaps the weights."""
    if len(items) not in (2, 3) or not all(map(is_collection, items)):
        return False
    length = len(items[0])
    columns = all(is_a(each, "pandas") or hasattr(each, "__arrow_c_stream__") for each in items)
    if columns and not any(is_a(each, "pandas") and each.index.dtype.kind == "O" for each in items):
        return True
    # A row of an edge is most often a tuple in a list, and a column a list or an array in a tuple.
    like_columns = isinstance(items, tuple) and not isinstance(items[0], tuple)
    kinds = {isinstance(each, str) for item in items[:2] for each in _as_column(item)[:SAMPLE_ROWS]}
    arrays = like_columns and isinstance(items[0], np.ndarray)
    if arrays and length == len(items) == 2:
        warn(
            "the two arrays are read as two edges; pass --format two-rows if they are the sources "
            "and the targets, or --format edges"
        )
    if arrays and length < 2:
        return True
    return len(kinds) == 1 and length > (len(items) if like_columns else 7)


def _read_ends(engine: Engine, items: Sequence[Any], options: ReadOptions) -> Parsed:
    lengths = {len(each) if is_collection(each) else -1 for each in items}
    if len(items) not in (2, 3) or len(lengths) > 1 or -1 in lengths:
        raise InputError("expected the sources and the targets, in two lists of one length")
    columns = list(map(_as_column, items[:2]))
    return read_whole_columns(engine, columns, "the sources and targets", "two rows", options)


def _as_column(values: Any) -> Any:
    if is_a(values, "pandas"):
        return values.array
    if isinstance(values, np.ndarray) or is_a(values, "pyarrow"):
        return values
    return np.fromiter(values.tolist() if hasattr(values, "tolist") else values, object)


def _cells(items: Sequence[Any]) -> Any:
    try:
        return np.array(items)
    except (ValueError, TypeError):
        return np.empty(0)


def _is_vertex_with_list(item: Any) -> bool:
    """As in `dictionary.items()`. A tuple in second place may be a vertex."""
    pair = isinstance(item, tuple | list) and len(item) == 2
    listed = pair and is_collection(item[1]) and not isinstance(item[1], tuple)
    return listed and (isinstance(item[0], tuple) or not is_collection(item[0]))


def _is_row_of_frame(item: Any) -> bool:
    """As from `iterrows()`. A group from `groupby` has the name of its column."""
    pair = type(item) is tuple and len(item) == 2 and is_a(item[1], "pandas", "Series")
    return pair and item[1].name == item[0] and item[1].index.dtype.kind == "O"


def _joins_tuples(item: Any) -> bool:
    """As in the edges of NetworkX's grids."""
    return type(item) is tuple and len(item) > 1 and type(item[0]) is type(item[1]) is tuple
