"""`tripeel.groups`."""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any, Literal, Unpack, get_args

import numpy as np

from tripeel._job.checks import check_choice, check_integer, public
from tripeel._job.job import Job, open_job
from tripeel._job.options import Options
from tripeel._job.plots import PlotRequest, extent_of, network_of
from tripeel._job.results import NOT_IN_JSON, GraphResult
from tripeel._job.sides import warn_if_two_sided
from tripeel._job.tables import OutputPath, TableChoice, TableRequest
from tripeel._job.vertices import Chosen
from tripeel.core.errors import UsageError
from tripeel.core.graph.simple import SimpleGraph
from tripeel.core.graph.tables import Columns, with_ids
from tripeel.core.peeling.groups.communities import communities_of_truss, innermost_communities
from tripeel.core.peeling.groups.group import Group, GroupEdges, group_edges
from tripeel.core.peeling.groups.in_turn import groups_by_edges, groups_by_triangles
from tripeel.core.write.networks import Network
from tripeel.core.write.plot import Picture, draw

GroupsBy = Literal["edges", "triangles", "truss"]
_MOST_PANELS = 12


@dataclass(frozen=True)
class RankedGroup:
    group: int
    """Its place in the list, from 1."""
    size: int
    edges: int
    weight: float
    """The total weight of its edges. Without weights, each edge counts 1."""
    density: float
    """The weight per vertex or, by triangles, the triangles per vertex."""
    fill: float
    """The share of its pairs of vertices that are edges."""
    truss: int | None
    """By truss, the lowest truss number of its edges."""
    optimal: bool
    """Whether it, and each group before it, is proven to be the one that the definition gives."""
    members: list[Any]
    """The vertices, as the input names them, sorted."""


@dataclass(frozen=True, kw_only=True)
class GroupsResult(GraphResult):
    count: int
    """How many groups there are in the list."""
    size: int
    """How many vertices are in any of them."""
    by: str
    groups: tuple[RankedGroup, ...]
    rounded_to: float | None
    """If the weights had to be rounded, the largest unit that any was rounded to."""
    table: Any = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    """A row for each member: `group`, `vertex`, and its `degree` within the group."""
    _picture: Picture | None = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)

    def figure(self, ax: Any = None) -> Any:
        """A Matplotlib figure with a panel for each of the first twelve groups.

        With `ax`, which is one set of axes or several, the first groups are drawn on those.
        """
        if self._picture is None:
            raise UsageError("this result has no table: leave out output= and table=False")
        return draw(self._picture, ax)


@public
def groups(
    source: Any,
    *,
    by: GroupsBy | None = None,
    top: int = 10,
    k: int | None = None,
    min_size: int = 1,
    around: Any = None,
    output: OutputPath | None = None,
    verbatim: bool = False,
    plot: OutputPath | None = None,
    table: TableChoice = True,
    **options: Unpack[Options],
) -> GroupsResult:
    """List the `top` dense groups that have at least `min_size` vertices.

    `by` edges, which is the default, or by triangles: take the largest densest subgraph, list its
    connected components, delete their vertices, and repeat. No two of these groups share a vertex.
    With weights, the densest by edges is the one with the most weight per vertex.

    By truss, a group is a set of the k-truss's edges that its triangles join (Huang et al., 2014),
    and two may share a vertex. Without `k`, the groups are those that hold no deeper one. They
    come by falling truss number, and then by size. `k` and `around` make truss the default.

    `around` keeps the groups that hold one vertex. By truss and without `k`, that is its deepest.

    The table says who is in which group. It is written to `output` if that is given, and left out
    if `table` is false. `plot` gets a picture with a panel for each of the first twelve groups.

    >>> result = tripeel.groups("examples/karate.csv", top=2)
    >>> [(each.size, each.edges) for each in result.groups]
    [(16, 42), (5, 6)]
    >>> tripeel.groups("examples/karate.csv", around=2).groups[0].members
    [1, 2, 3, 4, 8, 14]
    """
    check_choice("by", by, (None, *get_args(GroupsBy)))
    by = by or ("edges" if k is None and around is None else "truss")
    check_integer("top", top, least=1)
    check_integer("min_size", min_size, least=1)
    check_integer("k", k, least=3)
    if k is not None and by != "truss":
        raise UsageError(f"k is for truss communities: leave it out, or leave out --by {by}")
    chosen = Chosen(None if around is None else [around])
    request = TableRequest.of(output, verbatim, table, options=options)
    picture = PlotRequest.of(plot, request, options)
    with open_job(source, options, request, picture) as job:
        graph = job.graph
        if by == "edges":
            job.refuse_negative_weights("a densest subgraph")
        with job.watch.phase("compute"):
            codes = chosen.codes(job)
            vertex = None if codes is None else int(codes[0])
            found = _first_groups(graph, by, k, vertex, min_size or 1, top or 10)
            if not found and by != "edges" and vertex is None:
                warn_if_two_sided(job)
            with group_edges(graph, found) as edges:
                members = edges.members()
                ranked = _describe(job, edges, members)
                wants_panels = request.returned or picture.destination
                panels = _panels(job, edges, ranked) if wants_panels else None
            rows = _deliver(job, members, request)
            if panels is not None:
                picture.deliver(lambda: panels)
        return GroupsResult(
            count=len(ranked),
            size=len(np.unique(members["vertex"])),
            by=by,
            groups=ranked,
            rounded_to=max((each.rounded_to for each in found if each.rounded_to), default=None),
            table=rows,
            _picture=panels,
            **job.report("exact", uses_weights=by == "edges"),
        )


def _first_groups(
    graph: SimpleGraph, by: str, k: int | None, vertex: int | None, min_size: int, top: int
) -> list[Group]:
    found: Generator[Group]
    if by != "truss":
        found = groups_by_edges(graph) if by == "edges" else groups_by_triangles(graph)
    elif k is None and vertex is None:
        found = innermost_communities(graph)
    else:
        found = communities_of_truss(graph, k, vertex)
    with closing(found):
        wanted: Iterator[Group] = found
        if vertex is not None:
            wanted = islice((each for each in found if vertex in each.vertices), None if k else 1)
        large = (each for each in wanted if len(each.vertices) >= min_size)
        return [each for _, each in zip(range(top), large, strict=False)]


def _describe(job: Job, edges: GroupEdges, members: Columns) -> tuple[RankedGroup, ...]:
    ids, ranked, start = job.user_ids(members["vertex"]), [], 0
    totals = None if job.graph.weights is None else edges.weights(job.graph.weights)
    for number, group in enumerate(edges.groups, 1):
        size = len(group.vertices)
        own, start = slice(start, start + size), start + size
        count = int(members["degree"][own].sum()) // 2
        weight = count if totals is None else totals[number - 1]
        ranked.append(
            RankedGroup(
                group=number,
                size=size,
                edges=count,
                weight=count if totals is None else float(weight),
                density=float((weight if group.triangles is None else group.triangles) / size),
                fill=2 * count / max(size * (size - 1), 1),
                truss=group.truss,
                optimal=group.optimal,
                members=ids[own],
            )
        )
    return tuple(ranked)


def _panels(job: Job, edges: GroupEdges, ranked: tuple[RankedGroup, ...]) -> Picture:
    def panel(group: Group, each: RankedGroup) -> Network:
        def ids_of(codes: Any) -> list[Any]:
            return [each.members[at] for at in group.vertices.searchsorted(codes)]

        depth = f"density {each.density:,.7g}" if each.truss is None else f"truss {each.truss}"
        title = f"Group {each.group}: {depth}\n{extent_of(each.size, each.edges)}"
        return network_of(
            partial(edges.of_group, each.group - 1), job.graph.code_limit, ids_of, title
        )

    panels = list(map(panel, edges.groups, ranked[:_MOST_PANELS]))
    return Picture(panels or [Network(0, np.zeros((0, 0)), [])])


def _deliver(job: Job, members: Columns, request: TableRequest) -> Any:
    if not request.wanted:
        return None
    import pyarrow as pa

    tables = job.engine.load([pa.table(members)])
    return request.deliver(with_ids(job.graph.numbering, tables, ["vertex"]), job.table_kind)
