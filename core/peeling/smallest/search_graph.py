"""The graph that is searched, and what makes one of its sets worth following."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tripeel.core.graph.csr import CSR
from tripeel.core.jit.arrays import Array
from tripeel.core.peeling.subgraphs import NOTHING, Subgraph


@dataclass(frozen=True)
class SearchGraph:
    """The graph that every task searches. Its vertices are numbered from the last one peeled."""

    graph: CSR
    needed: Array
    """Item s is the fewest edges that make s vertices dense enough."""
    lower_bound: int
    whole: bool
    """Whether the graph is sure to hold a smallest answer, if there is any."""

    def limit(self, best: Subgraph) -> int:
        """The size to beat."""
        return best.size or self.graph.size + 1

    def is_dense(self, subgraph: Subgraph) -> bool:
        return bool(subgraph.edges >= self.needed[subgraph.size])

    def expected_size(self, subgraph: Subgraph) -> float:
        """The size of an answer that a set might lead to: its own, if it is one."""
        shortfall = max(1.0, int(self.needed[subgraph.size]) / subgraph.edges)
        return subgraph.size * shortfall * shortfall * shortfall

    def best_candidates(self, subgraphs: Sequence[Subgraph], count: int) -> list[Subgraph]:
        """The most promising sets, leaving out those that are much like a better one."""
        kept: list[Subgraph] = []
        met = np.unique(np.concatenate([each.vertices for each in (NOTHING, *subgraphs)]))
        holders = np.zeros((len(met), count), np.bool_)
        for subgraph in sorted(subgraphs, key=self.expected_size):
            rows = met.searchsorted(subgraph.vertices)
            if holders[rows].sum(axis=0).max() < 0.8 * subgraph.size:
                holders[rows, len(kept)] = True
                kept.append(subgraph)
                if len(kept) == count:
                    break
        return kept
