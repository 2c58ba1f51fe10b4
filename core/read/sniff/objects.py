"""What Python's lists, dictionaries and Series may hold, where they are not plain tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Sized
from numbers import Integral
from typing import Any, Literal

import numpy as np

from tripeel.core.errors import InputError, UsageError, warn
from tripeel.core.read.columns import field_names
from tripeel.core.read.rows import ReadOptions
from tripeel.core.read.shapes import Listed, as_list
from tripeel.core.read.sniff.candidates import POSSIBLE, SURE
from tripeel.core.read.sniff.names import are_column_names, named_pairs
from tripeel.core.read.sniff.sample import HEAD_ROWS
from tripeel.core.read.sniff.shapes import are_mutual
from tripeel.core.runtime.backend import is_a

Form = Literal["rows", "columns", "neighbours", "tuples"]
"""A table by its rows or its columns, a list for each vertex, or edges whose ends are tuples."""

_EITHER = "pass --format edges for the one, or --format adjacency for the other"


def is_collection(thing: Any) -> bool:
    sized = isinstance(thing, Sized) and isinstance(thing, Iterable)
    return sized and getattr(thing, "ndim", 1) > 0 and not isinstance(thing, str | bytes)


def sequence_form(items: Sequence[Any], options: ReadOptions) -> Form:
    if not items:
        return "rows"
    if options.format != "edges" and all(map(_is_vertex_with_list, items)):
        return "neighbours"
    if options.columns or options.format not in (None, "edges", "two-rows"):
        return "rows"
    if options.format != "two-rows" and all(map(_joins_tuples, items)):
        return "tuples"
    if options.format == "two-rows" or (options.format is None and _are_columns(items, options)):
        return "columns"
    return "rows"


def mapping_form(mapping: Mapping[Any, Any], options: ReadOptions) -> Form:
    """With "rows", its keys are the edges."""
    lists = all(map(is_collection, mapping.values()))
    if _is_keyed_by_edge(mapping, lists) and options.format != "adjacency":
        return "rows"
    if not lists:
        raise UsageError(
            "a dictionary must hold each vertex's neighbours; for one edge an item, pass .items()"
        )
    if options.format == "adjacency":
        return "neighbours"
    if options.columns or options.format == "edges":
        return "columns"
    names, values = list(mapping), list(without_index(mapping).values())
    if len(names) < 2 or not all(isinstance(name, str) for name in names):
        return "neighbours"
    if any(isinstance(each, set | frozenset | Mapping) for each in values):
        return "neighbours"
    if any(isinstance(item, str) and item in mapping for each in values for item in each):
        return "neighbours"
    if named_pairs(names) or are_column_names(*names[:2]):
        return "columns"
    if options.bipartite or len({len(each) for each in values}) > 1 or not len(values[0]):
        return "neighbours"
    raise InputError(f"the dictionary may hold columns, or each vertex's neighbours; {_EITHER}")


def series_form(series: Any, values: list[Any], options: ReadOptions) -> Form:
    """With "columns", the ids are in its index."""
    index = series.index
    if index.nlevels > 1 and not any(map(is_collection, values)):
        return "columns"
    lists = all(is_collection(each) and not isinstance(each, tuple | dict) for each in values)
    pairs = lists and {*map(len, values)} <= {2}
    # The index of a groupby has a name, and one that only counts the rows says nothing.
    keyed = index.name is not None or not (pairs or type(index).__name__ == "RangeIndex")
    if not (lists and (options.format == "adjacency" or (options.format is None and keyed))):
        return "rows"
    if pairs and options.format is None and values:
        raise InputError(f"the Series may hold edges, or each vertex's two neighbours; {_EITHER}")
    return "neighbours"


def is_stacked_matrix(series: Any) -> bool:
    """It has a number for every pair of its two levels, and so a 0 where there is no edge."""
    index = series.index
    full = index.nlevels == 2 and len(series) == index.levshape[0] * index.levshape[1] > 4
    return full and series.dtype.kind in "biuf"


def without_index(mapping: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """A frame's `to_dict()` gives each column as a dictionary, by the same index."""
    first = next(iter(mapping.values()), None)
    if not isinstance(first, Mapping) or not first or any(key in first for key in mapping):
        return mapping
    alike = (isinstance(each, Mapping) and each.keys() == first.keys() for each in mapping.values())
    if not all(alike) or any(map(is_collection, first.values())):
        return mapping
    return {name: [column[row] for row in first] for name, column in mapping.items()}


def is_row_of_frame(item: Any) -> bool:
    """As from `iterrows()`. A group from `groupby` has the name of its column."""
    pair = type(item) is tuple and len(item) == 2 and is_a(item[1], "pandas", "Series")
    return pair and item[1].name == item[0] and item[1].index.dtype.kind == "O"


def has_attributes(item: Any) -> bool:
    """Whether it is two vertices and a dictionary."""
    return type(item) in (tuple, list) and len(item) == 3 and isinstance(item[2], Mapping)


def list_hints(items: Sequence[Any]) -> dict[str, float]:
    """Whether item k may be the neighbours of vertex k, which no file can mean."""
    first = items[0] if len(items) > 2 else None
    if not is_collection(first) or isinstance(first, tuple | Mapping):
        return {}
    lengths = {len(each) if is_collection(each) else 0 for each in items[:HEAD_ROWS]}
    if len(lengths) == 1 and not _lists_vertex_0(items):
        return {}  # This settles it for nearly every list of edges.
    if not _can_be_numbered(items):
        return {}
    mutual = _are_mutual(items)
    if mutual and lengths != {2}:
        return {"adjacency": SURE}
    return {"adjacency": POSSIBLE} if len(lengths) > 1 or (mutual and len(items) > 3) else {}


def are_numbered(lists: Sequence[Any]) -> bool:
    """Whether a list's vertex is its position, and not its first item."""
    ordered = all(isinstance(each, Sequence | np.ndarray) and len(each) for each in lists)
    heads = [each[0] for each in lists] if ordered else []
    headed = ordered and not any(map(is_collection, heads))
    numbered = _can_be_numbered(lists) and heads != list(range(len(lists)))
    if numbered and (len(set(heads)) < len(lists) or _are_mutual(lists)):
        return True
    if headed and not numbered:
        return False
    raise InputError(
        "it is not clear whose neighbours each list holds; pass a dictionary, such as "
        "dict(enumerate(lists)) or {row[0]: row[1:] for row in lists}"
    )


def refuse_weighted_lists(where: str, graph: Listed) -> None:
    """The neighbours are tuples that hold a vertex, and the vertices are no tuples."""
    assert graph.sides is not None
    tuples = {at: each for at, each in enumerate(graph.vertices) if isinstance(each, tuple)}
    if tuples and tuples.keys().isdisjoint(graph.sides[0].tolist()):
        vertices = set(graph.vertices)
        if any(part in vertices for each in tuples.values() for part in each):
            raise InputError(f"{where} seems to hold (vertex, weight) pairs; leave the weights out")


def _are_columns(items: Sequence[Any], options: ReadOptions) -> bool:
    """Whether the items are the sources and the targets, and perhaps the weights."""
    if len(items) not in (2, 3) or not all(map(is_collection, items)):
        return False
    if field_names(items[0]):
        return False
    length = len(items[0])
    columns = all(is_a(each, "pandas") or hasattr(each, "__arrow_c_stream__") for each in items)
    if columns and not any(is_a(each, "pandas") and each.index.dtype.kind == "O" for each in items):
        return True
    # A row of an edge is most often a tuple in a list, and a column a list or an array in a tuple.
    like_columns = isinstance(items, tuple) and not isinstance(items[0], tuple)
    arrays = like_columns and isinstance(items[0], np.ndarray)
    if arrays and (length < 2 or getattr(items[-1], "dtype", None) != items[0].dtype):
        return True
    if (arrays or (like_columns and options.weight)) and length == len(items):
        warn(
            "each array is read as an edge; pass --format two-rows if they are the sources "
            "and the targets, or --format edges"
        )
    if length <= (len(items) if like_columns else 7) or isinstance(items[0], set | frozenset):
        return False
    if len(items) == 2 and not like_columns:
        return False  # They are judged as two rows of any table are.
    return len({isinstance(each, str) for item in items[:2] for each in as_list(item[:99])}) == 1


def _can_be_numbered(lists: Sequence[Any]) -> bool:
    return all(
        is_collection(each)
        and all(isinstance(item, Integral) and 0 <= int(item) < len(lists) for item in each)
        for each in lists
    )


def _lists_vertex_0(lists: Sequence[Any]) -> bool:
    """Whether the first neighbour of vertex 0 would have it as a neighbour too."""
    first = next(iter(lists[0]), None)
    fits = isinstance(first, Integral) and 0 < int(first) < len(lists)
    return fits and is_collection(other := lists[int(first)]) and 0 in other  # type: ignore[arg-type]


def _are_mutual(lists: Sequence[Any]) -> bool:
    simple = all(len({*each}) == len(each) and at not in each for at, each in enumerate(lists))
    return simple and are_mutual(lists)


def _is_keyed_by_edge(mapping: Mapping[Any, Any], lists: bool) -> bool:
    """A weight or attributes for each pair, and not the neighbours of vertices that are pairs."""
    if not all(isinstance(key, tuple) and len(key) == 2 for key in mapping):
        return False
    return not lists or all(
        isinstance(each, Mapping) and all(isinstance(name, str) for name in each)
        for each in mapping.values()
    )


def _is_vertex_with_list(item: Any) -> bool:
    """As in `dictionary.items()`. A tuple in second place may be a vertex."""
    pair = isinstance(item, tuple | list) and len(item) == 2
    listed = pair and is_collection(item[1]) and not isinstance(item[1], tuple)
    return listed and (isinstance(item[0], tuple) or not is_collection(item[0]))


def _joins_tuples(item: Any) -> bool:
    """As in the edges of NetworkX's grids."""
    return type(item) is tuple and len(item) > 1 and type(item[0]) is type(item[1]) is tuple
