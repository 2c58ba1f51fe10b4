"""One task's share of the search for a small dense subgraph."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from random import Random

import numpy as np

from tripeel.core.graph.adjacency import Adjacency
from tripeel.core.graph.kernels.adjacency import edges_among
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.peeling.smallest.kernels.search import peel_neighborhood, walk, widen
from tripeel.core.peeling.subgraphs import Subgraph

# Work is counted in list items read. These put the other costs in the same unit.
_CALL_WORK = 3000
_CLIMB_WORK = 35_000
_STEP_WORK = 40
_SCANNED_PER_WORK = 10


@dataclass(frozen=True)
class Terrain:
    """What every task is given. The vertices are numbered from the last one peeled."""

    graph: Adjacency
    needed: Array
    lower_bound: int

    def is_dense(self, subgraph: Subgraph) -> bool:
        return bool(subgraph.edges >= self.needed[subgraph.size])

    def promise(self, subgraph: Subgraph) -> float:
        """The size of an answer that a set might lead to: its own, if it is one."""
        shortfall = max(1.0, int(self.needed[subgraph.size]) / subgraph.edges)
        return subgraph.size * shortfall * shortfall * shortfall

    def leads(self, subgraphs: Iterable[Subgraph], count: int) -> list[Subgraph]:
        """The most promising sets, leaving out those that are much like a better one."""
        kept: list[Subgraph] = []
        holders = np.zeros((self.graph.size, count), np.bool_)
        for subgraph in sorted(subgraphs, key=self.promise):
            if holders[subgraph.vertices].sum(axis=0).max() < 0.8 * subgraph.size:
                holders[subgraph.vertices, len(kept)] = True
                kept.append(subgraph)
                if len(kept) == count:
                    break
        return kept


class LocalSearch:
    """Spends a fixed amount of work, so that its findings depend on nothing but its salt."""

    def __init__(self, terrain: Terrain, limit: int, work: int, salt: int) -> None:
        self.terrain = terrain
        self.limit = limit
        """The size to beat."""
        self.work = work
        self.best: Subgraph | None = None
        self.met: list[Subgraph] = []
        self._random = Random(salt)
        self._lists = terrain.graph.offsets, terrain.graph.neighbors
        self._zeros = np.zeros(terrain.graph.size, np.int32)

    @property
    def busy(self) -> bool:
        return self.work > 0 and self.limit > self.terrain.lower_bound

    def peel_neighborhoods(self, centers: Iterable[int]) -> None:
        """Each clique lies whole among the lower neighbours of its highest vertex."""
        for center in centers:
            if not self.busy:
                return
            vertices, edges, work = peel_neighborhood(
                *self._lists, center, self.terrain.needed, self.limit, self._zeros
            )
            self.work -= work + _CALL_WORK
            self._note(vertices.copy(), edges)

    def grow_anywhere(self) -> None:
        """Start from random vertices, half of them drawn with a bias to the deep cores."""
        count, uniform = self.terrain.graph.size, self._random.random
        while self.busy:
            depth = uniform() if uniform() < 0.5 else uniform() * uniform() * uniform()
            # An answer may be far smaller than the best so far.
            reach = self.limit - 1
            while reach > 4 * self.terrain.lower_bound and uniform() < 0.7:
                reach //= 2
            self._climb(np.array([depth * count], np.uint32), reach, 4)

    def improve(self, leads: list[Subgraph], swaps_per_vertex: int) -> None:
        """Search around each lead in turn, and go on from what that gives, even if it is worse."""
        waiting, uniform = deque(leads), self._random.random
        while waiting and self.busy:
            lead = waiting.popleft()
            start = lead.vertices
            if uniform() < 0.4:  # Growing and peeling back can trade whole lumps, as no swap can.
                start = self._widen(start, lead.size * (1.1 + uniform()))
            known = len(self.met)
            self._climb(start, min(self.limit - 1, 2 * lead.size), swaps_per_vertex)
            waiting.append(self.met[-1] if len(self.met) > known else lead)

    def _widen(self, start: Codes, size: float) -> Codes:
        size = min(int(size), self.terrain.graph.size)
        around, work = widen(*self._lists, start, size, self._salt(), self._zeros)
        self.work -= work
        return np.sort(around)

    def _climb(self, start: Codes, reach: int, swaps_per_vertex: int) -> None:
        """Within a set's surroundings, take it to `reach` vertices or peel them all; then swap."""
        around = self._widen(start, max(reach, len(start)) * (2 + 6 * self._random.random()) + 32)
        edges, read = edges_among(*self._lists, around, self._zeros)
        self.work -= read + 3 * len(edges) + _CLIMB_WORK
        arena = Adjacency.of(edges, len(around))
        marks = np.zeros(arena.size, np.bool_)
        marks[np.searchsorted(around, start)] = True
        if self._random.random() < 0.25:
            marks[:], reach = True, self.terrain.lower_bound
        marks = self._walk(arena, around, marks, reach, 0)
        size = int(np.count_nonzero(marks))
        self._walk(arena, around, marks, size, swaps_per_vertex * (size + 16))

    def _walk(self, arena: Adjacency, codes: Codes, start: Array, target: int, swaps: int) -> Array:
        """Walk as far as the work allows. Returns the marks of the set to go on from."""
        step_work = (
            _STEP_WORK + arena.size // _SCANNED_PER_WORK + len(arena.neighbors) // arena.size
        )
        steps, size = max(self.work, 0) // step_work + 1, int(np.count_nonzero(start))
        target = min(max(min(target, arena.size, self.limit - 1), size - steps), size + steps)
        marks, edges, steps = walk(
            arena.offsets,
            arena.neighbors,
            start,
            target,
            min(swaps, steps),
            self.terrain.needed,
            self.limit,
            self._salt(),
        )
        self.work -= steps * step_work
        for row in np.flatnonzero(edges):
            start = marks[row]
            self._note(codes[start], int(edges[row]))
        return start

    def _note(self, vertices: Codes, edges: int) -> None:
        if edges:
            subgraph = Subgraph(vertices, edges)
            self.met.append(subgraph)
            if self.terrain.is_dense(subgraph):
                self.best, self.limit = subgraph, subgraph.size

    def _salt(self) -> int:
        return self._random.getrandbits(62)
