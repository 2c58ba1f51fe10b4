"""One task's share of the search for a small dense subgraph: what all strategies work with."""

from dataclasses import dataclass
from random import Random

import numpy as np

from tripeel.core.graph.csr import CSR, symmetric_csr
from tripeel.core.graph.kernels.adjacency import edges_among
from tripeel.core.jit.arrays import Array, Codes
from tripeel.core.jit.stopping import check_stop
from tripeel.core.peeling.smallest.kernels.search import widen
from tripeel.core.peeling.smallest.search_graph import SearchGraph
from tripeel.core.peeling.subgraphs import Subgraph

TASKS = 4
_SUBGRAPH_WORK = 35_000


@dataclass(frozen=True)
class Assignment:
    """What one of the tasks of a stage is to do."""

    task: int
    candidates: list[Subgraph]
    limit: int
    work: int
    """In list items read. The strategies put their other costs in the same unit."""
    salt: int


class LocalSearch:
    """Spends a fixed amount of work, so that its findings depend on nothing but its assignment."""

    def __init__(self, searched: SearchGraph, assignment: Assignment) -> None:
        self.searched, self.assignment = searched, assignment
        self.limit = assignment.limit
        """The size to beat."""
        self.work = assignment.work
        self.best: Subgraph | None = None
        self.met: list[Subgraph] = []
        self.random = Random(assignment.salt)
        self.lists = searched.graph.offsets, searched.graph.neighbors
        self.zeros = np.zeros(searched.graph.size, np.int32)

    @property
    def busy(self) -> bool:
        check_stop()
        return self.work > 0 and self.limit > self.searched.lower_bound

    def widen(self, start: Codes, size: float) -> Codes:
        size = min(int(size), self.searched.graph.size)
        around, work = widen(*self.lists, start, size, self.salt(), self.zeros)
        self.work -= work
        return np.sort(around)

    def surroundings(self, start: Codes, size: float) -> tuple[CSR, Codes, Array]:
        """The graph on so many vertices around a set, their codes, and the marks of the set."""
        codes = self.widen(start, size)
        edges, read = edges_among(*self.lists, codes, self.zeros)
        self.work -= read + 3 * len(edges) + _SUBGRAPH_WORK
        marks = np.zeros(len(codes), np.bool_)
        marks[np.searchsorted(codes, start)] = True
        return symmetric_csr([edges], len(codes)), codes, marks

    def note(self, vertices: Codes, edges: int) -> None:
        if edges:
            subgraph = Subgraph(vertices, edges)
            self.met.append(subgraph)
            if self.searched.is_dense(subgraph) and subgraph.size < self.limit:
                self.best, self.limit = subgraph, subgraph.size

    def salt(self) -> int:
        return self.random.getrandbits(62)
