"""Counting each user's followers. A user whom nobody follows has no count."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import repeat
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from tripeel.core.errors import InputError
from tripeel.core.graph.kernels.arcs import arcs_of, value_counts
from tripeel.core.graph.numbering import Numbering
from tripeel.core.graph.simple import SimpleGraph, code_rows
from tripeel.core.graph.tables import Columns, sum_by_vertex, user_ids, vertex_table
from tripeel.core.jit.arrays import Array, Codes, Edges
from tripeel.core.read.rows import Parsed
from tripeel.core.runtime.engine import Blocks, Engine
from tripeel.core.runtime.operators import Operator

if TYPE_CHECKING:
    import pyarrow as pa

Counts: TypeAlias = tuple[Codes, Array]
"""Users in order, and how many followers each has. No user is in two blocks."""

BY_BLOCKS = Operator(
    "a numba kernel on each block of rows",
    "one exchange of arrays, which sends each block's totals to the owners of their users",
    "yes, within each block",
)

_RECORDS_AT_A_TIME = 1 << 16


@dataclass(frozen=True)
class Follows:
    """The rows to count, each reduced to the user who is followed."""

    engine: Engine
    numbering: Numbering
    followed: Blocks[Codes]


def distinct_follows(graph: SimpleGraph) -> Follows:
    """The follows of a cleaned graph, which has no self-loops and no repeats."""
    return Follows(graph.engine, graph.numbering, graph.edge_blocks.map(_targets_of_edges))


@contextmanager
def raw_follows(engine: Engine, parsed: Parsed, partitions: int | None) -> Iterator[Follows]:
    """The follows of every row, self-loops and repeats included, in the blocks that were read."""
    with ExitStack() as cleanup:
        coded = code_rows(engine, parsed, partitions)
        cleanup.callback(coded.release)
        if coded.numbering.ids is not None:
            cleanup.callback(coded.numbering.ids.release)
        followed = coded.blocks.map(_targets_of_rows, parsed.symmetric, coded.numbering.code_limit)
        yield Follows(engine, coded.numbering, followed)


def _targets_of_edges(edges: Edges) -> Codes:
    return arcs_of(edges)[1]


def _targets_of_rows(pairs: Codes, symmetric: bool, code_limit: int) -> Codes:
    # A loaded graph's rows are read a second time, and the kernel trusts the first code limit.
    if len(pairs) and pairs.max() >= code_limit:
        raise InputError("the input changed after it was loaded")
    sources, targets = pairs.T
    return np.append(targets, sources[sources != targets]) if symmetric else targets.copy()


def count_by_blocks(follows: Follows) -> Blocks[Counts]:
    """Count within each block, then add up. Block k of the result covers the range k of codes."""
    return _by_range(follows, follows.followed.map(_count_block, follows.numbering.code_limit))


def _count_block(followed: Codes, code_limit: int) -> Counts:
    return value_counts(followed, code_limit)


def _by_range(follows: Follows, counts: Blocks[Counts]) -> Blocks[Counts]:
    sums = sum_by_vertex(follows.engine, follows.numbering, counts)
    return sums.map(_nonzero, follows.engine.load(follows.numbering.ranges))


def _nonzero(sums: Array, code_range: tuple[int, int]) -> Counts:
    users = np.flatnonzero(sums)
    return (users + code_range[0]).astype(np.uint32), sums[users]


def as_records(followed: Codes) -> Iterator[tuple[int, int]]:
    """A `(user, 1)` for each row, which is what the engines' own operators work on."""
    for start in range(0, len(followed), _RECORDS_AT_A_TIME):
        yield from zip(followed[start : start + _RECORDS_AT_A_TIME].tolist(), repeat(1))


def from_records(records: Iterable[tuple[int, int]]) -> Counts:
    """One partition of `(user, followers)`, in any order, as a block."""
    table = np.fromiter(map(tuple, records), [("user", np.uint32), ("followers", np.int64)])
    return in_order(table["user"], table["followers"])


def in_order(users: Array, counts: Array) -> Counts:
    order = np.argsort(users)
    return users[order].astype(np.uint32), counts[order].astype(np.int64)


def keep_multiples(counts: Counts, divisor: int) -> Counts:
    users, followers = counts
    kept = followers % divisor == 0
    return users[kept], followers[kept]


def summarize(
    follows: Follows, counts: Blocks[Counts], top: int
) -> tuple[int, list[tuple[int | str, int]]]:
    """How many users there are, and the most followed, of whom equals come in order of id."""
    sizes, codes, totals = zip(*counts.map(_size_and_top, top).collect(), strict=True)
    users, followers = _most_followed(np.concatenate(codes), np.concatenate(totals), top)
    ids = user_ids(follows.engine, follows.numbering, users)
    return sum(sizes), list(zip(ids, followers.tolist(), strict=True))


def _size_and_top(counts: Counts, top: int) -> tuple[int, Codes, Array]:
    return len(counts[0]), *_most_followed(*counts, top)


def _most_followed(users: Codes, followers: Array, top: int) -> tuple[Codes, Array]:
    if 0 < top < len(users):
        contenders = followers >= np.partition(followers, -top)[-top]
        users, followers = users[contenders], followers[contenders]
    order = np.lexsort((users, -followers))[:top]
    return users[order], followers[order]


def follower_table(follows: Follows, counts: Blocks[Counts], by_range: bool) -> Blocks[pa.Table]:
    """The columns `user` and `followers`, in order of id. `by_range` blocks need no exchange."""
    columns = (counts if by_range else _by_range(follows, counts)).map(_columns)
    return vertex_table(follows.engine, follows.numbering, columns, "user")


def _columns(counts: Counts) -> Columns:
    return dict(zip(("user", "followers"), counts, strict=True))
