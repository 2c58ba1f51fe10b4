"""The broadcast method: every worker has all the lists, and a tile is a share of the work."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.graph.cuts import Range, even_ranges
from tripeel.core.graph.orienting import ListSet
from tripeel.core.graph.prepared import build_lists, driver_threads, lists_of
from tripeel.core.graph.ranking import Ranking
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import Columns
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.runtime.engine import Blocks, block_count, holding
from tripeel.core.runtime.operators import Operator
from tripeel.core.triangles.oriented import EDGE_COST, Oriented, for_counting, with_hubs
from tripeel.core.triangles.tiles.plan import Needs
from tripeel.core.triangles.tiles.tile import AtEdges, Tile
from tripeel.core.triangles.tiles.tiles import Tiles, add_at_lists, computed, edge_rows

_FEWEST_EDGES_FOR_ROWS = 1 << 18
"""Below this, the hubs' rows save less time than their kernels take to load."""


@dataclass(frozen=True, kw_only=True)
class WholeTile(Tile):
    """All the lists of a graph. The work is cut into `pieces`, and the tile takes some of them."""

    graphs: tuple[Oriented, ...]
    pieces: int = 1
    taken: tuple[int, ...] = (0,)

    @staticmethod
    def of(graphs: tuple[Oriented, ...], ranking: Ranking, needs: Needs) -> WholeTile:
        codes: Codes = ranking.codes_by_rank() if needs.answer_bytes else np.empty(0, np.uint32)
        lists = tuple(graph.lists for graph in graphs)
        return WholeTile(source_lists=lists, codes=codes, graphs=graphs)

    def edge_ranges(self) -> list[Range]:
        places, _, middles = self.sources.sample(2048 + 64 * self.pieces)
        costs = self.sources.degrees_at(middles) + EDGE_COST
        return self._own(even_ranges(places, costs, self.pieces, (0, len(self.sources.neighbors))))

    def middle_ranges(self) -> list[Range]:
        places, sources, middles = self.sources.sample(1024 * self.pieces)
        costs = places - self.sources.offsets[sources].view(np.int64) + EDGE_COST
        return self._own(even_ranges(middles, costs, self.pieces, (0, self.ranks)))

    def _count(self, which: int, closing: CSR | None, at_ranks: Array | None) -> int:
        graph = self.graphs[which]
        ranges = graph.equal_work_ranges(self.pieces) if self.pieces > 1 else [(0, self.ranks)]
        return sum(graph.count(*ranks, closing, at_ranks) for ranks in self._own(ranges))

    def _own(self, ranges: list[Range]) -> list[Range]:
        """There may be fewer ranges than pieces."""
        return [ranges[piece] for piece in self.taken if piece < len(ranges)]


class Broadcast(Tiles):
    operator = Operator(
        "a numba kernel on ranges of the graph, which the driver gathers and orders by degree",
        "none: each worker gets the ordered graph once",
        "yes, each task returns one count",
    )

    def __init__(self, graph: SimpleGraph, needs: Needs, cleanup: ExitStack) -> None:
        super().__init__(graph, needs)
        if needs.hub_rows and graph.edges >= _FEWEST_EDGES_FOR_ROWS:
            graphs, ranking = graph.remember(("hub rows", needs.layout), self._with_hub_rows)
        else:
            lists, ranking = lists_of(graph, needs.layout)
            graphs = without_hub_rows(lists)
        self._whole = WholeTile.of(graphs, ranking, needs)
        self._shared = cleanup.enter_context(holding(self.engine.share(self._whole)))

    def __len__(self) -> int:
        return block_count(self.engine, self.graph.edges, 1 << 17, 1 << 21, None)

    def blocks(self, numbers: Sequence[int] | None = None) -> Blocks[Tile]:
        shares = [(number,) for number in numbers or range(len(self))]
        return self.engine.load(shares).map(_taking, len(self), self._shared)

    def sum_at_edges(
        self, name: str, function: Callable[..., AtEdges], *arguments: Any
    ) -> Blocks[Columns]:
        lists, blocks = self._whole.sources, len(self.graph.blocks)
        even = np.arange(blocks + 1, dtype=np.uint64) * len(lists.neighbors) // blocks
        cuts = np.searchsorted(lists.offsets, even).tolist()
        (tiles,) = self._task_batches()
        answers = tiles.exchange(_cut_answer, cuts, function, *arguments, into=blocks)
        return computed(answers.map(_rows, self.engine.load([*pairwise(cuts)]), self._shared, name))

    def _task_batches(self) -> Iterator[Blocks[Tile]]:
        """An answer is as large as the graph, so there is one tile for each slot.

        The pieces are dealt back and forth, since their estimated cost errs most in how it weighs
        the first ranks against the last.
        """
        tasks = min(len(self), self.engine.slots)
        pieces = 2 * tasks * -(-len(self) // (2 * tasks))
        shares = [
            tuple(at for at in range(pieces) if at % (2 * tasks) in (task, 2 * tasks - 1 - task))
            for task in range(tasks)
        ]
        yield self.engine.load(shares).map(_taking, pieces, self._shared)

    def _with_hub_rows(self) -> tuple[tuple[Oriented, ...], Ranking]:
        lists, ranking = build_lists(self.graph, self.needs.layout)
        return for_counting(lists, driver_threads(self.graph)), ranking


def without_hub_rows(lists: ListSet) -> tuple[Oriented, ...]:
    return tuple(with_hubs(each, 0) for each in lists)


def _taking(taken: tuple[int, ...], pieces: int, whole: WholeTile) -> Tile:
    return replace(whole, pieces=pieces, taken=taken)


def _cut_answer(
    tile: Tile, cuts: list[int], function: Callable[..., AtEdges], *arguments: Any
) -> dict[int, Array]:
    answer = function(tile, *arguments)[0]
    return dict(enumerate(np.split(answer, tile.sources.offsets[cuts[1:-1]])))


def _rows(answers: list[Array], ranks: Range, whole: WholeTile, name: str) -> Columns:
    lists = whole.sources.between(*ranks)
    return edge_rows(add_at_lists(answers, lists), lists, whole.codes, name)
