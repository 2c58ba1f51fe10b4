"""Counting cliques among each root's lower neighbours, which are held as rows of bits.

A step of the search has three sets. The *held* vertices are in every clique that it counts. The
*candidates* are joined to all of those. The *pivots* are joined to all the others and to each
other, so any choice of them will do, and a binomial counts the choices without visiting them.

While more than three vertices are wanted, the search branches only on the candidates that are not
joined to the best-joined one, which then becomes a pivot (Pivoter: Jain and Seshadhri, 2020). The
last three are listed, edge by edge (kClist: Danisch, Balalau and Sozio, 2018).

A count is a row of digits in base 2**32, the lowest first. The last digit takes all that is left.
"""

import numpy as np

from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.compiler import inline, kernel
from tripeel.core.jit.primitives import ONE, ZERO, popcount, prefetch, signed, trailing_zeros, u64

_DIGIT = (1 << 32) - 1
_KEPT_BINOMIALS = 4093
_WORD = u64(64)


@inline
def _bit(vertex: np.uint64 | int) -> np.uint64:
    return ONE << (u64(vertex) % _WORD)


@inline
def _members(bits: Array, members: Array) -> int:
    """Write out the vertices of a set. Returns their number."""
    size = ZERO
    for word in range(u64(len(bits))):
        left = bits[word]
        while left:
            members[size] = word * _WORD + trailing_zeros(left)
            left &= left - ONE
            size += ONE
    return signed(size)


@inline
def _degree(rows: Array, vertex: np.uint64, among: Array) -> int:
    degree = popcount(rows[vertex, 0] & among[0])  # Most rows have one word, and skip the loop.
    for word in range(ONE, u64(len(among))):
        degree += popcount(rows[vertex, word] & among[word])
    return signed(degree)


@inline
def _fill_rows(
    lists: tuple[Array, Codes], local: Codes, places: Array, hits: Array, rows: Array
) -> None:
    """The graph on the `local` vertices. `places` is all zeros, and is left so."""
    offsets, neighbors = lists
    for row in range(len(local)):
        places[local[row]] = row + 1
        prefetch(neighbors, offsets[local[row]])
        for word in range(rows.shape[1]):
            rows[row, word] = 0
    for row in range(u64(len(local))):
        found = ZERO  # Listing the hits first keeps a branch out of the long loop.
        for at in range(offsets[local[row]], offsets[u64(local[row]) + ONE]):
            hits[found] = place = places[neighbors[at]]
            found += u64(place != 0)
        for hit in range(found):
            column = hits[hit] - ONE
            rows[row, column // _WORD] |= _bit(column)
            rows[column, row // _WORD] |= _bit(row)
    for vertex in local:
        places[vertex] = 0


@inline
def _reduce(
    rows: Array, candidates: Array, wanted: int, pivots: Array, known: int, scratch: Array
) -> tuple[int, int]:
    """Make pivots of the candidates joined to all others, and drop those joined to too few.

    Returns the new number of pivots, and the best-joined candidate that is left, or -1.
    """
    members, degrees = scratch[0], scratch[1]
    size, best, most, least = _members(candidates, members), -1, -1, wanted - 1 - known
    for index in range(size):
        degrees[index] = _degree(rows, members[index], candidates)
    for index in range(size):
        vertex, degree = members[index], signed(degrees[index])
        if degree == size - 1:
            pivots[known] = vertex
            known += 1
        if degree == size - 1 or degree < least:
            candidates[vertex // _WORD] ^= _bit(vertex)
        elif degree > most:
            best, most = signed(vertex), degree
    return known, best


@inline
def _may_hold(rows: Array, candidates: Array, size: int, scratch: Array) -> bool:
    """Whether a greedy colouring leaves room for a clique of this size, one vertex to a colour."""
    uncolored, allowed, words = scratch[0], scratch[1], len(candidates)
    for word in range(words):
        uncolored[word] = candidates[word]
    for _ in range(size):
        any_left = False
        for word in range(words):
            allowed[word] = uncolored[word]
        for word in range(words):
            while allowed[word]:
                vertex, any_left = u64(64 * word) + trailing_zeros(allowed[word]), True
                uncolored[word] ^= _bit(vertex)
                allowed[word] ^= _bit(vertex)
                for later in range(word, words):
                    allowed[later] &= ~rows[vertex, later]
        if not any_left:
            return False
    return True


@inline
def _list_last_three(
    rows: Array, candidates: Array, at_vertices: bool, scratch: Array
) -> tuple[int, int, int]:
    """The vertices, edges and triangles among the candidates.

    The rows of `scratch` get the candidates and, with `at_vertices`, twice each one's triangles.
    """
    members, doubled, joined = scratch[0], scratch[1], scratch[2, : len(candidates)]
    size, edges, tripled = _members(candidates, members), 0, 0
    for vertex in members[:size]:
        for word in range(len(joined)):
            joined[word] = rows[vertex, word] & candidates[word]
        closed = 0
        for word in range(vertex // _WORD + ONE):
            left = joined[word] & (_bit(vertex) - ONE if word == vertex // _WORD else ~ZERO)
            edges += signed(popcount(left))
            while left:
                other = word * _WORD + trailing_zeros(left)
                left &= left - ONE
                common = _degree(rows, other, joined)
                closed += common
                if at_vertices:
                    doubled[other] += u64(common)
        doubled[vertex] = closed
        tripled += closed
    return size, edges, tripled // 3


@inline
def _add(counts: Array, row: np.uint64, digits: Array) -> None:
    """Add a count, which may have fewer digits than the row has."""
    for place in range(len(digits)):
        counts[row, place] += digits[place]
    for place in range(counts.shape[1] - 1):
        counts[row, place + 1] += counts[row, place] >> 32
        counts[row, place] &= _DIGIT


@inline
def _credit(counts: Array, local: Codes, vertices: Array, digits: Array) -> None:
    for vertex in vertices:
        _add(counts, u64(local[vertex]), digits)


@inline
def _binomial(size: int, chosen: int, keys: Array, binomials: Array) -> int:
    """The row of `binomials` that holds this one. It is worked out unless it is still there."""
    key = size << 32 | chosen
    row = key % len(keys)
    if keys[row] == key:
        return row
    keys[row], digits = key, binomials[row]
    for place in range(len(digits)):
        digits[place] = place == 0
    for step in range(min(chosen, size - chosen)):
        for place in range(len(digits)):
            digits[place] *= size - step
        _add(binomials, u64(row), digits[:0])
        rest = 0
        for place in range(len(digits) - 1, -1, -1):
            digits[place], rest = divmod((rest << 32) + digits[place], step + 1)
    return row


@inline
def _add_listed(
    rows: Array,
    sets: tuple[Array, Array],
    local: Codes,
    scratch: tuple[Array, Array],
    counts: Array,
) -> int:
    """The cliques that take three more of the candidates and pivots. Adds them at those."""
    (candidates, pivots), (work, amount) = sets, scratch
    at_vertices, free = len(counts) > 1, len(pivots)
    size, edges, triangles = _list_last_three(rows, candidates, at_vertices, work)
    pairs = free * (free - 1) // 2
    if at_vertices:
        amount[0] = (free - 1) * (free - 2) // 2 + (free - 1) * size + edges
        _credit(counts, local, pivots, amount)
        for vertex in work[0, :size]:
            own = signed(work[1, vertex]) // 2
            amount[0] = pairs + free * _degree(rows, vertex, candidates) + own
            _add(counts, u64(local[vertex]), amount)
    return pairs * (free - 2) // 3 + pairs * size + free * edges + triangles


@kernel
def count_by_pivoting(
    lists: tuple[Array, Codes], longest: int, roots: Codes, k: int, counts: Array, stop: Array
) -> None:
    """Add the roots' cliques of k >= 4 at each of their ranks, or else to the only row of `counts`.

    `lists` are the offsets and each rank's lower neighbours, of which none has over `longest`.
    """
    offsets, neighbors = lists
    at_vertices, most_words = len(counts) > 1, longest // 64 + 1
    places, scratch = np.zeros(len(offsets), np.uint32), np.empty((3, longest + 1), np.uint64)
    all_rows = np.empty((longest + 2 * k) * most_words, np.uint64)
    held, pivots = np.empty(k, np.uint64), np.empty(longest, np.uint64)
    pivots_at, amount = np.zeros(k, np.int64), np.zeros(1, np.int64)
    keys = np.zeros(_KEPT_BINOMIALS, np.int64)
    binomials = np.empty((_KEPT_BINOMIALS, counts.shape[1]), np.int64)
    for root in roots:
        local = neighbors[offsets[root] : offsets[root + 1]]
        size, words = len(local), (len(local) + 63) // 64
        if size < k - 1:
            continue
        # After the graph's rows come each depth's candidates, and the branches that it has left.
        rows = all_rows[: (size + 2 * k) * words].reshape(size + 2 * k, words)
        sets, branches = rows[size : size + k], rows[size + k :]
        _fill_rows(lists, local, places, scratch[0], rows)
        for word in range(words):
            sets[0, word] = ~ZERO >> u64(max(0, 64 * (word + 1) - size))
            branches[0, word] = 0
        depth = pivots_at[0] = 0
        while depth >= 0:
            if stop[0]:
                return
            candidates, wanted = sets[depth], k - 1 - depth
            if _members(branches[depth], scratch[0]):
                vertex = held[depth] = scratch[0, 0]
                branches[depth, vertex // _WORD] ^= _bit(vertex)
                candidates[vertex // _WORD] ^= _bit(vertex)
                depth += 1
                pivots_at[depth] = pivots_at[depth - 1]
                for word in range(words):
                    sets[depth, word] = candidates[word] & rows[vertex, word]
                    branches[depth, word] = 0
                continue
            free, best = _reduce(rows, candidates, wanted, pivots, pivots_at[depth], scratch)
            if not _may_hold(rows, candidates, wanted - free, scratch):
                depth -= 1
                continue
            if wanted == 3:
                both = candidates, pivots[:free]
                amount[0] = _add_listed(rows, both, local, (scratch, amount), counts)
                found = amount
            elif best < 0:
                if at_vertices:
                    row = _binomial(free - 1, wanted - 1, keys, binomials)
                    _credit(counts, local, pivots[:free], binomials[row])
                found = binomials[_binomial(free, wanted, keys, binomials)]
            else:
                # Once these branches are done, `_reduce` makes a pivot of the best candidate.
                pivots_at[depth] = free
                for word in range(words):
                    branches[depth, word] = candidates[word] & ~rows[best, word]
                branches[depth, best // 64] ^= _bit(u64(best))
                continue
            _add(counts, u64(root) if at_vertices else ZERO, found)
            if at_vertices:
                _credit(counts, local, held[:depth], found)
            depth -= 1
