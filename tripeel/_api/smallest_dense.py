"""`tripeel.smallest_dense`."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, Unpack, get_args

from tripeel._job.checks import check_choice, check_integer, positive_fraction, public, warn_unused
from tripeel._job.job import open_job
from tripeel._job.options import Options
from tripeel._job.subgraphs import SubgraphRequest, SubgraphResult
from tripeel._job.tables import OutputPath, TableChoice
from tripeel.core.errors import warn
from tripeel.core.peeling.cores import find_cores
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.peeling.smallest.find import (
    Smallest,
    find_smallest,
    least_size,
    smallest_among_hubs,
    verify_dense,
)
from tripeel.core.peeling.smallest.search import MOST_EFFORT
from tripeel.core.peeling.smallest.three_round import Rounds, three_rounds

SmallestMethod = Literal["search", "three-round"]


@dataclass(frozen=True, kw_only=True)
class SmallestDenseResult(SubgraphResult):
    rho: float
    found: bool
    """If false, `members` is empty and `size`, `subgraph_edges` and `density` are 0."""
    lower_bound: int
    """No smaller set has a density of rho."""
    optimal: bool
    """Whether a subgraph was found and is proven to be the smallest."""
    impossible: bool
    """Whether it is proven that no subgraph has a density of rho."""
    highest_density: float | None
    """If `impossible`, the density of the densest subgraph, provided that its core fit a task."""
    rounds: Rounds | None
    """What each round of `three-round` kept."""


@public
def smallest_dense(
    source: Any,
    rho: float | Fraction | str | None = None,
    *,
    method: SmallestMethod = "search",
    effort: int = 1,
    output: OutputPath | None = None,
    verbatim: bool = False,
    plot: OutputPath | None = None,
    table: TableChoice = True,
    **options: Unpack[Options],
) -> SmallestDenseResult:
    """Find as few vertices as possible that have at least `rho` edges per vertex among them.

    `rho` is required, and is compared exactly: 1.1 means 11/10, and "14/9" is accepted too.

    The problem is NP-hard. `search` prunes to the core that holds every smallest answer, and
    runs peeling, greedy growth, a tabu search and annealing. A branch and bound raises the lower
    bound, and up to a `rho` of 1 the answer is exact. The work grows in proportion to `effort`,
    and for one seed more is never worse. If it finds nothing, the densest subgraph proves that
    there is nothing; a warning tells of the rare case that this proof does not fit `task_memory`.
    `three-round` is the classic MapReduce pipeline, which may miss an answer.

    `table` has the subgraph's edges, unless `output` gets them or it is false. `plot` gets a
    picture of the subgraph beside the peeling curve.

    >>> result = tripeel.smallest_dense("examples/karate.csv", rho=2)
    >>> result.size, result.subgraph_edges, result.optimal
    (5, 10, True)
    """
    density = positive_fraction("rho", rho)
    check_choice("method", method, get_args(SmallestMethod))
    check_integer("effort", effort, least=1, most=MOST_EFFORT)
    warn_unused(
        "effort", method != "search" and effort not in (1, None), f"{method} does no search"
    )
    request = SubgraphRequest.of(output, verbatim, plot, options, table)
    with open_job(source, options, request) as job:
        edges = EdgeSet.of(job.graph)
        seed = job.seed or 0
        with job.watch.phase("compute"):
            rounds = None
            if method == "search":
                answer = smallest_among_hubs(edges, density, seed) or find_smallest(
                    find_cores(edges), density, effort or 1, seed
                )
            else:
                peeled, rounds = three_rounds(job.graph, density, seed)
                answer = Smallest(edges.recount(peeled.vertices), least_size(density))
            subgraph = verify_dense(edges, answer.subgraph, density)
            fields = request.deliver(job, edges, subgraph, None, density)
        densest = None if subgraph.size else answer.densest
        if densest is not None and not answer.impossible:
            warn(
                "found nothing, but the proof that there is nothing does not fit the task memory:"
                f" the highest density is between {float(densest.subgraph.density):g}"
                f" and {float(densest.upper_bound):g}"
            )
        highest = densest.upper_bound if densest is not None and densest.optimal else None
        return SmallestDenseResult(
            rho=float(density),
            found=subgraph.size > 0,
            lower_bound=answer.lower_bound,
            optimal=subgraph.size == answer.lower_bound,
            impossible=answer.impossible,
            highest_density=None if highest is None else float(highest),
            rounds=rounds,
            **fields,
            **job.report(method),
        )
