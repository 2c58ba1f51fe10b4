"""What the engines' own joins share: the size of the job, and the work on single records.

A join builds every two-step path X→Y→Z and looks for the arc Z→X, so it finds each directed
triangle three times, once from each corner.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from tripeel.core.errors import EngineError
from tripeel.core.graph.kernels.arcs import arcs_of, value_counts
from tripeel.core.graph.kernels.edges import distinct_codes
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import sum_by_vertex
from tripeel.core.jit.arrays import Array, Codes, Edges

_BYTES_PER_PATH = 8
"""The codes of its two ends."""
_BYTES_PER_SHARED_ARC = 48
"""While the arcs are gathered and indexed."""
_RECORDS_AT_A_TIME = 1 << 16


@dataclass(frozen=True)
class JoinSize:
    """The two-step paths of a graph: over all users, followers times followed."""

    graph: SimpleGraph
    paths: int
    through_hub: int
    """The most paths through one user. A shuffle by key sends them all to one task."""

    def partitions(self, bytes_per_path: int) -> int:
        """Enough for each task to hold its paths. With fewer than two, Dask skips the join."""
        engine = self.graph.engine
        needed = -(-self.paths * bytes_per_path // min(engine.task_memory, 1 << 29))
        return max(2, engine.slots, len(self.graph.blocks), needed)

    def require_room_for_paths(self) -> None:
        engine = self.graph.engine
        room = engine.slots * engine.task_memory
        self._require("which", self.paths * _BYTES_PER_PATH, room, "the workers have")

    def require_room_for_hub(self, bytes_per_path: int) -> None:
        """For a join that holds all the paths of a key in memory."""
        what = f"and the {self.through_hub:,} through one user"
        self._require(what, self.through_hub * bytes_per_path, self.graph.engine.task_memory)

    def require_room_for_broadcast(self) -> None:
        what = f"and the {self.graph.arcs:,} edges to broadcast"
        size = self.graph.arcs * _BYTES_PER_SHARED_ARC
        self._require(what, size, self.graph.engine.task_memory)

    def _require(self, what: str, size: int, room: int, owner: str = "a task has") -> None:
        if size > room:
            raise EngineError(
                f"this join would build {self.paths:,} two-step paths, {what} need about "
                f"{_in_units(size)} where {owner} {_in_units(room)}: cut the graph down with "
                "--max-id, raise --task-memory, or use --method auto, which builds no paths"
            )


def _in_units(size: int) -> str:
    power = min((len(str(size)) - 1) // 3, 5)
    return f"{round(size / 1000**power, 1):g} {('B', 'kB', 'MB', 'GB', 'TB', 'PB')[power]}"


def size_join(graph: SimpleGraph) -> JoinSize:
    """Work out the paths from the degrees, and raise EngineError if they cannot fit."""
    degrees = graph.edge_blocks.map(_degrees, graph.code_limit)
    blocks = sum_by_vertex(graph.engine, graph.numbering, degrees).map(_count_paths).collect()
    size = JoinSize(graph, sum(total for total, _ in blocks), max(most for _, most in blocks))
    size.require_room_for_paths()
    return size


def _degrees(edges: Edges, code_limit: int) -> tuple[Codes, Array]:
    sides = [value_counts(ends, code_limit) for ends in arcs_of(edges)]
    users = distinct_codes(np.concatenate([codes for codes, _ in sides]), code_limit)
    degrees = np.zeros((len(users), 2), np.int64)
    for column, (codes, counts) in enumerate(sides):
        degrees[np.searchsorted(users, codes), column] = counts
    return users, degrees


def _count_paths(degrees: Array) -> tuple[int, int]:
    paths = degrees.prod(axis=1)
    return int(paths.sum()), int(paths.max(initial=0))


def arc_columns(edges: Edges) -> dict[str, Array]:
    """A block's arcs, for a DataFrame."""
    return dict(zip(("follower", "followed"), arcs_of(edges), strict=True))


def arc_records(edges: Edges) -> Iterator[tuple[int, int]]:
    """A block's arcs as `(follower, followed)`, for an RDD or a bag."""
    for start in range(0, len(edges), _RECORDS_AT_A_TIME):
        sources, targets = arcs_of(edges[start : start + _RECORDS_AT_A_TIME])
        yield from zip(sources.tolist(), targets.tolist(), strict=True)


def sorted_users(users: Iterable[int]) -> Codes:
    return np.sort(np.fromiter(users, np.uint32))


def paths_from(start: int, followed_by_middle: Codes) -> tuple[int, Codes]:
    """The paths that begin with one arc, as one record: their start, and all their ends."""
    return start, followed_by_middle[followed_by_middle != start]


def count_closed(ends: Codes, followers_of_start: Codes) -> int:
    """How many paths end at a follower of their start. The followers are sorted."""
    if len(followers_of_start) == 0:
        return 0
    nearest = followers_of_start.take(followers_of_start.searchsorted(ends), mode="clip")
    return int(np.count_nonzero(nearest == ends))


class _ListsByUser:
    """A sorted list for each user, in memory proportional to the arcs."""

    def __init__(self, owners: Codes, members: Codes) -> None:
        order = np.lexsort((members, owners))
        self._owners, self._members = owners[order], members[order]

    def of(self, users: Codes) -> Iterator[Codes]:
        starts, ends = (self._owners.searchsorted(users, side) for side in ("left", "right"))
        return (self._members[start:end] for start, end in zip(starts, ends, strict=True))


@dataclass(frozen=True)
class FollowLists:
    """Whom each user follows, and who follows them: what a replicated join broadcasts."""

    followed: _ListsByUser
    followers: _ListsByUser


def gather_lists(size: JoinSize) -> FollowLists:
    """Bring the graph to the driver, unless it is too large for a task."""
    size.require_room_for_broadcast()
    sources, targets = arcs_of(np.concatenate(size.graph.collect_edges()))
    return FollowLists(_ListsByUser(sources, targets), _ListsByUser(targets, sources))


def probe(blocks: Iterable[Edges], lists: FollowLists) -> list[int]:
    """For each block of a partition, how many closed paths begin with one of its arcs."""
    return [
        sum(map(count_closed, lists.followed.of(middles), lists.followers.of(starts)))
        for starts, middles in map(arcs_of, blocks)
    ]
