"""The truss numbers of a graph that fits no task.

Peeling level by level would take a distributed count for every step of every cascade. Instead each
edge has an upper bound on its level, and a round lowers all the bounds that too few triangles
support (Sariyüce, Seshadhri and Pinar, 2018). Three things shorten that:

- The edges with the highest bounds, the slowest to settle, are peeled as soon as they fit a task.
- A round checks only the edges beside those that fell in the last one.
- A chain of edges that need each other falls at once, and not by one edge a round.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from math import isqrt

import numpy as np

from tripeel.core.graph.kernels.edges import unpack
from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.peeling.truss import tasks as steps
from tripeel.core.peeling.truss.in_memory import levels_in
from tripeel.core.peeling.truss.kernels.bounds import raise_alerts
from tripeel.core.peeling.truss.kernels.chains import join_pairs, spread
from tripeel.core.peeling.truss.levels import Levels, edges_from
from tripeel.core.peeling.truss.tasks import Round, Task
from tripeel.core.runtime.engine import Blocks, holding
from tripeel.core.triangles.colors import MAX_COLORS

ROUNDS_BYTES_PER_EDGE = 15
"""On the driver: the old and new bounds, a few marks, and the parents of the chains."""
_EVERYWHERE = np.array([2**64 - 1], np.uint64)
_FIRST_CHAINING = 8
"""Chains are followed in this round, and whenever the rounds have grown by half."""


@contextmanager
def peel_in_rounds(
    blocks: Blocks[Edges], count: int, code_limit: int, room: int, least: int
) -> Iterator[Levels]:
    """The levels of `count` edges, where a task holds `room`. Those below `least` become 0."""
    colors = min(isqrt(6 * count // room) + 1, MAX_COLORS)
    by_pair, sizes = steps.by_pair_of_colors(blocks, colors).keep_now(len)
    with holding(by_pair):
        starts = np.cumsum([0, *sizes]).tolist()
        highest = isqrt(2 * count)  # A truss of level l has more than l²/2 edges.
        found = Levels(
            by_pair, starts, np.full(count, highest, np.min_scalar_type(highest)), code_limit
        )
        with holding(steps.tasks_of(by_pair, colors, code_limit).keep()) as tasks:
            found = _settle(found, tasks, room, max(least, 1))
        yield found


def _settle(found: Levels, tasks: Blocks[Task], room: int, least: int) -> Levels:
    final, alerts, chaining = int(found.levels.max()) + 1, _EVERYWHERE, _FIRST_CHAINING
    tight = np.zeros(len(found.levels), np.bool_)
    while final > least:
        current = Round(found.levels, list(pairwise(found.starts)), alerts, final)
        bounds, alerts = _lowered(found, tasks, current, tight, min(found.code_limit, room))
        if found.rounds == chaining:
            chaining += chaining // 2
            _follow_chains(tasks, current, tight, bounds)
            alerts = _EVERYWHERE
        bounds[bounds < least] = 0
        # A fall from one level takes no support from the levels above it.
        final = int(current.bounds.max(where=current.bounds != bounds, initial=0)) + 1
        found = replace(found, levels=bounds, rounds=found.rounds + 1)
        if not bounds.any():
            break
        fitting = max(least, int(np.argmax(found.edges_from <= room)))
        if fitting < final and found.edges_from[fitting]:
            found = replace(found, levels=_with_top_peeled(found, fitting, least))
            final, alerts = fitting, _EVERYWHERE
    return found


def _lowered(
    found: Levels, tasks: Blocks[Task], current: Round, tight: Array, places: int
) -> tuple[Array, Array]:
    """The next bounds and alerts. It brings `tight` up to date for the current bounds."""
    with holding(tasks.engine.share(current)) as shared:
        replies = tasks.exchange(steps.count_bands, shared, into=len(found.blocks))
        answers = replies.map(steps.lower, found.blocks, shared).collect()
    few = all(answer.fallen is not None for answer in answers)
    coming = replace(current, alerts=np.zeros(places, np.uint64) if few else _EVERYWHERE)
    for pair, answer in enumerate(answers):
        np.copyto(current.of_pair(pair, tight), answer.tight, where=answer.checked)
        if few and answer.fallen is not None:
            before = current.of_pair(pair, current.bounds)
            old, new = (
                x[before != answer.bounds].astype(np.int32) for x in (before, answer.bounds)
            )
            ones, others = map(coming.places, unpack(answer.fallen))
            raise_alerts(ones, others, old, new, coming.alerts)
    return np.concatenate([answer.bounds for answer in answers]), coming.alerts


def _follow_chains(tasks: Blocks[Task], current: Round, tight: Array, bounds: Array) -> None:
    """Lower by one, in place, every edge that is chained to one that has just fallen."""
    falling = bounds != current.bounds
    moving = np.zeros(int(current.bounds.max()) + 1, np.bool_)
    moving[current.bounds[falling]] = True
    parents = np.arange(len(bounds), dtype=np.min_scalar_type(max(len(bounds), 1 << 31)))
    share = tasks.engine.share
    with holding(share(current)) as shared, holding(share(tight & moving[current.bounds])) as marks:
        for ones, others in tasks.map(steps.chain, shared, marks).stream():
            join_pairs(ones, others, parents)
    spread(parents, falling)
    bounds -= falling & (bounds == current.bounds)


def _with_top_peeled(found: Levels, level: int, least: int) -> Array:
    """Settle the bounds from `level` up by peeling their edges, which hold all those trusses."""
    peeled = levels_in(list(found.scan(edges_from, level)), found.code_limit)
    bounds = found.levels.copy()
    bounds[bounds >= level] = np.where(peeled >= level, peeled, level - 1 if level > least else 0)
    return bounds
