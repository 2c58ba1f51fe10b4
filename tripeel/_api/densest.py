"""`tripeel.densest`."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, Unpack, get_args

from tripeel._job.checks import check_choice, positive_fraction, public, warn_unused
from tripeel._job.job import open_job
from tripeel._job.options import Options
from tripeel._job.subgraphs import SubgraphRequest, SubgraphResult
from tripeel._job.tables import OutputPath
from tripeel.core.peeling.batch_peel import batch_peel
from tripeel.core.peeling.cores import find_cores
from tripeel.core.peeling.densest import exact_densest
from tripeel.core.peeling.edge_set import EdgeSet

DensestMethod = Literal["exact", "peel"]
_EPSILON = 0.1


@dataclass(frozen=True, kw_only=True)
class DensestResult(SubgraphResult):
    upper_bound: float
    """No subgraph has a higher density."""
    optimal: bool
    """Whether `density` is proven to be the highest."""
    rounds: int | None
    """The rounds of the `peel` method."""


@public
def densest(
    source: Any,
    *,
    method: DensestMethod = "exact",
    epsilon: float | Fraction | str = _EPSILON,
    output: OutputPath | None = None,
    verbatim: bool = False,
    plot: OutputPath | None = None,
    **options: Unpack[Options],
) -> DensestResult:
    """Find the set of vertices with the most edges per vertex.

    `exact` prunes to the core that must hold the answer, peels it repeatedly (Boob et al., 2020)
    and proves the optimum with a maximum flow (Goldberg, 1984). Among equally dense sets it
    returns the largest. If that core does not fit `task_memory`, it returns the best that it
    found, and `optimal` is false unless that meets `upper_bound`.

    `peel` comes within a factor of 2(1 + `epsilon`) in O(log n) rounds (Bahmani, Kumar and
    Vassilvitskii, 2012).

    `output` gets the subgraph's edges, and `plot` a picture of it beside the peeling curve.

    >>> result = tripeel.densest("examples/karate.csv")
    >>> result.size, result.subgraph_edges, result.density, result.optimal
    (16, 42, 2.625, True)
    """
    check_choice("method", method, get_args(DensestMethod))
    slack = positive_fraction("epsilon", epsilon)
    warn_unused(
        "epsilon", method == "exact" and epsilon is not _EPSILON, "it is for the method peel"
    )
    request = SubgraphRequest.of(output, verbatim, plot, options)
    with open_job(source, options, request) as job:
        edges = EdgeSet.of(job.graph)
        with job.watch.phase("compute"):
            cores, rounds = None, None
            if method == "exact":
                cores = find_cores(edges)
                found = exact_densest(cores, job.engine.task_memory)
            else:
                found, rounds = batch_peel(edges, slack)
            fields = request.deliver(job, edges, edges.verify(found.subgraph), cores)
        return DensestResult(
            upper_bound=float(found.upper_bound),
            optimal=found.optimal,
            rounds=rounds,
            **fields,
            **job.report(method),
        )
