"""Raising the lower bound one size at a time, by searches that miss nothing.

Each size is ruled out, or gives an answer that is then the smallest. The steps are the same at any
effort, which only decides where they end.
"""

from __future__ import annotations

from collections.abc import Callable
from math import comb
from typing import Any, TypeAlias

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.stopping import stoppable
from tripeel.core.peeling.smallest.kernels.chains import LARGEST_CHAIN, find_by_chains
from tripeel.core.peeling.smallest.kernels.loads import find_by_loads
from tripeel.core.peeling.smallest.kernels.near_cliques import find_near_clique
from tripeel.core.peeling.smallest.search_graph import SearchGraph
from tripeel.core.peeling.subgraphs import NOTHING, Subgraph
from tripeel.core.runtime.engine import Engine, Shared

_TASKS = 8
_DRIVER_WORK = 5_000_000
"""What the driver tries by itself, since many sizes take less than a job does."""
_TASK_WORK = 30_000_000
_UNREACHABLE = 1 << 40
_LOADS_REACH, _MOST_LOADS = 12, 4096
"""Loads bound a set only in a graph of not many times its size."""

_Report: TypeAlias = tuple[Codes | None, Codes, int]
"""The set that a task found, the roots that it has not ruled out, and its work."""


class Proof:
    def __init__(self, engine: Engine, searched: SearchGraph, shared: Shared) -> None:
        self.lower_bound = searched.lower_bound
        self._engine, self._searched, self._shared = engine, searched, shared
        self._roots: Codes | None = None
        self._allowance = _TASK_WORK
        self._spent = 0

    def advance(self, limit: int, budget: int) -> Subgraph:
        """Rule out sizes up to `limit`, within `budget` work in all. Returns an answer, if met."""
        while self.lower_bound < limit and _search_for(self._searched, self.lower_bound):
            if not (reports := self._next_task_batch(budget)):
                break
            self._spent += sum(work for _, _, work in reports)
            for found, _, _ in reports:
                if found is not None:
                    return Subgraph(found, self._searched.graph.induced(found).edges)
            self._roots = np.concatenate([roots for _, roots, _ in reports])
            if len(self._roots) == 0:
                if not self._searched.whole:
                    break
                self.lower_bound, self._roots = self.lower_bound + 1, None
        return NOTHING

    def _next_task_batch(self, budget: int) -> list[_Report]:
        size = self.lower_bound
        if self._roots is None:
            if self._spent >= budget:
                return []
            roots = np.arange(self._searched.graph.size, dtype=np.uint32)
            return [_try(roots, self._searched, size, _DRIVER_WORK)]
        tasks = min(_TASKS, len(self._roots))
        if tasks == 0 or self._spent + tasks * self._allowance > budget:
            return []
        shares = [self._roots[task::tasks].copy() for task in range(tasks)]
        reports = self._engine.load(shares).map(_try, self._shared, size, self._allowance).collect()
        if any(
            len(left) == len(share) for (_, left, _), share in zip(reports, shares, strict=True)
        ):
            self._allowance *= 2
            self._spent += _DRIVER_WORK
        return reports


def _try(roots: Codes, searched: SearchGraph, size: int, allowance: int) -> _Report:
    search = _search_for(searched, size)
    assert search is not None
    (kernel, shape), chosen = search, np.empty(size, np.uint32)
    lists = searched.graph.offsets, searched.graph.neighbors
    found, done, work = stoppable(kernel, *lists, roots, shape, allowance, chosen)
    return np.sort(chosen) if found else None, roots[done:], work


def _search_for(searched: SearchGraph, size: int) -> tuple[Callable[..., Any], Any] | None:
    """The kernel for a size that no answer is below, and what it must know of such an answer."""
    needed = searched.needed
    missing = comb(size, 2) - int(needed[size])
    # Without any one vertex the rest is too sparse, or it would be a smaller answer.
    degree = max(int(needed[size] - needed[size - 1]) + 1, size - 1 - missing)
    common = max(size - 1 - missing, 2 * degree - size + 2)
    if common > 0:
        return find_near_clique, (missing, degree, common if missing else 0)
    if searched.graph.size <= min(_LOADS_REACH * size, _MOST_LOADS):
        return find_by_loads, (int(needed[size]), degree)
    if size <= LARGEST_CHAIN:
        return find_by_chains, _least_edges(needed, size, degree)
    return None


def _least_edges(needed: Array, goal: int, degree: int) -> Array:
    """Item (s, d): the fewest edges with which s vertices of least degree d can reach the goal."""
    degrees = np.arange(LARGEST_CHAIN + 2)
    table = np.full((goal + 1, len(degrees)), _UNREACHABLE)
    table[goal, degree:goal] = np.maximum(needed[goal], (goal * degrees[degree:goal] + 1) // 2)
    for size in range(goal - 1, 0, -1):
        # The next vertex has the least degree, which so rises by one at most.
        before = np.minimum.accumulate(table[size + 1] - degrees)[1 : size + 1]
        least = np.maximum(before, (size * degrees[:size] + 1) // 2)
        table[size, :size] = np.where(least < needed[size], least, _UNREACHABLE)
    return table
