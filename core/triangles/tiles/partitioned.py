"""The partitioned method: a tile is the subgraph of a few colours, as `colors.py` cuts them.

No array covers all the vertices, so this works however many there are. But each edge goes to as
many tasks as there are colours, and each task ranks its own subgraph.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tripeel.core.graph.kernels.edges import deal_by_color_pair
from tripeel.core.graph.orienting import oriented_csr
from tripeel.core.graph.ranking import Ranking, cut_into_runs, without_gaps
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import Columns, edge_columns
from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.runtime.engine import Blocks, holding
from tripeel.core.runtime.operators import Operator
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.triangles.colors import ColorTask, merged_keys, tasks_of_deal
from tripeel.core.triangles.kernels.batches import colors_of
from tripeel.core.triangles.oriented import for_counting
from tripeel.core.triangles.tiles.broadcast import WholeTile, without_hub_rows
from tripeel.core.triangles.tiles.plan import Needs
from tripeel.core.triangles.tiles.tile import AtEdges, Tile
from tripeel.core.triangles.tiles.tiles import Tiles, added_up, computed, narrowed

_Answer = list[tuple[int, Array]]
"""What a task tells one block: an integer for each of its edges, by pair of colours."""


class Partitioned(Tiles):
    operator = Operator(
        "a numba kernel on the subgraph of each three colours",
        "one exchange of arrays, which sends each edge to the tasks of its two colours",
        "no",
    )

    def __init__(self, graph: SimpleGraph, needs: Needs, colors: int, seed: int) -> None:
        super().__init__(graph, needs)
        self._coloring = colors, salt_for(seed, "partition")
        self._keys = merged_keys(colors)

    def __len__(self) -> int:
        return len(self._keys)

    def blocks(self, numbers: Sequence[int] | None = None) -> Blocks[Tile]:
        return self._tasks(numbers).map(
            tile_of_task, self.graph.code_limit, self.needs, *self._coloring
        )

    def sum_at_edges(
        self, name: str, function: Callable[..., AtEdges], *arguments: Any
    ) -> Blocks[Columns]:
        """A task's pieces come from the graph's own blocks, so only the answers go back."""
        graph, blocks, coloring = self.graph, len(self.graph.blocks), self._coloring
        setting = graph.code_limit, self.needs, coloring, blocks
        answers = (
            self._tasks(numbers).exchange(_answer, *setting, function, *arguments, into=blocks)
            for numbers in self._batches_that_fit(4 * graph.edges * coloring[0])
        )
        sums = (each.map(_add_answers, graph.edge_blocks, *coloring) for each in answers)
        with holding(added_up(sums)) as total:
            return computed(total.map(_rows, graph.edge_blocks, *coloring, name))

    def _task_batches(self) -> Iterator[Blocks[Tile]]:
        graph, colors = self.graph, self._coloring[0]
        # A task answers with a code and an amount for each vertex of its three colours, at most.
        vertices = min(3 * graph.vertices // colors, 6 * graph.edges // colors**2)
        answer_bytes = (4 + self.needs.answer_bytes) * vertices * len(self)
        return map(self.blocks, self._batches_that_fit(answer_bytes))

    def _batches_that_fit(self, answer_bytes: int) -> list[range]:
        """The tasks' numbers in batches, given the size of all their answers together."""
        batches = answer_bytes // self._room_for_answers + 1
        size = max(self.engine.slots, -(-len(self) // batches))
        return [range(len(self))[start : start + size] for start in range(0, len(self), size)]

    def _tasks(self, numbers: Sequence[int] | None) -> Blocks[ColorTask]:
        keys = [self._keys[number] for number in numbers or range(len(self))]
        colors, salt = self._coloring
        stored = self.needs.layout.values == "stored"
        return tasks_of_deal(
            self.graph, colors, deal_by_color_pair, salt, keys=keys, with_values=stored
        )


def tile_of_task(task: ColorTask, code_limit: int, needs: Needs, colors: int, salt: int) -> Tile:
    return _ranked_tile(task, code_limit, needs, colors, salt)[0]


def _ranked_tile(
    task: ColorTask, code_limit: int, needs: Needs, colors: int, salt: int
) -> tuple[Tile, Ranking]:
    lists, ranking = oriented_csr(task.edges, code_limit, needs.layout, stored=task.values)
    graphs = for_counting(lists) if needs.hub_rows else without_hub_rows(lists)
    tile = replace(WholeTile.of(graphs, ranking, needs), multiplicity=task.multiplicity)
    # With three colours or more, each colour alone has a task, which lists its triangles.
    own_colors = {color for pair in task.pairs for color in divmod(pair, colors)}
    if colors > 2 and len(own_colors) == 2 and not needs.hub_rows:
        codes = ranking.codes_by_rank()
        tile = replace(tile, colors=colors_of(codes, colors, salt))
    return tile, ranking


def _answer(
    task: ColorTask,
    code_limit: int,
    needs: Needs,
    coloring: tuple[int, int],
    blocks: int,
    function: Callable[..., AtEdges],
    *arguments: Any,
) -> dict[int, _Answer]:
    tile, ranking = _ranked_tile(task, code_limit, needs, *coloring)
    at_lists = narrowed(function(tile, *arguments)[0])
    pieces, ranking = without_gaps(task.edges, code_limit)[0], replace(ranking, codes=None)
    answers = defaultdict(list)
    for index, piece in enumerate(pieces):
        places = (tile.sources.places_of(*ranking.oriented(run)) for run in cut_into_runs([piece]))
        at_piece = np.concatenate([at_lists[:0], *(at_lists[each] for each in places)])
        answers[index % blocks].append((task.pairs[index], at_piece))
    return dict(answers)


def _add_answers(answers: list[_Answer], edges: Edges, colors: int, salt: int) -> Array:
    """A sum for each edge of a block, in the order of the deal."""
    starts = np.cumsum([0, *map(len, deal_by_color_pair(edges, colors, salt))])
    sums = np.zeros(len(edges), np.int64)
    for answer in answers:
        for pair, amounts in answer:
            sums[starts[pair] : starts[pair + 1]] += amounts
    return sums


def _rows(sums: Array, edges: Edges, colors: int, salt: int, name: str) -> Columns:
    dealt = np.concatenate(deal_by_color_pair(edges, colors, salt))
    return {**edge_columns(dealt), name: sums}
