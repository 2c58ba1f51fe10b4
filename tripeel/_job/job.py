"""One call of the API: its engine, its graph, its clock and the fields of its result."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

from tripeel._job.clock import Stopwatch
from tripeel._job.engines import backend_for, start_engine
from tripeel._job.options import Options, check_options
from tripeel._job.saved import SavedSource
from tripeel._job.sources import Source
from tripeel._job.tables import TableKind
from tripeel.core.errors import InputError, UsageError, warn
from tripeel.core.graph.saved.manifest import Origin
from tripeel.core.graph.simple import SimpleGraph, clean
from tripeel.core.graph.tables import user_ids
from tripeel.core.id_types import as_python
from tripeel.core.jit.arrays import Array
from tripeel.core.read.rows import Parsed
from tripeel.core.runtime.backend import is_a
from tripeel.core.runtime.engine import Blocks
from tripeel.core.runtime.operators import Operator

if TYPE_CHECKING:
    import pyarrow as pa


class Output(Protocol):
    def check_against(self, inputs: Sequence[str]) -> None: ...


class Job:
    """Reads on first use. Take `graph` before entering the `compute` phase."""

    def __init__(self, source: Source | SavedSource, options: Options, watch: Stopwatch) -> None:
        """Starts the engine, which the caller must close."""
        self.source = source
        self.watch = watch
        self.seed = options.get("seed")
        self.partitions = options.get("partitions")
        self._wants_weights = options.get("weight") is not False
        self.storage_options = options.get("storage_options")
        self.backend = backend_for(options, source.dataset)
        with watch.phase("start"):
            self.engine = start_engine(options, source.dataset)

    @cached_property
    def parsed(self) -> Parsed:
        """The rows as they stand."""
        if isinstance(self.source, SavedSource):
            raise UsageError(
                "raw_rows needs the original input: self-loops and repeats were dropped when this"
                " graph was saved"
            )
        with self.watch.phase("read"):
            return self.source.read(self.engine)

    @cached_property
    def graph(self) -> SimpleGraph:
        if isinstance(self.source, SavedSource):
            with self.watch.phase("read"):
                graph = self.source.restore(self.engine, self.partitions)
            return graph if self._wants_weights else replace(graph, weights=None)
        parsed = self.parsed
        with self.watch.phase("read"):
            return clean(self.engine, parsed, self.partitions)

    @property
    def is_saved(self) -> bool:
        return isinstance(self.source, SavedSource)

    @property
    def origin(self) -> Origin:
        """What is known of the rows, which a saved graph remembers too."""
        if isinstance(self.source, SavedSource):
            self.graph  # noqa: B018 - the manifest is read with the graph
            return self.source.manifest.origin
        return Origin.of(self.parsed)

    @property
    def id_type(self) -> pa.DataType | None:
        """The source's type of id, if that is neither `int64` nor text."""
        return self.origin.id_type if self.is_saved else self.parsed.id_type

    @property
    def objects(self) -> Mapping[str, Any] | None:
        """The caller's own vertex for each label, where those are not all text."""
        return None if self.is_saved else self.parsed.objects

    def user_ids(self, codes: Array) -> list[Any]:
        """The vertices behind a few codes, as the source names them."""
        return self.vertices_of(user_ids(self.engine, self.graph.numbering, codes))

    def vertices_of(self, ids: list[Any]) -> list[Any]:
        """The caller's own vertices, such as NetworkX's tuples, from the ids of the numbering."""
        objects, kind = self.objects, self.id_type
        if kind is not None:
            return [as_python(each, kind) for each in ids]
        return [objects[each] for each in ids] if objects else ids

    def ids_of(self, vertices: Iterable[Any]) -> list[Any]:
        """The other way. What is no vertex of the source is left as it is."""
        labels = {vertex: label for label, vertex in (self.objects or {}).items()}
        return [labels.get(each, each) for each in vertices] if labels else list(vertices)

    @property
    def table_kind(self) -> TableKind:
        name, content = self.source.table_kind, getattr(self.source, "content", None)
        if is_a(content, "polars") and "decimal256" in str(self.id_type):
            name = "polars"  # Arrow has no type for its 128-bit integers that Polars can read.
        return TableKind(name, self.objects, self.id_type)

    def explain(self, operator: Operator, blocks: Blocks[Any]) -> str:
        """The plan of a job that is written against the Engine protocol."""
        return operator.explain(self.backend.native("plans").describe_blocks(blocks))

    def refuse_negative_weights(self, what: str) -> None:
        """For a definition that has none. It is an edge's combined weight that counts."""
        weights = self.graph.weights
        if weights is not None and weights.lowest < 0:
            where = self.origin.negative or f"the lowest is {weights.lowest:g}"
            if self.is_saved:
                where += f"; then save {self.source.paths[0]} again"
            raise InputError(f"{what} is not defined for negative weights: {where}")

    def report(
        self, method: str, *, directed: bool = False, uses_weights: bool = False
    ) -> dict[str, Any]:
        """The fields of a GraphResult. In a directed job, `a,b` and `b,a` are two edges."""
        graph = self.graph
        if graph.weights is not None and not uses_weights:
            warn_of_unused_weights()
        return {
            "backend": self.engine.name,
            "method": method,
            "seconds": self.watch.seconds(),
            "vertices": graph.vertices,
            "edges": graph.arcs if directed else graph.edges,
            "total_weight": None if graph.weights is None else float(graph.weights.total),
            "self_loops": graph.self_loops,
            "duplicates": graph.directed_duplicates if directed else graph.duplicates,
            **self.input_report(),
        }

    def input_report(self) -> dict[str, Any]:
        """The fields of a result that describe the input."""
        origin = self.origin
        detected = f"saved graph, from {origin.detected}" if self.is_saved else origin.detected
        return {
            "skipped_rows": origin.skipped_rows,
            "filtered_rows": origin.filtered_rows,
            "detected": detected,
        }


def warn_of_unused_weights() -> None:
    warn("this job uses no weights, so its answer is that of the graph without them")


class Loaded:
    """A job that was left open, so that later jobs can use its engine and graph."""

    def __init__(self, job: Job, owns_engine: bool) -> None:
        self._job = job
        self._owns_engine = owns_engine
        self._closed = False


@contextmanager
def open_job(
    source: Any, options: Options, *outputs: Output, leave_open: bool = False
) -> Iterator[Job]:
    """Start a job, and afterwards free all that it holds on the engine.

    `outputs` are checked against the input first. `leave_open` keeps a job that did not fail.
    """
    check_options(options)
    watch = Stopwatch()
    resumed = _resume(source, options, watch) if isinstance(source, Loaded) else None
    if resumed:
        source = resumed.source
    else:
        source = SavedSource.of(source, options) or Source.of(source, options)
    for output in outputs:
        output.check_against(source.paths)
    job = resumed or Job(source, options, watch)
    with ExitStack() as cleanup:
        if not resumed:
            cleanup.callback(job.engine.close)
        with job.engine.in_use():
            yield job
        if leave_open:
            cleanup.pop_all()


def _resume(loaded: Loaded, options: Options, watch: Stopwatch) -> Job:
    if loaded._closed:
        raise UsageError("this graph has been closed")
    for name, value in options.items():
        unset = value is None or (name == "weight" and value is False)
        if name != "seed" and not unset:
            raise UsageError(f"{name} is fixed once a graph is loaded: pass it to load()")
    job = copy(loaded._job)
    if isinstance(job.source, SavedSource):
        job.source.check_unchanged()
    job.watch = watch
    if options.get("weight") is False:
        job.graph = replace(job.graph, weights=None)
    if options.get("seed") is not None:
        job.seed = options["seed"]
    return job
