"""Peeling edges level by level, as PKT does (Kabir and Madduri, 2017).

An edge's support is the number of its triangles that are still whole. Removing the edge must find
them, which is nearly all the work. Three things make that cheap:

- The search stops once it has found as many as the support says. Lists are sorted by rank, so the
  likely neighbours come first.
- A hub's list is never scanned. It has a row with a bit for every vertex.
- A list drops its removed edges once they are a fixed share of it.

Threads remove a batch of queued edges together. Meanwhile each edge of the batch has a mark in
place of its support. A triangle is broken by its edge with the highest mark, and so exactly once,
whichever thread comes first.

Atomic subtractions would cost what a second thread gains. So each thread counts an edge's `losses`
by itself, and they are taken from the support only when they may have brought it to the level.
"""

from typing import TypeAlias

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, ZERO, bucket_of, fetch_add, popcount, prefetch, u64

Shared: TypeAlias = tuple[Array, np.uint64, Array]
"""Every thread's losses, this thread's number, and a batch's bounds, or none between batches."""

ROW_BITS = 32
"""A word of a row has so many bits, and above them the place of their first edge in the lists."""
STRIDE = 8
"""A scan reads so many items at a time, so the lists end in as much padding."""
HEAD_FIELDS = 4
"""A list's head has its start, its end, how many of its edges are removed, and padding."""

MOST_EDGES = 1 << 15
"""One call removes no more, so that Ctrl-C is soon heard."""
STRETCH = 128
"""So many edges are passed over at once when they are all gone."""

_START, _END, _REMOVED = 0, 1, 2
_MARK = np.uint32(2**31)
"""The lowest mark. Read as unsigned, a support is below all marks, and ~level above them."""
_TURN = u64(128)
"""A thread takes so many of a batch's edges at a time."""
_MOST_LOSSES = 1 << 14
"""So many, and one from each edge of a batch, fit 16 bits."""
_SEARCH_RATIO = u64(48)
"""A list that is this much longer than the other is searched and not scanned."""
_FIVE, _BIT, _HALF = u64(5), u64(ROW_BITS - 1), u64(32)


@kernel
def fill_lists(
    sources: Codes,
    targets: Codes,
    supports: Array,
    heads: Array,
    neighbors: Codes,
    ids: Array,
    stop: Array,
) -> None:
    """List each edge that is in a triangle at both ends, sorted. `heads` starts as zeros.

    The sources are sorted, so the higher neighbours arrive in order. Read back in order, they
    give the lower ones sorted too. Meanwhile `_REMOVED` serves the lower ones as a cursor.
    """
    for edge in range(len(sources)):
        heads[sources[edge], _REMOVED] += supports[edge] > 0
        heads[targets[edge], _END] += supports[edge] > 0
    start = 0
    for head in heads:
        lower, higher = head[_REMOVED], head[_END]
        head[_START], head[_REMOVED], head[_END] = start, start, start + lower
        start += lower + higher
    for edge in range(len(sources)):
        if stop[0]:
            return
        if supports[edge] > 0:
            at = heads[targets[edge], _END]
            neighbors[at], ids[at] = sources[edge], edge
            heads[targets[edge], _END] = at + 1
    for vertex in range(len(heads)):
        if stop[0]:
            return
        for item in range(heads[vertex, _REMOVED], heads[vertex, _END]):
            at = heads[neighbors[item], _REMOVED]
            neighbors[at], ids[at] = vertex, ids[item]
            heads[neighbors[item], _REMOVED] = at + 1
        heads[vertex, _REMOVED] = 0


@kernel
def fill_rows(heads: Array, neighbors: Codes, rows: Array) -> None:
    for hub in range(len(rows)):
        for at in range(u64(heads[hub, _START]), u64(heads[hub, _END])):
            word = u64(neighbors[at]) >> _FIVE
            known = rows[hub, word] if rows[hub, word] else at << _HALF
            rows[hub, word] = known | (ONE << (u64(neighbors[at]) & _BIT))


@inline
def _settle(
    supports: Array, losses: Array, edge: np.uint32, level: int, queue: Array, tail: np.uint64
) -> np.uint64:
    """Take every thread's losses from a support, and queue the edge if it falls to the level."""
    old = new = supports[edge]
    for thread in range(len(losses)):
        new, losses[thread, edge] = np.int32(new - losses[thread, edge]), 0
    supports[edge], queue[tail] = new, edge
    return tail + u64((old > level) & (new <= level))


@kernel
def settle(
    supports: Array, losses: Array, edges: Array, level: int, queue: Array, tail: np.uint64
) -> np.uint64:
    for edge in edges:
        tail = _settle(supports, losses, edge, level, queue, tail)
    return tail


@inline
def _lose(
    supports: Array, edge: np.uint32, level: int, queue: Array, tail: np.uint64, shared: Shared
) -> np.uint64:
    """Count a lost triangle. The edge is settled, or in a batch queued, if it may have fallen."""
    losses, thread, bounds = shared
    support, lost, threads = supports[edge], losses[thread, edge], len(losses)
    if support < 0:
        # A race can only leave this too high, which lengthens a search and changes no result.
        bounds[u64(len(bounds) - 1) - u64(np.uint32(support) - _MARK)] -= 1
        return tail
    losses[thread, edge] = lost + 1
    # An edge is above the level until some thread's losses reach their share of the distance.
    distance = min(support - level, _MOST_LOSSES)
    if u64(distance - 1 - lost * threads) >= u64(threads):
        return tail
    if len(bounds) == 0:
        return _settle(supports, losses, edge, level, queue, tail)
    queue[tail] = edge
    return tail + ONE


@inline
def _break(
    supports: Array,
    sides: tuple[np.uint32, np.uint32],
    mark: np.uint32,
    level: int,
    queue: Array,
    tail: np.uint64,
    shared: Shared | None,
) -> tuple[np.uint64, np.uint64]:
    """Take a triangle from its two other sides, if both are there. Returns 1 or 0, and the tail."""
    one, other = sides
    first, second = supports[one], supports[other]
    if shared is not None:
        if max(np.uint32(first), np.uint32(second)) >= mark:
            return ZERO, tail
        tail = _lose(supports, one, level, queue, tail, shared)
        return ONE, _lose(supports, other, level, queue, tail, shared)
    whole = np.int32((first | second) >= 0)
    supports[one], supports[other] = first - whole, second - whole
    if first == level + 1 and whole:
        queue[tail] = one
        tail += ONE
    if second == level + 1 and whole:
        queue[tail] = other
        tail += ONE
    return u64(whole), tail


@inline
def _note_removal(
    vertex: np.uint64, heads: Array, neighbors: Codes, ids: Array, supports: Array
) -> None:
    start, end = u64(heads[vertex, _START]), u64(heads[vertex, _END])
    heads[vertex, _REMOVED] += 1
    if u64(heads[vertex, _REMOVED]) * u64(4) > end - start + u64(8):
        kept = start
        for at in range(start, end):
            edge = ids[at]
            neighbors[kept], ids[kept] = neighbors[at], edge
            kept += u64(supports[edge] >= 0)
        heads[vertex, _END], heads[vertex, _REMOVED] = kept, 0


@inline
def _prefetch_list(vertex: np.uint64, heads: Array, neighbors: Codes, ids: Array) -> None:
    for line in range(4):
        item = min(u64(heads[vertex, _START]) + u64(16 * line), u64(heads[vertex, _END]))
        prefetch(neighbors, item)
        prefetch(ids, item)


@inline
def _prefetch_support(supports: Array, edge: np.uint32, shared: Shared | None) -> None:
    prefetch(supports, edge)
    if shared is not None:
        prefetch(shared[0], shared[1] * u64(len(supports)) + edge)


@inline
def _within(hits: Array, found: np.uint64, end: np.uint64, shared: Shared | None) -> np.uint64:
    """Drop the hits past a list's end. One thread never gets to them: its supports are exact."""
    if shared is not None:
        while found and hits[found - ONE] >= end:
            found -= ONE
    return found


@inline
def _search(neighbors: Codes, at: np.uint64, end: np.uint64, wanted: np.uint32) -> np.uint64:
    """The last item of a list that is not above the wanted one, or else the first."""
    length = end - at
    while length > ONE:
        half = length >> ONE
        at += half if neighbors[at + half] <= wanted else ZERO
        length -= half
    return at


@kernel
def start_level(
    supports: Array, losses: Array, stretches: Array, count: int, level: int, queue: Array
) -> tuple[int, np.uint64, np.uint32]:
    """Queue the edges at a level, and forget the stretches of edges that are all gone.

    Returns how many stretches are left, the queue's tail, and the least support that it saw.
    """
    left, tail, lowest = 0, ZERO, np.uint32(2**31)
    for index in range(count):
        start = u64(stretches[index])
        end = min(start + u64(STRETCH), u64(len(supports)))
        for thread in range(len(losses)):
            for edge in range(start, end):
                supports[edge] -= losses[thread, edge]
                losses[thread, edge] = 0
        least = np.uint32(2**31)
        for edge in range(start, end):
            least = min(least, np.uint32(supports[edge]))
        stretches[left] = start
        left += int(least < 2**31)
        lowest = min(lowest, least)
        if least <= level:
            for edge in range(start, end):
                queue[tail] = edge
                tail += u64(np.uint32(supports[edge]) <= level)
    return left, tail, lowest


@kernel
def remove_edges(
    graph: tuple[Array, ...],
    scratch: Array,
    shared: Shared | None,
    level: int,
    edges: Array,
    cursor: Array,
    queue: Array,
    tail: np.uint64,
    wide: int,
) -> np.uint64:
    """Remove `edges` from `cursor[0]` on, and queue those that fall. Returns the queue's tail.

    In a batch the threads share the cursor, and each has its own queue, of edges to be settled.
    Otherwise `edges` is the queue itself. It is followed until it ends or has grown `wide`, and
    each support becomes the complement of the level, ~level.

    `hub_ids` is a copy of the hubs' part of `ids`, which the rows point into.
    """
    sources, targets, supports, heads, neighbors, ids, rows, hub_ids = graph
    # For each neighbour of the vertex that is `spread`, `beside` has their edge plus one.
    beside, noted, hits, closing = scratch[0], scratch[1], scratch[2], scratch[3]
    spread, noted_count = u64(len(heads)), ZERO
    batched = False
    if shared is not None:
        batched = len(shared[2]) > 0
    head, last = (ZERO, ZERO) if batched else (cursor[0], tail)
    for _ in range(MOST_EDGES):
        if batched and head == last:
            head = fetch_add(cursor, ZERO, _TURN)
            last = min(head + _TURN, u64(len(edges)))
        if head >= last:
            break
        edge = edges[head]
        if shared is not None and batched:
            wanted, mark = u64(shared[2][head]), np.uint32(supports[edge])
        else:
            if shared is not None:
                _settle(supports, shared[0], edge, level, queue, tail)
            wanted, mark, supports[edge] = u64(supports[edge]), _MARK, ~level
        head += ONE
        # Each step fetches what the next one will read, a few edges later.
        soon = u64(edges[min(head + u64(10), last - ONE)])
        prefetch(sources, soon)
        prefetch(targets, soon)
        prefetch(supports, soon)
        soon = u64(edges[min(head + u64(5), last - ONE)])
        prefetch(heads, u64(sources[soon]) * u64(HEAD_FIELDS))
        prefetch(heads, u64(targets[soon]) * u64(HEAD_FIELDS))
        soon = u64(edges[min(head + ONE, last - ONE)])
        _prefetch_list(u64(sources[soon]), heads, neighbors, ids)
        _prefetch_list(u64(targets[soon]), heads, neighbors, ids)
        light, heavy = u64(sources[edge]), u64(targets[edge])
        at, end = u64(heads[light, _START]), u64(heads[light, _END])
        far, far_end = u64(heads[heavy, _START]), u64(heads[heavy, _END])
        searched = far_end - far > _SEARCH_RATIO * (end - at)
        while wanted and at < end and far < far_end:
            found = ZERO
            if heavy < u64(len(rows)):
                while found < wanted and at < end:
                    for step in range(STRIDE):
                        other = u64(neighbors[at + u64(step)])
                        hits[found] = at + u64(step)
                        found += (rows[heavy, other >> _FIVE] >> (other & _BIT)) & ONE
                    at += u64(STRIDE)
                found = _within(hits, found, end, shared)
                for hit in range(found):
                    other = u64(neighbors[hits[hit]])
                    word = rows[heavy, other >> _FIVE]
                    before = popcount(word & ((ONE << (other & _BIT)) - ONE))
                    closing[hit] = hub_ids[(word >> _HALF) + before]
                    _prefetch_support(supports, closing[hit], shared)
            elif searched:
                while found < wanted and at < end:
                    far = _search(neighbors, far, far_end, neighbors[at])
                    hits[found], closing[found] = at, ids[far]
                    found += u64(neighbors[far] == neighbors[at])
                    at += ONE
            else:
                if spread != light:
                    for item in range(noted_count):
                        beside[noted[item]] = 0
                    spread, noted_count = light, end - at
                    for item in range(noted_count):
                        noted[item] = neighbors[at + item]
                        beside[neighbors[at + item]] = ids[at + item] + 1
                while found < wanted and far < far_end:
                    for step in range(STRIDE):
                        own = beside[neighbors[far + u64(step)]]
                        hits[found], closing[found] = far + u64(step), own - 1
                        found += u64(own != 0)
                    far += u64(STRIDE)
                found = _within(hits, found, far_end, shared)
            for hit in range(found):
                sides = ids[hits[hit]], closing[hit]
                whole, tail = _break(supports, sides, mark, level, queue, tail, shared)
                wanted -= whole
                if wanted == ZERO:
                    break
        if not batched:
            _note_removal(light, heads, neighbors, ids, supports)
            _note_removal(heavy, heads, neighbors, ids, supports)
            cursor[0], last = head, tail
            if shared is not None and tail - head >= u64(wide):
                break
    for item in range(noted_count):
        beside[noted[item]] = 0
    return tail


@kernel
def mark_batch(batch: Array, supports: Array) -> Array:
    """Put falling marks in place of the supports. Returns those, which bound the searches."""
    bounds = np.empty(len(batch), np.int32)
    for index, edge in enumerate(batch):
        bounds[index] = supports[edge]
        supports[edge] = np.int32(_MARK + (len(batch) - 1 - index))
    return bounds


@kernel
def close_batch(
    graph: tuple[Array, ...], batch: Array, level: int, threads: int, thread: int
) -> None:
    """Note the batch's removal at this thread's vertices, which take whole cache lines of heads."""
    sources, targets, supports, heads, neighbors, ids, _, _ = graph
    for edge in batch:
        light, heavy = u64(sources[edge]), u64(targets[edge])
        if bucket_of(light >> u64(2), 0, threads) == thread:
            supports[edge] = ~level
            _note_removal(light, heads, neighbors, ids, supports)
        if bucket_of(heavy >> u64(2), 0, threads) == thread:
            _note_removal(heavy, heads, neighbors, ids, supports)
