"""The course's three programs, for `tripeel course`."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from time import perf_counter
from typing import Any, Unpack

from tripeel._api.sketch import Request, SketchResult
from tripeel._job.checks import check_integer
from tripeel._job.engines import backend_for
from tripeel._job.job import Job, open_job
from tripeel._job.options import EngineOptions, Options
from tripeel._job.results import GraphResult
from tripeel._job.streams import follow
from tripeel.core.runtime.seeds import settle_seed
from tripeel.core.sketch.waves import in_batches
from tripeel.core.triangles.colors import MAX_COLORS
from tripeel.core.triangles.course import count_by_triples
from tripeel.core.triangles.estimates.course_hash import PRIME, CourseHash
from tripeel.core.triangles.estimates.intervals import Estimate
from tripeel.core.triangles.estimates.sampling import Design, sample


@dataclass(frozen=True)
class Counts:
    """Some runs of one algorithm."""

    triangles: int
    """The median, rounded down."""
    runs: list[int]
    milliseconds: int
    """The mean time of a run."""


@dataclass(frozen=True, kw_only=True)
class HomeworkResult(GraphResult):
    colors: int
    seed: int
    by_colors: Counts
    by_partitions: Counts | None


def hw1(source: Any, colors: int, repeats: int, **options: Unpack[Options]) -> HomeworkResult:
    """Estimates by node colours, then one by random partitions."""
    check_integer("C", colors, least=1, most=PRIME)
    with open_job(source, options) as job:
        seed = settle_seed(job.seed)
        by_colors = _estimates(job, Design("colors", colors, hash="course"), repeats, seed)
        by_parts = _estimates(job, Design("partitions", colors), 1, seed)
        return HomeworkResult(
            colors=colors,
            seed=seed,
            by_colors=by_colors,
            by_partitions=by_parts,
            **job.report("colors"),
        )


def hw2(
    source: Any, colors: int, repeats: int, exact: bool, **options: Unpack[Options]
) -> HomeworkResult:
    """Estimates by node colours, or exact counts by triples of colours."""
    check_integer("C", colors, least=1, most=MAX_COLORS if exact else PRIME)
    with open_job(source, options) as job:
        graph, seed = job.graph, settle_seed(job.seed)
        if exact:
            counts = _timed(
                job,
                repeats,
                lambda run: count_by_triples(graph, CourseHash.draw(colors, seed, run)),
            )
        else:
            counts = _estimates(job, Design("colors", colors, hash="course"), repeats, seed)
        report = job.report("partitioned" if exact else "colors")
        return HomeworkResult(
            colors=colors, seed=seed, by_colors=counts, by_partitions=None, **report
        )


def hw3(
    *,
    depth: int,
    width: int,
    left: int,
    right: int,
    top: int,
    port: int,
    host: str,
    limit: int,
    timeout: float,
    on_bad_rows: str | None,
    **options: Unpack[EngineOptions],
) -> SketchResult:
    """`sketch`, through the engine's own streaming if it has any, as the course asks."""
    seed = options.get("seed")
    request = Request.checked(depth, width, seed, (left, right), top, limit, True, on_bad_rows)
    address = f"tcp://[{host}]:{port}" if ":" in host else f"tcp://{host}:{port}"
    streaming = backend_for(options).native("streaming")
    sink = streaming.through_query if streaming else in_batches
    return follow(address, request, sink, options, timeout)


def _estimates(job: Job, design: Design, repeats: int, seed: int) -> Counts:
    graph = job.graph

    def estimate(run: int) -> int:
        return Estimate(design, sample(graph, design, seed, run, detailed=False)).runs[0]

    return _timed(job, repeats, estimate)


def _timed(job: Job, repeats: int, count: Callable[[int], int]) -> Counts:
    """Each run is a job of its own, because the course reports how long one takes.

    An untimed run comes first. It compiles or loads the kernels, on the driver and the workers.
    """

    def from_scratch(run: int) -> int:
        job.graph.known.clear()  # Or a run would reuse the ranks and lists of the one before.
        return count(run)

    with job.watch.phase("compute"):
        from_scratch(0)
        began = perf_counter()
        runs = [from_scratch(run) for run in range(repeats)]
        milliseconds = round(1000 * (perf_counter() - began) / repeats)
    return Counts(int(median(runs)), runs, milliseconds)
