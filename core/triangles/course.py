"""The course's exact count, and the map and reduce steps of its `MR_*` functions.

Those functions run on an engine's own operators, over the user's integer ids. A map step turns a
partition into (key, rows) records, each of which holds an array and never a single edge.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from numbers import Integral
from typing import Any

import numpy as np

from tripeel.core.errors import InputError, UsageError
from tripeel.core.graph.kernels.edges import group_by_key, merge_repeats, pack_rows
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.triangles.colors import ColorTask, Key, tasks_of_deal
from tripeel.core.triangles.estimates.course_hash import CourseHash, shared_residues
from tripeel.core.triangles.exact import triangles_in
from tripeel.core.triangles.kernels.sampling import parts_of_pairs

_ROWS_AT_A_TIME = 1 << 16


def count_by_triples(graph: SimpleGraph, coloring: CourseHash) -> int:
    """The exact count, with one task for each sorted triple of colours."""
    with shared_residues(graph) as residues:
        tasks = tasks_of_deal(graph, coloring.colors, _deal_by_color_pair, coloring, residues)
        return sum(tasks.map(count_key, graph.code_limit).collect())


def count_key(task: ColorTask, code_limit: int) -> int:
    """One task's share of the total."""
    return task.multiplicity * triangles_in(task.edges, code_limit)


def _deal_by_color_pair(
    edges: Edges, colors: int, coloring: CourseHash, residues: Array | None
) -> list[Edges]:
    return group_by_key(edges, _pair_keys(*coloring.of_ends(edges, residues), colors), colors**2)


def _pair_keys(one: Array, other: Array, colors: int) -> Array:
    return np.minimum(one, other) * np.uint32(colors) + np.maximum(one, other)


def checked_colors(colors: Any, most: int) -> int:
    if not isinstance(colors, Integral) or isinstance(colors, bool) or not 0 < int(colors) <= most:
        raise UsageError(f"C must be an integer from 1 to {most:,}, not {colors!r}")
    return int(colors)


def by_color(edges: Iterable[Any], coloring: CourseHash) -> list[tuple[int, Array]]:
    """The edges whose ends share a colour, keyed by it."""
    rows = _as_rows(edges)
    one, other = coloring.of_ids(rows).T
    return list(_grouped(rows[one == other], one[one == other]))


def by_random_part(edges: Iterable[Any], parts: int, seed: int) -> list[tuple[int, Array]]:
    """Every edge, keyed by a hash of its ends."""
    rows = _as_rows(edges)
    return list(_grouped(rows, parts_of_pairs(rows, parts, salt_for(seed, "course parts"))))


def by_color_triple(edges: Iterable[Any], coloring: CourseHash) -> list[tuple[Key, Array]]:
    """Every edge, keyed by each of the C sorted triples that hold the colours of its ends."""
    rows, colors = _as_rows(edges), coloring.colors
    one, other = coloring.of_ids(rows).T
    return [
        (tuple(sorted((*divmod(pair, colors), third))), piece)
        for pair, piece in _grouped(rows, _pair_keys(one, other, colors))
        for third in range(colors)
    ]


def count_partition(edges: Iterable[Any]) -> list[int]:
    """The triangles within one partition of the user's collection, as a partition."""
    return [count_rows([_as_rows(edges)])]


def count_rows(pieces: Iterable[Array]) -> int:
    """The triangles among rows of ids, which may hold self-loops and repeats."""
    ids, codes = np.unique(np.concatenate(list(pieces)), return_inverse=True)
    edges = merge_repeats([pack_rows(codes.astype(np.uint32).reshape(-1, 2))])
    return triangles_in([edges], len(ids))


def count_triple(group: tuple[Key, Iterable[Array]], colors: int) -> int:
    """One triple's share of the exact count.

    A triangle of one colour x is also counted under the C - 1 triples of x, x and another colour.
    """
    key, pieces = group
    return count_rows(pieces) * (2 - colors if len(set(key)) == 1 else 1)


def _grouped(rows: Array, keys: Array) -> Iterator[tuple[int, Array]]:
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    return zip(distinct.tolist(), np.split(rows[order], starts)[1:], strict=True)


def _as_rows(edges: Iterable[Any]) -> Array:
    remaining, arrays = iter(edges), [np.empty((0, 2), np.int64)]
    while batch := list(islice(remaining, _ROWS_AT_A_TIME)):
        rows = _integer_rows(batch)
        arrays += map(_one_row, batch) if rows is None else [rows]
    return np.concatenate(arrays)


def _one_row(edge: Any) -> Array:
    row = _integer_rows([edge])
    if row is None:
        raise InputError(f"an edge must be a pair of signed 64-bit integers, not {edge!r:.80}")
    return row


def _integer_rows(batch: list[Any]) -> Array | None:
    try:
        rows = np.array(batch)
    except ValueError:
        return None
    fits = rows.dtype.kind in "iu" and rows.shape[1:] == (2,) and int(rows.max()) < 2**63
    return rows.astype(np.int64, copy=False) if fits else None
