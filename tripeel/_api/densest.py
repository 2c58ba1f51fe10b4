"""`tripeel.densest`."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, Unpack, get_args

from tripeel._job.checks import check_choice, positive_fraction, public, warn_unused
from tripeel._job.job import Job, open_job
from tripeel._job.options import Options
from tripeel._job.sides import warn_if_two_sided
from tripeel._job.subgraphs import SubgraphRequest, SubgraphResult
from tripeel._job.tables import OutputPath, TableChoice
from tripeel.core.peeling.batch_peel import batch_peel
from tripeel.core.peeling.by_triangles.find import batch_peel_by_triangles, exact_by_triangles
from tripeel.core.peeling.cores import find_cores
from tripeel.core.peeling.densest import exact_densest
from tripeel.core.peeling.edge_set import EdgeSet
from tripeel.core.peeling.subgraphs import Subgraph

DensestMethod = Literal["exact", "peel"]
Measure = Literal["edges", "triangles"]
_EPSILON = 0.1


@dataclass(frozen=True, kw_only=True)
class DensestResult(SubgraphResult):
    subgraph_triangles: int | None
    """With `by="triangles"`, those among the members. `density` is then these per vertex."""
    subgraph_weight: float | None = None
    """With weights, that of all the edges among the members. `density` is then this per vertex."""
    rounded_to: float | None = None
    """If the weights had to be rounded, to which unit. `optimal` then speaks of the rounded."""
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
    by: Measure = "edges",
    method: DensestMethod = "exact",
    epsilon: float | Fraction | str = _EPSILON,
    output: OutputPath | None = None,
    verbatim: bool = False,
    plot: OutputPath | None = None,
    table: TableChoice = True,
    **options: Unpack[Options],
) -> DensestResult:
    """Find the set of vertices with the most edges per vertex, or `by` the most triangles.

    `exact` prunes to the core that must hold the answer, peels it repeatedly (Boob et al., 2020)
    and proves the optimum with a maximum flow (Goldberg, 1984). Among equally dense sets it
    returns the largest. If that core does not fit `task_memory`, it returns the best that it
    found, and `optimal` is false unless that meets `upper_bound`.

    `peel` comes within a factor of 2(1 + `epsilon`) in O(log n) rounds (Bahmani, Kumar and
    Vassilvitskii, 2012).

    By triangles, the set lies nearer a clique (Tsourakakis, 2015). `exact` prunes by the count at
    each vertex, iterates (Sun et al., 2020) and ends in a flow if the triangles that are left fit
    `task_memory`. `peel` comes within a factor of 3(1 + `epsilon`).

    With weights, it finds the most weight per vertex, by either method. Triangles take no notice
    of weights.

    `table` has the subgraph's edges, unless `output` gets them or it is false. `plot` gets a
    picture of it beside the peeling curve, whose densities are edges or weight per vertex.

    >>> result = tripeel.densest("examples/karate.csv")
    >>> result.size, result.subgraph_edges, result.density, result.optimal
    (16, 42, 2.625, True)
    >>> result = tripeel.densest("examples/karate.csv", by="triangles")
    >>> result.members, result.subgraph_triangles
    ([1, 2, 3, 4, 8, 14], 16)
    """
    check_choice("by", by, get_args(Measure))
    check_choice("method", method, get_args(DensestMethod))
    slack = positive_fraction("epsilon", epsilon)
    warn_unused(
        "epsilon", method == "exact" and epsilon is not _EPSILON, "it is for the method peel"
    )
    request = SubgraphRequest.of(output, verbatim, plot, options, table)
    with open_job(source, options, request) as job:
        if by == "edges":
            job.refuse_negative_weights("the densest subgraph")
        edges = EdgeSet.with_weights(job.graph) if by == "edges" else EdgeSet.of(job.graph)
        with job.watch.phase("compute"):
            find = _by_triangles if by == "triangles" else _by_edges
            fields = find(job, edges, request, None if method == "exact" else slack)
        return DensestResult(**fields, **job.report(method, uses_weights=by == "edges"))


def _by_edges(
    job: Job, edges: EdgeSet, request: SubgraphRequest, slack: Fraction | None
) -> dict[str, Any]:
    cores, rounds = None, None
    if slack is None:
        cores = find_cores(edges)
        found = exact_densest(cores, cores.room)
    else:
        found, rounds = batch_peel(edges, slack)
    subgraph, weight, bound = edges.verify(found.subgraph), None, found.upper_bound
    if edges.weights is not None:
        with edges.within(edges.marks(subgraph.vertices)) as inside:
            assert inside.weights is not None
            subgraph, weight = Subgraph(subgraph.vertices, inside.count), inside.weights.total
        density = weight / max(subgraph.size, 1)
        bound = density if found.optimal else max(density, bound * edges.units.size)
    return request.deliver(job, edges, subgraph, cores, weight=weight) | {
        "subgraph_triangles": None,
        "subgraph_weight": None if weight is None else float(weight),
        "rounded_to": edges.units.rounded_to,
        "upper_bound": float(bound),
        "optimal": found.optimal,
        "rounds": rounds,
    }


def _by_triangles(
    job: Job, edges: EdgeSet, request: SubgraphRequest, slack: Fraction | None
) -> dict[str, Any]:
    graph = job.graph
    found = exact_by_triangles(graph) if slack is None else batch_peel_by_triangles(graph, slack)
    if found.upper_bound == 0:
        warn_if_two_sided(job)
    return request.deliver(job, edges, edges.recount(found.best.vertices), None) | {
        "density": float(found.best.density),
        "subgraph_triangles": found.best.triangles,
        "upper_bound": float(found.upper_bound),
        "optimal": found.best.density == found.upper_bound,
        "rounds": found.rounds,
    }
