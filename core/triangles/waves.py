"""Adding up counts at vertices or edges, which unlike a total are as large as their tasks.

So a broadcast runs one task for each slot, and the other methods run in waves whose answers fit
the blocks that add them up.
"""

from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

import numpy as np

from tripeel.core.graph.kernels.edges import deal_by_color_pair
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array
from tripeel.core.runtime.engine import Blocks, holding
from tripeel.core.triangles import tiles
from tripeel.core.triangles.colors import (
    SMALLEST_TASK_EDGES,
    ColorTask,
    merged_keys,
    tasks_of_deal,
)

Block = TypeVar("Block", bound=Sized)

PARTS_IN_A_TASK = 2 * tiles.PARTS_IN_A_TASK
"""The counters take as much room as the lists."""


def room(graph: SimpleGraph) -> int:
    """The bytes of answers that all the blocks together can add up at once."""
    return max(graph.engine.task_memory // 4, 12 * SMALLEST_TASK_EDGES) * len(graph.edge_blocks)


def color_waves(
    graph: SimpleGraph, colors: int, salt: int, answer_bytes: int
) -> Iterator[Blocks[ColorTask]]:
    """The tasks of the partitioned method, whose answers take so many bytes in all."""
    keys = merged_keys(colors)
    per_wave = max(graph.engine.slots, -(-len(keys) // (answer_bytes // room(graph) + 1)))
    for start in range(0, len(keys), per_wave):
        wave = keys[start : start + per_wave]
        yield tasks_of_deal(graph, colors, deal_by_color_pair, salt, keys=wave)


def added_up(waves: Iterable[Blocks[Array]]) -> Blocks[Array]:
    """Kept sums, block by block. One wave is finished before the next starts."""
    first, *others = waves
    total = computed(first)
    for wave in others:
        with holding(total):
            total = computed(wave.map(np.add, total))
    return total


def computed(blocks: Blocks[Block]) -> Blocks[Block]:
    """Kept, and finished, so that what they were made from can go."""
    return blocks.keep_now(len)[0]
