"""Triangle counting and dense-subgraph peeling for edge lists of any size, on Dask or Spark.

The names in `__all__` are the public API. They are imported on first use, so that
`import tripeel` and `tripeel --help` load neither numba nor an engine.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tripeel._jobs import JOB_LIST
from tripeel.core.errors import (
    EngineError,
    InputError,
    OutputError,
    TripeelError,
    TripeelWarning,
    UsageError,
)

if TYPE_CHECKING:  # For editors and type checkers only.
    from tripeel._api.cliques import CliquesResult as CliquesResult
    from tripeel._api.cliques import cliques as cliques
    from tripeel._api.clustering import ClusteringResult as ClusteringResult
    from tripeel._api.clustering import clustering as clustering
    from tripeel._api.compare import compare as compare
    from tripeel._api.cores import CoresResult as CoresResult
    from tripeel._api.cores import cores as cores
    from tripeel._api.count_sketch import CountSketch as CountSketch
    from tripeel._api.cycles import CyclesResult as CyclesResult
    from tripeel._api.cycles import cycles as cycles
    from tripeel._api.densest import DensestResult as DensestResult
    from tripeel._api.densest import densest as densest
    from tripeel._api.estimate import EstimateResult as EstimateResult
    from tripeel._api.estimate import estimate as estimate
    from tripeel._api.features import FeaturesResult as FeaturesResult
    from tripeel._api.features import features as features
    from tripeel._api.followers import FollowersResult as FollowersResult
    from tripeel._api.followers import followers as followers
    from tripeel._api.generate import GenerateResult as GenerateResult
    from tripeel._api.generate import generate as generate
    from tripeel._api.groups import GroupsResult as GroupsResult
    from tripeel._api.groups import groups as groups
    from tripeel._api.load import Graph as Graph
    from tripeel._api.load import load as load
    from tripeel._api.serve_stream import serve_stream as serve_stream
    from tripeel._api.sketch import SketchResult as SketchResult
    from tripeel._api.sketch import sketch as sketch
    from tripeel._api.sketch_streaming import sketch_streaming as sketch_streaming
    from tripeel._api.smallest_dense import SmallestDenseResult as SmallestDenseResult
    from tripeel._api.smallest_dense import smallest_dense as smallest_dense
    from tripeel._api.squares import SquaresResult as SquaresResult
    from tripeel._api.squares import squares as squares
    from tripeel._api.triads import TriadsResult as TriadsResult
    from tripeel._api.triads import triads as triads
    from tripeel._api.triangles import TrianglesResult as TrianglesResult
    from tripeel._api.triangles import triangles as triangles
    from tripeel._api.truss import TrussResult as TrussResult
    from tripeel._api.truss import truss as truss
    from tripeel._compare.results import CompareResult as CompareResult

__version__ = "0.1.0"

_MODULE_OF = {
    name: job.name for job in JOB_LIST for name in (*[job.name] * job.function, *job.classes)
}

__all__ = [
    "EngineError",
    "InputError",
    "OutputError",
    "TripeelError",
    "TripeelWarning",
    "UsageError",
]
__all__ += _MODULE_OF


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'tripeel' has no attribute {name!r}")
    return getattr(import_module(f"tripeel._api.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
