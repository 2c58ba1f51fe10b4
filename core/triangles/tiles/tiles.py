"""All the tiles of a plan, and the ways to add up what a question finds in each."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from typing import Any, ClassVar, TypeVar

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.graph.ranking import nonzero_by_code
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import Columns, sum_by_vertex
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.runtime.engine import Blocks, holding
from tripeel.core.runtime.operators import Operator
from tripeel.core.triangles.colors import SMALLEST_TASK_EDGES
from tripeel.core.triangles.tiles.plan import Needs
from tripeel.core.triangles.tiles.tile import AtEdges, Tile

Block = TypeVar("Block", bound=Sized)


class Tiles(ABC):
    """A question gives a function of a tile. Its further arguments are those of `Blocks.map`."""

    operator: ClassVar[Operator]
    """How the method moves its data, for `--explain`."""

    def __init__(self, graph: SimpleGraph, needs: Needs) -> None:
        self.graph, self.needs, self.engine = graph, needs, graph.engine

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def blocks(self, numbers: Sequence[int] | None = None) -> Blocks[Tile]:
        """One block for each of the tiles with these numbers, which may repeat, or for all."""

    def total(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """The sum of the tiles' answers, which are integers or small arrays of them."""
        return sum(self.blocks().map(function, *arguments).collect())

    def sum_at_vertices(self, function: Callable[..., Array], *arguments: Any) -> Blocks[Array]:
        """Add up answers that have an `int64`, or a row of them, for each of `tile.ranks`.

        The sums are laid out as by `sum_by_vertex`, and kept. The caller releases them.
        """
        answers = (each.map(_by_code, function, *arguments) for each in self._task_batches())
        return added_up(sum_by_vertex(self.engine, self.graph.numbering, each) for each in answers)

    @abstractmethod
    def sum_at_edges(
        self, name: str, function: Callable[..., AtEdges], *arguments: Any
    ) -> Blocks[Columns]:
        """Add up answers in the form of `tile.zeros_at_edges()`. The lists must be ordered.

        The blocks have each edge's `source`, `target` and sum, which goes under `name`. They are
        in no order, and kept. The caller releases them.
        """

    @abstractmethod
    def _task_batches(self) -> Iterator[Blocks[Tile]]:
        """All the tiles, as many at a time as leave room for their answers at the vertices."""

    @property
    def _room_for_answers(self) -> int:
        """The bytes of answers that all the graph's blocks together can add up at once."""
        return max(self.engine.task_memory // 4, 12 * SMALLEST_TASK_EDGES) * len(self.graph.blocks)


def added_up(batches: Iterable[Blocks[Array]]) -> Blocks[Array]:
    """Kept sums, block by block. One batch of tasks is finished before the next starts."""
    first, *others = batches
    total = computed(first)
    for batch in others:
        with holding(total):
            total = computed(batch.map(np.add, total))
    return total


def computed(blocks: Blocks[Block]) -> Blocks[Block]:
    """The blocks, kept and finished, so that what they were made from can be released."""
    return blocks.keep_now(len)[0]


def narrowed(counts: Array) -> Array:
    """Counts of `uint32` in as few bytes as hold them, for sending."""
    if counts.dtype != np.uint32:
        return counts
    return counts.astype(np.min_scalar_type(counts.max(initial=0)), copy=False)


def add_at_lists(answers: list[Array], lists: CSR) -> Array:
    """The sum of several tiles' answers for the edges of one CSR."""
    dtype = np.result_type(np.uint32, *{each.dtype for each in answers})
    total = np.zeros(len(lists.neighbors), dtype)
    for each in answers:
        total += each
    return total


def edge_rows(sums: Array, lists: CSR, codes: Codes, name: str) -> Columns:
    """The edges of a CSR by code, the lower first, with their sums."""
    one, other = np.repeat(lists.own(codes), lists.degrees), codes[lists.neighbors]
    source = np.minimum(one, other)
    target = np.maximum(one, other, out=other)
    return {"source": source, "target": target, name: sums.astype(np.int64, copy=False)}


def _by_code(tile: Tile, function: Callable[..., Array], *arguments: Any) -> tuple[Codes, Array]:
    return nonzero_by_code(function(tile, *arguments), tile.codes)
