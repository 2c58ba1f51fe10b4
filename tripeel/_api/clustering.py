"""`tripeel.clustering`."""

from dataclasses import dataclass, field, replace
from typing import Any, Unpack, get_args

from tripeel._api.triangles import CountMethod, check_count_method
from tripeel._job.checks import check_choice, check_integer, public
from tripeel._job.job import Job, open_job
from tripeel._job.options import Options
from tripeel._job.plots import PlotRequest, clustering_picture
from tripeel._job.results import NOT_IN_JSON, GraphResult
from tripeel._job.sides import warn_if_two_sided
from tripeel._job.tables import OutputPath, TableChoice, TableRequest
from tripeel._job.vertices import Chosen, Vertices
from tripeel.core.errors import UsageError
from tripeel.core.graph.edge_weights import with_weights
from tripeel.core.graph.tables import Columns, edge_table, vertex_table
from tripeel.core.runtime.engine import holding
from tripeel.core.triangles.chosen.ego_network import EgoNetwork, ego_network
from tripeel.core.triangles.clustering import Clustering, measure_clustering, top_edges
from tripeel.core.triangles.exact import AT_EDGES, plan_at_vertices, triangles_at_edges
from tripeel.core.triangles.listing.directed import DIRECTED
from tripeel.core.triangles.tiles.plan import Plan, plan_for
from tripeel.core.triangles.weighted import Definition, Weighing


@dataclass(frozen=True)
class TopVertex:
    vertex: int | str
    degree: int
    triangles: int
    clustering: float


@dataclass(frozen=True)
class WeightedTopVertex(TopVertex):
    strength: float


@dataclass(frozen=True)
class TopEdge:
    source: int | str
    target: int | str
    triangles: int


@dataclass(frozen=True)
class WeightedTopEdge(TopEdge):
    weight: float


@dataclass(frozen=True, kw_only=True)
class ClusteringResult(GraphResult):
    triangles: int
    transitivity: float
    """The share of the two-edge paths that a third edge closes."""
    average_clustering: float
    """The mean of the local coefficients, with 0 for a vertex of degree under 2."""
    definition: str | None = None
    """With weights, whose coefficients those are: "onnela" or "barrat"."""
    top: tuple[TopVertex, ...]
    """The vertices in the most triangles; ties go to the lower id."""
    top_edges: tuple[TopEdge, ...] | None
    """The same for edges, with `per_edge`."""
    colors: int | None
    """The number of colours of the partitioned method."""
    table: Any = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    """`vertex`, `degree`, `triangles`, `clustering`; per edge, `source`, `target`, `triangles`.

    With weights, the last column is `strength`, or per edge `weight`.
    """


@public
def clustering(
    source: Any,
    *,
    per_edge: bool = False,
    directed: bool = False,
    definition: Definition | None = None,
    vertices: Vertices | None = None,
    top: int = 10,
    method: CountMethod = "auto",
    colors: int | None = None,
    output: OutputPath | None = None,
    verbatim: bool = False,
    plot: OutputPath | None = None,
    table: TableChoice = True,
    **options: Unpack[Options],
) -> ClusteringResult:
    """Count the triangles at every vertex, or at every edge, and measure the clustering.

    A vertex of degree d in t triangles has the local coefficient 2t / (d(d - 1)), the share of
    its pairs of neighbours that are joined (Watts and Strogatz, 1998). The counts are exact, and
    every figure is the same to the last bit on either engine, however the work is cut up.
    `method` and `colors` are those of `triangles`.

    With `directed`, a row is an arc, and the coefficients and the transitivity are NetworkX's for
    a DiGraph (Fagiolo, 2007). With `vertices`, the rows, the mean and the transitivity are those
    of the chosen vertices, and `triangles` counts the triangles that touch them.

    With weights, the coefficient is by default that of Onnela et al. (2005), as in NetworkX, which
    may be signed and directed. `definition="barrat"` gives that of Barrat et al. (2004), as in
    igraph. The counts of triangles and the transitivity take no notice of weights.

    The table has a row for each vertex, or with `per_edge` for each edge, in the order of the
    ids. It is written to `output` if that is given, and left out if `table` is false.
    `plot` gets a picture of clustering against degree.

    >>> result = tripeel.clustering("examples/karate.csv", top=1)
    >>> result.triangles, round(result.average_clustering, 4), result.top[0].triangles
    (45, 0.5706, 18)
    >>> list(result.table.columns)
    ['vertex', 'degree', 'triangles', 'clustering']
    """
    check_count_method(method, colors)
    if per_edge and plot is not None:
        raise UsageError("plot draws the coefficients of vertices: leave out --per-edge")
    check_integer("top", top, least=0)
    top = 10 if top is None else top
    if directed and per_edge:
        raise UsageError("directed counts are for vertices: leave out --per-edge")
    check_choice("definition", definition, (None, *get_args(Definition)))
    if directed and definition == "barrat":
        raise UsageError("Barrat's clustering is for undirected graphs: leave out --directed")
    chosen = Chosen.of(vertices)
    request = TableRequest.of(output, verbatim, table, of_edges=per_edge, options=options)
    if vertices is not None:  # A few vertices' edges must not take the place of the input.
        request = replace(request, of_edges=False)
    picture = PlotRequest.of(plot, request, options)
    with open_job(source, options, request, picture) as job:
        graph = job.graph
        with job.watch.phase("compute"), ego_network(graph, chosen.codes(job)) as ego:
            if weighing := _weighing(job, definition, directed):
                plan = plan_for(ego.graph, weighing.needs, method, colors, job.seed)
            elif directed or per_edge:
                needs = DIRECTED if directed else AT_EDGES
                plan = plan_for(ego.graph, needs, method, colors, job.seed)
            else:
                plan = plan_at_vertices(ego.graph, method, colors, job.seed)
            leading_edges = rows = None
            if per_edge:
                found, leading_edges, rows = _per_edge(job, ego, plan, top, request, weighing)
            else:
                found = measure_clustering(ego, plan, top, directed, weighing=weighing)
                with holding(found.kept):
                    picture.deliver(clustering_picture, found.columns)
                    if request.wanted:
                        tables = vertex_table(job.engine, graph.numbering, found.columns)
                        rows = request.deliver(tables, job.table_kind)
            kind = WeightedTopVertex if weighing else TopVertex
            leading = tuple(kind(**row) for row in _named_rows(job, found.top, "vertex"))
            if found.triangles == 0 and vertices is None:
                warn_if_two_sided(job)
        return ClusteringResult(
            triangles=found.triangles,
            transitivity=found.transitivity,
            average_clustering=found.average,
            definition=weighing.definition if weighing else None,
            top=leading,
            top_edges=leading_edges,
            colors=plan.colors,
            table=rows,
            **job.report(plan.method, directed=directed, uses_weights=True),
        )


def _weighing(job: Job, definition: Definition | None, directed: bool) -> Weighing | None:
    if job.graph.weights is None:
        if definition is not None:
            raise UsageError("definition is for weighted graphs: pass --weight or --combine count")
        return None
    if definition == "barrat":
        job.refuse_negative_weights("Barrat's clustering")
    return Weighing.of(job.graph, definition or "onnela", directed)


def _per_edge(
    job: Job,
    ego: EgoNetwork,
    plan: Plan,
    top: int,
    request: TableRequest,
    weighing: Weighing | None,
) -> tuple[Clustering, tuple[TopEdge, ...], Any]:
    with holding(triangles_at_edges(ego.graph, plan)) as kept:
        found = measure_clustering(ego, plan, top, at_edges=kept, weighing=weighing)
        found.kept.release()
        edges = with_weights(ego.graph, ego.edge_rows(kept))
        leading = _named_rows(job, top_edges(edges, top), "source", "target")
        rows = request.deliver(edge_table(job.engine, job.graph.numbering, edges), job.table_kind)
    kind = WeightedTopEdge if weighing else TopEdge
    return found, tuple(kind(**row) for row in leading), rows


def _named_rows(job: Job, columns: Columns, *id_columns: str) -> list[dict[str, Any]]:
    values = {name: column.tolist() for name, column in columns.items()}
    for name in id_columns:
        values[name] = job.user_ids(columns[name])
    return [dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True)]
