"""The list of the kinds of object that the driver reads."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from tripeel.core.read.objects.arrays import read_array
from tripeel.core.read.objects.networkx import read_networkx
from tripeel.core.read.objects.tables import read_arrow, read_pandas
from tripeel.core.read.rows import Parsed, ReadOptions
from tripeel.core.runtime.backend import is_a, package_of
from tripeel.core.runtime.engine import Engine


@dataclass(frozen=True)
class ObjectKind:
    recognises: Callable[[Any], bool]
    read: Callable[[Engine, Any, ReadOptions], Parsed]
    table: str = "pandas"
    """What results of such a source come back in."""


def _speaks_arrow(source: Any) -> bool:
    return hasattr(source, "__arrow_c_stream__") and getattr(source, "ndim", 2) == 2


OBJECTS = [
    ObjectKind(lambda source: is_a(source, "numpy", "ndarray"), read_array),
    ObjectKind(lambda source: is_a(source, "pandas", "DataFrame"), read_pandas),
    ObjectKind(lambda source: is_a(source, "networkx", "Graph"), read_networkx),
    ObjectKind(_speaks_arrow, read_arrow, "arrow"),
]


def iterates_over_rows(source: Any) -> bool:
    # NetworkX's view of edges is a mapping, but iterates over pairs.
    keyed = isinstance(source, bytes | Mapping) and package_of(source) != "networkx"
    unlike_rows = keyed or hasattr(source, "read") or package_of(source) == "scipy"
    return isinstance(source, Iterable) and not unlike_rows
