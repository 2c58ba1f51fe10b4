"""`tripeel.estimate`."""

from dataclasses import dataclass
from numbers import Real
from statistics import median
from typing import Any, Literal, Unpack, get_args

from tripeel._job.checks import check_choice, check_integer, public
from tripeel._job.job import open_job
from tripeel._job.options import Options
from tripeel._job.results import GraphResult
from tripeel.core.errors import UsageError
from tripeel.core.runtime.seeds import settle_seed
from tripeel.core.triangles.estimates.course_hash import PRIME
from tripeel.core.triangles.estimates.planning import (
    EXACT,
    default_colors,
    estimate_by,
    estimate_within,
)
from tripeel.core.triangles.estimates.sampling import MAX_SUBSETS, Design, HashName, Method

_DEFAULT_ERROR = 0.01


@dataclass(frozen=True, kw_only=True)
class EstimateResult(GraphResult):
    """Its `method` is `exact` where an `error` was best reached by counting."""

    estimate: float
    """The mean of the runs."""
    median: float
    interval: tuple[int, int]
    confidence: float
    runs: list[int]
    colors: int
    """The number of colours or of parts."""
    hash: str
    seed: int
    """The one given, or else the one drawn."""


@public
def estimate(
    source: Any,
    *,
    method: Literal["colors", "partitions"] | None = None,
    colors: int | None = None,
    repeats: int | None = None,
    error: float | None = None,
    confidence: float = 0.95,
    hash: Literal["strong", "course"] = "strong",
    **options: Unpack[Options],
) -> EstimateResult:
    """Estimate the number of triangles from samples, with a confidence interval.

    The method `colors` gives each vertex one of C colours and keeps the edges within a colour
    (Pagh and Tsourakakis, 2012). `partitions` deals each edge to one of C parts. Each of the
    `repeats` runs is C² times the triangles within its colours or parts, which is unbiased under
    the strong hash, and exact for C = 1.

    `error` chooses the method, C and the repeats so that the estimate is within that share of
    every count in the interval. It counts exactly where that is cheaper. A call that describes
    no estimator asks for an error of 0.01.

    >>> found = tripeel.estimate("examples/karate.csv", colors=2, repeats=50, seed=2)
    >>> found.estimate, found.interval
    (42.72, (37, 49))
    """
    _check(method, colors, repeats, error, confidence, hash)
    if error is None and (method, colors, repeats, hash) == (None, None, None, "strong"):
        error = _DEFAULT_ERROR
    with open_job(source, options) as job:
        graph, seed = job.graph, settle_seed(job.seed)
        with job.watch.phase("compute"):
            if error is not None:
                found = estimate_within(graph, error, confidence, seed, method)
                ran = "exact" if found.design == EXACT else found.design.method
            else:
                ran = method = method or "colors"
                colors = colors or default_colors(graph, method)
                design = Design(method, colors, repeats or 1, hash)
                found = estimate_by(graph, design, confidence, seed)
        return EstimateResult(
            estimate=found.mean,
            median=float(median(found.runs)),
            interval=found.interval(confidence),
            confidence=float(confidence),
            runs=found.runs,
            colors=found.design.colors,
            hash=hash,
            seed=seed,
            **job.report(ran),
        )


def _check(
    method: str | None,
    colors: int | None,
    repeats: int | None,
    error: float | None,
    confidence: float,
    hash: str,
) -> None:
    check_choice("method", method, (None, *get_args(Method)))
    check_choice("hash", hash, get_args(HashName))
    check_integer("colors", colors, least=1, most=PRIME if hash == "course" else MAX_SUBSETS)
    check_integer("repeats", repeats, least=1)
    _check_share("confidence", confidence)
    if hash == "course" and method == "partitions":
        raise UsageError("the course's hash colours vertices, so it needs the method colors")
    if error is None:
        return
    _check_share("error", error)
    if colors is not None or repeats is not None:
        raise UsageError("error chooses colors and repeats itself: give either it or them")
    if hash == "course":
        raise UsageError("the course's hash is too weak to promise an error: use the strong one")


def _check_share(name: str, value: Any) -> None:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise UsageError(f"{name} must be above 0 and below 1, not {value!r}")
