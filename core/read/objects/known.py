"""The list of the kinds of object that the driver reads."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.backend import is_a, late, package_of
from tripeel.core.runtime.engine import Engine

SHAPES = ("edges", "two-rows", "matrix", "adjacency")
"""The formats that an object can have."""


@dataclass(frozen=True)
class ObjectKind:
    recognises: Callable[[Any], bool]
    reader: str
    """A file of this folder and a function in it, imported only when it is needed."""
    table: str = "pandas"
    """What results of such a source come back in."""

    @property
    def read(self) -> Callable[[Engine, Any, ReadOptions], Parsed]:
        return late(*f"{__package__}.{self.reader}".rsplit(".", 1))


def _of(package: str, *classes: str) -> Callable[[Any], bool]:
    return lambda source: any(is_a(source, package, name) for name in classes)


def _speaks_arrow(source: Any) -> bool:
    return hasattr(source, "__arrow_c_stream__") and len(getattr(source, "shape", (0, 0))) == 2


def _is_mapping(source: Any) -> bool:
    # NetworkX's views of edges and nodes are mappings too, but not of neighbours.
    view = package_of(source) == "networkx" and "Adjacency" not in type(source).__name__
    return isinstance(source, Mapping) and not view


OBJECTS = [
    ObjectKind(_of("numpy", "ndarray"), "arrays.read_array"),
    ObjectKind(_of("pandas", "DataFrame"), "frames.read_pandas"),
    ObjectKind(_of("pandas", "Series"), "frames.read_series"),
    ObjectKind(_of("polars", "DataFrame", "LazyFrame"), "tables.read_polars", "arrow"),
    ObjectKind(_of("networkx", "Graph"), "graphs.read_networkx"),
    ObjectKind(_of("igraph", "Graph"), "graphs.read_igraph"),
    ObjectKind(_of("scipy", "sparray", "spmatrix"), "matrices.read_sparse"),
    ObjectKind(_speaks_arrow, "tables.read_arrow", "arrow"),
    ObjectKind(_is_mapping, "pairs.read_mapping"),
    ObjectKind(
        lambda source: hasattr(source, "__array__") and getattr(source, "ndim", None) == 2,
        "arrays.read_array",
    ),
]
SEQUENCE = ObjectKind(
    lambda source: (
        isinstance(source, Iterable) and not (isinstance(source, bytes) or hasattr(source, "read"))
    ),
    "pairs.read_sequence",
)
"""What is none of those. Its items may also be paths."""
