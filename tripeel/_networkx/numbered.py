"""A NetworkX graph with its nodes numbered, which is what NetworkX keeps in the graph's cache."""

from __future__ import annotations

import warnings
from functools import cached_property
from itertools import chain, compress
from numbers import Real
from typing import Any

import numpy as np

import tripeel
from tripeel.core.jit.arrays import Array


class Numbered:
    """Nodes are numbered in the graph's order, so any hashable thing can be one.

    Attributes are never copied here: an answer takes them from the graph as it is then.
    """

    __networkx_backend__ = "tripeel"

    def __init__(self, graph: Any) -> None:
        self.graph = graph

    def __reduce__(self) -> tuple[Any, ...]:
        return type(None), ()  # A pickled graph takes its cache along, and must not need tripeel.

    def is_directed(self) -> bool:
        return self.graph.is_directed()

    def is_multigraph(self) -> bool:
        return self.graph.is_multigraph()

    def current(self) -> Numbered:
        """A change to a graph clears its cache, but not the caches of its views."""
        return Numbered(self.graph) if hasattr(self.graph, "_graph") else self

    @cached_property
    def nodes(self) -> list[Any]:
        return list(self.graph._adj)

    @cached_property
    def numbers(self) -> dict[Any, int]:
        return dict(zip(self.nodes, range(len(self.nodes)), strict=True))

    @cached_property
    def edges(self) -> tuple[Array, Array]:
        """Sources and targets, in the order of `graph.edges`, with the self-loops."""
        lists = list(self.graph._adj.values())
        neighbors = map(self.numbers.__getitem__, chain.from_iterable(lists))
        targets = np.fromiter(neighbors, np.int32)
        sources = np.repeat(np.arange(len(lists), dtype=np.int32), list(map(len, lists)))
        if self.is_directed():
            return sources, targets
        once = sources <= targets
        return sources[once], targets[once]

    def weights(self, name: Any) -> Array:
        """An attribute of each of `edges`, by default 1.

        It is read at every call, since NetworkX keeps its cache when a weight is changed in place.
        """
        lists, numbers, directed = self.graph._adj.values(), self.numbers, self.is_directed()
        found = [
            attributes.get(name, 1)
            for source, neighbors in enumerate(lists)
            for target, attributes in neighbors.items()
            if directed or source <= numbers[target]
        ]
        if all(issubclass(kind, Real) for kind in set(map(type, found))):
            weights = np.array(found, np.float64)
            if np.isfinite(weights).all():
                return weights
        raise NotImplementedError("some weights are not finite numbers")

    @cached_property
    def clustering(self) -> Any:
        """Several functions share this result."""
        return self.run("clustering", top=0, directed=self.is_directed())

    @cached_property
    def at_vertices(self) -> dict[str, Array]:
        return self.by_vertex(self.clustering)

    @cached_property
    def cores(self) -> Array:
        if self.is_multigraph():
            raise NotImplementedError("NetworkX counts each edge of a pair in a core number")
        if not self.is_directed():
            return self.by_vertex(self.run("cores"))["core"]
        from tripeel.core.peeling.cores import multigraph_cores

        # NetworkX counts a mutual pair twice, where a job would clean it into one edge.
        return multigraph_cores(np.column_stack(self.edges).astype(np.uint32), len(self.nodes))

    def run(self, job: str, weights: Array | None = None, **options: Any) -> Any:
        import pyarrow as pa

        # A table without rows would get a warning. A self-loop changes no answer.
        ends = list(self.edges) if len(self.edges[0]) else [[0], [0]]
        table = pa.table(ends, ["source", "target"])
        if weights is not None:  # No row repeats, and `sum` would warn of equal mutual weights.
            table = table.append_column("weight", pa.array(weights))
            options |= {"columns": "source,target", "weight": "weight", "combine": "max"}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the graph is two-sided")  # NetworkX gives none.
            return getattr(tripeel, job)(table, **options)

    def by_vertex(self, result: Any) -> dict[str, Array]:
        """Each column of a result's table, with 0 for the nodes without edges."""
        table, columns = result.table[: len(self.nodes)], {}
        vertices = table["vertex"].to_numpy()
        for name in table.column_names[1:]:
            values = table[name].to_numpy()
            columns[name] = np.zeros(len(self.nodes), values.dtype)
            columns[name][vertices] = values
        return columns

    def subgraph(self, nodes: Array, edges: Array) -> Any:
        """A copy of the marked nodes and edges, as `Graph.copy` would make it."""
        graph, names = self.graph, self.nodes
        copy = graph.__class__()
        copy.graph.update(graph.graph)
        copy.add_nodes_from((node, graph._node[node]) for node in compress(names, nodes.tolist()))
        sources, targets = (map(names.__getitem__, ends[edges].tolist()) for ends in self.edges)
        lists = graph._adj
        copy.add_edges_from((u, v, lists[u][v]) for u, v in zip(sources, targets, strict=True))
        return copy
