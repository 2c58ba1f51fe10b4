"""`tripeel.generate`."""

from dataclasses import dataclass
from typing import Unpack

from tripeel._job.checks import check_integer, public
from tripeel._job.clock import Stopwatch
from tripeel._job.engines import running_engine
from tripeel._job.options import EngineOptions, check_options
from tripeel._job.results import Result
from tripeel._job.tables import OutputPath, TableRequest
from tripeel.core.graph.generate import kronecker_graph
from tripeel.core.graph.tables import edge_columns, edge_table


@dataclass(frozen=True, kw_only=True)
class GenerateResult(Result):
    vertices: int
    edges: int
    seed: int


@public
def generate(
    output: OutputPath, *, scale: int, edge_factor: int = 16, **options: Unpack[EngineOptions]
) -> GenerateResult:
    """Write a Graph500 Kronecker graph, with permuted ids below `2**scale`.

    It draws `edge_factor * 2**scale` rows and drops self-loops and repeats. A seed (0 by
    default) gives the same file on either engine and at any partition count.
    """
    check_options(options, EngineOptions)
    check_integer("scale", scale, least=1, most=31)
    check_integer("edge_factor", edge_factor, least=1)
    request = TableRequest.of(output, of_edges=True, options=options)
    seed = options.get("seed") or 0
    watch = Stopwatch()
    with running_engine(options, watch) as engine, watch.phase("compute"):
        graph = kronecker_graph(engine, scale, edge_factor, seed, options.get("partitions"))
        columns = graph.edge_blocks.map(edge_columns)
        request.deliver(edge_table(engine, graph.numbering, columns), "arrow")
    return GenerateResult(
        backend=engine.name,
        method="kronecker",
        seconds=watch.seconds(),
        vertices=graph.vertices,
        edges=graph.edges,
        seed=seed,
    )
