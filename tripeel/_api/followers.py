"""`tripeel.followers`."""

from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any, Literal, Unpack, get_args

from tripeel._job.backends import check_method
from tripeel._job.checks import check_choice, check_integer, public
from tripeel._job.job import Job, open_job, warn_of_unused_weights
from tripeel._job.options import Options
from tripeel._job.results import NOT_IN_JSON, Result
from tripeel._job.tables import OutputPath, TableChoice, TableRequest
from tripeel.core.followers import counts as algorithm
from tripeel.core.followers.counts import Counts, Follows
from tripeel.core.runtime.engine import Blocks, holding

FollowersMethod = Literal["auto", "rdd-g", "rdd-r", "rdd-f", "rdd-a", "dset"]


@dataclass(frozen=True)
class Followed:
    user: int | str
    followers: int


@dataclass(frozen=True, kw_only=True)
class FollowersResult(Result):
    """With `raw_rows` nothing is cleaned, so the figures of the graph are None."""

    users: int
    """How many users have followers, in a number that `divisible_by` divides."""
    top: tuple[Followed, ...]
    """The most followed of those users. Equals come in order of id."""
    rows: int
    """How many rows were read."""
    vertices: int | None = None
    edges: int | None = None
    total_weight: float | None = None
    self_loops: int | None = None
    duplicates: int | None = None
    skipped_rows: int
    filtered_rows: int = 0
    detected: str
    plan: str | None = field(repr=False)
    """With `explain`, where the shuffle is, and the engine's own plan."""
    table: Any = field(repr=False, compare=False, metadata=NOT_IN_JSON)
    """The columns `user` and `followers`, in order of id. None if written to `output`."""


@public
def followers(
    source: Any,
    *,
    method: FollowersMethod = "auto",
    divisible_by: int | None = None,
    top: int = 10,
    raw_rows: bool = False,
    explain: bool = False,
    output: OutputPath | None = None,
    verbatim: bool = False,
    table: TableChoice = True,
    **options: Unpack[Options],
) -> FollowersResult:
    """Count each user's followers, where the row `a,b` means that a follows b.

    A user whom nobody follows is not in the result. `divisible_by` keeps the users whose count
    is a multiple of it. `raw_rows` counts self-loops and repeats too, which saves a shuffle.

    `auto` counts arrays of rows. The other methods give the same answer by one of the engine's
    own aggregations, with or without a combiner (Dean and Ghemawat, 2004).

    >>> result = tripeel.followers("examples/karate.csv", top=1)
    >>> result.users, result.top
    (25, (Followed(user=34, followers=17),))
    """
    check_choice("method", method, get_args(FollowersMethod))
    check_integer("divisible_by", divisible_by, least=1, most=2**63 - 1)
    check_integer("top", top, least=0)
    request = TableRequest.of(output, verbatim, table, options=options)
    with open_job(source, options, request) as job, ExitStack() as held:
        check_method(job.backend, method)
        follows = _read(job, raw_rows, held)
        with job.watch.phase("compute"):
            counts, plan = _count(job, follows, method, explain)
            if divisible_by is not None:
                counts = counts.map(algorithm.keep_multiples, divisible_by)
            if request.wanted:
                counts = held.enter_context(holding(counts.keep()))
            users, most_followed = algorithm.summarize(follows, counts, 10 if top is None else top)
            tables = algorithm.follower_table(follows, counts, by_range=method == "auto")
            delivered = request.deliver(tables, job.table_kind)
        leaders = job.vertices_of([user for user, _ in most_followed])
        return FollowersResult(
            users=users,
            top=tuple(map(Followed, leaders, (count for _, count in most_followed))),
            rows=job.origin.rows,
            plan=plan,
            table=delivered,
            **_report(job, "blocks" if method == "auto" else method, raw_rows),
        )


def _read(job: Job, raw_rows: bool, held: ExitStack) -> Follows:
    # A saved graph has no rows, but its arcs are the same if cleaning dropped nothing.
    if not raw_rows or (job.is_saved and not job.graph.self_loops + job.graph.directed_duplicates):
        return algorithm.distinct_follows(job.graph)
    parsed = job.parsed
    with job.watch.phase("read"):
        return held.enter_context(algorithm.raw_follows(job.engine, parsed, job.partitions))


def _count(
    job: Job, follows: Follows, method: str, explain: bool
) -> tuple[Blocks[Counts], str | None]:
    engine = follows.engine
    if method != "auto":
        aggregations = job.backend.native("followers")
        counts, describe = aggregations.count(engine, follows.followed, method)
        return counts, aggregations.OPERATORS[method].explain(describe()) if explain else None
    counts = algorithm.count_by_blocks(follows)
    return counts, job.explain(algorithm.BY_BLOCKS, counts) if explain else None


def _report(job: Job, method: str, raw_rows: bool) -> dict[str, Any]:
    if not raw_rows:
        return job.report(method, directed=True)
    weighted = job.graph.weights is not None if job.is_saved else job.parsed.weighted
    if weighted:
        warn_of_unused_weights()
    return {
        "backend": job.engine.name,
        "method": method,
        "seconds": job.watch.seconds(),
        **job.input_report(),
    }
