"""The list of the kinds of object that the driver reads."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tripeel.core.errors import UsageError
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.backend import is_a, lazy_import, package_of
from tripeel.core.runtime.engine import Engine


@dataclass(frozen=True)
class ObjectKind:
    recognises: Callable[[Any], bool]
    reader: str
    """A file of this folder and a function in it, imported only when it is needed."""
    table: str = "pandas"
    """What results of such a source come back in."""

    @property
    def is_table(self) -> bool:
        """Then its function only makes a `Table` of it."""
        return self.reader.endswith("_table")

    def read(self, engine: Engine, source: Any, options: ReadOptions) -> Parsed:
        if self.is_table:
            return _function("tables.read_table")(engine, _function(self.reader)(source), options)
        return _function(self.reader)(engine, source, options)


def kind_of(source: Any) -> ObjectKind | None:
    return next((kind for kind in OBJECTS if kind.recognises(source)), None)


def is_whole_source(thing: Any) -> bool:
    """Whether an item of a list is a table or a graph, and not a row or a column."""
    kind = None if isinstance(thing, tuple | list | Mapping) else kind_of(thing)
    return kind is not None and len(getattr(thing, "shape", (0, 0))) == 2


def read_union(engine: Engine, sources: Sequence[Any], options: ReadOptions) -> Parsed:
    tables = []
    for source in sources:
        if (kind := kind_of(source)) is None or not kind.is_table:
            name = type(source).__name__
            raise UsageError(f"a list of sources must hold only tables, but this one has a {name}")
        tables.append(_function(kind.reader)(source))
    return _function("tables.read_union")(engine, tables, options)


def _function(name: str) -> Callable[..., Any]:
    return lazy_import(*f"{__package__}.{name}".rsplit(".", 1))


def _of(package: str, *classes: str) -> Callable[[Any], bool]:
    return lambda source: any(is_a(source, package, name) for name in classes)


def _speaks_arrow(source: Any) -> bool:
    return hasattr(source, "__arrow_c_stream__") and len(getattr(source, "shape", (0, 0))) == 2


def _is_mapping(source: Any) -> bool:
    # NetworkX's views of edges and nodes are mappings too, but not of neighbours.
    view = package_of(source) == "networkx" and "Adjacency" not in type(source).__name__
    return isinstance(source, Mapping) and not view


OBJECTS = [
    ObjectKind(_of("numpy", "ndarray"), "frames.array_table"),
    ObjectKind(_of("pandas", "DataFrame"), "frames.pandas_table"),
    ObjectKind(_of("pandas", "Series"), "pairs.read_series"),
    ObjectKind(_of("polars", "DataFrame", "LazyFrame"), "frames.polars_table", "arrow"),
    ObjectKind(_of("networkx", "Graph"), "graphs.read_networkx"),
    ObjectKind(_of("igraph", "Graph"), "graphs.read_igraph"),
    ObjectKind(_of("scipy", "sparray", "spmatrix"), "graphs.read_sparse"),
    ObjectKind(_speaks_arrow, "frames.arrow_table", "arrow"),
    ObjectKind(_is_mapping, "pairs.read_mapping"),
    ObjectKind(
        lambda source: hasattr(source, "__array__") and getattr(source, "ndim", None) == 2,
        "frames.array_table",
    ),
]
SEQUENCE = ObjectKind(
    lambda source: (
        isinstance(source, Iterable) and not (isinstance(source, bytes) or hasattr(source, "read"))
    ),
    "pairs.read_sequence",
)
"""What is none of those. Its items may also be paths."""
