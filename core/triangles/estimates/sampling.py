"""The two estimators' runs: one round cuts the edges into subsets, and one counts each subset."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from functools import reduce
from heapq import nlargest
from itertools import chain
from math import isqrt
from operator import iadd
from typing import Literal

import numpy as np

from tripeel.core.graph.kernels.edges import deal_by_edge, group_by_key
from tripeel.core.graph.ranking import degrees_in
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.jit.arrays import Array, Edges
from tripeel.core.jit.stopping import check_stop
from tripeel.core.runtime.engine import Shared, block_count
from tripeel.core.runtime.seeds import salt_for
from tripeel.core.triangles.estimates.course_hash import CourseHash, shared_residues
from tripeel.core.triangles.exact import count_triangles
from tripeel.core.triangles.kernels.sampling import same_color_edges
from tripeel.core.triangles.oriented import Oriented, orient

Method = Literal["colors", "partitions"]
HashName = Literal["strong", "course"]
Hubs = tuple[tuple[int, int], ...]
"""The highest degrees in a sample, each with its vertex's code, falling."""

MAX_SUBSETS = 1 << 16
MOST_HUBS = 256
_MOST_HASHED = 1 << 26
"""The edges that one task hashes, over all its runs. Ctrl-C waits for that."""
_SLICE_EDGES = 1 << 19
_BYTES_PER_EDGE = 96
"""To order a subset that has two vertices for each edge, and to count at each edge."""
_BYTES_PER_PIECE = 256
_SMALLEST_SUBSET_EDGES = 1 << 12
"""A budget below this many edges buys nothing but error."""


@dataclass(frozen=True)
class Design:
    """An estimator, with everything settled but the seed."""

    method: Method
    colors: int
    """The number of colours or of parts."""
    repeats: int = 1
    hash: HashName = "strong"

    def edges_kept(self, edges: int) -> int:
        """How many of a graph's edges one run can expect to count in."""
        return edges // self.colors if self.method == "colors" else edges


@dataclass(frozen=True)
class RunCount:
    """What one run found in some of its subsets. Only a detailed run has more than triangles."""

    triangles: int
    pairs: int = 0
    """Pairs of those triangles that share an edge."""
    hubs: Hubs = ()
    """In the first run only."""

    @staticmethod
    def total(run_counts: list[RunCount], with_hubs: bool) -> RunCount:
        hubs = chain.from_iterable(each.hubs for each in run_counts) if with_hubs else ()
        return RunCount(
            sum(each.triangles for each in run_counts),
            sum(each.pairs for each in run_counts),
            tuple(nlargest(MOST_HUBS, hubs)),
        )


def fewest_colors(method: Method, edges: int, subset_edges: int) -> int:
    """The least C at which one colour or one part has no more than so many edges."""
    subsets = max(1, -(-edges // subset_edges))
    return min(isqrt(subsets - 1) + 1 if method == "colors" else subsets, MAX_SUBSETS)


def edges_that_fit(graph: SimpleGraph) -> int:
    """The size of the largest subset that a task can count."""
    return max(graph.engine.task_memory // _BYTES_PER_EDGE, _SMALLEST_SUBSET_EDGES)


def sample(
    graph: SimpleGraph, design: Design, seed: int, first_run: int = 0, detailed: bool = True
) -> list[RunCount]:
    """One count for each repeat. A run depends on the seed and on its own number alone."""
    if design.colors == 1:
        return [RunCount(count_triangles(graph))] * design.repeats
    # Triangles that share an edge do not change the variance of `partitions`.
    detailed = detailed and design.method == "colors"
    runs = range(first_run, first_run + design.repeats)
    step = _runs_per_job(graph, design)
    with shared_residues(graph) if design.hash == "course" else nullcontext() as residues:
        return [
            each
            for at in range(0, len(runs), step)
            for each in _job(graph, design, seed, runs[at : at + step], residues, detailed, at == 0)
        ]


def _runs_per_job(graph: SimpleGraph, design: Design) -> int:
    """How many runs fit one job. They share it since a job on Spark costs more than a small run."""
    pieces = len(graph.blocks) * (design.colors if design.method == "partitions" else 1)
    run_bytes = 8 * design.edges_kept(graph.edges) + _BYTES_PER_PIECE * pieces
    fitting = min(graph.engine.task_memory // 2, 1 << 28) // run_bytes
    return max(1, min(fitting, _MOST_HASHED // (graph.edges // len(graph.blocks) + 1)))


def _job(
    graph: SimpleGraph,
    design: Design,
    seed: int,
    runs: range,
    residues: Shared | None,
    detailed: bool,
    first: bool,
) -> list[RunCount]:
    kept, most = design.edges_kept(graph.edges), min(edges_that_fit(graph), 1 << 21)
    tasks = block_count(graph.engine, kept * len(runs), 1 << 15, most, None)
    # Colours share no vertex, so a task counts several as one subset. Parts must stay apart.
    subsets = design.colors
    if design.method == "colors":
        subsets = min(subsets, max(-(-tasks // len(runs)), -(-kept // most)))
    tasks = min(tasks, subsets * len(runs))
    dealt = graph.edge_blocks.exchange(
        _route, design, seed, runs, subsets, tasks, residues, into=tasks
    )
    with_hubs = -(-subsets // tasks) if first else 0
    by_task = dealt.map(_count_subsets, graph.code_limit, detailed, with_hubs).collect()
    run_counts = [by_task[at % tasks][at // tasks] for at in range(subsets * len(runs))]
    return [
        RunCount.total(run_counts[at : at + subsets], first and at == 0)
        for at in range(0, len(run_counts), subsets)
    ]


def _route(
    edges: Edges,
    design: Design,
    seed: int,
    runs: range,
    subsets: int,
    tasks: int,
    residues: Array | None,
) -> dict[int, list[Edges]]:
    """This block's piece of every subset of every run, dealt to the tasks in turn."""
    pieces = [piece for run in runs for piece in _cut(edges, design, seed, run, subsets, residues)]
    return {task: pieces[task::tasks] for task in range(tasks)}


def _cut(
    edges: Edges, design: Design, seed: int, run: int, subsets: int, residues: Array | None
) -> list[Edges]:
    check_stop()
    if design.method == "partitions":
        return deal_by_edge(edges, subsets, salt_for(seed, "partitions", run))
    if design.hash == "strong":
        kept, colors = same_color_edges(edges, design.colors, salt_for(seed, "colors", run))
    else:
        low, high = CourseHash.draw(design.colors, seed, run).of_ends(edges, residues)
        same = np.flatnonzero(low == high)
        kept, colors = edges[same], low[same]
    return group_by_key(kept, colors % np.uint32(subsets), subsets)


def _count_subsets(
    parcels: list[list[Edges]], code_limit: int, detailed: bool, with_hubs: int
) -> list[RunCount]:
    """Count each subset of a task, and note the hubs of the first `with_hubs` of them."""
    subsets = enumerate(zip(*parcels, strict=True))
    return [_count_subset(pieces, code_limit, detailed, at < with_hubs) for at, pieces in subsets]


def _count_subset(
    pieces: Iterable[Edges], code_limit: int, detailed: bool, with_hubs: bool
) -> RunCount:
    edges = np.concatenate(list(pieces))
    if len(edges) == 0:
        return RunCount(0)
    oriented, _ = orient([edges], code_limit)
    slices = _slices(oriented, len(edges))
    if not detailed:
        return RunCount(sum(oriented.triangles(*ranks) for ranks in slices))
    # A histogram is short, so the sums can use Python's integers, which cannot overflow.
    edges_with = np.bincount(reduce(iadd, (oriented.edge_triangles([ranks]) for ranks in slices)))
    counts = np.flatnonzero(edges_with)
    histogram = list(zip(counts.tolist(), edges_with[counts].tolist(), strict=True))
    return RunCount(
        triangles=sum(count * times for count, times in histogram) // 3,
        pairs=sum(count * (count - 1) // 2 * times for count, times in histogram),
        hubs=_hubs(edges, code_limit) if with_hubs else (),
    )


def _slices(oriented: Oriented, edges: int) -> Iterator[tuple[int, int]]:
    """Ranges of ranks, between which Ctrl-C can end the task."""
    count = min(1 + edges // _SLICE_EDGES, 256)
    for ranks in oriented.equal_work_ranges(count) if count > 1 else [(0, oriented.vertices)]:
        check_stop()
        yield ranks


def _hubs(edges: Edges, code_limit: int) -> Hubs:
    """The highest degrees of a subset. Ties go by code, so the grouping of colours is no matter."""
    codes, degrees = degrees_in(edges, code_limit)
    words = np.sort(degrees.astype(np.int64) << 32 | codes)[-MOST_HUBS:]
    return tuple(divmod(word, 1 << 32) for word in words.tolist())
