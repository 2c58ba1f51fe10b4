"""`tripeel.features`."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Unpack

from tripeel._job.checks import check_choice, public
from tripeel._job.job import open_job
from tripeel._job.options import Options
from tripeel._job.results import NOT_IN_JSON, GraphResult
from tripeel._job.tables import OutputPath, TableChoice, TableRequest
from tripeel._job.vertices import Chosen, Vertices
from tripeel.core.errors import UsageError, warn
from tripeel.core.graph.tables import vertex_table
from tripeel.core.peeling.features import (
    FEATURES,
    WEIGHTED_FEATURES,
    vertex_features,
    with_zero_rows,
)


@dataclass(frozen=True, kw_only=True)
class FeaturesResult(GraphResult):
    rows: int
    absent: int
    """How many of the chosen `vertices` the graph lacks. Their rows are zeros."""
    columns: list[str]
    highest: dict[str, float]
    """The highest value of each feature."""
    checksum: str
    """It sums up the values of the graph's own vertices, so that two runs can be compared."""
    table: Any = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    """A row for each vertex, in the order of the ids."""


@public
def features(
    source: Any,
    *,
    include: Iterable[str] | str | None = None,
    vertices: Vertices | None = None,
    output: OutputPath | None = None,
    verbatim: bool = False,
    table: TableChoice = True,
    **options: Unpack[Options],
) -> FeaturesResult:
    """Make one table of features for a model, with a row for each vertex and no nulls.

    The columns after `vertex` are `degree`, `in_degree`, `out_degree`, `triangles`, `clustering`,
    `core` and `truss`, which is the highest truss number of the vertex's edges. Weights add
    `strength`, their sum at the vertex, and change no other column. `include` names the columns to
    work out. `truss` costs more than all the others together.

    With `vertices`, the rows are theirs, and one that the graph lacks gets zeros. The table is
    written to `output` if that is given, and left out if `table` is false. A Dask or Spark
    DataFrame gets the same kind back, and no row of it passes through the driver.

    >>> result = tripeel.features("examples/karate.csv", include="degree,core", vertices=[1, 99])
    >>> result.table
       vertex  degree  core
    0       1      16     4
    1      99       0     0
    """
    included = None if include is None else _names(include)
    chosen = Chosen.of(vertices)
    request = TableRequest.of(output, verbatim, table, options=options)
    with open_job(source, options, request) as job:
        graph, rows = job.graph, None
        names = included or (FEATURES if graph.weights is None else WEIGHTED_FEATURES)
        if "strength" in names and graph.weights is None:
            raise UsageError("include names strength, which needs --weight or --combine count")
        with job.watch.phase("compute"):
            codes, absent = chosen.codes_and_others(job)
            with vertex_features(graph, names, codes, job.seed) as found:
                if absent and found.rows == 0:
                    warn("the graph has none of the chosen vertices, so every row is zeros")
                if request.wanted:
                    tables = vertex_table(job.engine, graph.numbering, found.columns)
                    tables = with_zero_rows(graph, tables, absent) if absent else tables
                    rows = request.deliver(tables, job.table_kind)
        return FeaturesResult(
            rows=found.rows + len(absent),
            absent=len(absent),
            columns=["vertex", *names],
            highest=found.highest,
            checksum=f"{found.checksum:016x}",
            table=rows,
            **job.report("exact", uses_weights="strength" in names),
        )


def _names(include: Iterable[str] | str) -> list[str]:
    """The features that were asked for, in the table's own order."""
    if isinstance(include, str):
        include = [name.strip() for name in include.split(",")]
    given = [name for name in include if name != "vertex"] if isinstance(include, Iterable) else []
    if not given:
        raise UsageError(f"include must name some of {', '.join(WEIGHTED_FEATURES)}")
    for name in given:
        check_choice("include", name, WEIGHTED_FEATURES)
    return [name for name in WEIGHTED_FEATURES if name in given]
