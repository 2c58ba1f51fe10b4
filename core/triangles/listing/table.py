"""Every triangle as a row of ids, in blocks of a bounded size.

A first pass counts the rows, and notes where to cut each task's edges. A block is then one such
slice, which is listed afresh when it is needed, so no row is kept anywhere.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from tripeel.core.graph.kernels.edges import deal_by_color_pair
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.runtime.engine import Blocks, Engine, block_count, holding
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.triangles.chosen.around import Around
from tripeel.core.triangles.colors import ColorTask, Key, tasks_of_deal, triple_keys
from tripeel.core.triangles.listing.kernels.readers import colors_of, count_wanted, spell_out
from tripeel.core.triangles.listing.lists import EdgeLists, plan_listing

if TYPE_CHECKING:
    import pyarrow as pa

_COLUMNS = ("a", "b", "c")
_COPIES = 6
"""A row is held as codes, as ids and as encoded bytes, beside the task's own edges."""
_BYTES_PER_EDGE = 32
"""An edge, its sorted copy, its arc, and its two ends in the lists."""
_LEAST_BLOCK_BYTES = 1 << 20
_MOST_BLOCK_ROWS = 1 << 21

_Names: TypeAlias = "list[tuple[Codes, pa.Array]]"
"""Rising codes and their ids, in pieces."""


@dataclass(frozen=True)
class _Slice:
    key: Key
    first: int
    last: int
    rows: int = 0


@dataclass(frozen=True)
class _Lister:
    lists: EdgeLists
    flags: Array
    keys: Codes
    """Each rank's place in `ids`, or without those, the id itself."""
    ids: pa.Array | None


@dataclass(frozen=True)
class Listing:
    engine: Engine
    slices: Sequence[_Slice]
    _tables_of: Callable[[Sequence[_Slice]], Blocks[pa.Table]]

    @property
    def rows(self) -> int:
        return sum(each.rows for each in self.slices)

    def tables(self) -> Blocks[pa.Table]:
        """Columns a, b and c, with the ids rising within a row."""
        return self._tables_of(self.slices)

    def waves(self) -> Iterator[Blocks[pa.Table]]:
        """The same blocks, as many at a time as can run at once."""
        for start in range(0, len(self.slices), self.engine.slots):
            yield self._tables_of(self.slices[start : start + self.engine.slots])


@contextmanager
def list_triangles(near: Around, method: str, colors: int | None, seed: int) -> Iterator[Listing]:
    """The triangles that touch the chosen vertices, each once."""
    graph, engine = near.graph, near.graph.engine
    average, longest = _id_bytes(graph)
    room = max(engine.task_memory // _COPIES, _LEAST_BLOCK_BYTES)
    most = min(room // (3 * (8 + longest)) + 1, _MOST_BLOCK_ROWS)
    colors = plan_listing(graph, method, colors, 2 * average, _BYTES_PER_EDGE).colors
    with ExitStack() as cleanup:
        if colors is None:
            names = None if (blocks := _names(graph)) is None else blocks.collect()
            lists = EdgeLists.of(graph.collect_edges(), graph.span)
            parts = block_count(engine, graph.edges, 1 << 17, 1 << 21, None)
            tasks = [_Slice((), *span) for span in lists.equal_work_ranges(parts)]
            shared = cleanup.enter_context(holding(engine.share(_lister(lists, names))))
        else:
            tasks = [_Slice(key, 0, graph.edges) for key in triple_keys(colors)]

        def run(step: Callable[..., Any], slices: Sequence[_Slice], *more: Any) -> Blocks[Any]:
            listers = shared if colors is None else _listers_by_color(graph, colors, seed, slices)
            return engine.load(slices).map(step, listers, near.chosen, *more)

        slices = [each for task in run(_cut, tasks, most).collect() for each in task]
        nothing = _Slice(tasks[0].key, 0, 0)  # An empty table still has columns.
        yield Listing(engine, slices or [nothing], partial(run, _as_table))


def _id_bytes(graph: SimpleGraph) -> tuple[int, int]:
    """The average and the most that an id takes beyond its code."""
    if graph.numbering.ids is None:
        return 0, 0
    if not graph.numbering.labelled:
        return 8, 8
    total, longest = zip(*graph.numbering.ids.map(_label_bytes).collect(), strict=True)
    return sum(total) // max(graph.span, 1), max(longest)


def _label_bytes(labels: pa.Array) -> tuple[int, int]:
    import pyarrow.compute as pc

    if str(labels.type).startswith("decimal"):
        return labels.nbytes, labels.type.byte_width
    return labels.nbytes, 8 + (pc.max(pc.binary_length(labels)).as_py() or 0)


def _names(graph: SimpleGraph) -> Blocks[tuple[Codes, pa.Array]] | None:
    ids = graph.numbering.ids
    return None if ids is None else ids.map(_with_codes, graph.engine.load(graph.numbering.ranges))


def _with_codes(ids: pa.Array, span: tuple[int, int]) -> tuple[Codes, pa.Array]:
    return np.arange(*span, dtype=np.uint32), ids


def _lister(lists: EdgeLists, names: _Names | None, flags: Array | None = None) -> _Lister:
    flags = np.ones(len(lists.codes), np.uint8) if flags is None else flags
    if names is None:
        return _Lister(lists, flags, lists.codes, None)
    import pyarrow as pa

    codes, ids = np.concatenate([each for each, _ in names]), [each for _, each in names]
    order, used = np.argsort(codes, kind="stable"), np.sort(lists.codes)
    places = order[np.searchsorted(codes, used, sorter=order)]
    keys = np.searchsorted(used, lists.codes).astype(np.uint32)
    return _Lister(lists, flags, keys, pa.concat_arrays(ids).take(places))


def _listers_by_color(
    graph: SimpleGraph, colors: int, seed: int, slices: Sequence[_Slice]
) -> Blocks[_Lister]:
    keys, salt = [each.key for each in slices], salt_for(seed, "partition")
    tasks = tasks_of_deal(graph, colors, deal_by_color_pair, salt, keys=keys)
    names: Blocks[Any] | None = _names(graph)
    if names is not None:
        names = names.exchange(_names_by_color, colors, salt, into=[[*{*key}] for key in keys])
    return tasks.map(_lister_of_key, graph.engine.load(keys), names, graph.span, colors, salt)


def _names_by_color(
    names: tuple[Codes, pa.Array], colors: int, salt: int
) -> dict[int, tuple[Codes, pa.Array]]:
    codes, ids = names
    found = colors_of(codes, colors, salt)
    places = (np.flatnonzero(found == color) for color in range(colors))
    return {color: (codes[each], ids.take(each)) for color, each in enumerate(places)}


def _lister_of_key(
    task: ColorTask, key: Key, names: _Names | None, span: int, colors: int, salt: int
) -> _Lister:
    """The task of (x, x, y) also holds the triangles of x alone. Its own have a vertex of y."""
    lists = EdgeLists.of(task.edges, span)
    rarest = min(key, key=key.count)
    return _lister(lists, names, (colors_of(lists.codes, colors, salt) == rarest).view(np.uint8))


def _flags(lister: _Lister, chosen: Codes | None) -> Array:
    if chosen is None:
        return lister.flags | 2
    return lister.flags | np.isin(lister.lists.codes, chosen) * np.uint8(2)


def _cut(task: _Slice, lister: _Lister, chosen: Codes | None, most: int) -> list[_Slice]:
    lists, flags = lister.lists, _flags(lister, chosen)
    slices, first, last, rows = [], task.first, task.first, 0
    for end, batch in lists.batches(task.first, min(task.last, len(lists.targets)), most):
        more = count_wanted(batch, lists.sources, lists.targets, flags)
        if rows and rows + more > most:
            slices.append(_Slice(task.key, first, last, rows))
            first, rows = last, 0
        last, rows = end, rows + more
    return [*slices, _Slice(task.key, first, last, rows)] if rows else slices


def _as_table(own: _Slice, lister: _Lister, chosen: Codes | None) -> pa.Table:
    import pyarrow as pa

    lists, flags = lister.lists, _flags(lister, chosen)
    keys, at = np.empty((3, own.rows), np.int64), 0
    for _, batch in lists.batches(own.first, own.last):
        at = spell_out(batch, lists.sources, lists.targets, flags, lister.keys, keys, at)
    columns = [row[:at] if lister.ids is None else lister.ids.take(row[:at]) for row in keys]
    return pa.table(columns, _COLUMNS)
